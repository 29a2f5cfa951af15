"""A vectorized search for vocabulary phrases, so that few texts need parsing in Python."""

from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

from hazard.array_types import BoolArray
from hazard.site.occupancy.occupancy_types import II
from hazard.site.occupancy.vocabulary import PHRASES, PUBLIC_WORD

_WORD_GAP = "(['’]?s)?[^a-z0-9]*"


def select_texts_with_phrase(
    texts: pa.Array, highest_at_least: int, lowest_at_least: int = 0
) -> BoolArray:
    """Return a mask of the texts that may name an occupancy type with a high enough range.

    Args:
        texts: Arrow strings, without nulls.
        highest_at_least: The lower limit on a type's highest category, as an index into
            `RISK_CATEGORIES`.
        lowest_at_least: The lower limit on its lowest category.
    """
    indices = [
        index
        for index, (phrase_type, pattern) in enumerate(PHRASES)
        if phrase_type
        and pattern != PUBLIC_WORD
        and phrase_type.max_category >= highest_at_least
        and phrase_type.min_category >= lowest_at_least
    ]
    search_pattern = _build_pattern(PHRASES[index][1] for index in indices)
    is_match = pc.match_substring_regex(texts, search_pattern).to_numpy(False, writable=True)
    if highest_at_least > II and not lowest_at_least and is_match.any():
        # An earlier phrase hides a word within it, as "day care" and "gas station" do.
        hiding_pattern = _build_pattern(
            pattern
            for phrase_type, pattern in PHRASES[: indices[-1]]
            if phrase_type and phrase_type.max_category < highest_at_least
        )
        remainders = pc.replace_substring_regex(texts.filter(is_match), hiding_pattern, " ")
        is_match[is_match] = pc.match_substring_regex(remainders, search_pattern).to_numpy(False)
    return is_match


def _build_pattern(phrases: Iterable[str]) -> str:
    """Build an RE2 pattern that matches any of `phrases` as whole words."""
    alternatives = "|".join(phrases).replace(" ", _WORD_GAP)
    return f"(?i)(^|[^a-z])({alternatives})s?($|[^a-z])"
