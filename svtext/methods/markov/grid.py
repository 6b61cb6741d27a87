"""An American put with strike 1, by finite differences on the coupled PDEs.

In terms of the forward F, and before discounting, Kijima and Yoshida's eq. (3.2) is
∂f/∂τ = ½σ²F² ∂²f/∂F² + Qf. There is no first derivative, so the scheme keeps its
accuracy however small a volatility is. The drift moves into the exercise value,
exp(rτ) − F exp(qτ), which is linear in F and so passes through the right side as 0.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.linalg.lapack import dgbsv

from svtext._checks import Array
from svtext._feedback import progress
from svtext.models.markov import MarkovVol

_COARSEST_STEPS = 8
_COARSEST_SPACING = 0.25
# Added to the diagonal, this pins a time value to 0 and yet leaves its sign.
_PIN = 1e40


@dataclass(frozen=True)
class UnitPut:
    """The American put that every call and put is scaled to."""

    model: MarkovVol
    expiry: float
    rate: float
    dividend: float

    @property
    def carry(self) -> float:
        """ln(forward / spot)."""
        return (self.rate - self.dividend) * self.expiry


@dataclass(frozen=True)
class Mesh:
    """A table that maps evenly spaced ranks to log forwards, with rank 0 at 0."""

    ranks: Array
    log_forwards: Array

    def forwards(self, level: int) -> Array:
        """The nodes. Level n cuts each cell of level 1 into n."""
        first, last = np.trunc(self.ranks[[0, -1]] / _COARSEST_SPACING) * level
        ranks = np.arange(first, last + 1) * _COARSEST_SPACING / level
        return np.exp(np.interp(ranks, self.ranks, self.log_forwards))


def mesh_for(put: UnitPut, spots: Array) -> Mesh:
    """Crowd the nodes where the strike lies at the expiry, and where it lies today."""
    low, high = np.sqrt(put.expiry) * np.sort(put.model.vols)[[0, -1]]
    high = max(high, 1e-5)
    # The chance that a martingale grows by exp(16) is below exp(-16).
    reach = min(7 * high + high**2 / 2, 16)
    width = min(max(low, high / 20), 1.0)
    # A drift presses the time value into a layer this thin beside the strike.
    layer = np.clip(low**2 / max(put.carry, 1e-12), width / 20, width)
    wanted = np.concatenate([np.log(spots) + put.carry, [0, put.carry]])
    ends = np.array([wanted.min() - reach, wanted.max() + reach])

    foci = [(0.0, width), (put.carry, layer)]
    points = []
    for centre, size in foci:
        first, last = np.arcsinh((ends - centre) / size)
        points.append(centre + size * np.sinh(np.linspace(first, last, 200)))
    table = np.unique(np.concatenate([*points, [0.0]]))
    ranks = sum(
        np.arcsinh((table - centre) / size) + np.arcsinh(centre / size)
        for centre, size in foci
    )
    return Mesh(np.asarray(ranks) / 2, table)


def time_value(put: UnitPut, mesh: Mesh, level: int) -> CubicSpline:
    """Today's value of the put less (1 − spot), as a function of the spot."""
    forwards, states = mesh.forwards(level), put.model.vols.size
    operator = _banded_operator(forwards, put.model)
    times = _times(put, level)
    steps = np.diff(times)
    # The second-order backward difference; the first step has no step before it.
    ratios = np.concatenate([[0.0], steps[1:] / steps[:-1]])
    new_weights = (1 + 2 * ratios) / (1 + ratios) / steps
    old_weights = ratios**2 / (1 + ratios) / steps

    nodes = np.repeat(forwards, states)
    cash, shares = np.exp(put.rate * times), np.exp(put.dividend * times)
    value, change = np.maximum(1 - nodes, 0), np.zeros_like(nodes)
    exercised = (nodes < 1) & (put.rate > put.dividend * nodes)
    for n in progress(range(steps.size), "time steps"):
        exercise_value = cash[n + 1] - shares[n + 1] * nodes
        known = new_weights[n] * (value - exercise_value) + old_weights[n] * change
        excess, exercised = _step(operator, new_weights[n], known, exercised)
        change = exercise_value + excess - value
        value = value + change

    today = excess[put.model.state :: states] / cash[-1]
    return CubicSpline(forwards * np.exp(-put.carry), today)


def sees_a_switch(put: UnitPut, level: int) -> bool:
    """Whether the step nearest today is shorter than the wait for the first switch.

    Coarser levels all miss that wait, and can agree with each other on a wrong value.
    """
    model, times = put.model, _times(put, level)
    return (times[-1] - times[-2]) * -model.generator[model.state, model.state] <= 1


def _times(put: UnitPut, level: int) -> Array:
    """Short steps at both ends: for the payoff's kink, and for today's thin layer."""
    angles = np.linspace(0, np.pi / 2, _COARSEST_STEPS * level + 1)
    return put.expiry * np.sin(angles) ** 2


def _banded_operator(forwards: Array, model: MarkovVol) -> Array:
    """−(½σ²F² ∂²/∂F² + Q), stored as LAPACK wants it, with states side by side."""
    states = model.vols.size
    below = 1 - forwards[:-2] / forwards[1:-1]
    above = forwards[2:] / forwards[1:-1] - 1
    down = np.outer(1 / (below * (below + above)), model.vols**2)
    up = np.outer(1 / (above * (below + above)), model.vols**2)

    # Entry (i, j) of the matrix goes to place 2 × states + i − j of column j. The
    # two end nodes get no diffusion, since the value is linear in F out there.
    band = np.zeros((forwards.size, states, 3 * states + 1))
    band[2:, :, states] = -up
    band[1:-1, :, 2 * states] = up + down
    band[:-2, :, 3 * states] = -down
    i, j = np.indices((states, states))
    band[:, j, 2 * states + i - j] -= model.generator
    return band.reshape(-1, 3 * states + 1).T


def _step(
    operator: Array, weight: float, known: Array, exercised: NDArray[np.bool_]
) -> tuple[Array, NDArray[np.bool_]]:
    """Solve (weight + operator) excess = known, except where that needs excess < 0.

    Guess where the put is exercised, solve, and correct the guess. After the first
    correction the region can only shrink, so the loop ends.
    """
    states = len(operator) // 3
    allowed: NDArray[np.bool_] | bool = True
    while True:
        band = operator.copy(order="F")
        band[2 * states] += np.where(exercised, _PIN, weight)
        excess = dgbsv(states, states, band, known, overwrite_ab=True)[2]
        corrected = (excess < 0) & allowed
        if corrected.tobytes() == exercised.tobytes():
            return np.maximum(excess, 0), exercised
        exercised = allowed = corrected
