"""From a model class to its `Spec`."""

from modelgen.errors import ModelError
from modelgen.language import analysis, tracing
from modelgen.language.assembly import Assembly
from modelgen.language.cautions import conditions_on
from modelgen.language.declarations import CONDITION_KINDS as CONDITION_KINDS
from modelgen.language.declarations import TEST_KINDS, Alias, Computed, Declaration, Kind
from modelgen.language.expressions import PERIOD, Call, Expr, Ref
from modelgen.language.formula_forms import Binding
from modelgen.language.inputs import Constant, Switch
from modelgen.language.model import Exhibit, Model
from modelgen.language.operators import OPERATORS
from modelgen.language.ordering import evaluation_order
from modelgen.language.passes import lay_out_passes
from modelgen.language.spec import Quantity, Spec
from modelgen.language.strictness import made_strict
from modelgen.language.units import COUNT, RATE, TEXT, YEAR
from modelgen.language.validation import validate
from modelgen.language.wording import guess_name, roots_name
from modelgen.language.workings import Workings, as_number

USUAL_GUESS = 0.1
HORIZON, PERIODS_DRAWN = "_horizon", "_periods_drawn"
_KEPT_AS = "_compiled_spec"


def compile_model(model: type[Model]) -> Spec:
    """Done once for each class, which then keeps its spec."""
    if _KEPT_AS not in vars(model):
        try:
            setattr(model, _KEPT_AS, _compile(model))
        except RecursionError:
            raise ModelError(
                f"{model.__name__} has a rule of several hundred steps, too many for a formula. Split it into rows."
            ) from None
    spec: Spec = getattr(model, _KEPT_AS)
    return spec


def _compile(model: type[Model]) -> Spec:
    assembly = Assembly(model)
    model = assembly.model
    quantities = _traced(assembly)
    aliases = {name: alias for name, alias in assembly.declared.items() if isinstance(alias, Alias)}
    for alias in aliases.values():
        tracing.require_known(alias.of, assembly.declared, alias.where)
        quantities[alias.of].label = alias.label
    last_period = quantities["_last_period"].expr
    assert last_period is not None
    for quantity in list(quantities.values()):
        quantities |= {condition.name: condition for condition in conditions_on(quantity, last_period)}
    pass_sheets = {circle.label: lay_out_passes(circle, quantities) for circle in assembly.circles}

    _seed_irrs(quantities)
    _mark_what_may_be_missing(quantities)
    bounded = not issubclass(model, Exhibit)
    workings = Workings(quantities, model.timeline.first, bounded=bounded)
    for quantity in list(quantities.values()):
        _rewrite(quantity, workings)
    _seed_irrs(quantities)
    _mark_what_may_be_missing(quantities)
    for quantity in quantities.values():
        _finish(quantity, quantities, bounded=bounded and quantity.name not in workings.running_on)

    spec = Spec(model, quantities, evaluation_order(quantities), {name: alias.of for name, alias in aliases.items()})
    spec.lines, spec.pass_sheets = assembly.lines, {name: titles for name, titles in pass_sheets.items() if titles}
    validate(spec)
    return spec


def _traced(assembly: Assembly) -> dict[str, Quantity]:
    model, declared = assembly.model, assembly.declared
    quantities = {PERIOD.name: Quantity(PERIOD.name, Declaration(Kind.PERIOD, model.timeline.label, YEAR))}
    for name, declaration in declared.items():
        if not isinstance(declaration, Alias):
            holder = assembly.holders[name]
            expr = tracing.trace(declaration, holder, declared) if isinstance(declaration, Computed) else None
            quantities[name] = Quantity(name, declaration, expr)
            quantities[name].section = assembly.section_of(name)
    if model.periods_drawn is not Model.periods_drawn:
        drawn = Computed(Kind.VALUE, "Last period drawn", COUNT)
        drawn.name, drawn.method = "periods_drawn", lambda root: root.periods_drawn(Ref(HORIZON))
        drawn.where = declared["last_year"].where
        quantities[HORIZON] = Quantity(HORIZON, Constant("Last year drawn", YEAR, 0))
        quantities[PERIODS_DRAWN] = Quantity(PERIODS_DRAWN, drawn, tracing.trace(drawn, assembly.root, declared))
    return quantities


def _seed_irrs(quantities: dict[str, Quantity]) -> None:
    for name, quantity in list(quantities.items()):
        if quantity.is_irr and quantity.kind in (Kind.VALUE, Kind.RESULT):
            note = "Where the sheet's IRR starts its search. Change it if the IRR reads n/a or finds another root"
            guess = Declaration(Kind.SEED, f"{quantity.label}: starting guess", RATE, note=note)
            roots = Declaration(Kind.SEED, f"{quantity.label}: all solutions", TEXT, note="As found when it was built")
            for seed, declared, rule in (
                (guess_name(name), guess, Call("if", Call("exists", Ref(name)), Ref(name), USUAL_GUESS)),
                (roots_name(name), roots, Call("roots", Ref(name))),
            ):
                quantities.setdefault(seed, Quantity(seed, declared, rule))


def _mark_what_may_be_missing(quantities: dict[str, Quantity]) -> None:
    changed = True
    while changed:
        changed = False
        for quantity in quantities.values():
            if quantity.expr is None or quantity.may_be_missing:
                continue
            if quantity.kind is Kind.RESULT and analysis.may_fail(quantity.expr, quantities):
                quantity.expr = Call("or_missing", quantity.expr)
            if analysis.may_be_missing(quantity.expr, quantities):
                quantity.may_be_missing = changed = True


def _rewrite(quantity: Quantity, workings: Workings) -> None:
    if quantity.expr is None:
        return
    try:
        expr = workings.rewrite(quantity.expr, quantity, whole_rule=True)
        if quantity.kind is not Kind.ROW and analysis.varies_by_period(expr, workings.quantities):
            if quantity.kind not in TEST_KINDS:
                raise ModelError("It has a figure for each period. Make it a @row, or use total(), at() or lowest().")
            expr = workings.rewrite(Call("total", Call("if", expr, 0, 1)) == 0, quantity)
        _require_no_text_as_a_figure(expr, quantity, workings.quantities)
    except ModelError as error:
        raise ModelError(f"{quantity.declared.where}, in {quantity.name}: {error}") from None
    quantity.expr = expr


def _require_no_text_as_a_figure(expr: Expr, quantity: Quantity, quantities: dict[str, Quantity]) -> None:
    figures = [] if quantity.is_text else [expr]
    for node in expr.walk():
        if isinstance(node, Call) and not (operator := OPERATORS[node.op]).takes_text:
            passed_on = () if operator.series else analysis.passed_on(node)
            figures += node.args[: len(node.args) - len(passed_on)]
    if any(analysis.gives_text(figure, quantities) for figure in figures):
        raise ModelError("It has text where a figure is needed. Use a number or a flag, or put text() in a @sentence.")


def _finish(quantity: Quantity, quantities: dict[str, Quantity], *, bounded: bool) -> None:
    expr = quantity.expr
    if expr is None:
        return
    if quantity.kind not in TEST_KINDS:
        read = expr.args[0] if isinstance(expr, Call) and expr.op == "in_base" else expr
        is_switch = isinstance(read, Ref) and isinstance(quantities[read.name].declared, Switch)
        expr = Call("if", expr, 1, 0) if is_switch else as_number(expr)
    expr = _guard_comparisons(expr, quantities)
    if quantity.kind is Kind.ROW and bounded:
        expr = analysis.ended(expr, quantities, missing=quantity.may_be_missing)
    quantity.expr = made_strict(expr, quantities)


def _guard_comparisons(expr: Expr, quantities: dict[str, Quantity]) -> Expr:
    """A spreadsheet holds "n/a" to be greater than any number. Here no comparison with it is true."""
    if not isinstance(expr, Call):
        return expr
    guarded = Call(expr.op, *(_guard_comparisons(argument, quantities) for argument in expr.args))
    if OPERATORS[expr.op].infix is Binding.COMPARISON:
        for side in guarded.args:
            if analysis.may_be_missing(side, quantities):
                guarded = Call("and", Call("exists", side), guarded)
    return guarded
