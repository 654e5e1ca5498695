"""One case of an evaluation as plain Python values. What doesn't exist is None."""

from modelgen.engine.evaluation import Evaluation
from modelgen.language.units import Unit


def results_of(evaluation: Evaluation, case: int = 0) -> dict[str, float | None]:
    return {name: plain(evaluation[name][case], quantity.unit) for name, quantity in evaluation.spec.results.items()}


def rows_of(evaluation: Evaluation, periods: int, case: int = 0) -> dict[str, list[float | None]]:
    return {
        name: [plain(figure, quantity.unit) for figure in evaluation[name][case, :periods].tolist()]
        for name, quantity in evaluation.spec.rows.items()
    }


def plain(figure: float, unit: Unit) -> float | None:
    if figure != figure:
        return None
    return int(figure) if unit.whole and figure == int(figure) else float(figure) + 0.0
