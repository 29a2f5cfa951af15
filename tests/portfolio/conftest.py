"""Fixtures for the portfolio tests."""

import pandas as pd
import pytest

import hazard


@pytest.fixture
def screen(tmp_path):
    """Return a function that screens a file, or CSV text, and reads the result back as text.

    The result's `attrs` hold the text of the summary's notices: all of them under `notices`, and
    by code under `notices_by_code`.
    """

    def screen_source(source, risk_category="IV", **options):
        if isinstance(source, str):
            source = source.encode()
        if isinstance(source, bytes):
            (tmp_path / "in.csv").write_bytes(source)
            source = tmp_path / "in.csv"
        output = tmp_path / "out.csv"
        summary = hazard.screen_file(source, output, risk_category=risk_category, **options)
        result = pd.read_csv(output, dtype=str, keep_default_na=False)
        texts_by_code = {}
        for notice in summary.notices:
            texts_by_code.setdefault(notice.code, []).append(notice.text)
        result.attrs["notices"] = " ".join(notice.text for notice in summary.notices)
        result.attrs["notices_by_code"] = {
            code: " ".join(texts) for code, texts in texts_by_code.items()
        }
        return result

    return screen_source
