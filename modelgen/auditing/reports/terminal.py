"""An audit as lines of text."""

from collections import Counter
from collections.abc import Iterator
from textwrap import wrap

from modelgen.auditing.report import FileAudit, Recalculation

_MOST_SHOWN = 25
_INDENT = " " * 5


def describe_file(file: FileAudit, width: int, show_all: bool = False) -> Iterator[str]:
    yield f"{file.path}: {tally(file)}"
    yield f"  {describe_recalculation(file.recalculation)}"
    if file.recalculation.matched or file.recalculation.differs:
        yield from (f"    {count:,} unchecked: {reason}" for reason, count in file.recalculation.reasons.items())
    shown = file.findings if show_all else [one for one in file.findings if one.severity != "info"][:_MOST_SHOWN]
    for number, finding in enumerate(shown, 1):
        yield ""
        yield f"{number:>3}. {finding.severity}: {finding.rule}"
        yield from wrap(
            finding.message,
            width,
            initial_indent=_INDENT,
            subsequent_indent=_INDENT,
            break_long_words=False,
            break_on_hyphens=False,
        )
    if rest := Counter(finding.rule for finding in file.findings[len(shown) :]):
        yield ""
        yield f"  Shown with --all: {', '.join(f'{count:,} {rule}' for rule, count in rest.most_common())}."


def tally(file: FileAudit) -> str:
    counts = {"error": file.count("error"), "warning": file.count("warning"), "note": file.count("info")}
    text = ", ".join(f"{count:,} {word}{'s' * (count != 1)}" for word, count in counts.items())
    return f"{text}, {len(file.accepted):,} accepted" if file.accepted else text


def describe_recalculation(recalculation: Recalculation) -> str:
    total, matched, differs, unchecked, reasons = recalculation
    if not total:
        return "It has no formulas."
    if unchecked == total:
        return f"Formula cells: {total:,}, none compared with a saved value ({'; '.join(reasons)})."
    return f"Formula cells: {total:,}. Recalculated: {matched:,} match, {differs:,} differ, {unchecked:,} unchecked."
