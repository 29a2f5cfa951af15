"""Read the labeled facility names, and prepare them for training."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.name_classifier import ORDINARY_CLASS

_SUPPLEMENT_FILE = Path(__file__).with_name("supplement.toml")
_NAMES_PER_TEMPLATE = 20
_CLASSES_BY_LABEL = {
    "ordinary": ORDINARY_CLASS,
    "assembly": occupancy_types.ASSEMBLY.name,
    "college": occupancy_types.COLLEGE.name,
    "school": occupancy_types.SCHOOL.name,
    "detention": occupancy_types.DETENTION.name,
    "fire_ems": occupancy_types.EMERGENCY.name,
    "police": occupancy_types.EMERGENCY.name,
    "hospital": occupancy_types.HOSPITAL.name,
    "nursing_home": occupancy_types.NURSING_HOME.name,
    "utility": occupancy_types.UTILITY.name,
}
_CLASSES_BY_SOURCE = {
    "hifld_child_care": occupancy_types.DAY_CARE.name,
    "epa_cwns": occupancy_types.WATER_PLANT.name,
}
_HIGH_SCHOOL = r"(?i)(?<!junior )(?<!jr )(?<!jr\. )\b(?:high|hs)\b"
# Many power plants have only a town's or a company's name, which would teach nothing true.
_POWER_PLANT = (
    r"(?i)solar|wind|power|energy|gen|plant|station|hydro|dam\b|bess|steam|electric|turbine"
    r"|geothermal|peak|chp|\bpv\b"
)
# Tax and license records give legal names. Such a suffix is no evidence of their occupancies.
_LEGAL_SUFFIX = r"(?i)\b(?:inc|incorporated|llc|corp|corporation|association|foundation)\b"
_PROPER_NAME = r"(?i)^([a-z. ]+) (?:police department|elementary|elementary school)$"


def read_names(path: Path) -> pd.DataFrame:
    """Read a CSV file with the columns name, label and source."""
    return pd.read_csv(path, usecols=["name", "label", "source"], dtype=str, keep_default_na=False)


def build_training_set(names: pd.DataFrame) -> pd.DataFrame:
    """Return the columns name and occupancy_class for `names` and the supplement's templates."""
    classes = names.source.map(_CLASSES_BY_SOURCE).fillna(names.label.map(_CLASSES_BY_LABEL))
    is_high_school = (classes == occupancy_types.SCHOOL.name) & names.name.str.contains(
        _HIGH_SCHOOL
    )
    classes[is_high_school] = occupancy_types.HIGH_SCHOOL.name
    is_noise = (classes == occupancy_types.UTILITY.name) & ~names.name.str.contains(_POWER_PLANT)
    texts = names.name.where(
        classes == ORDINARY_CLASS, names.name.str.replace(_LEGAL_SUFFIX, "", regex=True)
    )
    labeled = pd.DataFrame({"name": texts, "occupancy_class": classes})[~is_noise]
    proper_names = names.name.str.extract(_PROPER_NAME)[0].dropna().tolist()
    return pd.concat([labeled, _expand_templates(proper_names)], ignore_index=True)


def _expand_templates(proper_names: list[str]) -> pd.DataFrame:
    generator = np.random.default_rng(0)

    def fill_placeholder(match: re.Match[str]) -> str:
        if match[0] == "*":
            return proper_names[generator.integers(len(proper_names))]
        return str(int(10 ** generator.exponential(1.2) % 1e7))

    templates_by_class = tomllib.loads(_SUPPLEMENT_FILE.read_text(encoding="utf-8"))
    rows = [
        (re.sub(r"[*#]", fill_placeholder, template.strip()), occupancy_class)
        for occupancy_class, templates in templates_by_class.items()
        for template in templates.split(",")
        for _ in range(_NAMES_PER_TEMPLATE)
    ]
    return pd.DataFrame(rows, columns=["name", "occupancy_class"])
