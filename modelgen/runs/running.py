"""A case's rows and results, scenario by scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from modelgen.cases.case import BASE, Case, Inputs
from modelgen.engine.diagnosis import failed_checks, several_roots
from modelgen.engine.evaluation import Evaluation
from modelgen.engine.results import results_of, rows_of
from modelgen.language.declarations import Kind
from modelgen.runs.text_tables import TextTable, results_table, rows_table

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Scenario:
    """`rows` run from the first period to the scenario's last. `irr_roots` gives every root of each IRR."""

    inputs: Inputs
    results: Mapping[str, float | None]
    rows: Mapping[str, list[float | None]] = field(repr=False)
    periods: range
    irr_roots: Mapping[str, list[float]]
    verdict: str

    def to_dict(self) -> dict[str, Any]:
        inputs = {name: list(value) if isinstance(value, tuple) else value for name, value in self.inputs.items()}
        return {
            "inputs": inputs,
            "results": dict(self.results),
            "rows": dict(self.rows),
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
    scenarios, warnings = {}, []
    for (name, given), evaluation in zip(inputs.items(), evaluated, strict=False):
        scenarios[name] = _scenario(given, evaluation)
        messages = failed_checks(evaluation).get(0, []) + several_roots(evaluation).get(0, [])
        warnings += [message if name == BASE else f'Scenario "{name}": {message}' for message in messages]
    decisions = tuple(filter(None, map(_verdict, evaluated[len(inputs) :])))
    return Run(
        **vars(scenarios.pop(BASE)), case=case, scenarios=scenarios, decisions=decisions, warnings=tuple(warnings)
    )


def _scenario(inputs: Inputs, evaluation: Evaluation) -> Scenario:
    spec = evaluation.spec
    periods = range(spec.timeline.first, int(evaluation["_last_period"][0]) + 1)
    roots = {
        name: [root for root in evaluation.roots[result.name][:, 0].tolist() if root == root]
        for name, result in spec.results.items()
        if result.name in evaluation.roots
    }
    return Scenario(
        inputs, results_of(evaluation), rows_of(evaluation, len(periods)), periods, roots, _verdict(evaluation)
    )


def _verdict(evaluation: Evaluation) -> str:
    has_one = any(sentence.name == "verdict" for sentence in evaluation.spec.of_kind(Kind.SENTENCE))
    return str(evaluation["verdict"][0]) if has_one else ""
