# %% [markdown]
# # Assignment 7: prices from a cosine series
#
# Let $X = \ln(S_T/F)$ have the transform $\varphi(u) = E[e^{iuX}]$, and be very
# unlikely to fall below $a$ or above $b$. On that range its density $p$ is a series of
# cosines, whose coefficients the transform gives at once. With $u_n = n\pi/(b - a)$,
#
# $$p(x) \approx \frac{1}{b - a} + \frac{2}{b - a}\sum_{n=1}^{N-1}
# \operatorname{Re}\left[\varphi(u_n)e^{-iu_na}\right]\cos(u_n(x - a)).$$
#
# A put pays $F\max(e^k - e^X, 0)$, where $k = \ln(K/F)$ lies between $a$ and $b$.
# Integrate the payoff against each cosine by hand, or with sympy. Then write the
# pricer, which should work for any model of chapter 7. Take $F = 1$ and no interest.

# %%
from functools import partial

import numpy as np

import svtext as sv

rng = np.random.default_rng()


# %%
def cosine_puts(transform, strikes, a, b, terms):
    """A put for each strike. transform takes an array of u, and terms is N."""
    ### BEGIN SOLUTION
    u = np.arange(1, terms) * np.pi / (b - a)
    k = np.log(strikes)
    angle = np.outer(k - a, u)
    waves = strikes[:, None] * (np.sin(angle) / u - np.cos(angle)) + np.exp(a)
    coefficients = (transform(u) * np.exp(-1j * u * a)).real
    level = strikes * (k - a - 1) + np.exp(a)
    return (level + 2 * (waves / (1 + u**2)) @ coefficients) / (b - a)
    ### END SOLUTION


# %% Example: Black–Scholes, with a total variance of 0.04
found = cosine_puts(lambda u: np.exp(-0.02 * u * (u + 1j)), np.array([1.0]), -2, 2, 64)
np.testing.assert_allclose(found, [0.0796557], atol=1e-7)

# %% Test: with three terms, it integrates the series as it stands
a, b, centre, strike = rng.uniform([-1, 0.5, -0.2, 0.9], [-0.5, 1, 0.2, 1.1])
x, u = np.linspace(a, np.log(strike), 20_001), np.array([1, 2]) * np.pi / (b - a)
series = (1 + 2 * np.cos(np.outer(x - a, u)) @ np.cos(u * (centre - a))) / (b - a)
expected = np.trapezoid((strike - np.exp(x)) * series, x)
found = cosine_puts(lambda u: np.exp(1j * u * centre), np.array([strike]), a, b, 3)
np.testing.assert_allclose(found, [expected], atol=1e-7)

# %% Test: Heston's model
model = sv.Heston(*rng.uniform([0.02, 1, 0.03, 0.3, -0.8], [0.06, 3, 0.06, 0.6, -0.3]))
strikes = rng.uniform(0.7, 1.3, 5)
expected = sv.price(sv.Put(strikes, 1), sv.Market(1), model)
transform = partial(model.characteristic_function, expiry=1)
found = cosine_puts(transform, strikes, -7, 3, 2000)
np.testing.assert_allclose(found, expected, atol=1e-6)

# %% Test: Bates's model, a month from expiry
jumps = rng.uniform([0.3, -0.2, 0.05], [1, -0.05, 0.15])
model = sv.Bates(0.03, 2, 0.04, 0.5, -0.7, *jumps)
strikes = rng.uniform(0.8, 1.05, 5)
expected = sv.price(sv.Put(strikes, 1 / 12), sv.Market(1), model)
transform = partial(model.characteristic_function, expiry=1 / 12)
found = cosine_puts(transform, strikes, -3, 2, 2000)
np.testing.assert_allclose(found, expected, atol=1e-6)

# %% [markdown]
# ## In writing
#
# Derive the series' coefficients, and say what you neglect. Name the method's two
# errors, and what widening $[a, b]$ at a fixed $N$ does to each. Why is it safer to
# price a call from the put, by parity?
#
# | Points | For |
# |---|---|
# | 2 | The coefficients, and the mass that is neglected |
# | 1 | The two errors |
# | 1 | The call |

# %% [markdown]
# **Model answer.** The coefficient of a cosine is $2/(b - a)$ times
# $\int_a^b p(x)\cos(u_n(x - a))\,dx$. Taking the integral over the whole line adds the
# mass outside $[a, b]$, and makes it the real part of $\varphi(u_n)e^{-iu_na}$. That
# mass is one error, and a wider range shrinks it. The frequencies beyond $N\pi/(b - a)$
# are the other, and a wider range makes it larger. A put's payoff is bounded. A call's
# reaches $e^b$, which magnifies any error in the density's right tail.
