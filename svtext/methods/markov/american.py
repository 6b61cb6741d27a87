"""American calls and puts under a Markov chain, refined until the price settles."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from svtext import _checks
from svtext._checks import Array
from svtext._feedback import progress, warn
from svtext._terms import Rows, Terms, terms_of
from svtext.contracts import Call, Put
from svtext.market import Market
from svtext.methods.american.greeks import grid_greeks
from svtext.methods.american.reduction import (
    LEVELS,
    Curve,
    exercise_can_pay,
    extrapolate,
    rates,
    units,
)
from svtext.methods.fourier import default_tolerance, fourier
from svtext.methods.markov.grid import UnitPut, mesh_for, sees_a_switch, time_value
from svtext.methods.sensitivities import Greeks, european_greeks
from svtext.models.markov import MarkovVol

_TOLERANCE = 2e-5
_NO_VALUE = 1e-14
_MOST_STATES = 64
_LARGEST_LOG_MONEYNESS = 50


@dataclass(frozen=True)
class _Group:
    """The options that one solve serves, each worth scale × put(spot).

    The chain is independent of the stock, so counting in shares leaves it unchanged.
    """

    rows: Rows
    put: UnitPut
    spots: Array
    scale: Array
    strikes: Array
    is_european: bool  # the right to exercise early is worth nothing


def finite_difference(
    option: Call | Put,
    market: Market,
    model: MarkovVol,
    *,
    tolerance: float = _TOLERANCE,
) -> Any:
    """Price an American call or put by solving the coupled equations (3.2) on a grid.

    Args:
        option: A call or put with ``american=True``.
        market: The spot, rate and dividend yield.
        model: At most 64 of its states may be within reach of today's.
        tolerance: The error allowed, as a share of the strike, from 1e-8 to 0.01.
            An :class:`~svtext.AccuracyWarning` says when the finest grid misses it.
    """
    _checks.instance("option", option, Call, Put)
    _checks.instance("model", model, MarkovVol)
    tolerance = _checks.number("tolerance", tolerance, 1e-8, 1e-2)
    if not option.american:
        raise ValueError("option must have american=True here; use price")
    terms = terms_of(option, market)
    values = np.empty(terms.spot.size)
    for group in _groups(terms, model):
        # The grid's error must not carry a price below the European one.
        value = _european_price(terms, group.rows, model)
        if not group.is_european:
            excess = _settled_time_values(group, tolerance)
            value = np.maximum(value, group.scale * (excess + 1 - group.spots))
        values[group.rows] = value
    payoff = np.maximum(terms.sign * (terms.spot - terms.strike), 0)
    return terms.shaped(np.maximum(values, payoff))


def american_greeks(option: Call | Put, market: Market, model: MarkovVol) -> Greeks:
    terms = terms_of(option, market)
    values = np.empty((5, terms.spot.size))
    for group in _groups(terms, model):
        part = terms.subset(group.rows)
        if group.is_european:
            found = european_greeks(part, model, default_tolerance(model))
            values[:, group.rows] = list(vars(found).values())
        else:
            values[:, group.rows] = _grid_greeks(part, group)
    return Greeks(*(terms.shaped(row) for row in values))


def _groups(terms: Terms, model: MarkovVol) -> Iterator[_Group]:
    model = model._reachable()
    if model.vols.size > _MOST_STATES:
        raise ValueError(
            f"vols may have at most {_MOST_STATES} states within reach for "
            f"american=True, got {model.vols.size}"
        )
    carry = (terms.rate - terms.dividend) * terms.expiry
    farthest = np.max(np.abs(np.log(terms.spot / terms.strike)) + np.abs(carry))
    if farthest > _LARGEST_LOG_MONEYNESS:
        raise ValueError(
            "|ln(spot / strike)| + |rate - dividend| x expiry must be at most "
            f"{_LARGEST_LOG_MONEYNESS} for american=True, got {farthest:g}"
        )
    spots, scale = units(terms)
    # The strike may be so far off that a grid would add nothing but rounding error.
    deviation = model.vols.max() * np.sqrt(terms.expiry)
    too_far = np.log(spots) > np.abs(carry) + 8 * deviation + deviation**2 / 2
    european = (terms.expiry == 0) | ~exercise_can_pay(*rates(terms)) | too_far
    keys = terms.expiry, *rates(terms)
    for rows in progress(list(terms.groups(*keys, european)), "solves"):
        put = UnitPut(model, *(key[rows[0]] for key in keys))
        yield _Group(
            rows,
            put,
            spots[rows],
            scale[rows],
            terms.strike[rows],
            european[rows[0]],
        )


def _european_price(terms: Terms, rows: Rows, model: MarkovVol) -> Array:
    option = (Call if terms.sign > 0 else Put)(terms.strike[rows], terms.expiry[rows])
    market = Market(terms.spot[rows], terms.rate[rows], terms.dividend[rows])
    return fourier(option, market, model, tolerance=default_tolerance(model))


def _settled_time_values(group: _Group, tolerance: float) -> Array:
    """Halve the steps until the values stop changing, and warn if they do not."""
    mesh = mesh_for(group.put, group.spots)
    found = [time_value(group.put, mesh, level)(group.spots) for level in (1, 2)]
    for halvings in range(2, _finest(group.put).bit_length()):
        curve = time_value(group.put, mesh, 2**halvings)
        found.append(curve(group.spots))
        coarse, middle, fine = found[-3:]
        best = extrapolate(middle, fine)
        # Levels can agree by luck, or by all misplacing the edge of the exercise
        # region. So the last change must be small too, and so must the values there.
        nearby = _at_nearest_nodes(curve, group.spots)
        at_edge = np.where(nearby.min(axis=0) < _NO_VALUE, nearby.max(axis=0), 0)
        doubt = np.maximum(
            np.abs(best - extrapolate(coarse, middle)),
            np.maximum(np.abs(fine - middle), at_edge) / 20,
        )
        error = np.max(doubt * group.scale / group.strikes)
        if error <= tolerance / 2 and sees_a_switch(group.put, 2**halvings):
            break
    if not error <= tolerance:
        warn(
            f"the American price at expiry {group.put.expiry:g} has an estimated "
            f"error of {error:.1e} x strike on the finest grid, against a target of "
            f"{tolerance:.0e}: there are many states, or the inputs are extreme"
        )
    return best


def _at_nearest_nodes(curve: CubicSpline, spots: Array) -> Array:
    places = np.searchsorted(curve.x, spots) + np.arange(-2, 2)[:, None]
    return curve(curve.x.take(places, mode="clip"))


def _grid_greeks(terms: Terms, group: _Group) -> Array:
    mesh = mesh_for(group.put, group.spots)

    def solve(put: UnitPut, level: int) -> Curve:
        excess = time_value(put, mesh, level)
        return Curve(excess.x, excess(excess.x) + 1 - excess.x)

    levels = [level for level in LEVELS if level <= max(_finest(group.put), 8)]
    return grid_greeks(terms, group.put, solve, levels)


def _finest(put: UnitPut) -> int:
    """A solve's work grows as the square of the level, and the cube of the states."""
    return min(2 ** (8 - (put.model.vols.size - 1).bit_length()), 64)
