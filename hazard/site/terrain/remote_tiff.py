"""Windowed reads of a cloud-optimized GeoTIFF through the shared HTTP client and cache.

`rasterio.open(url)` would bypass the disk cache, the rate limit and the retry settings. It also
follows redirects, and fails on a server without range requests. So the header and the blocks
under each window are fetched into a sparse local file, which GDAL reads.
"""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazard.errors import ServiceError
from hazard.io import cache
from hazard.io.atomic_output import translate_write_errors
from hazard.io.http import RequestAttemptError, RequestRejectedError, ServiceClient
from hazard.site.terrain.raster import Dataset, read_window
from hazard.site.terrain.tiff_response import TIFF_SIGNATURES, open_tiff_response

_HEADER_BYTES = 2**18  # enough for the index of about 30,000 blocks


class RemoteTiff:
    """The GeoTIFF `file_name` on `service`, copied on demand to `local_path`.

    Attributes:
        header: The first bytes of the file, or empty if the server has no such file.
    """

    def __init__(self, service: ServiceClient, file_name: str, local_path: Path) -> None:
        self._service = service
        self._file_name = file_name
        self._local_path = local_path
        self._cache_scope = f"{service.url}/{file_name}"
        self._complete_file = b""  # Set if the server ignores the Range header.
        self._copied_offsets: set[int] = set()
        self.header = self._fetch_header()
        local_path.write_bytes(self.header)

    def read_window(
        self,
        dataset: Dataset,
        first: NDArray[np.intp],
        size: NDArray[np.intp],
        stride: int,
        fill: np.generic,
    ) -> NDArray[Any]:
        """Fetch the blocks under a window, and read it like `raster.read_window`.

        `dataset` is the opened `header`, which locates the blocks.
        """
        sizes_by_offset = dict(_iter_block_ranges(dataset, first * stride, (first + size) * stride))
        offsets_by_key = {
            f"{offset}+{byte_count}": offset
            for offset, byte_count in sizes_by_offset.items()
            if offset not in self._copied_offsets
        }
        cached = cache.get_entries(self._cache_scope, offsets_by_key)
        fetched = {}
        with self._local_path.open("r+b") as file:
            for key, offset in offsets_by_key.items():
                if key in cached:
                    content = base64.b64decode(cached[key].text)
                else:
                    content = self._fetch_range(offset, sizes_by_offset[offset])
                    fetched[key] = base64.b64encode(content).decode()
                file.seek(offset)
                file.write(content)
        with open_tiff_response(self._local_path) as local_dataset:
            cells = read_window(local_dataset, first, size, stride, fill)
        cache.set_entries(self._cache_scope, fetched)  # Only blocks that decoded are cached.
        self._copied_offsets |= sizes_by_offset.keys()
        return cells

    def _fetch_header(self) -> bytes:
        if cached := cache.get_entries(self._cache_scope, ["head"]).get("head"):
            return base64.b64decode(cached.text)

        def validate_header(content: bytes) -> bytes:
            self._complete_file = content if len(content) > _HEADER_BYTES else b""
            with open_tiff_response(content[:_HEADER_BYTES]):
                return content[:_HEADER_BYTES]

        try:
            header = self._service.request(
                self._file_name, validate_header, headers=_build_range_headers(0, _HEADER_BYTES)
            )
        except RequestRejectedError as error:
            if error.status != 404:
                raise
            header = b""
        cache.set_entries(self._cache_scope, {"head": base64.b64encode(header).decode()})
        return header

    def _fetch_range(self, offset: int, byte_count: int) -> bytes:
        end = offset + byte_count
        available = self._complete_file or self.header
        if len(available) >= end:
            return available[offset:end]

        def extract_range(content: bytes) -> bytes:
            if len(content) >= end and content.startswith(TIFF_SIGNATURES):
                self._complete_file = content
                return content[offset:end]
            if len(content) != byte_count:
                raise RequestAttemptError(
                    f"the response has {len(content):,} bytes, but {byte_count:,} were requested"
                )
            return content

        headers = _build_range_headers(offset, byte_count)
        return self._service.request(self._file_name, extract_range, headers=headers)


@contextmanager
def open_remote_tiff(service: ServiceClient, file_name: str) -> Iterator[RemoteTiff]:
    """Open the GeoTIFF `file_name` on `service`, with a temporary local copy.

    Raises:
        ServiceError: A request fails, or the file is invalid.
    """
    with TemporaryDirectory(prefix="hazard-", ignore_cleanup_errors=True) as directory:
        local_path = Path(directory) / "copy.tif"
        try:
            with translate_write_errors(local_path):
                yield RemoteTiff(service, file_name, local_path)
        except RequestAttemptError as error:
            raise ServiceError(
                f"{service.name} failed at {service.url}/{file_name}: {error}. Try again later.",
                service.field,
            ) from error


def _build_range_headers(offset: int, byte_count: int) -> dict[str, str]:
    return {"Range": f"bytes={offset}-{offset + byte_count - 1}", "Accept-Encoding": "identity"}


def _iter_block_ranges(
    dataset: Dataset, first: NDArray[np.intp], stop: NDArray[np.intp]
) -> Iterator[tuple[int, int]]:
    """Yield the offset and byte count of each TIFF block from cell `first` up to `stop`."""
    block_size = np.array(dataset.block_shapes[0][::-1])
    first_column, first_row = np.maximum(first, 0) // block_size
    last_column, last_row = (np.minimum(stop, dataset.shape[::-1]) - 1) // block_size
    for column, row in product(
        range(first_column, last_column + 1), range(first_row, last_row + 1)
    ):
        offset = dataset.get_tag_item(f"BLOCK_OFFSET_{column}_{row}", "TIFF", bidx=1)
        byte_count = dataset.get_tag_item(f"BLOCK_SIZE_{column}_{row}", "TIFF", bidx=1)
        if offset and byte_count:  # A sparse file omits blocks that are all nodata.
            yield int(offset), int(byte_count)
