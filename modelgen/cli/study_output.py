"""Printing a study."""

from collections.abc import Iterable, Sequence

from modelgen.cli.arguments import FAILED, FINE
from modelgen.cli.output import print_findings, print_table, say, warn
from modelgen.runs.building import Build
from modelgen.runs.text_tables import TextTable
from modelgen.studies.evaluator import Written


def print_exhibits(title: str, exhibits: Iterable[tuple[str, TextTable]], notes: Sequence[str]) -> None:
    say(title)
    for caption, table in exhibits:
        say(f"\n{caption}\n" if caption else "")
        print_table(*table)
    for note in notes:
        say(f"\n{note}")


def finish(warnings: Iterable[str], built: Build | Written | None, *, as_json: bool) -> int:
    """Says what was written and what there is to warn of, and gives the exit status."""
    if built and not as_json:
        unverified = f"{built.path}, not verified." if isinstance(built, Build) else f"{built.path}."
        say(f"\nWrote {built.verification or unverified}")
        print_findings(built.verification.findings if built.verification else ())
    for warning in warnings:
        warn(f"Warning: {warning}")
    return FAILED if built and not built.ok else FINE
