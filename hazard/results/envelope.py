"""Result models for the MWFRS envelope procedure of Chapter 28."""

from pydantic import BaseModel

from hazard.results.geometry import Zone
from hazard.results.loads import PressureRow, Traced


class EnvelopeCase(Traced):
    """The magnitudes of one load case's resultants, with Chapter 27's for the same direction.

    The torsional moment is about the center of the plan. The uplift includes positive internal
    pressure.
    """

    case: str
    direction: str
    shear_lb: float
    torque_lb_ft: float
    uplift_lb: float
    directional_shear_lb: float | None = None
    directional_uplift_lb: float | None = None


class Envelope(BaseModel):
    """The MWFRS wind loads by the envelope procedure of Chapter 28.

    A row's `part` is its load case. Its maximum pressure includes negative internal pressure, and
    its minimum includes positive internal pressure. The zones are for one windward corner, and
    each zone's `extent` names its load case.
    """

    qh_psf: float
    a_ft: float
    rows: list[PressureRow]
    load_cases: list[EnvelopeCase]
    zones: list[Zone]
    notes: list[str]
