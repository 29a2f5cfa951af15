"""An unwritable report is rejected with its cause, and no other output is written."""

import errno
import os
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(params=["screen", "pressures"])
def get_report_error(request, cli, tmp_path):
    """A function that runs a command with `--report PATH` and returns its error message."""

    def run_command(report_path):
        if request.param == "screen":
            command = ["screen", EXAMPLES / "portfolio.csv", "-o", tmp_path / "out.csv"]
        else:
            command = ["pressures", EXAMPLES / "tulsa-hospital.toml", "--csv", tmp_path / "out.csv"]
        result = cli(*command, "--report", report_path)
        assert result.status and not (tmp_path / "out.csv").exists()
        return " ".join(result.err.split())

    return run_command


@pytest.mark.parametrize("name", ["missing/r.html", "file/r.html", "."])
def test_invalid_report_path_error_names_path_and_flag(get_report_error, tmp_path, name):
    (tmp_path / "file").touch()
    message = get_report_error(tmp_path / name)
    assert str(tmp_path / Path(name).parent) in message
    assert "(--report)" in message


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_report_does_not_replace_named_pipe(get_report_error, tmp_path):
    pipe_path = tmp_path / "r.html"
    os.mkfifo(pipe_path)
    assert "(--report)" in get_report_error(pipe_path)
    assert pipe_path.is_fifo()


def test_os_errors_have_distinct_fixes(get_report_error, tmp_path, monkeypatch):
    report_directory = tmp_path / "reports"
    report_directory.mkdir()
    original_mkdir = os.mkdir
    # EIO has no specific fix, so it gives the fallback text that the others must differ from.
    error_numbers = (errno.EACCES, errno.EROFS, errno.ENOSPC, errno.EIO)
    fixes = set()
    for error_number in error_numbers:

        def fail_mkdir(path, *arguments, error_number=error_number):
            if Path(path).parent == report_directory:
                raise OSError(error_number, os.strerror(error_number))
            original_mkdir(path, *arguments)

        monkeypatch.setattr(os, "mkdir", fail_mkdir)
        message = get_report_error(report_directory / "r.html")
        assert os.strerror(error_number) in message
        fixes.add(message.partition(os.strerror(error_number))[2])
    assert len(fixes) == len(error_numbers)
