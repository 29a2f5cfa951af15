"""Fit a multinomial logistic regression, and quantize its weights."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from sklearn.linear_model import LogisticRegression

from hazard.site.occupancy.name_classifier import ORDINARY_CLASS
from hazard.site.occupancy.name_features import extract_features, normalize_names
from scripts.name_classifier.training_set import build_training_set

_MIN_NAMES_PER_FEATURE = 4
_REGULARIZATION = 3
_ORDINARY_WEIGHT = 2  # the lists have far fewer ordinary buildings than a portfolio has
_TOLERANCE = 2e-4
_WEIGHT_STEP = 0.05  # in log odds


def train_model(names: pd.DataFrame, output_path: Path) -> None:
    """Train on `names` from `read_names`, and write the file that `load_name_model` reads."""
    training_set = build_training_set(names)
    features = extract_features(normalize_names(pa.array(training_set.name.tolist())))
    matrix = features.word_counts @ features.word_features + features.pair_features
    columns = np.flatnonzero(np.bincount(matrix.indices) >= _MIN_NAMES_PER_FEATURE)
    regression = LogisticRegression(
        alpha=_REGULARIZATION,
        class_weight={ORDINARY_CLASS: _ORDINARY_WEIGHT},
        tol=_TOLERANCE,
        max_iter=300,
    )
    regression.fit(matrix[:, columns], training_set.occupancy_class.to_numpy(object))
    weights = (regression.coef_.T / _WEIGHT_STEP).round().clip(-127, 127).astype(np.int8)
    is_used = weights.any(axis=1)
    np.savez_compressed(
        output_path,
        classes=regression.classes_.astype(str),
        columns=columns[is_used].astype(np.int32),
        weights=weights[is_used],
        weight_step=np.float32(_WEIGHT_STEP),
        intercepts=regression.intercept_.astype(np.float32),
    )
