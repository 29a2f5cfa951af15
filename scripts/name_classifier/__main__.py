"""Validate the name classifier, then train the bundled weights on all the names."""

import argparse
import tempfile
from pathlib import Path

from hazard_data import NAME_CLASSIFIER_FILE
from scripts.name_classifier.training import train_model
from scripts.name_classifier.training_set import read_names
from scripts.name_classifier.validation import format_tables, screen_names, select_held_out


def main() -> None:
    """Print the validation tables, and write the weights unless `--development` is set."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", type=Path, help="a CSV file with name, label and source")
    parser.add_argument(
        "--development",
        action="store_true",
        help="for tuning: validate on other sources, never read the test rows, and write nothing",
    )
    arguments = parser.parse_args()
    names = read_names(arguments.names)
    if arguments.development:
        names = names[~select_held_out(names, is_development=False)]
    is_held_out = select_held_out(names, arguments.development)
    with tempfile.TemporaryDirectory() as temporary_directory:
        model_path = Path(temporary_directory) / "model.npz"
        train_model(names[~is_held_out], model_path)
        print(format_tables(screen_names(names[is_held_out], model_path)))
    if not arguments.development:
        train_model(names, NAME_CLASSIFIER_FILE)


if __name__ == "__main__":
    main()
