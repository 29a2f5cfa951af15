"""The evidence that facility names give about their occupancies."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hazard.site.occupancy import name_classifier, occupancy_types
from hazard.site.occupancy.name_features import normalize_names
from hazard.site.occupancy.occupancy_types import II, IV, OccupancyType
from hazard.site.occupancy.phrase_search import select_texts_with_phrase
from hazard.site.occupancy.text_classification import find_head_type

_PLANT_TYPES = (occupancy_types.UTILITY, occupancy_types.WATER_PLANT, occupancy_types.HAZARDOUS)
# Names confuse the classes of a group, so the thresholds apply to the sum of their probabilities.
RELATED_TYPES = (
    (
        occupancy_types.SCHOOL,
        occupancy_types.HIGH_SCHOOL,
        occupancy_types.DAY_CARE,
        occupancy_types.COLLEGE,
    ),
    (
        occupancy_types.HOSPITAL,
        occupancy_types.NURSING_HOME,
        occupancy_types.HEALTH_CARE,
        occupancy_types.INSTITUTION,
    ),
    (occupancy_types.EMERGENCY, occupancy_types.DETENTION),
    _PLANT_TYPES,
    (occupancy_types.ASSEMBLY,),
)
_MIN_EVIDENCE_PROBABILITY = 0.3  # to dispute an exemption
# The names of these classes overlap most with those of businesses, so they need more.
_BUSINESS_LIKE_TYPES = (*_PLANT_TYPES, occupancy_types.ASSEMBLY)
_MIN_BUSINESS_LIKE_PROBABILITY = 0.65
_MIN_PROBABLE_PROBABILITY = 0.8  # to become the occupancy class
_MIN_CATEGORY_IV_PROBABILITY = 0.05  # to extend the range to Risk Category IV
_MAX_NAME_LENGTH = 500  # of a text that the vocabulary reads


class NameEvidence(NamedTuple):
    """The classifier's result for a name that suggests more than Risk Category II.

    Attributes:
        occupancy_type: The most probable class in the most probable group of `RELATED_TYPES`.
        is_probable: Whether that group is probable, and not only possible.
        allows_category_iv: Whether the classes that can be Risk Category IV are not negligible.
    """

    occupancy_type: OccupancyType
    is_probable: bool
    allows_category_iv: bool


def classify_names(names: pa.Array) -> tuple[list[NameEvidence | None], NDArray[np.integer]]:
    """Score each distinct name once.

    Args:
        names: Arrow strings. If there are none, no model is loaded.

    Returns:
        Every possible result, with None for no evidence, and each name's index into them.
    """
    if not len(names):
        return [], np.empty(0, np.intp)
    model = name_classifier.load_name_model()
    encoded = normalize_names(names).dictionary_encode()
    probabilities = model.predict_probabilities(encoded.dictionary)

    group_probabilities = np.zeros_like(probabilities)  # of the group of each class
    for group in RELATED_TYPES:
        class_indices = list(map(model.classes.index, group))
        group_probabilities[class_indices] = probabilities[class_indices].sum(axis=0)
    best_probability = group_probabilities.max(axis=0)
    best_class = (probabilities * (group_probabilities == best_probability)).argmax(axis=0)
    can_be_category_iv = [
        occupancy_type.max_category == IV and occupancy_type is not occupancy_types.UNKNOWN
        for occupancy_type in model.classes
    ]
    allows_category_iv = (
        probabilities[can_be_category_iv].sum(axis=0) >= _MIN_CATEGORY_IV_PROBABILITY
    )
    is_probable = best_probability >= _MIN_PROBABLE_PROBABILITY

    results = map(NameEvidence._make, product(model.classes, (False, True), (False, True)))
    result_indices = np.ravel_multi_index(
        (best_class, is_probable, allows_category_iv), (len(model.classes), 2, 2)
    )
    is_business_like = [occupancy_type in _BUSINESS_LIKE_TYPES for occupancy_type in model.classes]
    thresholds = np.where(
        is_business_like, _MIN_BUSINESS_LIKE_PROBABILITY, _MIN_EVIDENCE_PROBABILITY
    )
    indices = np.where(best_probability >= thresholds.take(best_class), result_indices + 1, 0)
    return [None, *results], indices.take(encoded.indices.to_numpy())


def find_head_types(names: pa.Array) -> tuple[list[OccupancyType | None], NDArray[np.integer]]:
    """Apply `find_head_type` to each distinct name that has a vocabulary phrase.

    Args:
        names: Arrow strings, without nulls.

    Returns:
        The distinct results, and each name's index into them.
    """
    encoded = names.dictionary_encode()
    has_phrase = select_texts_with_phrase(encoded.dictionary, II)
    indices_by_type: dict[OccupancyType | None, int] = {None: 0}
    indices = np.zeros(len(has_phrase), np.intp)
    indices[has_phrase] = [
        indices_by_type.setdefault(find_head_type(name[:_MAX_NAME_LENGTH]), len(indices_by_type))
        for name in encoded.dictionary.filter(has_phrase).to_pylist()
    ]
    return list(indices_by_type), indices.take(encoded.indices.to_numpy())
