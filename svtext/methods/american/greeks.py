"""An American option's Greeks, from grids refined until they settle."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from svtext._checks import Array
from svtext._feedback import progress, warn
from svtext._terms import Terms
from svtext.methods.american.reduction import Curve, extrapolate, units
from svtext.methods.sensitivities import Greeks

# For delta, gamma, vega, theta and rho, as a share of each one's usual size.
_TOLERANCES = np.array([0.002, 0.01, 0.01, 0.01, 0.01])[:, None]
_GRIDS_THAT_MUST_AGREE = 3


def grid_greeks(
    terms: Terms, put: Any, solve: Callable[[Any, int], Curve], levels: Sequence[int]
) -> Array:
    """The five Greeks, one in each row, of options that reduce to the same put.

    ``put`` is a dataclass with a model, expiry, rate and dividend. ``solve(put,
    level)`` must use the same nodes whatever the put, so that most of the grid's error
    cancels between two of them.
    """
    spots, unit = units(terms)
    curve_at = cache(lambda level: solve(put, level))
    tables: list[Array] = []
    for level in progress([n for n in levels if n / 2 in levels], "grids"):
        coarse, fine = curve_at(level // 2), curve_at(level)
        value, slope = (extrapolate(coarse(spots, n), fine(spots, n)) for n in (0, 1))
        # A call is S P(K / S), and a put is K P(S / K).
        delta = value - spots * slope if terms.sign > 0 else slope
        bumped = [
            (solve(up, level)(spots) - solve(down, level)(spots)) / distance
            for down, up, distance in _bumps(put, terms.sign, level)
        ]
        table = np.array([delta, spots**2 * _bend(fine, spots), *bumped])
        table[:, spots > fine.spots[-1]] = 0
        table[:, fine.exercised_at(spots)] = [[terms.sign], [0], [0], [0], [0]]
        tables.append(table)

        allowed = _TOLERANCES * np.maximum(np.abs(table), _usual_sizes(fine, put))
        unsettled = ~(np.ptp(tables[-_GRIDS_THAT_MUST_AGREE:], axis=0) <= allowed)
        unsettled[1] |= _beside_the_boundary(fine, spots)
        if len(tables) < _GRIDS_THAT_MUST_AGREE:
            unsettled[:] = True
        if not unsettled.any():
            break
    else:
        _warn_of(unsettled, terms)
    table[1:] *= unit
    table[1] /= terms.spot**2
    return table


def _bumps(put: Any, sign: int, level: int) -> list[tuple[Any, Any, float]]:
    """For vega, theta and rho: two nearby puts, and the distance between them.

    The distance shrinks with the cells, so that agreement between grids vouches for it.
    """
    share, move = 0.04 / level, 1e-3 / level
    vol, moment = put.model._vol, share * put.expiry
    shifts = -share * vol, share * vol or move
    calmer, wilder = (replace(put, model=put.model._with_vol_shift(s)) for s in shifts)
    longer, shorter = (replace(put, expiry=put.expiry + t) for t in (moment, -moment))
    name = "dividend" if sign > 0 else "rate"
    lower, higher = (
        replace(put, **{name: getattr(put, name) + r}) for r in (-move, move)
    )
    return [
        (calmer, wilder, shifts[1] - shifts[0]),
        (longer, shorter, 2 * moment),
        (lower, higher, 2 * move),
    ]


def _bend(curve: Curve, spots: Array) -> Array:
    """The second derivative, from nodes that are held and so lie on its smooth part.

    A spline through all the nodes would ring where gamma jumps.
    """
    nodes, held = curve.spots, ~curve.exercised
    slopes = np.diff(curve.values) / np.diff(nodes)
    bends = 2 * np.diff(slopes) / (nodes[2:] - nodes[:-2])
    smooth = held[:-2] & held[1:-1] & held[2:]
    return np.maximum(np.interp(spots, nodes[1:-1][smooth], bends[smooth]), 0)


def _beside_the_boundary(curve: Curve, spots: Array) -> NDArray[np.bool_]:
    """Whether the grid cannot tell on which side of the boundary a spot lies."""
    nearest = np.searchsorted(curve.spots, spots) + np.arange(-2, 2)[:, None]
    exercised = curve.exercised.take(nearest, mode="clip")
    return np.logical_and(exercised.any(axis=0), ~exercised.all(axis=0))


def _usual_sizes(curve: Curve, put: Any) -> Array:
    """Roughly the Greeks at the money, for Black-Scholes with the same price there."""
    price, expiry = max(float(curve(np.ones(1))[0]), 1e-6), put.expiry
    sizes = [0.5, 0.16 / price, 0.4 * expiry**0.5, price / (2 * expiry), expiry / 2]
    return np.array(sizes)[:, None]


def _warn_of(unsettled: NDArray[np.bool_], terms: Terms) -> None:
    names = [field.name for field, row in zip(fields(Greeks), unsettled) if row.any()]
    options = np.flatnonzero(unsettled.any(axis=0))
    first = options[0]
    warn(
        f"the American {', '.join(names)} did not settle on the finest grid for "
        f"{options.size} option(s), the first with spot {terms.spot[first]:g}, strike "
        f"{terms.strike[first]:g} and expiry {terms.expiry[first]:g}: the spot is "
        "close to the exercise boundary, or the inputs are extreme"
    )
