"""The registry of roof shapes. To add one, subclass `RoofShape` in a module and list it here."""

from hazard.building.roofs.arch import ArchRoof
from hazard.building.roofs.base import RoofShape
from hazard.building.roofs.dome import DomeRoof
from hazard.building.roofs.flat import FlatRoof
from hazard.building.roofs.gable import GableRoof
from hazard.building.roofs.hip import HipRoof
from hazard.building.roofs.mansard import MansardRoof
from hazard.building.roofs.monoslope import MonoslopeRoof
from hazard.building.roofs.multispan_gable import MultispanGableRoof
from hazard.building.roofs.sawtooth import SawtoothRoof
from hazard.building.roofs.troughed import TroughedRoof

_SHAPES: tuple[type[RoofShape], ...] = (
    FlatRoof,
    GableRoof,
    HipRoof,
    MonoslopeRoof,
    TroughedRoof,
    ArchRoof,
    DomeRoof,
    MultispanGableRoof,
    SawtoothRoof,
    MansardRoof,
)
ROOFS = {shape.name: shape for shape in _SHAPES}
