"""The `[beyond_code]` table of a building file: loads at an extended return period."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from hazard.asce7.speed_maps import APPENDIX_F_MRI_YR, APPENDIX_G_MRI_YR
from hazard.building.schema.fields import FileTable, Speed, define_key


class LongerPeriod(FileTable):
    """An extended return period from Appendix F or G, to compare with the code-level loads."""

    mri_yr: Annotated[int, Field(strict=True, ge=1, le=10_000_000)] = define_key(
        "The return period: 10,000, 100,000, 1,000,000 or 10,000,000 years."
    )
    vt_mph: Speed | None = define_key(
        "The tornado speed. Default: the mapped value, if the source has one.", None
    )
    v_mph: Speed | None = define_key(
        "The wind speed. Default: that of Appendix F if the source is asce, or else the code-level speed.",
        None,
    )

    @model_validator(mode="after")
    def _check_return_period(self) -> Self:
        if self.mri_yr not in APPENDIX_G_MRI_YR:
            choices = ", ".join(map(str, APPENDIX_G_MRI_YR))
            raise ValueError(
                f"mri_yr must be one of {choices}, not {self.mri_yr}. Speeds are never "
                "interpolated between return periods"
            )
        if self.v_mph and self.mri_yr not in APPENDIX_F_MRI_YR:
            raise ValueError("Appendix F has no wind speeds above 1,000,000 years. Omit v_mph")
        return self
