"""Calling each method of a model once, for the expression that it returns."""

from modelgen.errors import ModelError, did_you_mean
from modelgen.language.declarations import Computed, Declaration
from modelgen.language.expressions import Expr, expression
from modelgen.language.model import Block, Model


def trace(declaration: Computed, instance: Block, declared: dict[str, Declaration]) -> Expr:
    """`instance` is the model, or the part or line that the declaration belongs to."""
    model = type(instance)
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
        if isinstance(error, AttributeError) and isinstance(error.obj, Block):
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
