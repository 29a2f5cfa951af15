"""The name classifier's features and scores."""

import numpy as np
import pyarrow as pa

from hazard.site.occupancy.name_classifier import load_name_model
from hazard.site.occupancy.name_features import extract_features, normalize_names

NAMES = ["Alder Fire Dept. #12", "", "Road", "BIRCH ELEMENTARY", "é", "x" * 1_000, "9 Hospital St"]


def predict_probabilities(names):
    return load_name_model().predict_probabilities(normalize_names(names))


def test_normalization_keeps_only_letters_and_digit_positions():
    names = pa.array(["skipped", " St. Mary's #12", None, "Ñ"], pa.large_string())[1:]
    assert normalize_names(names).to_pylist() == ["st  mary s  00", "", ""]


def test_feature_counts_follow_word_lengths():
    features = extract_features(pa.array(["fire a fire"]))
    # "<fire>" has three 4-grams and "<a>" has none. Each word is a feature too.
    assert features.word_features.sum(axis=1).tolist() == [4, 1]
    assert features.word_counts.toarray().tolist() == [[2, 1]]
    assert features.pair_features.sum() == 3


def test_scores_do_not_depend_on_other_names():
    together = predict_probabilities(pa.array(NAMES))
    separately = np.hstack([predict_probabilities(pa.array([name])) for name in NAMES])
    np.testing.assert_allclose(together, separately, atol=1e-6)
    np.testing.assert_allclose(together.sum(axis=0), 1, atol=1e-5)


def test_street_name_is_ignored():
    hospital, elm = predict_probabilities(pa.array(["9 Hospital St", "9 Elm St"])).T
    assert hospital.tolist() == elm.tolist()
