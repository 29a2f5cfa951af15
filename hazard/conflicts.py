"""The rule for a user-supplied value that conflicts with evidence.

The verdict must hold for both values and each load uses the more severe one, unless the user
lists the input in `verified`. In both cases a notice names the value and the evidence.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hazard.errors import InputError
from hazard.notices.notice import Notice, create_check, create_danger
from hazard.notices.row_notices import RowNotices
from hazard.options import OPTIONS_BY_NAME
from hazard.text import quote_value

VERIFIABLE_INPUTS = (
    "risk_category",
    "essential",
    "ae_ft2",
    "exposure",
    "vt_mph",
    "v_mph",
    "shelter_speed_mph",
    "kzt",
    "elevation_ft",
    "enclosure",
    "inputs",  # a portfolio's files, where their part numbers have a gap
    "dem_unit",
)
# A set of input names as a bit mask, for arrays of sites.
type InputMasks = NDArray[np.uint16]


def _build_input_aliases() -> dict[str, str]:
    """Return the verifiable input for each accepted name: its own, an equivalent's, or a flag."""
    aliases = {name: name for name in VERIFIABLE_INPUTS}
    aliases |= {"ae_m2": "ae_ft2", "wall_length_ft": "ae_ft2", "hill": "kzt"}
    for name, input_name in list(aliases.items()):
        if name in OPTIONS_BY_NAME:
            for flag in OPTIONS_BY_NAME[name].flags:
                aliases[flag.replace("-", "_")] = input_name
    return aliases


_INPUT_BY_ALIAS = _build_input_aliases()


def parse_verified(names: str | Iterable[str] | None) -> frozenset[str]:
    """Parse the `verified` option.

    Args:
        names: Input names or their command-line flags, as a list or as comma-separated text.

    Returns:
        A subset of `VERIFIABLE_INPUTS`.

    Raises:
        InputError: A name is not that of an input that can conflict with evidence.
    """
    if names is None:
        return frozenset()
    if isinstance(names, str) or not isinstance(names, Iterable):
        names = [str(names)]
    verified = set()
    for name in re.findall(r"[^,\s]+", ",".join(map(str, names))):
        normalized_name = name.lower().lstrip("-").replace("-", "_").rpartition(".")[2]
        if normalized_name not in _INPUT_BY_ALIAS:
            raise InputError(
                f"verified lists {quote_value(name)}, which is not an input that can be verified. "
                f"Use any of {', '.join(VERIFIABLE_INPUTS)}.",
                "verified",
            )
        verified.add(_INPUT_BY_ALIAS[normalized_name])
    return frozenset(verified)


def encode_inputs(names: Iterable[str]) -> int:
    """Return the bit mask of distinct `names`, each of which is in `VERIFIABLE_INPUTS`."""
    return sum(1 << VERIFIABLE_INPUTS.index(name) for name in names)


def decode_inputs(mask: int) -> list[str]:
    """Return the input names in a bit mask."""
    return [name for index, name in enumerate(VERIFIABLE_INPUTS) if mask >> index & 1]


def select_rows_with_input(masks: InputMasks, *names: str) -> NDArray[np.bool_]:
    """Return the rows of `masks` that hold any of `names`."""
    return (masks & encode_inputs(names)) != 0


@dataclass(frozen=True)
class Conflict:
    """One way in which a supplied input can conflict with evidence.

    Attributes:
        code: The notice's code. If the input is verified, `_verified` is appended.
        input_name: The input, one of `VERIFIABLE_INPUTS`.
        description: A sentence that names the supplied value and the evidence, as a format string.
        resolution: A sentence that says what is used if the input is not verified.
        field: The notice's `field`, if it differs from `input_name`.
    """

    code: str
    input_name: str
    description: str
    resolution: str
    field: str | None = None

    def resolve(self, verified: Collection[str], notices: list[Notice], **values: object) -> bool:
        """Report this conflict for one site or building.

        Args:
            verified: The names of the verified inputs.
            notices: The list to which the notice is appended.
            **values: The values of the placeholders in the notice's text.

        Returns:
            True if the caller must apply the evidence; False if the supplied value is verified.
        """
        is_verified = self.input_name in verified
        notices.append(self._build_notice(is_verified).fill_placeholders(**values))
        return not is_verified

    def resolve_rows(
        self,
        in_conflict: NDArray[np.bool_],
        verified: InputMasks,
        notices: RowNotices,
        **values: NDArray,
    ) -> NDArray[np.bool_]:
        """Report this conflict for the rows in `in_conflict`, as `resolve` does for one site.

        Args:
            in_conflict: A mask of the rows that have this conflict.
            verified: Each row's verified inputs.
            notices: The rows' notices, which are added to.
            **values: Each row's values for the placeholders in the notice's text.

        Returns:
            A mask of the rows to which the caller must apply the evidence.
        """
        if not in_conflict.any():
            return in_conflict
        is_verified = select_rows_with_input(verified, self.input_name)
        unverified = in_conflict & ~is_verified
        notices.add_formatted(self._build_notice(is_verified=False), unverified, **values)
        notices.add_formatted(
            self._build_notice(is_verified=True), in_conflict & is_verified, **values
        )
        return unverified

    def _build_notice(self, is_verified: bool) -> Notice:
        field = self.field or self.input_name
        if is_verified:
            text = f"{self.description} It was verified against this conflicting evidence, and is used."
            return create_check(f"{self.code}_verified", text, field)
        fix = f"Correct it, or list {self.input_name} in verified."
        return create_danger(self.code, f"{self.description} {self.resolution} {fix}", field)
