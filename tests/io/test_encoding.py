"""Encoding detection, for whole texts and for files that are read in chunks."""

import pytest

import hazard
from hazard.io.encoding import decode_text
from hazard.io.readers import text_file

HEADER = "name,lat,lon\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", ["", "plain", "é", "Café Peña", "±½µ", "™®© m²", "a\0b Añasco"])
def test_decode_text_restores_short_text(text, encoding):
    assert decode_text(text.encode(encoding), "a.txt") == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("chunk_bytes", [6, 8, 10, 64])
def test_screen_detects_encoding_in_late_chunk(screen, monkeypatch, encoding, chunk_bytes):
    monkeypatch.setattr(text_file, "_CHUNK_BYTES", chunk_bytes)
    names = ["a"] * 20 + ["Añasco – Peñuelas"] * 5
    result = screen((HEADER + "".join(f"{name},36,-96\n" for name in names)).encode(encoding))
    assert result.name.tolist() == names
    assert ("encoding_guessed" in result.attrs["notices"]) == (encoding == "cp1252")


@pytest.mark.parametrize("encoding", ["shift_jis", "utf-16-le", "utf-32"])
def test_encoding_option_reads_undetected_encodings(screen, encoding):
    result = screen(f"{HEADER}東京,36,-96\n".encode(encoding), encoding=encoding)
    assert result.name.tolist() == ["東京"]
    assert "encoding_guessed" not in result.attrs["notices"]


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (f"{HEADER}a,36,-96\n".encode("utf-16-le"), None),
        (f"{HEADER}a,36,-96\n".encode("utf-32"), None),
        (HEADER.encode() + b"\x81,36,-96\n", None),
        (f"{HEADER}é,36,-96\n".encode("cp1252"), "utf-8"),
        (f"{HEADER}a,36,-96\n".encode(), "no-such-codec"),
    ],
)
def test_screen_rejects_undecodable_text(screen, content, encoding):
    with pytest.raises(hazard.InputError) as raised:
        screen(content, encoding=encoding)
    assert raised.value.field == "encoding"
