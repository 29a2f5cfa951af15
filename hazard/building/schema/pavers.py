"""The `[[pavers]]` table of a building file."""

from typing import Annotated

from pydantic import Field

from hazard.building.schema.fields import Area, Number, define_key
from hazard.building.schema.items import BuildingItem


class Paver(BuildingItem):
    """Loose-laid pavers on a roof with a slope of 7° or less."""

    area_ft2: Area = define_key("The area of one paver.")
    weight_psf: Annotated[Number, Field(gt=0, le=500)] | None = define_key(
        "The paver weight per unit area, to compare with the uplift.", None
    )
