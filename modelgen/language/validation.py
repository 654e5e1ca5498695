"""Mistakes in how a model names its own parts, found when it is compiled and not when it is drawn."""

from collections.abc import Collection, Iterable
from string import Formatter

from modelgen.errors import ModelError, did_you_mean
from modelgen.language.declarations import Kind
from modelgen.language.model import Exhibit
from modelgen.language.presentation import Chart, RateChart
from modelgen.language.spec import Spec


def validate(spec: Spec) -> None:
    model = spec.model
    single = [*spec.results, *(q.name for q in spec.of_kind(Kind.VALUE, Kind.INPUT))]
    _require(spec, "headline", model.headline, spec.results, "result")
    for statement in model.statements:
        _require(spec, "statements", statement.values, single, "value")
    for chart in model.charts:
        if isinstance(chart, Chart):
            _require(spec, "charts", [name.lstrip("-") for name in chart.rows + chart.lines], spec.rows, "row")
        elif isinstance(chart, RateChart):
            _require(spec, "charts", [chart.row], spec.rows, "row")
            _require(spec, "charts", [chart.rate], single, "input")
        else:
            _require(spec, "charts", chart.results, single, "result")
    if model.decision:
        _require(spec, "decision", filter(None, [model.decision.measure, model.decision.irr]), spec.results, "result")
        _require(spec, "decision", filter(None, [model.decision.cash_flow]), spec.rows, "row")
    if not issubclass(model, Exhibit):  # which may borrow a scenario's timeline
        dated = [name for name, row in spec.rows.items() if row.unit.is_date]
        _require(spec, "timeline", filter(None, [model.timeline.ends]), dated, "row of dates")
        _require(spec, "timeline", filter(None, [model.timeline.financial_year]), spec.rows, "row")
        _require(spec, "timeline", filter(None, [model.timeline.per_year]), single, "input or value")
    for name, declared in spec.inputs.items():
        _require(spec, name, declared.needed_with, spec.inputs, "input")
    for quantity in spec.of_kind(Kind.REQUIREMENT):
        _require(spec, quantity.name, names_in(quantity.declared.note), single, "input or value")
    for quantity in spec.of_kind(Kind.CAUTION):  # a subclass may have made a row of the input that ours quotes
        _require(spec, quantity.name, names_in(quantity.declared.note), [*single, *spec.rows], "input or value")
    for name in spec.needed_for(["_last_period", "last_year", "_periods_drawn_a_year"]):
        if spec[name].is_row:
            raise ModelError(
                f"{spec['last_year'].declared.where}: last_year reads a row. Work it out from inputs alone."
            )


def names_in(refusal: str) -> list[str]:
    return [name for _, name, _, _ in Formatter().parse(refusal) if name]


def _require(spec: Spec, user: str, names: Iterable[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            own = [q.declared.where for q in spec.quantities.values() if q.name in vars(spec.model)]
            place = f"{own[0].rpartition(', line ')[0]}: " if own else ""
            hint = did_you_mean(name, known)
            raise ModelError(f'{place}{spec.model.__name__}.{user} names "{name}", which is no {what} of it.{hint}')
