"""Every internal rate of return of many cash flows at once.

With u = ln(1 + rate), the present value is a sum of terms c·exp(−t·u). Multiplying it by exp(m·u), with m between two
flows of opposite sign, and differentiating gives a sum of the same form with one sign change fewer. By Rolle's theorem
its roots separate the present value's. So each root gets a bracket of its own, and none is missed however close two
lie. Sizes are held as logarithms, so that nothing overflows.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A flow this much smaller than the largest is what rounding left of a zero; it would add a root near −100% or infinity.
NOISE = 1e-13
_TOUCHING = 1e-13
_PRECISION = 1e-9  # of a Newton step; the error left after it is about its square
_NEWTON_STEPS, _MAX_STEPS = 50, 150
_MANY_CASES, _QUICK_STEPS = 500, 14


def all_roots(flows: Floats, times: Floats | None = None) -> Floats:
    """For flows shaped (periods, cases), the rates shaped (roots, cases): rising, and padded with NaN.

    The flows lie one period apart, unless `times` says when each falls: for an XIRR, in years. `times` is shaped
    (periods, cases or 1), may be in any order, and may repeat.
    """
    even = times is None
    if times is None:
        times = np.arange(len(flows), dtype=float)[:, None]
    else:
        flows, times = _in_time_order(flows, times)
    if flows.shape[1] < _MANY_CASES:
        return _every_root(flows, times)
    only = _only_root(flows, times, _by_horner if even else _by_powers)
    if not (left := np.isnan(only)).any():
        return only[None]
    found = _every_root(flows[:, left], _of_cases(times, left))
    roots = np.vstack([only, np.full((len(found) - 1, len(only)), np.nan)])
    roots[:, left] = found
    return roots


def _in_time_order(flows: Floats, times: Floats) -> tuple[Floats, Floats]:
    """Sorted, and counted from the first. Flows of one day are netted into the last of them."""
    order = np.argsort(times, axis=0, kind="stable")
    flows = np.take_along_axis(flows, order, axis=0).astype(float, copy=False)
    times = np.take_along_axis(times, order, axis=0)
    same_day = times[1:] == times[:-1]
    for period in np.flatnonzero(same_day.any(axis=1)).tolist():
        moved = np.where(same_day[period], flows[period], 0.0)
        flows[period] -= moved
        flows[period + 1] += moved
    return flows, times - times[:1]


def _of_cases(times: Floats, cases: NDArray[Any]) -> Floats:
    return times if times.shape[1] == 1 else times[:, cases]


def _by_horner(flows: Floats, times: Floats, factor: Floats) -> Floats:
    """The present value divided by its slope against the discount factor, for flows one period apart."""
    value, slope = np.zeros((2, len(factor)))
    for flow in flows[::-1]:
        slope *= factor
        slope += value
        value *= factor
        value += flow
    return np.asarray(value / slope)


def _by_powers(flows: Floats, times: Floats, factor: Floats) -> Floats:
    """The same for flows at any times."""
    terms = np.exp(times * np.log(factor)) * flows
    return np.asarray(factor * terms.sum(axis=0) / _moment(times, terms))


def _moment(times: Floats, terms: Floats) -> Floats:
    return np.asarray(np.einsum("tc,tc->c", np.broadcast_to(times, terms.shape), terms))


def _only_root(flows: Floats, times: Floats, newton_step: Callable[[Floats, Floats, Floats], Floats]) -> Floats:
    """A short cut, ten times as quick, for flows that change sign once; NaN for the rest, and where it doesn't settle.

    By Descartes' rule such a flow has one root, so any on which Newton's method settles is that one.
    """
    noise = NOISE * np.maximum(flows.max(axis=0), -flows.min(axis=0))
    gained, lost, recovers, relapses = np.zeros((4, flows.shape[1]), dtype=bool)
    for flow in flows:
        gain, loss = flow > noise, flow < -noise
        recovers |= gain & lost
        relapses |= loss & gained
        gained |= gain
        lost |= loss
    once = recovers != relapses
    factor, step = np.full(len(once), 1 / 1.1), np.ones(len(once))
    with np.errstate(all="ignore"):
        for _ in range(_QUICK_STEPS):
            if not (once & (np.abs(step) > _PRECISION)).any():
                break
            factor -= (step := np.clip(newton_step(flows, times, factor), -0.1, 0.2))
        # Far from 0%, a flow that is only noise could move the root.
        settled = once & (np.abs(step) <= _PRECISION) & (np.abs(np.log(factor)) * (times[-1] + 1) < 14)
        return np.where(settled, np.where(np.abs(factor - 1) < 1e-13, 0.0, 1 / factor - 1), np.nan)


def _every_root(flows: Floats, times: Floats) -> Floats:
    with np.errstate(all="ignore"):
        sizes = np.abs(flows)
        counted = sizes > NOISE * sizes.max(axis=0)
        signs = np.where(counted, np.sign(flows), 0)
        logs = np.where(counted, np.log(sizes / sizes.max(axis=0)), -np.inf)
        levels = _derivatives(signs, logs, times)
        roots = np.full((1, flows.shape[1]), np.nan)
        for cases, level_signs, level_logs in reversed(levels):
            found = _roots_between(level_signs, level_logs, _of_cases(times, cases), roots[:, cases])
            roots = np.full((len(found), flows.shape[1]), np.nan)
            roots[:, cases] = found
        rates = np.expm1(roots)
    # Two flows a day apart can balance at a rate that no float holds, or that can't be told from −100%.
    rates = np.sort(np.where((rates > -1) & (rates < np.inf), rates, np.nan), axis=0)
    return np.where(np.abs(rates) < 1e-13, 0.0, rates)


def preferred_root(roots: Floats) -> Floats:
    """The lowest root at or above zero, else the highest below it."""
    lowest_gain: Floats = np.fmin.reduce(np.where(roots >= 0, roots, np.nan), axis=0)
    highest: Floats = np.fmax.reduce(roots, axis=0)
    return np.where(np.isnan(lowest_gain), highest, lowest_gain)


def _derivatives(signs: Floats, logs: Floats, times: Floats) -> list[tuple[NDArray[np.intp], Floats, Floats]]:
    """The sum and its derivatives, each for the cases in which it still changes sign."""
    levels: list[tuple[NDArray[np.intp], Floats, Floats]] = []
    cases = np.arange(signs.shape[1])
    while True:
        leading = np.take_along_axis(signs, (signs != 0).argmax(axis=0)[None], axis=0)
        opposite = signs * leading < 0
        changing = opposite.any(axis=0)
        if not changing.all():
            cases, signs, logs, opposite = cases[changing], signs[:, changing], logs[:, changing], opposite[:, changing]
        if not cases.size:
            return levels
        levels.append((cases, signs, logs))
        own_times, turn = _of_cases(times, cases), opposite.argmax(axis=0)[None]
        # Netting left each flow last among those of its day, so an earlier day lies before it.
        day = np.take_along_axis(own_times, turn, axis=0)
        day_before = np.where(own_times < day, own_times, -np.inf).max(axis=0)
        distance = own_times - (day + day_before) / 2
        signs, logs = signs * np.sign(distance), logs + np.log(np.abs(distance))


def _roots_between(signs: Floats, logs: Floats, times: Floats, turns: Floats) -> Floats:
    """The roots of a sum that crosses zero at most once between neighbouring `turns`."""
    present = signs != 0
    gaps = np.diff(times, axis=0)
    shortest = np.where(gaps > 0, gaps, np.inf).min(axis=0)
    reach = (logs.max(axis=0) - np.where(present, logs, np.inf).min(axis=0) + 1) / shortest  # Cauchy's bound
    earliest = np.take_along_axis(signs, present.argmax(axis=0)[None], axis=0)
    latest = np.take_along_axis(signs[::-1], present[::-1].argmax(axis=0)[None], axis=0)

    inside = np.abs(turns) < reach
    sign_at_turns = np.where(turns <= -reach, latest, earliest)
    turn, case = np.nonzero(inside)
    balance, _ = _balance(signs[:, case], logs[:, case], _of_cases(times, case), turns[turn, case])
    sign_at_turns[turn, case] = np.where(np.abs(balance) < _TOUCHING, 0, np.sign(balance))

    edges = np.vstack([-reach, np.clip(np.where(np.isnan(turns), np.inf, turns), -reach, reach), reach])
    edge_signs = np.vstack([latest, sign_at_turns, earliest])
    roots = np.where(edge_signs[:-1] == 0, edges[:-1], np.nan)
    gap, case = np.nonzero(edge_signs[:-1] * edge_signs[1:] < 0)
    rising = signs[:, case] * edge_signs[gap + 1, case]
    roots[gap, case] = _solve(rising, logs[:, case], _of_cases(times, case), edges[gap, case], edges[gap + 1, case])
    roots.sort(axis=0)
    return roots[: max(1, np.isfinite(roots).sum(axis=0).max())]


def _balance(signs: Floats, logs: Floats, times: Floats, u: Floats) -> tuple[Floats, Floats]:
    """ln(gains ÷ losses) and its slope. It shares the present value's roots and is far straighter."""
    terms = logs - times * u
    terms -= terms.max(axis=0, initial=-np.inf)
    np.exp(terms, out=terms)
    gains = terms * (signs > 0)
    terms -= gains
    gained, lost = gains.sum(axis=0), terms.sum(axis=0)
    return np.log(gained / lost), _moment(times, terms) / lost - _moment(times, gains) / gained


def _solve(signs: Floats, logs: Floats, times: Floats, low: Floats, high: Floats) -> Floats:
    """Newton's method for sums that rise through their brackets.

    A step that would leave the bracket, or isn't much shorter than the last, halves the bracket instead. After
    `_NEWTON_STEPS` only halving is left, which is sure to end within `_MAX_STEPS`.
    """
    roots = np.empty_like(low)
    unsolved = np.arange(len(low))
    margin = np.minimum((high - low) / 2, 0.1)
    u = np.clip(0.1, low + margin, high - margin)
    last_step = high - low
    for step in range(_MAX_STEPS):
        balance, slope = _balance(signs, logs, times, u)
        low, high = np.where(balance < 0, u, low), np.where(balance > 0, u, high)
        newton = u - balance / slope
        trusted = (newton >= low) & (newton <= high) & (np.abs(newton - u) < 0.7 * last_step) & (step < _NEWTON_STEPS)
        following = np.where(trusted, newton, np.where(balance == 0, u, (low + high) / 2))
        last_step = np.abs(following - u)
        roots[unsolved] = u = following
        going = last_step > np.where(trusted, _PRECISION, 1e-15)
        if not going.any():
            break
        if not going.all():
            signs, logs, times = signs[:, going], logs[:, going], _of_cases(times, going)
            unsolved, u, low, high, last_step = (array[going] for array in (unsolved, u, low, high, last_step))
    return roots
