"""The distributions of a case's uncertain inputs, and correlated draws from them."""

import math
from collections.abc import Callable, Mapping, Sequence
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from modelgen.cases.text import quoted
from modelgen.cases.values import read_figure
from modelgen.engine.operations import Array
from modelgen.errors import ModelgenError, did_you_mean, listed
from modelgen.language.units import NUMBER, Limits
from modelgen.studies.study import settings_of
from modelgen.studies.varied_inputs import VariedInput

_STANDARD = NormalDist()
_EDGE = 1e-15


class Distribution(NamedTuple):
    """`quantile` turns chances from 0 to 1 into values."""

    varied: VariedInput
    words: str
    quantile: Callable[[Array], Array]


class _Parameters(NamedTuple):
    varied: VariedInput
    table: Mapping[str, Any]
    place: str

    def value(self, key: str, otherwise: str | None = None, *, as_size: bool = False) -> float:
        if key not in self.table and otherwise is None:
            raise ModelgenError(f'{self.place} needs {key}. Add it as a number, or as a share such as "10% of base".')
        return self.varied.read(self.table.get(key, otherwise), f"{self.place}.{key}", as_size=as_size)

    def in_order(self, **values: float) -> None:
        self.varied.read_all([self.table[key] for key in values if key in self.table], self.place)
        if list(values.values()) != sorted(values.values()):
            shown = listed([f"{key} is {self.varied.shown(value)}" for key, value in values.items()])
            raise ModelgenError(f"{self.place}: {shown}. They must rise in that order.")


def read_distribution(varied: VariedInput, table: object, place: str) -> Distribution:
    kind = table.get("distribution") if isinstance(table, Mapping) else None
    if not isinstance(kind, str) or kind.casefold() not in _KINDS:
        raise ModelgenError(
            f"{place} needs a distribution: {listed(list(_KINDS), 'or')}.{did_you_mean(str(kind), _KINDS)} "
            'Write it as { distribution = "normal", sd = "10% of base" }.'
        )
    make, keys = _KINDS[kind.casefold()]
    return make(_Parameters(varied, settings_of(table, ("distribution", *keys), place), place))


def _uniform(given: _Parameters) -> Distribution:
    varied, low, high = given.varied, given.value("low"), given.value("high")
    given.in_order(low=low, high=high)
    edge = 0.5 * varied.unit.whole  # so that the whole numbers at the ends are as likely as the rest
    words = f"uniform from {varied.brief(low)} to {varied.brief(high)}"
    return Distribution(varied, words, lambda chances: (low - edge + chances * (high - low + 2 * edge)).clip(low, high))


def _triangular(given: _Parameters) -> Distribution:
    varied, low, mode, high = given.varied, given.value("low"), given.value("mode", "base"), given.value("high")
    given.in_order(low=low, mode=mode, high=high)

    def quantile(chances: Array) -> Array:
        rising = low + np.sqrt(chances * (high - low) * (mode - low))
        falling = high - np.sqrt((1 - chances) * (high - low) * (high - mode))
        return np.where(chances * (high - low) < mode - low, rising, falling)

    words = f"triangular from {varied.brief(low)} to {varied.brief(high)}, likeliest {varied.brief(mode)}"
    return Distribution(varied, words, quantile)


def _normal(given: _Parameters) -> Distribution:
    varied, mean, sd = given.varied, given.value("mean", "base"), given.value("sd", as_size=True)
    quantile, cut = _cut_normal(mean, sd, varied.limits.low, varied.limits.high)
    return Distribution(varied, f"normal, mean {varied.brief(mean)}, sd {varied.brief(sd)}{cut}", quantile)


def _lognormal(given: _Parameters) -> Distribution:
    """By the mean and deviation of the input itself, not of its logarithm."""
    varied, mean, sd = given.varied, given.value("mean", "base"), given.value("sd", as_size=True)
    if mean <= 0:
        raise ModelgenError(f"{given.place}: a lognormal's mean must be above 0. Raise it, or use a normal.")
    variance = math.log1p((sd / mean) ** 2)
    low, high = (math.log(limit) if limit > 0 else -math.inf for limit in (varied.limits.low, varied.limits.high))
    quantile, cut = _cut_normal(math.log(mean) - variance / 2, math.sqrt(variance), low, high)
    words = f"lognormal, mean {varied.brief(mean)}, sd {varied.brief(sd)}{cut}"
    return Distribution(varied, words, lambda chances: np.exp(quantile(chances)))


def _cut_normal(mean: float, sd: float, low: float, high: float) -> tuple[Callable[[Array], Array], str]:
    """A normal that keeps within the input's limits, and words that say so if they cut off much."""
    first, last = (_STANDARD.cdf((limit - mean) / sd) for limit in (low, high)) if sd else (0, 1)

    def quantile(chances: Array) -> Array:
        kept = (first + chances * (last - first)).clip(_EDGE, 1 - _EDGE)
        return np.asarray((mean + sd * np.array(list(map(_STANDARD.inv_cdf, kept.tolist())))).clip(low, high))

    lost = 1 - (last - first)
    return quantile, f", less the {lost:.1%} beyond the input's limits" if lost >= 0.001 else ""


def _discrete(given: _Parameters) -> Distribution:
    varied, place, listing = given.varied, given.place, given.table.get("values")
    if not isinstance(listing, list) or not listing:
        raise ModelgenError(f"{place} needs values, as in values = [20, 25, 30].")
    weights = given.table.get("weights", [1] * len(listing))
    if not isinstance(weights, list) or len(weights) != len(listing):
        raise ModelgenError(f"{place}.weights must be a list with one weight for each of the {len(listing)} values.")
    values = np.array(varied.read_all(listing, f"{place}.values"))
    shares = np.array([_weight(weight, f"{place}.weights") for weight in weights])
    order = np.argsort(values)  # so that a correlation means what it says
    values, shares = values[order], shares[order] / shares.sum()
    words = listed([f"{varied.brief(value)} ({share:.0%})" for value, share in zip(values, shares, strict=True)], "or")
    return Distribution(varied, words, lambda chances: values[np.searchsorted(np.cumsum(shares)[:-1], chances)])


def _weight(raw: object, place: str) -> float:
    return read_figure(raw, NUMBER._replace(percent=isinstance(raw, str) and "%" in raw), Limits(above=0), place)


_KINDS: dict[str, tuple[Callable[[_Parameters], Distribution], tuple[str, ...]]] = {
    "normal": (_normal, ("mean", "sd")),
    "lognormal": (_lognormal, ("mean", "sd")),
    "uniform": (_uniform, ("low", "high")),
    "triangular": (_triangular, ("low", "mode", "high")),
    "discrete": (_discrete, ("values", "weights")),
}
_AS_FLAGS: dict[str, tuple[tuple[str, ...], ...]] = {
    "normal": (("sd",), ("mean", "sd")),
    "lognormal": (("sd",), ("mean", "sd")),
    "uniform": (("low", "high"),),
    "triangular": (("low", "high"), ("low", "mode", "high")),
}


def read_correlations(entries: object, names: Sequence[str], place: str) -> Array:
    """The rank correlations between the inputs, as a matrix."""
    matrix, seen = np.eye(len(names)), set()
    for entry in entries if isinstance(entries, list) else [None]:
        if not isinstance(entry, list) or len(entry) != 3:
            raise ModelgenError(f'{place} must be a list of pairs, as in [["capex", "initial_fixed_cost", 0.5]].')
        for name in entry[:2]:
            if name not in names:
                hint = did_you_mean(str(name), names) or " Give it one first."
                raise ModelgenError(f"{place}: {quoted(str(name))} has no distribution.{hint}")
        first, second = pair = tuple(sorted(map(names.index, entry[:2])))
        if first == second or pair in seen:
            raise ModelgenError(f"{place}: {entry[0]} and {entry[1]} are one input, or are paired twice. Mend that.")
        seen.add(pair)
        own_place = f"{place}: that of {entry[0]} and {entry[1]}"
        matrix[first, second] = matrix[second, first] = read_figure(entry[2], NUMBER, Limits(-1, 1), own_place)
    if np.linalg.eigvalsh(_of_normals(matrix)).min() < -1e-9:
        raise ModelgenError(
            f"{place} contradict each other: no inputs can move together like that. Weaken them, or add the pairs "
            "that follow from them; a pair that is left out counts as 0."
        )
    return matrix


def draw(distributions: Sequence[Distribution], correlations: Array, count: int, seed: int) -> dict[VariedInput, Array]:
    """By a Gaussian copula. Each input has a stream of its own, so that adding one leaves the others' draws alone."""
    streams = (np.random.default_rng([seed, *each.varied.name.encode()]) for each in distributions)
    normals = np.array([stream.standard_normal(count) for stream in streams])
    # Unlike Cholesky's factor, this root exists for a perfect correlation, and doesn't depend on the inputs' order.
    sizes, axes = np.linalg.eigh(_of_normals(correlations))
    normals = (axes * np.sqrt(np.where(sizes > 1e-12, sizes, 0))) @ axes.T @ normals
    drawn = {}
    for each, normal in zip(distributions, normals, strict=True):
        values = each.quantile(np.array(list(map(_STANDARD.cdf, normal.tolist()))))
        drawn[each.varied] = values.round() if each.varied.unit.whole else values
    return drawn


def _of_normals(rank_correlations: Array) -> Array:
    """The correlations that normal variables need in order to have these between their ranks."""
    return np.asarray(2 * np.sin(np.pi / 6 * rank_correlations))


def distribution_in(text: str, place: str) -> dict[str, object]:
    """A flag's "normal:SD", "triangular:LOW:MODE:HIGH" and the like, as the table that a file would hold."""
    kind, *values = (part.strip() for part in text.split(":"))
    kind = kind.casefold()
    if kind == "discrete" and values:
        return {"distribution": kind, "values": values}
    if keys := next((keys for keys in _AS_FLAGS.get(kind, ()) if len(keys) == len(values)), None):
        return {"distribution": kind, **dict(zip(keys, values, strict=True))}
    forms = [":".join([name, *map(str.upper, keys)]) for name, ways in _AS_FLAGS.items() for keys in ways]
    forms = [form for form in forms if form.startswith(f"{kind}:")] or [*forms, "discrete:VALUE:VALUE"]
    raise ModelgenError(
        f"{place} needs a distribution after an = sign: {listed(forms, 'or')}. "
        'A figure can be a share of the input\'s own value, as in "normal:10% of base".'
    )
