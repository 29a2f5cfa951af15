"""OutputTransaction publishes every output or none."""

import errno
import os
from pathlib import Path

import pytest

import hazard
from hazard.io.atomic_output import OutputTransaction

NAMES = ("old.csv", "new.html", "parts", "last.html")


def read_tree(directory):
    return {
        path.relative_to(directory).as_posix(): path.is_file() and path.read_bytes()
        for path in directory.rglob("*")
    }


def publish_outputs(directory):
    with OutputTransaction() as transaction:
        for name in NAMES:
            if name == "parts":
                (transaction.stage_directory(directory / name) / "0").write_bytes(b"new")
            else:
                transaction.write_bytes(directory / name, b"new")


@pytest.fixture(params=["hard links", "no hard links"])
def directory(request, tmp_path, monkeypatch):
    def reject_link(*_, **__):
        raise OSError(errno.EPERM, "Operation not permitted")

    if request.param == "no hard links":  # the same steps as on Windows
        monkeypatch.setattr(os, "link", reject_link)
    (tmp_path / "parts").mkdir()
    for name in ("old.csv", "parts/0", "parts/1", "last.html"):
        (tmp_path / name).write_bytes(b"old")
    return tmp_path


def test_success_publishes_every_output(directory):
    publish_outputs(directory)
    expected = dict.fromkeys(("old.csv", "new.html", "parts/0", "last.html"), b"new")
    assert read_tree(directory) == expected | {"parts": False}


@pytest.mark.parametrize("locked_name", NAMES)
def test_locked_target_restores_every_output(directory, monkeypatch, locked_name):
    before, replace = read_tree(directory), os.replace

    def replace_unless_locked(source, destination):
        if directory / locked_name in (Path(source), Path(destination)):
            raise PermissionError(errno.EACCES, "The file is in use")
        replace(source, destination)

    monkeypatch.setattr(os, "replace", replace_unless_locked)
    with pytest.raises(hazard.HazardError, match=f"Could not write .*{locked_name}"):
        publish_outputs(directory)
    assert read_tree(directory) == before


@pytest.mark.parametrize("move_number", range(1, 7))
def test_interrupt_after_any_move_leaves_all_or_none(directory, monkeypatch, move_number):
    before, replace, destinations = read_tree(directory), os.replace, []

    def replace_and_interrupt(source, destination):
        replace(source, destination)
        destinations.append(Path(destination))
        is_last_move = destinations[-1].name == NAMES[-1]
        if len(destinations) == move_number or is_last_move:
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", replace_and_interrupt)
    with pytest.raises(KeyboardInterrupt):
        publish_outputs(directory)
    if directory / NAMES[-1] in destinations:
        assert set(read_tree(directory).values()) == {b"new", False}
    else:
        assert read_tree(directory) == before


def test_failed_restore_keeps_the_backup(directory, monkeypatch):
    replace = os.replace

    def replace_or_fail(source, destination):
        is_restore = Path(source).name == "backup" and Path(destination).name == "old.csv"
        if is_restore or Path(destination).name == "last.html":
            raise PermissionError(errno.EACCES, "The file is in use")
        replace(source, destination)

    monkeypatch.setattr(os, "replace", replace_or_fail)
    with pytest.raises(hazard.HazardError, match="could not be restored") as raised:
        publish_outputs(directory)
    [backup] = directory.glob(".hazard-*/backup")
    assert backup.read_bytes() == b"old" and str(backup) in str(raised.value)


def test_target_saved_during_the_run_is_kept(tmp_path):
    with (
        pytest.raises(hazard.InputError, match="changed during"),
        OutputTransaction() as transaction,
    ):
        transaction.write_bytes(tmp_path / "first", b"new")
        transaction.write_bytes(tmp_path / "second", b"new")
        (tmp_path / "second").write_bytes(b"the user's")
    assert read_tree(tmp_path) == {"second": b"the user's"}
