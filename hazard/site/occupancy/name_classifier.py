"""A linear classifier that gives the probability of each occupancy class from a facility's name.

docs/methods/name-classifier.md describes its training and its error rates.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
lazy from scipy import sparse

from hazard.site.occupancy.name_features import FEATURE_COUNT, extract_features
from hazard.site.occupancy.occupancy_types import OCCUPANCY_TYPES, UNKNOWN, OccupancyType
from hazard_data import NAME_CLASSIFIER_FILE

if TYPE_CHECKING:
    from scipy.sparse import csr_array

ORDINARY_CLASS = "ordinary"  # no evidence of an occupancy above Risk Category II


@dataclass(frozen=True)
class NameModel:
    """The weights of a multinomial logistic regression.

    Attributes:
        classes: The occupancy type of each class. That of `ORDINARY_CLASS` is `UNKNOWN`.
        weight_rows: For each hashed feature, its row in `weights`. Row 0 is for unseen features.
        weights: Log odds, by (row, class).
        intercepts: Log odds, by class.
    """

    classes: tuple[OccupancyType, ...]
    weight_rows: NDArray[np.int32]
    weights: NDArray[np.float32]
    intercepts: NDArray[np.float32]

    def predict_probabilities(self, names: pa.Array) -> NDArray[np.float32]:
        """Return probabilities by (class, name), for one or more names from `normalize_names`."""
        features = extract_features(names)
        scores = features.word_counts @ self._sum_weights(features.word_features)
        scores += self._sum_weights(features.pair_features)
        # NumPy reduces a long axis of rows much faster than a short axis of columns.
        scores = np.add(scores.T, self.intercepts[:, None], order="C")
        odds = np.exp(scores - scores.max(axis=0))
        return odds / odds.sum(axis=0)

    def _sum_weights(self, features: csr_array) -> NDArray[np.float32]:
        arrays = (features.data, self.weight_rows.take(features.indices), features.indptr)
        return sparse.csr_array(arrays, (features.shape[0], len(self.weights))) @ self.weights


@cache
def load_name_model(path: Path = NAME_CLASSIFIER_FILE) -> NameModel:
    """Load the weights that `scripts.name_classifier` wrote."""
    types_by_name = {occupancy_type.name: occupancy_type for occupancy_type in OCCUPANCY_TYPES}
    types_by_name[ORDINARY_CLASS] = UNKNOWN
    with np.load(path) as file:
        columns = file["columns"]
        weight_rows = np.zeros(FEATURE_COUNT, np.int32)
        weight_rows[columns] = np.arange(1, len(columns) + 1)
        return NameModel(
            classes=tuple(types_by_name[name] for name in file["classes"].tolist()),
            weight_rows=weight_rows,
            weights=np.pad(file["weights"], ((1, 0), (0, 0))) * file["weight_step"],
            intercepts=file["intercepts"],
        )
