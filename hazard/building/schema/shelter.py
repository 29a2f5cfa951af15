"""The `[shelter]` table of a building file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hazard.building.schema.fields import (
    NORMALIZE_CHOICE,
    NORMALIZE_UPPERCASE,
    Boolean,
    FileTable,
    Name,
    Number,
    Speed,
    define_key,
)
from hazard.building.schema.overrides import Overrides

_OccupantCount = Annotated[int, Field(strict=True, ge=0, le=100_000)]
_MAX_RESIDENTIAL_OCCUPANTS = 16


class Shelter(FileTable):
    """An ICC 500 storm shelter: the whole building, or one entry of `building.levels`."""

    speed_mph: Speed | None = define_key(
        "The shelter design speed from ICC 500 Fig. 304.2(1). Default: 250 mph.", None
    )
    occupants: Annotated[int, Field(strict=True, ge=1, le=100000)] | None = define_key(
        "The design occupant capacity, which sets the required floor area.", None
    )
    wheelchairs: _OccupantCount | None = define_key(
        "The number of occupants who use a wheelchair. A community shelter's minimum is 1 in 200.",
        None,
    )
    beds: _OccupantCount = define_key("The number of occupants in a bed or on a stretcher.", 0)
    kind: Annotated[Literal["community", "residential", "dwelling"], NORMALIZE_CHOICE] = define_key(
        "The shelter type. A residential shelter holds 16 or fewer. A dwelling serves one or two families.",
        "community",
    )
    furnishing: Annotated[Literal["open", "loose", "fixed"], NORMALIZE_CHOICE] = define_key(
        "The furnishings, which set the usable floor area: open plan, loose or fixed.", "open"
    )
    unusable_share: Annotated[Number, Field(ge=0, le=0.9)] | None = define_key(
        "The fraction of the gross area that is unusable. It replaces the value for the furnishings.",
        None,
    )
    level: Name | None = define_key(
        "The name of the building segment that is the shelter. Default: the whole building.", None
    )
    vented: Boolean = define_key(
        "The shelter is enclosed, and vented for atmospheric pressure change.", False
    )
    exposure: Annotated[Literal["C", "D"], NORMALIZE_UPPERCASE] | None = define_key(
        "The shelter's exposure category. Default: C, or D if the site is Exposure D.", None
    )
    kzt: Annotated[Number, Field(ge=1, le=5)] | None = define_key(
        "The shelter's topographic factor Kzt. Default: the site's.", None
    )
    overrides: Overrides = define_key("Coefficients that replace the standard's.", Overrides())

    @model_validator(mode="after")
    def _check_occupant_counts(self) -> Self:
        occupant_count = self.occupants or 0
        nonambulatory_count = (self.wheelchairs or 0) + self.beds
        if nonambulatory_count > occupant_count:
            raise ValueError(
                f"occupants is {occupant_count}, but wheelchairs and beds total "
                f"{nonambulatory_count}. Include them in occupants"
            )
        if self.kind != "community" and occupant_count > _MAX_RESIDENTIAL_OCCUPANTS:
            raise ValueError(
                f'kind "{self.kind}" allows {_MAX_RESIDENTIAL_OCCUPANTS} occupants, but occupants '
                f'is {occupant_count}. Set kind = "community"'
            )
        return self
