"""The progress bar appears only in a terminal, and only for long work."""

import io
import sys
import threading

import pytest
from rich.console import Console

from hazard.cli import console


class RecordingStream(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.is_terminal = is_terminal
        self.has_bar = threading.Event()

    def isatty(self):
        return self.is_terminal

    def write(self, text):
        if "Screening" in text:
            self.has_bar.set()
        return super().write(text)


@pytest.mark.parametrize(
    ("is_terminal", "delay_s", "expects_bar"),
    [(True, 0, True), (True, 60, False), (False, 0, False)],
)
def test_progress_bar_needs_terminal_and_delay(monkeypatch, is_terminal, delay_s, expects_bar):
    stream = RecordingStream(is_terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(console, "stderr_console", Console(file=stream, force_terminal=True))
    monkeypatch.setattr(console, "_PROGRESS_DELAY_S", delay_s)
    with console.show_progress("Screening") as report_progress:
        report_progress(1, 4)
        assert stream.has_bar.wait(30 if expects_bar else 0.05) == expects_bar
    assert ("1/4" in stream.getvalue()) == expects_bar
