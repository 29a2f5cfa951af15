"""Classification of an occupancy from English text.

A low risk category is confirmed only if every word is recognized. A high one is confirmed only if
its phrase is the head noun, and not the building's street, neighbor or parent organization.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.occupancy_types import (
    II,
    III,
    IV,
    UNKNOWN_OCCUPANCY,
    Occupancy,
    OccupancyType,
    combine_occupancies,
    get_severity,
)
from hazard.site.occupancy.vocabulary import (
    AMBIGUOUS_STREET_TYPES,
    COMMERCIAL_NEUTRAL_WORDS,
    PHRASES,
    PUBLIC_WORD,
    RESIDENTIAL_NEUTRAL_WORDS,
    RESPONDER,
    SCHOOL_NEUTRAL_WORDS,
    STATUS_WORDS,
    STREET_TYPES,
    TRAILING_NEUTRAL_WORDS,
)

# "Fire & Rescue" is one occupancy, not two.
_JOINED_SERVICES = re.compile(rf"\b({RESPONDER})\s*(?:[/&,]|and)\s*(?={RESPONDER}\b)")
_PART_SEPARATOR = re.compile(
    r"[/;,&+|\n]|\b(?:and|or|with|has|having|incl|includes|including|containing)\b"
)
_CLAUSE_SEPARATOR = re.compile(r"\s-|-\s|[():\[\]]")
_WORD_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)")
# Exceptions in parentheses, apostrophes, the periods of initials, and ordinal suffixes.
_IGNORED_TEXT = re.compile(r"\(except[^)]*\)|['’]|(?<=\b\w)\.|\b(?<=\d )(st|nd|rd|th)\b")
_TRAILING_QUALIFIER = re.compile(
    r"\b(hospital|clinic|school)s?\W+(animal|pet|vet|veterinary|driving)\b"
)
# A size or format after its noun, as in "Hotel - Large" or "Shopping Center (Regional)".
_TRAILING_SIZE = re.compile(
    r"\b(hotel|mall|shopping cent(?:er|re))s?\W+"
    r"(large|convention|conference|strip|neighbou?rhood|(?:super\W?)?regional)\b(?=\W*$)"
)
_FORMER_OCCUPANCY = re.compile(
    r"\b(former|formerly|converted|vacant|disused|abandoned|demolished)\b|^closed "
)
_NEIGHBOR_REFERENCE = re.compile(
    r"\b(near(?! (north|south|east|west))|next to|beside|behind|opposite|across from|adjacent to)\b"
    r".*?(?=[/;,)]|\bwith\b|$)"
)
_NEGATIONS = ("non", "not", "no", "without")
# As a hint, this names the department that owns a building, and not an assembly occupancy.
_PARKS_DEPARTMENT = re.compile(
    r"(?i)((department|dept\.?|division) of )?parks?(,| and| ?[&/]) ?rec(reation|\.)?"
    r"( department| dept\.?| division)?"
)
_PREPOSITIONS = ("of", "for", "at", "in", "on", "by", "to", "from", "serving", "inside", "within")
_SUBDIVISION = re.compile(
    r"(part|division|department|dept|unit|affiliate|branch|friend|board|use)s?"
)
_CLASS_ADJECTIVE = re.compile(
    r"commercial|residential|industrial|institutional|government\w*|municipal|federal|public|civic"
    r"|health ?(care)?|medical|emergency|utilit\w+|essential|critical"
)
_HOSPITAL_MODIFIER = re.compile(
    r"medical|surgical|psychiatric|rehab\w*|in ?patient|(long term )?care"
)
# Words that are common in business names, such as Airport Inn and Federal Storage.
_GENERIC_NAME_WORD = re.compile(r"waters?|power|energy|airport|federal|civic|municipal|shelter")
# Nouns that end the name of any type of building, such as Pioneer House or Harrods Mill.
_VAGUE_NAME_WORDS = ("house", "home", "terrace", "mill", PUBLIC_WORD)
# Equipment that notes on any building mention. A building for it, such as a pump house, is excluded.
_EQUIPMENT = re.compile(
    r"(?i)\b((fire|emergency|gas|oil|electric|water|power)[ -](alarm|sprinkler|pump|light|resist|rated"
    r"|extinguisher|door|exit|escape|wall|suppress|hydrant|damage|contact|heat|fired|meter|leak|place)\w*"
    r"|(back ?up|standby|emergency) (generator|power))\b(?! (house|building|bldg|shed|plant|station))"
)


@dataclass
class _Token:
    """A vocabulary phrase with its occupancy type, which is called a noun here, or one other word."""

    text: str
    noun_type: OccupancyType | None
    clause_index: int  # A dash, colon or bracket starts the next clause.
    follows_preposition: bool = False

    def is_neutral(self, neutral_words: frozenset[str]) -> bool:
        return self.text in neutral_words or len(self.text) == 1 or self.text.isdigit()


def classify_description(text: str) -> Occupancy | None:
    """Classify an occupancy description.

    Returns:
        The occupancy, or None if `text` gives only tenure or status, such as "owner occupied".
    """
    if _FORMER_OCCUPANCY.search(text.lower()) or not re.search(r"[^\W\d_]", text):
        return UNKNOWN_OCCUPANCY
    parts = _tokenize_parts(text)
    if any(parts) and all(token.text in STATUS_WORDS for part in parts for token in part):
        return None
    heads = [_find_head_noun(part) for part in parts]
    head_types = [head.noun_type if head else None for head in heads]
    neutral_words = _collect_neutral_words(
        set(filter(None, head_types)) or [occupancy_types.HOUSING]
    )
    # "Mercy Hospital and clinics" is a hospital, but in "Mercy Hospital, clinic" it is the owner.
    has_conjunction = re.search(r"(?i)\b(with|and|including)\b|&", text)
    occupancies: list[Occupancy] = []
    for index, (part, head) in enumerate(zip(parts, heads, strict=True)):
        if head:
            other_types = head_types[:index] if has_conjunction else head_types
            has_category_ii_part = any(other and other.min_category == II for other in other_types)
            occupancies.append(_classify_part(part, head, has_category_ii_part))
        elif not all(token.is_neutral(neutral_words) for token in part):
            occupancies.append(UNKNOWN_OCCUPANCY)
    return combine_occupancies(occupancies)


def classify_hint(text: str) -> Occupancy | None:
    """Find a vocabulary phrase that disputes a low risk category, in a name, a tenant or a note.

    Returns:
        The most severe occupancy that the text suggests, or None if it suggests none above Risk
        Category II. Its probable type is what the text says that the building is.
    """
    if _PARKS_DEPARTMENT.fullmatch(text):
        return None
    candidates = filter(None, map(_classify_hint_part, _tokenize_parts(_EQUIPMENT.sub("", text))))
    return max(
        candidates,
        key=lambda occupancy: (
            get_severity(occupancy.confirmed_type),
            occupancy.probable_type.min_category,
        ),
        default=None,
    )


def find_head_type(name: str) -> OccupancyType | None:
    """Return the type of the noun that ends a name, as in "Acme Warehouse 2", or None."""
    head_types = [
        _get_head_type([token for token in part if token.text.strip() not in _VAGUE_NAME_WORDS])
        for part in _tokenize_parts(name)
    ]
    vague_types = (occupancy_types.UNKNOWN, occupancy_types.MIXED)
    specific_types = [head_type for head_type in head_types if head_type not in vague_types]
    return max(specific_types, key=get_severity, default=None)


def has_only_vocabulary(text: str) -> bool:
    """Return whether `text` has no unknown word, unlike a name such as "Alder Fire Station"."""
    tokens = [token for part in _tokenize_parts(text) for token in part]
    noun_types = [token.noun_type for token in tokens if token.noun_type]
    return bool(noun_types) and _has_only_known_words(tokens, _collect_neutral_words(noun_types))


def list_mentioned_types(text: str) -> list[OccupancyType]:
    """List the occupancy type of every vocabulary phrase in `text`, in order."""
    return [token.noun_type for part in _tokenize_parts(text) for token in part if token.noun_type]


def _tokenize_parts(text: str) -> list[list[_Token]]:
    """Split `text` into the occupancies that it lists, and tokenize each."""
    text = _IGNORED_TEXT.sub("", _WORD_BOUNDARY.sub(" ", text).lower())
    text = _TRAILING_SIZE.sub(r"\2 \1", text)
    text = _TRAILING_QUALIFIER.sub(r"\2 \1", text)
    text = _JOINED_SERVICES.sub(r"\1 ", text)
    text = _NEIGHBOR_REFERENCE.sub("", text)
    return [
        _apply_function_words(_remove_streets(_tokenize_part(part)))
        for part in _PART_SEPARATOR.split(text)
    ]


@cache
def _compile_token_pattern() -> re.Pattern[str]:
    """Match a phrase, or else one word. Compiling is slow, and most runs parse no occupancy."""
    # An empty group after each phrase identifies it. Enclosing groups make the search far slower.
    patterns = (pattern.replace(" ", " ?").replace("(", "(?:") for _, pattern in PHRASES)
    return re.compile("|".join(rf"\b(?:{pattern})s?\b()" for pattern in patterns) + r"|\S+")


def _tokenize_part(part: str) -> list[_Token]:
    tokens = []
    for clause_index, clause in enumerate(_CLAUSE_SEPARATOR.split(part)):
        for match in _compile_token_pattern().finditer(" ".join(re.findall(r"[^\W_]+", clause))):
            if not match.lastindex:
                tokens.append(_Token(match[0], None, clause_index))
                continue
            phrase_type, _ = PHRASES[match.lastindex - 1]
            if phrase_type:
                tokens.append(_Token(match[0], phrase_type, clause_index))
    return tokens


def _remove_streets(tokens: list[_Token]) -> list[_Token]:
    """Remove each street type and the token before it, as in "Hospital Rd"."""
    remaining: list[_Token] = []
    for index, token in enumerate(tokens):
        follows_word = bool(remaining) and remaining[-1].clause_index == token.clause_index
        is_street = follows_word and token.text in (*STREET_TYPES, *AMBIGUOUS_STREET_TYPES)
        if is_street and token.text in AMBIGUOUS_STREET_TYPES:
            later_types = [
                later.noun_type
                for later in tokens[index + 1 :]
                if later.clause_index == token.clause_index
            ]
            is_street = not later_types or (token.text == "st" and any(later_types))
        if is_street:
            remaining.pop()
        else:
            remaining.append(token)
    return remaining


def _apply_function_words(tokens: list[_Token]) -> list[_Token]:
    """Remove negated nouns, and mark the tokens that follow a preposition."""
    remaining: list[_Token] = []
    follows_preposition = False
    is_negated = False
    for token in tokens:
        if token.text in _NEGATIONS:
            is_negated = True
        elif token.text in _PREPOSITIONS:
            # "Of" is part of a name in City of Tulsa Fire Station and University of Iowa Hospital.
            is_in_name = token.text == "of" and not any(
                earlier.noun_type not in (None, occupancy_types.COLLEGE)
                or _SUBDIVISION.fullmatch(earlier.text)
                for earlier in remaining
            )
            if not is_in_name:
                follows_preposition = True
        elif is_negated and (token.noun_type or token.text == "profit"):
            is_negated = False
        else:
            is_negated = is_negated and token.text in ("a", "an")
            token.follows_preposition = follows_preposition
            remaining.append(token)
    return remaining


def _find_head_noun(part: list[_Token]) -> _Token | None:
    """Find the noun that says what the building is: the last, except in "Hospital Psychiatric"."""
    nouns = [token for token in part if token.noun_type and not token.follows_preposition]
    if any(noun.noun_type is occupancy_types.HOSPITAL for noun in nouns) and part[-1] is nouns[-1]:
        nouns = [noun for noun in nouns if not _HOSPITAL_MODIFIER.fullmatch(noun.text)]
    if len({noun.clause_index for noun in nouns}) > 1:
        nouns = [
            noun for noun in nouns if noun.noun_type is not occupancy_types.STORM_SHELTER
        ] or nouns
    return nouns[-1] if nouns else None


def _has_unknown_word_after(part: list[_Token], head: _Token, any_clause: bool = False) -> bool:
    """Return whether a later word may be the true head noun, as in Hospital Laundry."""
    head_index = next(index for index, token in enumerate(part) if token is head)
    return not all(
        token.noun_type or token.follows_preposition or token.is_neutral(TRAILING_NEUTRAL_WORDS)
        for token in part[head_index + 1 :]
        if any_clause or token.clause_index == head.clause_index
    )


def _collect_neutral_words(noun_types: Iterable[OccupancyType]) -> frozenset[str]:
    return frozenset().union(*map(_get_neutral_words, noun_types))


@cache
def _get_neutral_words(occupancy_type: OccupancyType) -> frozenset[str]:
    """Return the words that can accompany a type's noun without changing the type."""
    if occupancy_type in (
        occupancy_types.HOUSING,
        occupancy_types.HOTEL,
        occupancy_types.LARGE_HOTEL,
    ):
        return RESIDENTIAL_NEUTRAL_WORDS
    if occupancy_type.max_category == II:
        return COMMERCIAL_NEUTRAL_WORDS
    return COMMERCIAL_NEUTRAL_WORDS | TRAILING_NEUTRAL_WORDS | SCHOOL_NEUTRAL_WORDS


def _is_ordinary_parking(head_type: OccupancyType, tokens: list[_Token]) -> bool:
    """Detect parking for any owner, except for emergency vehicles or hazardous materials."""
    return head_type is occupancy_types.PARKING and not any(
        token.noun_type
        in (occupancy_types.EMERGENCY, occupancy_types.HAZARDOUS, occupancy_types.MIXED)
        for token in tokens
    )


def _get_head_type(part: list[_Token]) -> OccupancyType:
    head = _find_head_noun(part)
    if head and head.noun_type and not _has_unknown_word_after(part, head):
        return head.noun_type
    return occupancy_types.UNKNOWN


def _classify_hint_part(part: list[_Token]) -> Occupancy | None:
    part = [token for token in part if token.text != PUBLIC_WORD]
    head_type = _get_head_type(part)
    category_iv_nouns = [
        token for token in part if token.noun_type and token.noun_type.max_category == IV
    ]
    specific_nouns = [
        noun for noun in category_iv_nouns if not _GENERIC_NAME_WORD.fullmatch(noun.text)
    ]
    evidence = specific_nouns if head_type.max_category < IV else category_iv_nouns
    if not evidence or _is_ordinary_parking(head_type, evidence):
        return Occupancy.from_type(head_type) if head_type.max_category == III else None
    probable_type = head_type if head_type.max_category == IV else occupancy_types.MIXED
    return Occupancy(occupancy_types.CONTRADICTED, probable_type, probable_type.shelter)


def _classify_part(part: list[_Token], head: _Token, has_category_ii_part: bool) -> Occupancy:
    """Classify one occupancy of a list. A noun other than the head can only widen the range."""
    head_type = head.noun_type or occupancy_types.UNKNOWN
    ignored_types = [occupancy_types.STORM_SHELTER]
    if head_type.max_category == III:
        ignored_types.append(occupancy_types.GOVERNMENT)  # A public school is an ordinary school.
    noun_types = [
        token.noun_type
        for token in part
        if token.noun_type and token.noun_type not in ignored_types
    ]
    if _is_ordinary_parking(head_type, part):
        severest_type = head_type
    else:
        severest_type = max([head_type, *noun_types], key=get_severity)

    if severest_type.min_category > max(head_type.min_category, II):
        # A hospital's warehouse may or may not be essential to the hospital.
        if head_type is occupancy_types.HOUSING and severest_type is occupancy_types.DETENTION:
            probable_type = severest_type
        elif head_type.max_category > II:
            probable_type = head_type
        else:
            probable_type = occupancy_types.MIXED
        return Occupancy(occupancy_types.MIXED, probable_type, severest_type.shelter)

    neutral_words = _collect_neutral_words([head_type, *noun_types])
    has_unknown_word = not _has_only_known_words(part, neutral_words)
    if head_type is occupancy_types.STORM_SHELTER and has_category_ii_part:
        is_confirmed = True
    elif head_type.min_category >= III:
        may_be_owner = (has_category_ii_part and has_unknown_word) or _has_earlier_low_risk_clause(
            part, head
        )
        # An emergency shelter does not own other buildings.
        if (may_be_owner and head_type is not occupancy_types.CRITICAL) or _has_unknown_word_after(
            part, head
        ):
            return Occupancy(occupancy_types.UNCONFIRMED, occupancy_types.MIXED, head_type.shelter)
        has_host_building = head_type is occupancy_types.STORM_SHELTER and any(
            noun_type.max_category < IV for noun_type in noun_types
        )
        is_confirmed = not (
            has_host_building or _has_unknown_word_after(part, head, any_clause=True)
        )
    elif head_type.max_category == II:
        is_confirmed = not has_unknown_word
    elif _has_unknown_word_after(part, head):
        is_confirmed = _has_only_known_words(part[part.index(head) :], neutral_words)
    else:
        is_confirmed = True

    occupancy_type = head_type if severest_type.max_category == II else severest_type
    if is_confirmed or (occupancy_type.min_category, occupancy_type.max_category) == (II, IV):
        return Occupancy.from_type(occupancy_type)
    return Occupancy(occupancy_types.UNCONFIRMED, occupancy_type, occupancy_type.shelter)


def _has_only_known_words(tokens: list[_Token], neutral_words: frozenset[str]) -> bool:
    return all(token.noun_type or token.is_neutral(neutral_words) for token in tokens)


def _has_earlier_low_risk_clause(part: list[_Token], head: _Token) -> bool:
    """Return whether an earlier clause names a low-risk occupancy, as in "Clinic - Hospital"."""
    return any(
        token.noun_type
        and token.noun_type.min_category < III
        and not _CLASS_ADJECTIVE.fullmatch(token.text)
        for token in part
        if token.clause_index < head.clause_index
    )
