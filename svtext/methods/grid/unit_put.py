"""The put with strike 1, when the volatility is constant or a diffusion."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from svtext._checks import Array
from svtext._feedback import progress, warn
from svtext._terms import Rows, Terms
from svtext.methods.american.reduction import (
    LEVELS,
    Curve,
    exercise_can_pay,
    extrapolate,
    rates,
)
from svtext.methods.grid.layout import Factor, Layout, lay_out
from svtext.methods.grid.operator import UpwindOperator
from svtext.methods.grid.schemes import craig_sneyd, graded_steps, march
from svtext.methods.paths import Diffusion
from svtext.models.black_scholes import BlackScholes
from svtext.models.heston import Heston
from svtext.models.two_factor.description import Model

_MOST_NODE_STEPS = 3 * 10**8
_FAINTEST = 1e-7
_STAGES, _STEPS_IN_A_STAGE = 7, 2  # at level 1


@dataclass(frozen=True)
class UnitPut:
    model: Diffusion
    by_share: bool
    expiry: float
    rate: float
    dividend: float
    american: bool

    @property
    def factor(self) -> Factor:
        return Factor(self.model, self.by_share)

    @property
    def may_exercise(self) -> bool:
        return self.american and bool(exercise_can_pay(self.rate, self.dividend))

    @property
    def is_certain(self) -> bool:
        """Whether the stock has no time, or no volatility, in which to surprise us."""
        model = self.model
        if isinstance(model, BlackScholes) and self.may_exercise:
            # No grid resolves so little noise, and it adds too little value to matter.
            return model.vol * self.expiry**0.5 < _FAINTEST
        revives = isinstance(model, Heston) and model.kappa * model.theta > 0
        return self.expiry == 0 or (model._vol == 0 and not revives)

    def certain_value(self, spots: Array) -> Array:
        """The value with no volatility, which is a lower bound for any model."""
        r, q = self.rate, self.dividend
        times = [np.full_like(spots, self.expiry)]
        if self.american:
            times.append(np.zeros_like(spots))
            if r * q > 0 and r != q:
                times.append(np.clip(np.log(q * spots / r) / (q - r), 0, self.expiry))
        gains = [np.exp(-r * t) - spots * np.exp(-q * t) for t in times]
        return np.maximum(np.max(gains, axis=0), 0)

    @property
    def slide(self) -> float:
        """The nodes follow the forward when its drift would move the payoff's kink.

        With r > q the kink drifts into the exercise region and does no harm.
        """
        carry = self.rate - self.dividend
        return min(carry, 0) if self.may_exercise else carry

    @property
    def limit(self) -> float:
        """Above this spot, exercise gives up more in dividends than it earns."""
        return self.rate / self.dividend if self.dividend > self.rate > 0 else 1.0

    @property
    def _lowest_edge(self) -> float:
        """ln(r / q), where exercise starts or stops paying, if that is below 0."""
        ratio = self.rate / self.dividend if self.dividend else 1.0
        return np.log(ratio) + self.slide * self.expiry if 0 < ratio < 1 else 0.0

    def layout(self, centre: float = 0.0) -> Layout:
        carry = self.rate - self.dividend - self.slide
        return lay_out(self.factor, self.expiry, carry, centre, self._lowest_edge)

    def solve(self, layout: Layout, level: int) -> Curve:
        factor, slide = self.factor, self.slide
        x, y = layout.nodes(level)
        carry = self.rate - self.dividend - slide
        model = Model(
            start=(1, factor.start),
            drift=lambda x, y: (carry * x, factor.drift(y)),
            noise=lambda x, y: (factor.vol(y) * x, factor.noise(y)),
            rho=factor.rho,
            rate=self.rate,
        )

        def exercise(left: float) -> Array:
            return 1 - x * np.exp(-slide * left)

        # The payoff averaged over each cell, which differs only at the kink.
        half = np.gradient(x) / 2
        rounded = np.maximum(half - np.abs(1 - x), 0) ** 2 / (4 * half)
        payoff = np.maximum(1 - x, 0) + rounded * (np.abs(np.log(x)) < 1)
        values = march(
            UpwindOperator(model, x, y),
            np.tile(payoff, (y.size, 1)),
            graded_steps(self.expiry, _STAGES, _STEPS_IN_A_STAGE * level),
            craig_sneyd,
            damping=True,
            floor=exercise if self.may_exercise else None,
        )
        line = CubicSpline(y, values)(factor.start) if y.size > 1 else values[0]
        return Curve(x * np.exp(-slide * self.expiry), line)

    def refinements(self, layout: Layout) -> Iterator[tuple[Curve, Curve]]:
        """Yield ever finer curves, each after the one that is half as fine."""
        curves = {}
        for level in levels_within(layout, _MOST_NODE_STEPS):
            curves[level] = self.solve(layout, level)
            if level / 2 in curves:
                yield curves[level // 2], curves[level]

    def converge(
        self, layout: Layout, spots: Array, allowed: Array
    ) -> tuple[Curve, Curve]:
        """Refine until two extrapolations in a row agree, and warn if none do."""
        # Two curves may cross by luck at one point, but hardly at its neighbours too.
        axis = layout.log_spot
        apart = np.hypot(axis.width, np.log(spots)) * axis.spacing / 8
        probes = spots * np.exp(np.minimum(apart, 0.1) * np.arange(-2, 3)[:, None])
        previous, excess = np.full_like(probes, np.inf), np.inf
        for coarse, fine in self.refinements(layout):
            values = extrapolate(coarse(probes), fine(probes))
            gaps = np.abs(values - previous) / allowed
            held = self.may_exercise & fine.exercised_at(spots)
            excess = np.max(np.where(held, gaps[2], gaps))
            # Nor is a large correction trusted, however steady it looks.
            correction = np.abs(values[2] - fine(spots)) / allowed
            if excess <= 0.5 and correction.max() <= 3:
                break
            previous = values
        if not np.isfinite(excess):
            raise ValueError(f"no grid can price under {self.model!r}")
        if excess > 1:
            warn(
                f"the finest grid at expiry {self.expiry:g} has an estimated error of "
                f"{excess:.1f} times the tolerance: the correlation is extreme, or the "
                "volatility is very low or very wild"
            )
        return coarse, fine


def levels_within(layout: Layout, node_steps: float) -> list[int]:
    """The levels whose nodes × steps are within a limit, and never fewer than five."""

    def work(level: int) -> int:
        x, y = layout.nodes(level)
        return x.size * y.size * _STAGES * _STEPS_IN_A_STAGE * level

    return [level for level in LEVELS if level <= 8 or work(level) <= node_steps]


def unit_puts(
    terms: Terms, model: Diffusion, american: bool
) -> Iterator[tuple[Rows, UnitPut]]:
    """Yield the rows that share a solve, with the put that they reduce to."""
    keys = terms.expiry, *rates(terms)
    for rows in progress(list(terms.groups(*keys)), "grids"):
        expiry, rate, dividend = (float(key[rows[0]]) for key in keys)
        yield rows, UnitPut(model, terms.sign > 0, expiry, rate, dividend, american)
