"""The released revisions of each built-in model, and what each corrected.

revisions.json lists them, oldest first. Revision 1 of a model that format 1 had is that format's, and has no SHA-256.
"""

import json
from functools import cache
from pathlib import Path
from typing import NotRequired, TypedDict

REVISIONS_FILE = Path(__file__).with_name("revisions.json")


class Revision(TypedDict):
    """A model with lists of lines has several `sha256`. `corrected` says what changed a result, from the one before."""

    sha256: list[str]
    corrected: NotRequired[list[str]]


@cache
def revisions() -> dict[str, list[Revision]]:
    return dict(json.loads(REVISIONS_FILE.read_bytes()))


def revision_number(model: str, sha256: str) -> int | None:
    """The latest, should a model have gone back to what it once was."""
    listed = enumerate(revisions().get(model, ()), 1)
    return max((number for number, revision in listed if sha256 in revision["sha256"]), default=None)


def corrected_since(model: str, number: int) -> list[str]:
    return [words for revision in revisions().get(model, [])[number:] for words in revision.get("corrected", ())]
