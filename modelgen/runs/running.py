"""A case's rows and results, scenario by scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from modelgen.cases.case import BASE, Case, Inputs, plain_inputs
from modelgen.engine.diagnosis import cautions, failed_checks, several_roots
from modelgen.engine.evaluation import Evaluation
from modelgen.engine.results import results_of, rows_of
from modelgen.errors import listed
from modelgen.language.dates import iso
from modelgen.language.declarations import Kind
from modelgen.runs.text_tables import TextTable, results_table, rows_table

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Scenario:
    """`rows` run from the first period to the scenario's last. `irr_roots` gives every root of each IRR.

    A dated model has `period_end`: the last day of each period, as ISO text.
    """

    inputs: Inputs
    results: Mapping[str, float | None]
    rows: Mapping[str, list[float | None]] = field(repr=False)
    periods: range
    irr_roots: Mapping[str, list[float]]
    verdict: str
    period_end: list[str] | None = field(default=None, repr=False, kw_only=True)
    _plain_inputs: Mapping[str, Any] | None = field(default=None, repr=False, kw_only=True, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "inputs": dict(self._plain_inputs or self.inputs),
            "results": dict(self.results),
            "rows": dict(self.rows),
            **({} if self.period_end is None else {"period_end": self.period_end}),
            "periods": list(self.periods),
            "irr_roots": dict(self.irr_roots),
            "verdict": self.verdict,
        }

    def rows_frame(self) -> "DataFrame":
        """A column for each row of the model, by period."""
        from pandas import DataFrame, Index

        return DataFrame(self.rows, index=Index(self.periods, name="period"), dtype=float)


@dataclass(frozen=True)
class Run(Scenario):
    """The base scenario, with the other `scenarios` beside it. `decisions` are the sentences that compare them."""

    case: Case = field(repr=False)
    scenarios: Mapping[str, Scenario] = field(repr=False)
    decisions: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "model": self.case.model,
            "title": self.case.title,
            **super().to_dict(),
            "scenarios": {name: scenario.to_dict() for name, scenario in self.scenarios.items()},
            "decisions": list(self.decisions),
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "DataFrame":
        """The results, with a column for each scenario."""
        from pandas import DataFrame

        return DataFrame(self._results_by_scenario(), dtype=float)

    def _results_by_scenario(self) -> dict[str, Mapping[str, float | None]]:
        return {BASE: self.results} | {name: scenario.results for name, scenario in self.scenarios.items()}

    def _results_table(self) -> TextTable:
        return results_table(self.case.spec, self._results_by_scenario(), self.case.currency, self.case.grouping)

    def _repr_html_(self) -> str:
        from html import escape

        sentences = "".join(
            f"<p>{escape(text)}</p>" for text in (self.verdict, *self.decisions, *self.warnings) if text
        )
        rows = rows_table(self.case.spec, self.rows, self.periods, self.case.grouping)
        return f"<h3>{escape(self.case.title)}</h3>{sentences}{self._results_table().to_html()}{rows.to_html()}"


def run_from(case: Case, evaluations: Mapping[str, Evaluation]) -> Run:
    """`evaluations` has the scenarios first, and then the exhibits."""
    inputs = case.inputs_by_scenario()
    evaluated = list(evaluations.values())
    scenarios: dict[str, Scenario] = {}
    warned: dict[str, list[str]] = {}
    for (name, given), evaluation in zip(inputs.items(), evaluated, strict=False):
        scenarios[name] = _scenario(given, evaluation)
        for found in (cautions(evaluation, case.grouping), failed_checks(evaluation), several_roots(evaluation)):
            for message in found.get(0, []):
                warned.setdefault(message, []).append(name)
    warnings = [*case.warnings, *(_said_once(message, names, len(inputs)) for message, names in warned.items())]
    decisions = tuple(filter(None, map(_verdict, evaluated[len(inputs) :])))
    return Run(
        **vars(scenarios.pop(BASE)), case=case, scenarios=scenarios, decisions=decisions, warnings=tuple(warnings)
    )


def _said_once(message: str, scenarios: list[str], count: int) -> str:
    """A warning, with the scenarios that it holds for unless those are the base alone, or all."""
    if scenarios == [BASE] or len(scenarios) == count:
        return message
    named = listed([f'"{name}"' for name in scenarios])
    return f"Scenario{'s' * (len(scenarios) > 1)} {named}: {message}"


def _scenario(inputs: Inputs, evaluation: Evaluation) -> Scenario:
    spec = evaluation.spec
    periods = range(spec.timeline.first, int(evaluation["_last_period"][0]) + 1)
    roots = {
        name: [root for root in evaluation.roots[result.name][:, 0].tolist() if root == root]
        for name, result in spec.results.items()
        if result.name in evaluation.roots
    }
    results, rows = results_of(evaluation), rows_of(evaluation, len(periods))
    ends = [iso(day or 0) for day in rows[spec.timeline.ends]] if spec.timeline.ends else None
    plain = plain_inputs(spec, inputs)
    return Scenario(inputs, results, rows, periods, roots, _verdict(evaluation), period_end=ends, _plain_inputs=plain)


def _verdict(evaluation: Evaluation) -> str:
    has_one = any(sentence.name == "verdict" for sentence in evaluation.spec.of_kind(Kind.SENTENCE))
    return str(evaluation["verdict"][0]) if has_one else ""
