"""Classify a table's columns as occupancies, hints or free text, by their names and values."""

import re

from hazard.io import value_parsing
from hazard.portfolio.column_detection.labels import is_name_header
from hazard.portfolio.column_detection.name_matching import normalize_without_digits, to_name_key
from hazard.portfolio.column_detection.occupancy_names import (
    has_repeated_values,
)
from hazard.portfolio.column_detection.sampled_table import SampledTable
from hazard.portfolio.options import ScreeningOptions
from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.code_schemes import detect_code_scheme
from hazard.site.occupancy.occupancy_parsing import (
    TYPES_BY_OSM_KEY,
    parse_flag_column,
    parse_occupancy,
)
from hazard.site.occupancy.text_classification import has_only_vocabulary, list_mentioned_types

_OCCUPANCY_KEYWORD = re.compile(
    r"\b(uses?|usage|occ|occupancy|occtype|occupancycode|(land|prop|bldg)?use(code|desc|type)?|naics"
    r"|amenity|purpose|function)\b|^building$"
)
_GENERIC_KEYWORD = re.compile(
    r"\b(type|subtype|class|category|kind|sector|desc|descr|description|group)\b"
)
_NOTES = "notes?|comments?|remarks?|tags|contents?|commodity|stock"
_NOTES_NAME = re.compile(rf"\b({_NOTES})$")
_DESCRIPTIVE_NAME = re.compile(
    r"^name\b|(?<!sector )(?<!use )(?<!type )\b(name|nm|nam|dba|tenants?|occupants?|occupiers?|lessees?|occupied by|residents|business"
    rf"|{_NOTES}|agency|department|dept|division|institution)$|^(title|label|asset|structure|facility|campus|site)$"
)
_UNRELATED_NAME = re.compile(
    r"\b(const\w*|roof|wall|found\w*|frame|material|own\w*|insured|operator|addr\w*|street|zon(e|ing)"
    r"|geom\w*|scheme|status|source|risk|basis|fuel|heat\w*|cool\w*|energy|water|sewer|utilit\w*|alarm"
    r"|sprinkler\w*|protection|legal|subdiv\w*|neighbou?rhood|rate|percent|pct|load|count|date|year"
    r"|area|value|near\w*|closest|adjacent|previous|former|parent|respond\w*|contact|footnotes?|reason|warnings)\b"
    r"|\b(city|town|county|state|dist|district)\b(?!.*\b(use|occ\w*|class|tenants?|agency|department|dept)\b)"
)
# A keyword counts only if the other words are neutral, unlike those of "Efficient Use of Imaging".
_NEUTRAL_WORD = re.compile(
    r"(primary|prim|main|principal|secondary|second|third|nd|rd|largest|other|sub|current|existing"
    r"|actual|specific|general|detail|detailed|list|of|all|at|the|and|or|in|self|selected|epa|calculated"
    r"|building|bldg|property|prop|facility|fac|site|location|loc|structure|asset|space|land|parcel"
    r"|premises|business|city|county|state|dor|code|cd|cls|text|txt|name|title|oed|air|atc|ibc|hazus)s?"
)
# Matched against a column's key: a plan, a zoning district or a former use.
_NOT_CURRENT_USE = re.compile(
    r"future|^fut(land|lu|use)|zon(e|ing)|planned|proposed(land|lu)|(comp(rehensive)?|general|gen|master|use|lu)plan"
    r"|^plan(ning)?(land|lu|use|cat|class|des)|^(flum?|gplu)(code|cat|class|des|name|type|\d|$)|(land(use)?|lu|plan)designat"
    r"|permitted|allow(ed|able)|bestuse|potential|recommended|original|historic|prior(?!it)|^(past|old)"
)
# Under these names, "Office" or "School" describes something other than the building.
_OTHER_SUBJECT = re.compile(
    r"phone|\btel\b|mail|deliver|\bship|billing|neighbo|surround|adjoin|next|across|landmark|exposure"
    r"|customer|client|vendor|serve[ds]|exempt|\b(name|nm|nam|dba|tenants?|agency|department|dept|notes?)\b"
)
_OWNERSHIP = re.compile(r"(?i)(non\W?)?(public|private|profit|charter|parochial)")
_ZONING_CODE = re.compile(r"[A-Z]-?\d")  # or an IBC group
# The KML reader has already parsed such a description into columns.
_KML_DESCRIPTION = re.compile(r"(?is)<(table|tr)\b|[:=].*<(br|li)\b")
_PERCENTAGE = re.compile(r"(100|\d\d?)(\.\d+)? ?%?")
_IMPLIED_SCHEMES = {"occupancy code": "oed", "occupancy group": "ibc", "use group": "ibc"}
_MIN_ORDINARY_TYPE_COUNT = 3
LABEL_ROLES = ("name", "facility_id")
_OSM_TAGS = ("tourism", "leisure", "man_made", "aeroway", "industrial")


def infer_code_scheme(name: str) -> str | None:
    """Return the occupancy code scheme that a column's name implies, such as "naics", or None."""
    return detect_code_scheme(name) or _IMPLIED_SCHEMES.get(normalize_without_digits(name))


def needs_evidence(options: ScreeningOptions) -> bool:
    """Return whether a row without a risk category depends on its occupancy, or would be exempt."""
    return options.by_use or options.risk_category in ("I", "II")


class OccupancySearch:
    """Classifies a table's columns as occupancies, hints or free text.

    The vaguer a column's name, the more of its values must be recognized occupancies: any for an
    explicit name (Occupancy), half for a generic name (Type), and 80% for any other name. Under any
    other name, half makes the column a possible occupancy.
    """

    def __init__(
        self, table: SampledTable, count_names: set[str], options: ScreeningOptions
    ) -> None:
        self._table = table
        self._options = options
        self._fraction_cache: dict[str, float | None] = {}
        self._scheme = None
        if table.has_any_role("use_scheme"):
            scheme_cells = table.get_values(table.columns["use_scheme"])
            self._scheme = detect_code_scheme(scheme_cells[0]) if scheme_cells else None

        # The normalized name of each column that can describe an occupancy.
        self._words: dict[str, str] = {}
        label_names = [table.columns[role] for role in LABEL_ROLES if role in table.columns]
        for name in label_names + table.list_unassigned():
            words = normalize_without_digits(name)
            if name not in count_names and not _UNRELATED_NAME.search(words):
                self._words[name] = words
        self._descriptive = [
            name for name, words in self._words.items() if _DESCRIPTIVE_NAME.search(words)
        ]
        self._not_current = [
            name for name in self._words if _NOT_CURRENT_USE.search(to_name_key(name))
        ]
        # Each of the next three lists is a subset of the previous one.
        self._with_keyword = [
            name
            for name, words in self._words.items()
            if (_OCCUPANCY_KEYWORD.search(words) or _GENERIC_KEYWORD.search(words))
            and name not in self._descriptive + self._not_current
            and not self._is_kml_description(name)
        ]
        self._keyword_only = [
            name for name in self._with_keyword if _has_only_keywords(self._words[name])
        ]
        self._explicit = [
            name for name in self._keyword_only if _OCCUPANCY_KEYWORD.search(self._words[name])
        ]

    def find_occupancy_columns(self) -> list[str]:
        """Return the occupancy columns, those with recognized values first."""
        # The fraction is None for a blank sample, which is kept because later rows may have values.
        names = [name for name in self._explicit if self._get_recognized_fraction(name) != 0]
        generic_names = [
            name
            for name in self._with_keyword
            if name not in self._explicit and self._may_hold_occupancies(name)
        ]
        names += [
            name
            for name in generic_names
            if name in self._keyword_only or list_mentioned_types(self._words[name])
        ]
        names += self._find_osm_tags()
        # Beside a better column or the `use` option, such a column is only a hint.
        if not (self._options.use or self.has_recognized_column(names)):
            names += filter(self._is_certain, self.find_possible_columns())

        # Unrecognized words are evidence too, except under Building, which may hold names.
        explicit_names = [name for name in self._explicit if self._words[name] != "building"]
        names += filter(self._has_words, explicit_names)
        if not names and self._options.by_use:
            names = explicit_names[:1]
        names = list(dict.fromkeys(names))
        names.sort(key=lambda name: not self._get_recognized_fraction(name))
        return self._drop_code_descriptions(names)

    def has_explicit_column(self, names: list[str]) -> bool:
        """Return whether any of `names` is an explicit name (Use), and not a generic one (Type)."""
        return not set(names).isdisjoint(self._explicit)

    def has_recognized_column(self, names: list[str]) -> bool:
        """Return whether any of the columns `names` has a known occupancy."""
        return any(map(self._get_recognized_fraction, names))

    def find_possible_columns(self) -> list[str]:
        """Return the columns whose values look like occupancies, the most recognized first."""
        candidates = self._words if needs_evidence(self._options) else self._with_keyword
        names = [
            name
            for name in candidates
            if name not in self._not_current
            and self._can_describe_site(name)
            and not self._is_flag(name)
            and (name in self._with_keyword or self._is_categorical(name))
            and self._may_hold_occupancies(name)
        ]
        return sorted(names, key=lambda name: -(self._get_recognized_fraction(name) or 0))

    def find_flag_columns(self) -> list[str]:
        """Return the unassigned columns, such as HazMat, that can only widen a range."""
        return list(filter(self._is_flag, self._table.list_unassigned()))

    def find_planned_uses(self) -> list[str]:
        """Return the columns that hold a planned or former use, and not the current one."""
        return [name for name in self._not_current if self._is_recognized(name, 0.5)]

    def find_unused_columns(self, occupancy_names: list[str]) -> list[str]:
        """Return the likely occupancy columns that have no role.

        Percentages are omitted, as is a code with an assigned description (USE_CODE, USE_DESC).
        """
        assigned_stems = set(map(_strip_code_suffix, self._get_assigned_names()))
        return [
            name
            for name in dict.fromkeys(occupancy_names + self._explicit)
            if self._table.get_values(name)
            and _strip_code_suffix(name) not in assigned_stems
            and not self._is_occupancy_rate(name)
        ]

    def find_hint_columns(self, occupancy_names: list[str]) -> list[str]:
        """Return the columns, such as names, that can contradict an occupancy but not prove one."""
        return list(filter(self._is_hint, self._list_remaining_text(occupancy_names)))

    def find_free_text_columns(self, occupancy_names: list[str]) -> list[str]:
        """Return the other text columns, any row of which may name a high-risk occupancy."""
        return list(filter(self._has_words, self._list_remaining_text(occupancy_names)))

    def find_possible_name_columns(self, occupancy_names: list[str]) -> list[str]:
        """Return the text columns that may hold names, which excludes notes and planned uses."""
        return [
            name
            for name in self.find_free_text_columns(occupancy_names)
            if name not in self._not_current and not _NOTES_NAME.search(self._words[name])
        ]

    def find_service_columns(self) -> list[str]:
        """Return the columns, such as Fire Dept Name, that name the site or else its service."""
        return [
            name
            for name in self._words
            if self._table.can_hold_text(name) and not self._can_describe_site(name)
        ]

    def _list_remaining_text(self, occupancy_names: list[str]) -> list[str]:
        used_names = self._get_assigned_names() | set(occupancy_names)
        return [
            name for name in self._words if name not in used_names and self._can_describe_site(name)
        ]

    def _get_assigned_names(self) -> set[str]:
        return {name for role, name in self._table.columns.items() if role not in LABEL_ROLES}

    def _may_hold_occupancies(self, name: str) -> bool:
        """Exclude a column such as Type whose values are mostly Public or Private."""
        is_ownership = self._table.matches_most(name, _OWNERSHIP.fullmatch)
        return not is_ownership and self._is_recognized(name, 0.5)

    def _is_certain(self, name: str) -> bool:
        """Return whether the values of a possible column prove that it holds occupancies.

        A column of only Office and Home may give a type of address. One that also has Hospital,
        or has more types, is a classification of buildings.
        """
        texts = self._table.get_values(name)
        if not self._is_recognized(name, 0.8):
            return False
        if any(map(self._options.get_mapped_occupancy, texts)):
            return True
        if _OTHER_SUBJECT.search(self._words[name]) or all(map(_ZONING_CODE.fullmatch, texts)):
            return False
        scheme = self._scheme or infer_code_scheme(name)
        occupancies = filter(None, (parse_occupancy(text, scheme, name) for text in set(texts)))
        types = {occupancy.confirmed_type for occupancy in occupancies}
        types -= {occupancy_types.UNKNOWN, occupancy_types.UNCONFIRMED}
        return len(types) >= _MIN_ORDINARY_TYPE_COUNT or any(
            occupancy_type.max_category > occupancy_types.II for occupancy_type in types
        )

    def _find_osm_tags(self) -> list[str]:
        """Return the columns of OpenStreetMap tags, among which an occupancy is divided."""
        tags: tuple[str, ...] = ("healthcare", "emergency")
        if self._words.keys() & {"building", "amenity", "osm_id"}:
            tags = (*TYPES_BY_OSM_KEY, *_OSM_TAGS)
        return [
            name
            for name in self._words
            if name in tags and all(map(str.islower, self._table.get_values(name)))
        ]

    def _drop_code_descriptions(self, names: list[str]) -> list[str]:
        """Drop the description of a recognized code, which could only add unrecognized words."""
        coded_schemes = {
            infer_code_scheme(name)
            for name in names
            if self._get_recognized_fraction(name) and not self._has_words(name)
        }
        coded_schemes.discard(None)
        return [
            name
            for name in names
            if not (infer_code_scheme(name) in coded_schemes and self._has_words(name))
        ]

    def _can_describe_site(self, name: str) -> bool:
        """Exclude a column such as Fire Dept, which names the service that covers the site."""
        if not self._table.can_hold_text(name) or self._is_kml_description(name):
            return False
        words = self._words[name]
        if words.endswith("station name"):
            return True
        return {occupancy_types.EMERGENCY, occupancy_types.MIXED}.isdisjoint(
            list_mentioned_types(words)
        )

    def _is_hint(self, name: str) -> bool:
        if name in self._descriptive:
            texts = self._table.get_values(name)
            return not texts or any(map(str.isalpha, "".join(texts)))
        if name in self._keyword_only:
            return self._has_words(name)
        is_candidate = name in self._with_keyword or (
            self._options.use and self._is_categorical(name)
        )
        return bool(is_candidate) and self._is_recognized(name, 0.5) and self._has_words(name)

    def _is_flag(self, name: str) -> bool:
        """Return whether a column, such as HazMat, marks an occupancy with yes or no."""
        if not parse_flag_column(name):
            return False
        return self._table.matches_most(
            name, lambda text: value_parsing.parse_yes_no(text) is not None, 1
        )

    def _is_occupancy_rate(self, name: str) -> bool:
        if self._words.get(name) != "occupancy":
            return False
        return self._table.matches_most(name, _PERCENTAGE.fullmatch, 1)

    def _is_kml_description(self, name: str) -> bool:
        return self._table.matches_most(name, _KML_DESCRIPTION.search)

    def _is_categorical(self, name: str) -> bool:
        """Exclude building names, which seldom repeat, and have words outside the vocabulary."""
        if self._table.has_any_match(name, self._options.get_mapped_occupancy):
            return True
        if is_name_header(name) and _OTHER_SUBJECT.search(self._words[name]):
            return False
        return has_repeated_values(self._table, name) or self._table.matches_most(
            name, has_only_vocabulary, 0.5
        )

    def _is_recognized(self, name: str, min_fraction: float) -> bool:
        return (self._get_recognized_fraction(name) or 0) >= min_fraction

    def _get_recognized_fraction(self, name: str) -> float | None:
        """Return the fraction of values that are known occupancies, or None if there are none."""
        if name not in self._fraction_cache:
            scheme = self._scheme or infer_code_scheme(name)
            matches = []
            for text in self._table.get_values(name):
                if occupancy := parse_occupancy(text, scheme, name):
                    is_mapped = self._options.get_mapped_occupancy(text) is not None
                    matches.append(
                        is_mapped or occupancy.confirmed_type is not occupancy_types.UNKNOWN
                    )
            self._fraction_cache[name] = sum(matches) / len(matches) if matches else None
        return self._fraction_cache[name]

    def _has_words(self, name: str) -> bool:
        """Return False if the sample has only codes or numbers. A blank sample gives True."""
        texts = self._table.get_values(name)
        return not texts or any(re.search(r"[^\W\d_]{5}|[a-z]{3}", text) for text in texts)


def _has_only_keywords(words: str) -> bool:
    remainder = _GENERIC_KEYWORD.sub("", _OCCUPANCY_KEYWORD.sub("", words))
    return all(map(_NEUTRAL_WORD.fullmatch, remainder.split()))


def _strip_code_suffix(name: str) -> str:
    return re.sub(r"code|cd|desc\w*|text|txt|name|title", "", to_name_key(name))
