"""Build the zip that QGIS installs: `python api/qgis_plugin/build_zip.py OUTPUT.zip`."""

import sys
import zipfile
from pathlib import Path

_PACKAGE_DIRECTORY = Path(__file__).resolve().parent / "tornado_hazard"
_LICENSE_PATH = _PACKAGE_DIRECTORY.parents[2] / "LICENSE"


def build_zip(output_path: Path) -> None:
    """Write the plugin's package and the license to `output_path`."""
    paths = [*_PACKAGE_DIRECTORY.glob("*.py"), _PACKAGE_DIRECTORY / "metadata.txt", _LICENSE_PATH]
    output_path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(output_path, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(paths):
            archive.write(path, f"{_PACKAGE_DIRECTORY.name}/{path.name}")


if __name__ == "__main__":
    build_zip(Path(sys.argv[1]))
