"""The Greeks, and how a European option's are found."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from svtext._checks import Array
from svtext._records import ComparedByValue
from svtext._terms import Terms
from svtext.methods.black import black_slope
from svtext.methods.fourier import fourier_slope
from svtext.models.black_scholes import BlackScholes


@dataclass(frozen=True, eq=False)
class Greeks(ComparedByValue):
    """An option's sensitivities, each a float or an array shaped like its price.

    Attributes:
        delta: Per unit of the spot, with the volatility held fixed.
        gamma: The change in delta per unit of the spot.
        vega: Per unit of today's volatility (``vol``, or the root of ``v0``).
            With several volatilities, all move together. Divide by 100 for one
            percentage point.
        theta: Per year of passing time, so usually negative.
        rho: Per unit of the interest rate. It is not the correlation.
    """

    delta: Any
    gamma: Any
    vega: Any
    theta: Any
    rho: Any


def european_greeks(terms: Terms, model: Any, tolerance: float) -> Greeks:
    """Differentiate the price unit × f(k, T), where k = ln(forward / strike)."""
    if np.any(terms.expiry == 0):
        raise ValueError("expiry must be greater than 0 for the Greeks, got 0.0")
    if isinstance(model, BlackScholes):
        k, total = terms.log_moneyness, model.vol**2 * terms.expiry
        value, slope, bend = (
            black_slope(k, total, terms.sign, terms.binary, order) for order in range(3)
        )
        with np.errstate(invalid="ignore"):  # a kink is refused below
            by_vol, by_time = model.vol * terms.expiry * bend, model.vol**2 / 2 * bend
    else:
        value, slope, bend = (
            fourier_slope(terms, model, tolerance, order) for order in range(3)
        )
        by_vol, by_time = _bumped(terms, model, tolerance / 10)
    if not np.isfinite(bend).all():
        raise ValueError(
            "the Greeks do not exist with no volatility and the forward at the strike"
        )

    carry = terms.rate - terms.dividend
    per_unit = {
        "delta": slope / terms.spot,
        "gamma": bend / terms.spot**2,
        "vega": by_vol,
        "theta": terms.rate * value - carry * slope - by_time,
        "rho": terms.expiry * (slope - value),
    }
    return Greeks(
        **{name: terms.shaped(terms.unit * x) for name, x in per_unit.items()}
    )


def _bumped(terms: Terms, model: Any, tolerance: float) -> tuple[Array, Array]:
    """∂f/∂vol and ∂f/∂T at fixed k, by differences."""

    def at_vol(shift: float) -> Array:
        return fourier_slope(terms, model._with_vol_shift(shift), tolerance, 0)

    def at_stretch(stretch: float) -> Array:
        longer = 1 + stretch
        stretched = replace(
            terms,
            expiry=terms.expiry * longer,
            rate=terms.rate / longer,
            dividend=terms.dividend / longer,
        )
        return fourier_slope(stretched, model, tolerance, 0)

    return _vol_derivative(at_vol, model._vol), _central(
        at_stretch, 0.04
    ) / terms.expiry


def _vol_derivative(value_at: Callable[[float], Array], vol: float) -> Array:
    """The slope of ``value_at(shift)`` at 0, where vol + shift may not be negative."""
    if vol > 1e-3:
        return _central(value_at, 0.02 * vol)
    step = 1e-4
    return (4 * value_at(step) - value_at(2 * step) - 3 * value_at(0)) / (2 * step)


def _central(function: Callable[[float], Array], step: float) -> Array:
    """A fourth-order difference, whose wide step keeps the solver's error small."""
    near = function(step) - function(-step)
    far = function(2 * step) - function(-2 * step)
    return (8 * near - far) / (12 * step)
