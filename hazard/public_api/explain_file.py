"""`hazard.explain_file`."""

from collections.abc import Iterable, Mapping
from typing import Any

from hazard.io.archives import MAX_UNZIPPED_BYTES
from hazard.portfolio.default_occupancies import UseOption
from hazard.portfolio.explanation import Explanation, explain_files
from hazard.portfolio.options import PathLike, ScreeningOptions


def explain_file(
    inputs: PathLike | Iterable[PathLike],
    *,
    risk_category: str | int | None = None,
    use: UseOption | None = None,
    use_map: PathLike | Mapping[str, str] | None = None,
    address: str | None = None,
    columns: Mapping[str, str | list[str] | None] | None = None,
    crs: Any = None,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    pressures: bool = False,
    max_unzipped_bytes: int = MAX_UNZIPPED_BYTES,
) -> Explanation:
    """Explain how `screen_file` would read its inputs, without screening or writing anything.

    Args:
        inputs: The files or glob patterns.
        risk_category: As in `screen_file`.
        use: As in `screen_file`.
        use_map: As in `screen_file`.
        address: As in `screen_file`.
        columns: As in `screen_file`.
        crs: As in `screen_file`.
        layer: As in `screen_file`.
        encoding: As in `screen_file`.
        decimal: As in `screen_file`.
        pressures: As in `screen_file`.
        max_unzipped_bytes: As in `screen_file`.

    Returns:
        The detected columns and units. Whatever would make `screen_file` reject the inputs is
        listed under `missing`. docs/guides/columns.md gives the rules.

    Raises:
        InputError: An argument is invalid, or an input cannot be read.
    """
    options = ScreeningOptions(
        risk_category=risk_category,
        use=use,
        use_map=use_map,
        address=address,
        columns=columns or {},
        crs=crs,
        layer=layer,
        encoding=encoding,
        decimal=decimal,
        pressures=pressures,
        max_unzipped_bytes=max_unzipped_bytes,
        explaining=True,
    )
    return explain_files(inputs, options)
