"""In a real pseudo-terminal, every name and number is whole and every line fits."""

import os
import re
import struct
import subprocess
import sys

import pytest

from tests import support

fcntl, pty, termios = map(pytest.importorskip, ("fcntl", "pty", "termios"))


def in_a_terminal(width, *words):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 50, width, 0, 0))
    environment = {name: value for name, value in os.environ.items() if name != "COLUMNS"}
    command = [sys.executable, "-m", "modelgen", *words]
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment | {"PYTHONIOENCODING": "utf-8"}):
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 65536):
                shown += chunk
        except OSError:  # the other end has closed
            os.close(ours)
    return shown.decode().splitlines()


@pytest.mark.parametrize(
    ("width", "words"),
    [
        (60, "sensitivity india-wind-project"),
        (80, "sensitivity wind-farm"),
        (60, "simulate gas-project --draws 200"),
        (60, "solve wind-farm --vary capex --target npv=0"),
    ],
)
def test_nothing_is_cut(width, words):
    lines, piped = in_a_terminal(width, *words.split()), support.modelgen(*words.split())
    assert max(map(len, lines)) <= width
    assert set(re.sub("[#─]", "", piped.stdout + piped.stderr).split()) <= set(" ".join(lines).split())
