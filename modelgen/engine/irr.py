"""Every internal rate of return of many cash flows at once.

With u = ln(1 + rate), the present value is a sum of terms c·exp(−t·u). Multiplying it by exp(m·u), with m between two
flows of opposite sign, and differentiating gives a sum of the same form with one sign change fewer. By Rolle's theorem
its roots separate the present value's. So each root gets a bracket of its own, and none is missed however close two
lie. Sizes are held as logarithms, so that nothing overflows.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A flow this much smaller than the largest is what rounding left of a zero; it would add a root near −100% or infinity.
NOISE = 1e-13
_TOUCHING = 1e-13
_PRECISION = 1e-9  # of a Newton step; the error left after it is about its square
_NEWTON_STEPS, _MAX_STEPS = 50, 150
_MANY_CASES, _QUICK_STEPS = 500, 14


def all_roots(flows: Floats) -> Floats:
    """For flows shaped (periods, cases), the rates shaped (roots, cases): rising, and padded with NaN."""
    if flows.shape[1] < _MANY_CASES:
        return _every_root(flows)
    only = _only_root(flows)
    if not (left := np.isnan(only)).any():
        return only[None]
    found = _every_root(flows[:, left])
    roots = np.vstack([only, np.full((len(found) - 1, len(only)), np.nan)])
    roots[:, left] = found
    return roots


def _only_root(flows: Floats) -> Floats:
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
            value, slope = np.zeros((2, len(once)))
            for flow in flows[::-1]:
                slope *= factor
                slope += value
                value *= factor
                value += flow
            factor -= (step := np.clip(value / slope, -0.1, 0.2))
        # Far from 0%, a flow that is only noise could move the root.
        settled = once & (np.abs(step) <= _PRECISION) & (np.abs(np.log(factor)) * len(flows) < 14)
        return np.where(settled, np.where(np.abs(factor - 1) < 1e-13, 0.0, 1 / factor - 1), np.nan)


def _every_root(flows: Floats) -> Floats:
    with np.errstate(all="ignore"):
        sizes = np.abs(flows)
        counted = sizes > NOISE * sizes.max(axis=0)
        signs = np.where(counted, np.sign(flows), 0)
        logs = np.where(counted, np.log(sizes / sizes.max(axis=0)), -np.inf)
        levels = _derivatives(signs, logs)
        roots = np.full((1, flows.shape[1]), np.nan)
        for cases, level_signs, level_logs in reversed(levels):
            found = _roots_between(level_signs, level_logs, roots[:, cases])
            roots = np.full((len(found), flows.shape[1]), np.nan)
            roots[:, cases] = found
        rates = np.expm1(roots)
    return np.where(np.abs(rates) < 1e-13, 0.0, rates)


def preferred_root(roots: Floats) -> Floats:
    """The lowest root at or above zero, else the highest below it."""
    lowest_gain: Floats = np.fmin.reduce(np.where(roots >= 0, roots, np.nan), axis=0)
    highest: Floats = np.fmax.reduce(roots, axis=0)
    return np.where(np.isnan(lowest_gain), highest, lowest_gain)


def _derivatives(signs: Floats, logs: Floats) -> list[tuple[NDArray[np.intp], Floats, Floats]]:
    """The sum and its derivatives, each for the cases in which it still changes sign."""
    levels: list[tuple[NDArray[np.intp], Floats, Floats]] = []
    cases, times = np.arange(signs.shape[1]), np.arange(len(signs))[:, None]
    while True:
        leading = np.take_along_axis(signs, (signs != 0).argmax(axis=0)[None], axis=0)
        opposite = signs * leading < 0
        changing = opposite.any(axis=0)
        if not changing.all():
            cases, signs, logs, opposite = cases[changing], signs[:, changing], logs[:, changing], opposite[:, changing]
        if not cases.size:
            return levels
        levels.append((cases, signs, logs))
        distance = times - (opposite.argmax(axis=0) - 0.5)
        signs, logs = signs * np.sign(distance), logs + np.log(np.abs(distance))


def _roots_between(signs: Floats, logs: Floats, turns: Floats) -> Floats:
    """The roots of a sum that crosses zero at most once between neighbouring `turns`."""
    present = signs != 0
    reach = logs.max(axis=0) - np.where(present, logs, np.inf).min(axis=0) + 1  # Cauchy's bound
    earliest = np.take_along_axis(signs, present.argmax(axis=0)[None], axis=0)
    latest = np.take_along_axis(signs[::-1], present[::-1].argmax(axis=0)[None], axis=0)

    inside = np.abs(turns) < reach
    sign_at_turns = np.where(turns <= -reach, latest, earliest)
    turn, case = np.nonzero(inside)
    balance, _ = _balance(signs[:, case], logs[:, case], turns[turn, case])
    sign_at_turns[turn, case] = np.where(np.abs(balance) < _TOUCHING, 0, np.sign(balance))

    edges = np.vstack([-reach, np.clip(np.where(np.isnan(turns), np.inf, turns), -reach, reach), reach])
    edge_signs = np.vstack([latest, sign_at_turns, earliest])
    roots = np.where(edge_signs[:-1] == 0, edges[:-1], np.nan)
    gap, case = np.nonzero(edge_signs[:-1] * edge_signs[1:] < 0)
    rising = signs[:, case] * edge_signs[gap + 1, case]
    roots[gap, case] = _solve(rising, logs[:, case], edges[gap, case], edges[gap + 1, case])
    roots.sort(axis=0)
    return roots[: max(1, np.isfinite(roots).sum(axis=0).max())]


def _balance(signs: Floats, logs: Floats, u: Floats) -> tuple[Floats, Floats]:
    """ln(gains ÷ losses) and its slope. It shares the present value's roots and is far straighter."""
    times = np.arange(len(signs), dtype=float)
    terms = logs - times[:, None] * u
    terms -= terms.max(axis=0, initial=-np.inf)
    np.exp(terms, out=terms)
    gains = terms * (signs > 0)
    terms -= gains
    gained, lost = gains.sum(axis=0), terms.sum(axis=0)
    return np.log(gained / lost), np.einsum("t,tc->c", times, terms) / lost - np.einsum(
        "t,tc->c", times, gains
    ) / gained


def _solve(signs: Floats, logs: Floats, low: Floats, high: Floats) -> Floats:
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
        balance, slope = _balance(signs, logs, u)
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
            signs, logs = signs[:, going], logs[:, going]
            unsolved, u, low, high, last_step = (array[going] for array in (unsolved, u, low, high, last_step))
    return roots
