"""The `[comparison]` table of a building file: inputs for other countries' wind codes."""

from hazard.building.schema.fields import (
    FileTable,
    Multiplier,
    PositiveCoefficient,
    Speed,
    define_key,
)


class Comparison(FileTable):
    """Inputs for the comparison with other codes. Each replaces a default with low source confidence."""

    v50_mph: Speed | None = define_key("The site's 50-year, 3-second gust speed.", None)
    en_load_factor: Multiplier | None = define_key("The wind load factor of EN 1990.", None)
    en_correlation: Multiplier | None = define_key(
        "EN 1991-1-4: the correlation factor on the combined windward and leeward wall force.", None
    )
    en_roof_positive: PositiveCoefficient | None = define_key(
        "EN 1991-1-4: the maximum cpe,10 on a pitched roof.", None
    )
    as_nzs_speed_mph: Speed | None = define_key(
        "AS/NZS 1170.2: the 0.2-second gust speed at the building's return period.", None
    )
    as_nzs_mz: Multiplier | None = define_key("AS/NZS 1170.2: the multiplier Mz,cat.", None)
    as_nzs_kc: Multiplier | None = define_key("AS/NZS 1170.2: the factor Kc on base shear.", None)
    as_nzs_load_factor: Multiplier | None = define_key(
        "The wind load factor of AS/NZS 1170.0.", None
    )
    nbcc_air_density_kg_m3: Multiplier | None = define_key(
        "NBCC: the air density that converts the hourly speed to q.", None
    )
