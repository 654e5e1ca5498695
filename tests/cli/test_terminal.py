"""What a person sees in a real terminal."""

import errno
import os
import struct
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from modelgen import cli
from modelgen.cli.fitting import table_lines, width_of, wrapped
from tests.support import modelgen


def in_terminal(columns, *words):
    fcntl, pty, termios = map(pytest.importorskip, ("fcntl", "pty", "termios"))
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, columns, 0, 0))
    environment = {name: value for name, value in os.environ.items() if name != "COLUMNS"}
    command = [sys.executable, "-m", "modelgen", *words]
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment | {"PYTHONIOENCODING": "utf-8"}):
        os.close(theirs)
        printed = b""
        while True:
            try:
                chunk = os.read(ours, 65536)
            except OSError:  # how Linux says that the other end has closed
                chunk = b""
            if not chunk:
                break
            printed += chunk
    os.close(ours)
    return printed.decode().splitlines()


@pytest.mark.parametrize("columns", [60, 80])
@pytest.mark.parametrize(
    "command",
    ["list", "describe wind-farm", "run wind-farm", "run india-wind-project --brief", "sensitivity wind-farm"],
)
def test_no_name_or_number_is_cut(command, columns):
    lines = in_terminal(columns, *command.split())
    assert max(map(width_of, lines)) <= columns
    piped = modelgen(*command.split())
    words = {word for word in (piped.stdout + piped.stderr).split() if any(map(str.isalnum, word))}
    assert words - set(" ".join(lines).split()) == set()


def test_a_run_ends_with_its_results_and_brief_has_only_those():
    title, _, results = modelgen("run", "india-wind-project", "--brief").stdout.partition("\n\n")
    full = modelgen("run", "india-wind-project").stdout
    assert "Equity IRR".lower() in results.lower() and len(results.splitlines()) < 50
    assert full.startswith(title) and full.endswith(results) and len(full) > 2 * len(results)


WORDS = st.lists(st.text("abc_漢", min_size=1, max_size=9), min_size=1, max_size=8).map(" ".join)
FIGURES = st.integers(-(10**12), 10**12).map("{:,}".format)


@given(st.lists(st.sampled_from([WORDS, FIGURES]), max_size=7), st.integers(60, 120), st.data())
def test_any_table_fits_with_every_word_whole(kinds, room, data):
    headers = [f"Head{number}" for number in range(len(kinds) + 1)]
    rows = data.draw(st.lists(st.tuples(WORDS, *kinds), min_size=1, max_size=3))
    lines = list(table_lines(headers, rows, room))
    assert max(map(width_of, lines)) <= room
    assert set(" ".join(map(" ".join, [headers, *rows])).split()) <= set(" ".join(lines).split())


def test_a_numbered_line_hangs_and_an_address_stays_whole():
    lines = wrapped("  1. The cell 'Cash flow'!B12 holds ₹12.5 crore today", 26)
    assert lines == ["  1. The cell", "     'Cash flow'!B12 holds", "     ₹12.5 crore today"]


def test_a_pipe_that_windows_has_closed_gives_no_traceback():
    closed = (
        f"import sys, modelgen.cli as c\ndef run(_): raise OSError({errno.EINVAL}, 'x')\nc.run_command = run\nc.main()"
    )
    done = subprocess.run([sys.executable, "-c", closed], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (cli.FAILED, b"")
