"""Reading a model class: what it declares, in the sheet's order, and the expression that each method returns."""

from modelgen.errors import ModelError, did_you_mean
from modelgen.language.declarations import Computed, Declaration
from modelgen.language.expressions import Expr, expression
from modelgen.language.model import Model


def declarations_of(model: type[Model]) -> dict[str, Declaration]:
    """A parent model's come first, then the model's own, then its blocks'. A replacement keeps its place."""
    lineage = [base for base in reversed(model.__mro__) if issubclass(base, Model)]
    blocks = [parent for base in model.__mro__ if base not in lineage for parent in reversed(base.__mro__)]
    names = dict.fromkeys(name for base in lineage + blocks for name in vars(base))
    declared = {}
    for name in names:
        nearest, *replaced = (vars(base)[name] for base in model.__mro__ if name in vars(base))
        if isinstance(nearest, Declaration):
            declared[name] = nearest
        elif any(isinstance(earlier, Declaration) for earlier in replaced):
            code = getattr(nearest, "__code__", None)
            where = f"{code.co_filename}, line {code.co_firstlineno}" if code else model.__name__
            raise ModelError(f"{where}: {name} replaces a declaration, so it needs @row, @value or the like above it.")
    order = list(declared)
    for name, declaration in declared.items():
        if declaration.after is not None:
            require_known(declaration.after, declared, declaration.where)
            order.remove(name)
            order.insert(order.index(declaration.after) + 1, name)
    return {name: declared[name] for name in order}


def section_of(name: str, model: type[Model], declared: dict[str, Declaration]) -> str:
    """A declaration that names no section takes that of the one it replaces or follows."""
    versions = (vars(base).get(name) for base in model.__mro__)
    section = next(
        (version.section for version in versions if isinstance(version, Declaration) and version.section), ""
    )
    neighbour = declared[name].after
    return section or (declared[neighbour].section if neighbour else "")


def trace(declaration: Computed, model: type[Model], declared: dict[str, Declaration]) -> Expr:
    instance = model()
    try:
        return expression(declaration.method(instance))
    except Exception as error:
        if isinstance(error, NotImplementedError) and declaration.name == "last_year":
            own = next((other.where for other in declared.values() if other.name not in vars(Model)), model.__name__)
            raise ModelError(
                f"{own}: {model.__name__} doesn't say when it ends. Add an input named last_year, or a method "
                'last_year under @value("Last year", YEAR).'
            ) from None
        cause = explain(error)
        if isinstance(error, AttributeError) and error.obj is instance:
            cause = f'The model has no input or row "{error.name}".{did_you_mean(error.name or "", declared)}'
        where = failing_line(error, declaration.where.rpartition(", line ")[0]) or declaration.where
        raise ModelError(f"{where}, in {declaration.name}: {cause}") from None


def explain(error: BaseException) -> str:
    return str(error) if isinstance(error, ModelError) else f"{type(error).__name__}: {error}"


def failing_line(error: BaseException, filename: str) -> str | None:
    """The last line of that file that ran before the error."""
    line, step = None, error.__traceback__
    while step:
        if step.tb_frame.f_code.co_filename == filename:
            line = f"{filename}, line {step.tb_lineno}"
        step = step.tb_next
    return line


def require_known(name: str, known: dict[str, Declaration], where: str) -> None:
    if name not in known:
        raise ModelError(f'{where}: the model has no "{name}".{did_you_mean(name, known)}')
