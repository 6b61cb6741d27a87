# %% [markdown]
# # Assignment 2: one step in alternating directions
#
# Keep the values on a grid in a matrix $U$, with a row for each $x$ and a column for
# each $y$. With the time $\tau$ left, a pricing equation with no mixed term reads
#
# $$\frac{dU}{d\tau} = AU + UB^\top,$$
#
# where $A$ holds the differences in $x$ and $B$ those in $y$. *Douglas's scheme* takes
# an explicit step, and then corrects it implicitly in each direction in turn:
#
# $$Y_0 = U + \Delta\tau\,(AU + UB^\top),$$
#
# $$Y_1 = Y_0 + \theta\Delta\tau\,A(Y_1 - U),$$
#
# $$Y_2 = Y_1 + \theta\Delta\tau\,(Y_2 - U)B^\top.$$
#
# The new values are $Y_2$. The weight $\theta$, from 0 to 1, says how implicit the step
# is. Write the step. Solve no system that is larger than $A$ or $B$: that is the point
# of section 2.4.

# %%
import numpy as np

rng = np.random.default_rng()


# %%
def douglas_step(U, A, B, dt, theta):
    """The values a step later. U is m by n, A is m by m, and B is n by n."""
    ### BEGIN SOLUTION
    change = dt * (A @ U + U @ B.T)
    change = np.linalg.solve(np.eye(len(A)) - theta * dt * A, change)
    change = np.linalg.solve(np.eye(len(B)) - theta * dt * B, change.T).T
    return U + change
    ### END SOLUTION


# %% Example: a grid of one point
one = np.ones((1, 1))
np.testing.assert_allclose(douglas_step(one, -3 * one, -6 * one, 1, 0.5), [[0.1]])

# %% Test: with nothing along y and θ = 1, the step is the implicit scheme
U, A = rng.normal(size=(6, 4)), rng.uniform(-1, 1, (6, 6))
found = douglas_step(U.copy(), A.copy(), np.zeros((4, 4)), 0.1, 1)
np.testing.assert_allclose(found - 0.1 * A @ found, U, atol=1e-10)

# %% Test: it solves the three equations on an oblong grid
U, theta = rng.normal(size=(5, 7)), rng.uniform(0.55, 0.95)
A, B = rng.uniform(-1, 1, (5, 5)), rng.uniform(-1, 1, (7, 7))
Y2 = douglas_step(U.copy(), A.copy(), B.copy(), 0.1, theta)
Y1 = Y2 - theta * 0.1 * (Y2 - U) @ B.T
Y0 = Y1 - theta * 0.1 * A @ (Y1 - U)
np.testing.assert_allclose(Y0, U + 0.1 * (A @ U + U @ B.T), atol=1e-10)

# %% Test: it follows the heat equation with steps far beyond the explicit limit
speeds = rng.uniform(0.05, 0.2, 2)
x = np.arange(1, 60) / 60
second = 60**2 * (np.eye(59, k=1) - 2 * np.eye(59) + np.eye(59, k=-1))
U = np.outer(np.sin(np.pi * x), np.sin(2 * np.pi * x))
expected = U * np.exp(-(np.pi**2) * (speeds[0] + 4 * speeds[1]) * 0.2)
for _ in range(10):
    U = douglas_step(U, speeds[0] * second, speeds[1] * second, 0.02, 0.5)
np.testing.assert_allclose(U, expected, atol=1e-3)

# %% [markdown]
# ## In writing
#
# Let $A$ and $B$ be numbers, and put $a = A\Delta\tau \le 0$ and
# $b = B\Delta\tau \le 0$. With $\theta = 1/2$, find the factor by which a step
# multiplies $U$. Show that the scheme is stable for every step. What does it do to a
# wiggle for which $a$ is very negative, and why does that matter for an option?
#
# | Points | For |
# |---|---|
# | 2 | The factor |
# | 1 | Stability |
# | 1 | The wiggle, and the payoff's kink |

# %% [markdown]
# **Model answer.** The factor is $1 + (a + b)/((1 - a/2)(1 - b/2))$, which equals
# $(1 + a/2)(1 + b/2)/((1 - a/2)(1 - b/2))$. It is the product of two Crank–Nicolson
# factors, each at most 1 in size. As $a \to -\infty$ the first tends to $-1$, so a
# wiggle that should vanish at once changes sign at each step and barely fades. A kink
# is made of such wiggles, which spoil the price and its gamma near the strike unless
# the first steps are damped.
