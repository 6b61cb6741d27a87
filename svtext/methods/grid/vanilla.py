"""Calls and puts on a grid, which ``price`` and ``greeks`` use for early exercise."""

from dataclasses import replace
from typing import Any

import numpy as np

from svtext import _checks
from svtext._checks import Array
from svtext._terms import Terms, terms_of
from svtext.contracts import Call, Put
from svtext.market import Market
from svtext.methods.american.greeks import grid_greeks
from svtext.methods.american.reduction import extrapolate, units
from svtext.methods.black import black_scholes
from svtext.methods.fourier import default_tolerance, fourier
from svtext.methods.grid.unit_put import UnitPut, levels_within, unit_puts
from svtext.methods.paths import Diffusion, check_diffusion
from svtext.methods.sensitivities import Greeks, european_greeks
from svtext.models.black_scholes import BlackScholes

_TOLERANCE = 2e-5
_MOST_NODE_STEPS_FOR_GREEKS = 2e7  # each level is solved seven times


def finite_difference(
    option: Call | Put,
    market: Market,
    model: Diffusion,
    *,
    tolerance: float = _TOLERANCE,
) -> Any:
    """Price a call or put, American or European, by solving its equation on a grid.

    The scheme is modified Craig-Sneyd ADI on stretched nodes. The grid is refined
    until the price settles. Options with the same expiry, rate and dividend yield
    share one solve. An American value is never below the European one.

    Args:
        option: A call or put.
        market: The spot, rate and dividend yield.
        model: :class:`BlackScholes`, :class:`HullWhite` or :class:`Heston`.
        tolerance: The error allowed, as a share of the strike, from 1e-8 to 0.01.
            An :class:`AccuracyWarning` says when the finest grid misses it.

    Example:
        >>> import svtext as sv
        >>> put, market = sv.Put(100, 0.5, american=True), sv.Market(100, 0.05)
        >>> round(sv.finite_difference(put, market, sv.HullWhite(0.2, 1, -0.5)), 2)
        4.56
    """
    terms = vanilla_terms(option, market, model)
    tolerance = _checks.number("tolerance", tolerance, 1e-8, 1e-2)
    spots, unit = units(terms)
    allowed = tolerance * terms.strike / unit
    values, exercised = np.zeros(spots.size), np.zeros(spots.size, dtype=bool)
    for rows, put in unit_puts(terms, model, option.american):
        here = spots[rows]
        values[rows] = put.certain_value(here)
        if not put.is_certain and (put.may_exercise or not put.american):
            coarse, fine = put.converge(put.layout(), here, allowed[rows])
            exercised[rows] = put.may_exercise & fine.exercised_at(here)
            ceiling = max(np.exp(-put.rate * put.expiry), put.american)
            found = np.minimum(extrapolate(coarse(here), fine(here)), ceiling)
            found[exercised[rows] | (here > fine.spots[-1])] = 0
            values[rows] = np.maximum(values[rows], found)
    values *= unit
    if option.american:
        payoff = terms.sign * (terms.spot - terms.strike)
        european = np.ravel(_european(option, market, model))
        values = np.max([np.where(exercised, 0, values), payoff, european], axis=0)
    return terms.shaped(values)


def vanilla_terms(option: Call | Put, market: Market, model: Diffusion) -> Terms:
    _checks.instance("option", option, Call, Put)
    check_diffusion(model)
    return terms_of(option, market)


def _european(option: Call | Put, market: Market, model: Diffusion) -> Any:
    twin = replace(option, american=False)
    if isinstance(model, BlackScholes):
        return black_scholes(twin, market, model)
    return fourier(twin, market, model, tolerance=default_tolerance(model))


def american_greeks(option: Call | Put, market: Market, model: Diffusion) -> Greeks:
    terms = vanilla_terms(option, market, model)
    table = np.empty((5, terms.spot.size))
    for rows, put in unit_puts(terms, model, american=True):
        part = terms.subset(rows)
        if not put.may_exercise:
            plain = european_greeks(part, model, default_tolerance(model))
            table[:, rows] = list(vars(plain).values())
        elif put.is_certain:
            raise ValueError(
                "expiry and vol must be greater than 0, and not negligible, for "
                f"American Greeks, got expiry {put.expiry} and vol {model._vol}"
            )
        else:
            table[:, rows] = _grid_greeks(part, put)
    return Greeks(*map(terms.shaped, table))


def _grid_greeks(terms: Terms, put: UnitPut) -> Array:
    layout = put.layout()
    levels = levels_within(layout, _MOST_NODE_STEPS_FOR_GREEKS)
    return grid_greeks(terms, put, lambda put, level: put.solve(layout, level), levels)
