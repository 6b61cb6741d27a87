# %% [markdown]
# # Assignment 8: every strike in one sweep
#
# With no interest or dividends, Dupire's equation of section 8.2 carries the prices of
# calls forward in the expiry $T$, from $C = \max(S_0 - K, 0)$:
#
# $$\frac{\partial C}{\partial T}
# = \tfrac12\sigma(T, K)^2K^2\,\frac{\partial^2C}{\partial K^2}.$$
#
# Here $\sigma$ is the local volatility. Solve the equation on rising strikes that need
# not be evenly spaced. Use equal, fully implicit steps, with $\sigma$ taken at the end
# of each step. For the second derivative at $K_j$, take the slope to its right less the
# slope to its left, over $(K_{j+1} - K_{j-1})/2$. Hold the first and the last price at
# their starting values.

# %%
import numpy as np

import svtext as sv

rng = np.random.default_rng()


# %%
def dupire_calls(local_vol, spot, strikes, expiry, steps):
    """A call for each strike. local_vol(time, strikes) gives an array."""
    ### BEGIN SOLUTION
    dt = expiry / steps
    slopes = np.diff(np.eye(len(strikes)), axis=0) / np.diff(strikes)[:, None]
    second = np.zeros((len(strikes), len(strikes)))
    second[1:-1] = 2 * np.diff(slopes, axis=0) / (strikes[2:] - strikes[:-2])[:, None]
    calls = np.maximum(spot - strikes, 0.0)
    for time in dt * np.arange(1, steps + 1):
        spread = dt * (local_vol(time, strikes) * strikes) ** 2 / 2
        calls = np.linalg.solve(np.eye(len(strikes)) - spread[:, None] * second, calls)
    return calls
    ### END SOLUTION


# %% Example: three strikes and one step
found = dupire_calls(lambda t, K: 0.2 + 0 * K, 100, np.array([80.0, 100, 120]), 1, 1)
np.testing.assert_allclose(found, [20, 5, 0], atol=1e-10)

# %% Test: one long step solves the implicit equation on uneven strikes
K, tilt = 50 + np.cumsum(rng.uniform(3, 9, 20)), rng.uniform(0.5, 1.5)
C = dupire_calls(lambda t, K: 0.1 * t * (100 / K) ** tilt, 100, K.copy(), 2, 1)
second = 2 * np.diff(np.diff(C) / np.diff(K)) / (K[2:] - K[:-2])
gain = (0.2 * (100 / K) ** tilt * K) ** 2 * np.pad(second, 1)
np.testing.assert_allclose(C - gain, np.maximum(100 - K, 0), atol=1e-8)

# %% Test: a constant volatility gives Black–Scholes
spot, vol, expiry = rng.uniform([40, 0.15, 0.4], [80, 0.3, 0.9])
K = spot * np.exp(np.sinh(np.linspace(-3, 3, 121)) / 7)
expected = sv.price(sv.Call(K, expiry), sv.Market(spot), sv.BlackScholes(vol))
found = dupire_calls(lambda t, K: vol + 0 * K, spot, K, expiry, 300)
np.testing.assert_allclose(found, expected, atol=0.00015 * spot)

# %% Test: a volatility that grows with time acts through its mean square
growth = rng.uniform(0.3, 0.5)
K = 100 * np.exp(np.sinh(np.linspace(-3, 3, 121)) / 7)
expected = sv.price(sv.Call(K, 1), sv.Market(100), sv.BlackScholes(growth / 3**0.5))
found = dupire_calls(lambda t, K: growth * t + 0 * K, 100, K, 1, 600)
np.testing.assert_allclose(found, expected, atol=0.025)

# %% [markdown]
# ## In writing
#
# Show that your prices have no butterfly or calendar arbitrage on the grid, however
# long the step. You may use this: a matrix whose entries off the diagonal are not
# positive, and whose rows have positive sums, has an inverse with no negative entry.
# Why does this equation suit calibration better than the backward one?
#
# | Points | For |
# |---|---|
# | 2 | Butterflies |
# | 1 | Calendars |
# | 1 | The comparison |

# %% [markdown]
# **Model answer.** Write the step as $(I - WD)C' = C$, where $D$ takes second
# differences and the diagonal matrix $W$ is positive. The gain $g = C' - C$ is zero at
# both ends, and solves $(I - WD)g = WDC$. The matrix is of the stated kind, so
# $DC \ge 0$ gives $g \ge 0$: no calendar arbitrage. But $g = WDC'$, so $DC' \ge 0$ as
# well: no butterfly arbitrage. The payoff is convex, which starts the induction. One
# forward sweep prices every strike and expiry, where a backward sweep prices one.
