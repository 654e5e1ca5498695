"""The errors that a user can mend, and help in wording them. Each message says where, what, and what to do."""

from collections.abc import Iterable


class ModelgenError(Exception):
    """Bad input of any kind. The command prints the message and exits with 2."""


class ModelError(ModelgenError):
    """A mistake in a model class."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that names the nearest known word; empty if none is near."""
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""


def listed(words: list[str], joiner: str = "and") -> str:
    """Such as "a, b and c"."""
    return f" {joiner} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
