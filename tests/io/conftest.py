import pandas as pd
import pytest

import hazard


@pytest.fixture
def screen(tmp_path):
    """Screen a file or CSV content, and read the output as text.

    The result's `attrs["notices"]` has the text of each notice by its code.
    """

    def screen_source(source, risk_category="IV", **options):
        if isinstance(source, str | bytes):
            content = source.encode() if isinstance(source, str) else source
            source = tmp_path / "in.csv"
            source.write_bytes(content)
        output = tmp_path / "out.csv"
        summary = hazard.screen_file(source, output, risk_category=risk_category, **options)
        result = pd.read_csv(output, dtype=str, keep_default_na=False)
        result.attrs["notices"] = {notice.code: notice.text for notice in summary.notices}
        return result

    return screen_source
