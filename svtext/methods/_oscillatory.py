"""Fourier integrals of a function that is costly to evaluate.

The half line is cut into panels, and on each the function is replaced by a Legendre
series. A Legendre polynomial times exp(iux) has an exact integral (Filon's idea), so
the same few samples serve every x, however fast exp(iux) oscillates.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy.special import spherical_jn

from svtext._checks import Array, ComplexArray

_ORDERS = np.arange(16)
_NODES, _WEIGHTS = legendre.leggauss(_ORDERS.size)
_TO_SERIES = (
    legendre.legvander(_NODES, _ORDERS[-1]) * np.outer(_WEIGHTS, _ORDERS + 0.5)
).T
_MOST_PANELS = 120
_CHUNK = 20_000


@dataclass(frozen=True)
class _Panel:
    centre: float
    half_width: float
    carrier: float  # the function's own rate of oscillation, divided out
    series: ComplexArray

    @property
    def error(self) -> float:
        # The first neglected term is smaller than the last two kept, and its
        # integral against any wave is under 0.15 of its coefficient.
        return float(0.15 * self.half_width * np.abs(self.series[-2:]).sum())


def fourier_integral(
    transform: Callable[[Array, float], ComplexArray],
    weight: Callable[[Array], ComplexArray],
    x: Array,
    *,
    scale: float,
    tolerance: float,
    control: Callable[[Array], Array] = np.zeros_like,
) -> tuple[Array, float]:
    """Re ∫ exp(iux) weight(u) (transform(u) − control(u)) du over u > 0, at each x.

    ``transform(u, accuracy)`` is told how accurate it must be, and should fade over
    a distance of about ``scale``. Returns the integrals and an estimate of their
    largest error.
    """
    panels: list[_Panel] = []
    pending = [(0.0, scale)]
    frontier = scale
    tail = np.inf
    for attempt in range(_MOST_PANELS):
        if not pending:
            break
        left, right = pending.pop()
        centre, half_width = (left + right) / 2, (right - left) / 2
        u = centre + half_width * _NODES
        weights = weight(u)
        mass = float(half_width * np.abs(weights) @ _WEIGHTS)
        values, known = transform(u, min(tolerance / (2 * mass), 1e-4)), control(u)
        panel = _fit(centre, half_width, weights * (values - known))

        can_split = attempt + len(pending) + 3 < _MOST_PANELS
        if panel.error > tolerance and can_split:
            pending += [(centre, right), (left, centre)]
            continue
        panels.append(panel)
        if right == frontier:
            size = np.abs(weights) * (np.abs(values) + np.abs(known))
            tail = float(size[-3:].max() * right)
            if tail > tolerance and right < 1e12 * scale:
                frontier = right + _next_width(u, size, tail / tolerance)
                pending.append((right, frontier))

    parts = np.array_split(x, 1 + x.size * len(panels) // _CHUNK)
    integrals = np.concatenate([_integral(panels, part) for part in parts])
    return integrals, tail + max(panel.error for panel in panels)


def _integral(panels: list[_Panel], x: Array) -> Array:
    centres, half_widths, carriers = np.array(
        [(panel.centre, panel.half_width, panel.carrier) for panel in panels]
    ).T
    series = np.array([panel.series for panel in panels])
    phase = (x[:, None] + carriers) * half_widths
    bessel = spherical_jn(_ORDERS, np.abs(phase)[..., None])
    bessel[..., 1::2] *= np.sign(phase)[..., None]
    totals = (bessel * (2 * 1j**_ORDERS * series)).sum(axis=-1)
    return (np.exp(1j * x[:, None] * centres) * totals).real @ half_widths


def _next_width(u: Array, size: Array, excess: float) -> float:
    """Triple the range, unless the function is on course to vanish sooner."""
    earlier, last = np.log(np.maximum(size[[-6, -1]], 1e-300))
    fall = (earlier - last) / (u[-1] - u[-6])
    needed = (np.log(excess) + 3) / fall if fall > 0 else np.inf
    return float(np.clip(needed, u[-1] / 4, 2 * u[-1]))


def _fit(centre: float, half_width: float, values: ComplexArray) -> _Panel:
    """Fit a series with and without the function's own wave, and keep the better."""
    offsets = half_width * _NODES
    turns = values[[1, -1]] * values[[0, -2]].conj()
    carrier = float(np.angle(turns.sum()) / (offsets[1] - offsets[0]))
    fits = [
        _Panel(
            centre,
            half_width,
            wave,
            _TO_SERIES @ (values / np.exp(1j * wave * offsets)),
        )
        for wave in (0.0, carrier)
    ]
    return min(fits, key=lambda panel: panel.error)
