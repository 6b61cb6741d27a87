"""The one problem that every call and put reduces to: a put with strike 1.

A put is worth K times this put at the spot S / K. Counted in shares, a call is a put
too: it is worth S times this put at the spot K / S, with the rate and the dividend
yield exchanged. A put's value is bounded, which a grid likes.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from svtext._checks import Array
from svtext._terms import Terms

# Each level is twice the one two places before it.
LEVELS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192)


@dataclass(frozen=True)
class Curve:
    """The unit put's values today on one grid, at today's volatility."""

    spots: Array
    values: Array

    def __call__(self, spots: Array, derivative: int = 0) -> Array:
        inside = np.clip(spots, self.spots[0], self.spots[-1])
        spline = CubicSpline(self.spots, self.values, bc_type="natural")
        return spline(inside, derivative)

    @property
    def exercised(self) -> NDArray[np.bool_]:
        return (self.spots < 1) & (self.values <= 1 - self.spots + 1e-13)

    def exercised_at(self, spots: Array) -> NDArray[np.bool_]:
        return np.interp(spots, self.spots, self.exercised) == 1


def units(terms: Terms) -> tuple[Array, Array]:
    """Each row's spot for the unit put, and the amount that the put's 1 stands for."""
    if terms.sign > 0:
        return terms.strike / terms.spot, terms.spot
    return terms.spot / terms.strike, terms.strike


def rates(terms: Terms) -> tuple[Array, Array]:
    """Each row's rate and dividend yield for the unit put."""
    if terms.sign > 0:
        return terms.dividend, terms.rate
    return terms.rate, terms.dividend


def exercise_can_pay(rate: Array | float, dividend: Array | float) -> NDArray[np.bool_]:
    """Exercise earns r − qS a year, which must be positive for some S < 1."""
    return np.greater(rate, np.minimum(dividend, 0))


def extrapolate(coarse: Array, fine: Array) -> Array:
    """Richardson's rule: halving every step leaves a quarter of the error."""
    return (4 * fine - coarse) / 3
