"""Arguments that several commands share, and the exit statuses."""

from argparse import ArgumentParser
from collections.abc import Iterable

from modelgen.errors import ModelgenError

FINE, FAILED, BAD_INPUT = 0, 1, 2


def add_case(parser: ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a template's name, a case file or a workbook")
    add_overrides(parser)


def add_overrides(parser: ArgumentParser) -> None:
    help = "override an input, SCENARIO.INPUT, or a setting such as title; may be repeated"
    parser.add_argument("--set", dest="overrides", action="append", default=[], metavar="NAME=VALUE", help=help)


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", dest="as_json", action="store_true", help="print JSON")


def add_force(parser: ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace a file even if it has been edited")


def add_no_verify(parser: ArgumentParser) -> None:
    parser.add_argument("--no-verify", dest="verify", action="store_false", help="skip the cross-check")


def assignments(texts: Iterable[str], option: str = "--set") -> dict[str, str]:
    pairs = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise ModelgenError(f"{option} {text}: write it as NAME=VALUE, with no space around the = sign.")
        value = value.strip()
        is_quoted = value[:1] in ('"', "'") and value.find(value[0], 1) == len(value) - 1  # as in a case file
        pairs[name.strip()] = value[1:-1] if is_quoted else value
    return pairs
