"""Where the nodes go, for a put with strike 1 on a stock with a random volatility.

The second variable is the volatility under Hull-White, the variance under Heston,
and a single node under Black-Scholes.
"""

from dataclasses import dataclass

import numpy as np

from svtext._checks import Array
from svtext.methods.paths import Diffusion
from svtext.models.heston import Heston
from svtext.models.hull_white import HullWhite

_DEVIATIONS = 5.0
# A stock moves this far in ln S with a probability, or to a value, below 1e-6.
_FARTHEST = 14.0


@dataclass(frozen=True)
class Axis:
    """Nodes at centre + width × sinh(z), with z evenly spaced on each side of 0."""

    low: float
    centre: float
    high: float
    width: float
    spacing: float  # in z, at level 1

    def nodes(self, level: int) -> Array:
        """Level n cuts each cell of level 1 into n, so errors fall smoothly."""
        sides = []
        for end in (self.low, self.high):
            reach = np.arcsinh((end - self.centre) / self.width)
            cells = level * int(np.ceil(abs(reach) / self.spacing))
            sides.append(np.linspace(0, reach, cells + 1))
        z = np.concatenate([sides[0][:0:-1], sides[1]])
        return self.centre + self.width * np.sinh(z)


@dataclass(frozen=True)
class Factor:
    """A model's second variable y. With ``by_share`` the stock is the numeraire."""

    model: Diffusion
    by_share: bool

    @property
    def rho(self) -> float:
        return -self.model.rho if self.by_share else self.model.rho

    @property
    def start(self) -> float:
        return self.model.v0 if isinstance(self.model, Heston) else self.model.vol

    def vol(self, y: Array) -> Array:
        if isinstance(self.model, Heston):
            return np.sqrt(y)
        return y if isinstance(self.model, HullWhite) else self.model.vol + 0 * y

    def noise(self, y: Array) -> Array:
        if isinstance(self.model, Heston):
            return self.model.xi * np.sqrt(y)
        return self.model.xi / 2 * y if isinstance(self.model, HullWhite) else 0 * y

    def drift(self, y: Array) -> Array:
        model = self.model
        if isinstance(model, Heston):
            drift = model.kappa * (model.theta - y)
        elif isinstance(model, HullWhite):
            drift = (model._growth(y) / 2 - model.xi**2 / 8) * y
        else:
            drift = 0 * y
        # A change of numeraire adds y's covariance with the stock's return.
        return drift + self.by_share * model.rho * self.vol(y) * self.noise(y)


@dataclass(frozen=True)
class Layout:
    """The axes of ln S and of the second variable."""

    log_spot: Axis
    second: Axis | None
    squared: bool  # the second axis is a volatility, and the variable its square

    def nodes(self, level: int) -> tuple[Array, Array]:
        spots = np.exp(self.log_spot.nodes(level))
        if self.second is None:
            return spots, np.zeros(1)
        y = self.second.nodes(level)
        return spots, y**2 if self.squared else np.exp(y)


def lay_out(
    factor: Factor, expiry: float, carry: float, centre: float, edge: float
) -> Layout:
    """Crowd the nodes around today's volatility, and around ln S = ``centre``.

    The grid reaches well below ln S = ``edge``, and well above the strike.
    """
    model, second = factor.model, None
    if isinstance(model, Heston):
        second, typical = _heston_axis(model, factor.by_share, expiry)
        highest = second.high
    elif isinstance(model, HullWhite):
        second, typical = _hull_white_axis(factor, model.xi, expiry)
        highest = np.exp(second.high)
    else:
        typical = highest = model.vol

    deviation = highest * np.sqrt(expiry)
    reach = deviation * (_DEVIATIONS + deviation / 2) + abs(carry) * expiry
    reach = min(max(reach, 0.1), _FARTHEST)
    # A strong carry squeezes the time value into a layer beside the boundary.
    layer = typical**2 / carry if carry > 0 else np.inf
    width = np.clip(min(typical * np.sqrt(expiry), layer) / 2, 1e-6, 0.5)
    log_spot = Axis(min(centre, edge) - reach, centre, reach, width, spacing=0.3)
    return Layout(log_spot, second, squared=isinstance(model, Heston))


def _heston_axis(model: Heston, by_share: bool, expiry: float) -> tuple[Axis, float]:
    pull = model.kappa - by_share * model.rho * model.xi
    decay = max(pull * expiry, -10.0)
    horizon = expiry * -np.expm1(-decay) / decay if decay else expiry
    final = model.v0 * np.exp(-decay) + model.kappa * model.theta * horizon
    spread = model.xi / 2 * np.sqrt(horizon)
    high = 1.2 * np.sqrt(max(model.v0, final)) + _DEVIATIONS * spread
    typical = np.sqrt((model.v0 + min(final, max(model.v0, model.theta))) / 2)
    today = model._vol if model._vol > typical / 100 else 0.0
    return Axis(0.0, today, high, typical / 2, spacing=0.6), typical


def _hull_white_axis(factor: Factor, xi: float, expiry: float) -> tuple[Axis, float]:
    today, spread = np.log(factor.start), xi / 2 * np.sqrt(expiry)
    # Above this the stock collapses before the volatility can come back down.
    ceiling = max(np.log(400 * max(1 / expiry, xi**2)) / 2, today + 1)
    sides, stages = np.array([-1, 1]), 20

    def pushed(ends: Array, push: float) -> Array:
        """Follow ln σ down and up, with the drift wherever it helps."""
        for _ in range(stages):
            vol = np.exp(ends)
            drift = sides * (factor.drift(vol) / vol - xi**2 / 8)
            move = np.clip(drift * expiry / stages, 0, 0.5) + push / stages
            ends = np.clip(ends + sides * move, today - 9, ceiling)
        return ends

    drifted = pushed(np.array([today, today]), 0.0)
    low, high = pushed(drifted, _DEVIATIONS * spread + 0.2)
    width = np.clip(spread + np.ptp(drifted) / 2, 0.1, 0.8)
    # A volatility that drifts far spends its time where the nodes have thinned out.
    spacing = 0.6 / np.clip(np.ptp(drifted), 1, 2)
    return Axis(low, today, high, width, spacing), factor.start
