"""From rows' names to file names that every system allows, that stay in the folder, and that never clash."""

import re
import sys
import unicodedata
from collections.abc import Sequence
from itertools import count

from modelgen.limits import MAX_NAME_LENGTH, MAX_TEXT_LENGTH

SUMMARY = "summary"
TAG_START = "modelgen batch "

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
# Besides those that Windows forbids: the marks that turn text round, and the brackets that Excel takes for a link.
_FORBIDDEN = re.compile('[<>:"/\\\\|?*\\[\\]\ufffd\u202a-\u202e\u2066-\u2069]|^[. ]+|[. ]+$')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_LONGEST_IN_BYTES = 230


def shown_names(names: Sequence[str]) -> list[str]:
    """A row with no name is called by its number."""
    return [name or f"case-{number:04}" for number, name in enumerate(names, 1)]


def printable(text: str) -> str:
    """What a cell can hold."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def title_of(case_title: str, name: str) -> str:
    return printable(f"{case_title}: {name}")[: 2 * MAX_TEXT_LENGTH] if name else case_title


def file_names(names: Sequence[str], suffix: str = ".xlsx") -> list[str]:
    """A name that is fit as it stands keeps it, ahead of any that had to be changed or that repeats it."""
    stems = list(map(_fit, names))
    taken, files, repeats = {SUMMARY}, [""] * len(names), dict[str, "count[int]"]()
    for row, stem in enumerate(stems):
        if stem == names[row] and _key(stem) not in taken:
            taken.add(_key(stem))
            files[row] = stem + suffix
    for row, wanted in enumerate(stems):
        if not files[row]:
            stem = wanted
            while _key(stem) in taken:
                stem = f"{wanted} ({next(repeats.setdefault(_key(wanted), count(2)))})"
            taken.add(_key(stem))
            files[row] = stem + suffix
    return files


def _fit(name: str) -> str:
    encoding = sys.getfilesystemencoding()
    stem = printable(name[:MAX_NAME_LENGTH]).encode(encoding, "replace")[:_LONGEST_IN_BYTES].decode(encoding, "ignore")
    stem = _FORBIDDEN.sub("_", stem)
    return f"_{stem}" if _DEVICE.match(stem) else stem


def _key(stem: str) -> str:
    """Windows and macOS tell neither cases apart nor the two ways to write an accent."""
    return unicodedata.normalize("NFD", stem.upper()).casefold()
