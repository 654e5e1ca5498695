"""The plan of a format-1 workbook, from what it says of itself on About."""

from modelgen.cases.model_files import ModelSource
from modelgen.compat.format_1.classes import built_in_class, on_released_classes
from modelgen.compat.format_1.compiling import compile_class
from modelgen.compat.format_1.layout import lay_out
from modelgen.errors import ModelError, ModelgenError
from modelgen.language.declarations import Kind
from modelgen.language.spec import Spec
from modelgen.language.tracing import explain
from modelgen.workbook.named_cells import NamedCells
from modelgen.workbook.plan import Plan
from modelgen.workbook.shape import Shape

_MOST_SCENARIOS, _MOST_PERIODS, _MOST_CELLS = 100, 4_801, 500_000


def is_built_in(model: str) -> bool:
    return built_in_class(model) is not None


def plan_of(about: NamedCells, name: str, own_model: type | None) -> Plan:
    """`own_model` is today's class of a user's model, and None for a built-in one."""
    spec = _own_spec(own_model, about) if own_model else compile_class(built_in_class(name))
    lines = zip(about.column("scenarios"), about.column("overrides"), strict=False)
    scenarios = tuple((str(title), tuple(str(inputs).split(", "))) for title, inputs in lines if title and inputs)
    if not 0 < len(scenarios) <= _MOST_SCENARIOS:
        about.refuse("scenarios")
    periods, grouping = about.whole_number("periods"), about.text("grouping")
    if not 1 < periods <= _MOST_PERIODS or len(scenarios) * periods * len(spec.of_kind(Kind.ROW)) > _MOST_CELLS:
        about.refuse("periods")
    if grouping != "western" and grouping != "indian":
        about.refuse("grouping")
    source, horizon = ModelSource(name, spec.model), about.whole_number("horizon")
    return lay_out(Shape(source, scenarios, horizon, periods, about.text("currency"), grouping))  # type: ignore[arg-type]


def _own_spec(model: type, about: NamedCells) -> Spec:
    try:
        return compile_class(on_released_classes(model))
    except ModelgenError:
        raise
    except Exception as error:  # the user's rules are run here, and may raise anything
        raise ModelError(
            f"{model.__name__} can't be what built {about.book.name}: on the models and blocks of that release, it "
            f"fails with {explain(error)}. Name the model as it was then."
        ) from None
