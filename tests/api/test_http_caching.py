"""HEAD requests, ETags and gzip."""

import pytest

LOOKUP = "/v1/lookup?lat=36.15&lon=-95.99&risk_category=IV"
TILE = "/v1/layers/v_700yr/tiles/4/3/6.png"
FEATURES = "/v1/layers/v_700yr/features.geojson"
PATHS = [LOOKUP, TILE, FEATURES, "/v1/layers", "/healthz", "/openapi.json", "/", "/page/icon.svg"]


@pytest.mark.parametrize("path", PATHS)
def test_head_matches_get_without_body(service, path):
    full_response = service.http.get(path)
    head = service.http.head(path)
    assert (head.status_code, head.content) == (200, b"")
    for name in ("content-type", "content-length", "etag"):
        assert head.headers.get(name) == full_response.headers.get(name)


@pytest.mark.parametrize("path", PATHS)
def test_matching_etag_returns_304(service, path):
    first = service.http.get(path)
    etag = first.headers["etag"]
    second = service.http.get(path, headers={"If-None-Match": f'"other", {etag}'})
    assert (second.status_code, second.content) == (304, b"")
    assert second.headers["etag"].removeprefix("W/") == etag.removeprefix("W/")
    assert second.headers.get("cache-control") == first.headers.get("cache-control")
    assert service.http.get(path, headers={"If-None-Match": '"other"'}).content == first.content


def test_etag_differs_by_result_and_is_absent_from_errors(service):
    conditional_headers = {"If-None-Match": service.http.get(LOOKUP).headers["etag"]}
    assert service.http.get(f"{LOOKUP}&exposure=B", headers=conditional_headers).status_code == 200
    rejected = service.http.head(f"{LOOKUP}&exposure=Z", headers={"If-None-Match": "*"})
    assert rejected.status_code == 422 and "etag" not in rejected.headers


def test_large_responses_are_compressed_on_request(service):
    def get_encoded(path, encodings):
        return service.http.get(path, headers={"Accept-Encoding": encodings})

    compressed = get_encoded(FEATURES, "br, gzip")
    uncompressed = get_encoded(FEATURES, "identity")
    assert (
        compressed.headers["content-encoding"] == "gzip"
        and compressed.content == uncompressed.content
    )
    assert compressed.num_bytes_downloaded < len(uncompressed.content) / 2
    assert compressed.headers["vary"] == uncompressed.headers["vary"] == "Accept-Encoding"
    for response in (uncompressed, get_encoded(FEATURES, "gzip;q=0"), get_encoded(TILE, "gzip")):
        assert "content-encoding" not in response.headers
    sites = [{"lat": 36, "lon": -96, "risk_category": 4}] * 50
    batch = service.http.post("/v1/lookup/batch", json={"sites": sites})
    assert batch.headers["content-encoding"] == "gzip" and len(batch.json()["results"]) == 50
