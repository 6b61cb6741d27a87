# %% [markdown]
# # Assignment 4: a tree that keeps up with its drift
#
# Section 4.1 changes variables until the noise is constant:
# $dX = a(X)\,dt + \sigma\,dW$. That can leave a large drift. A tree that moves only
# one node up or down then needs probabilities outside $[0, 1]$. Here you cure that
# with longer branches.
#
# Let $h = \sigma\sqrt{\Delta t}$. After $i$ steps the nodes are $X_0 + jh$, for every
# integer $j$ that is even if $i$ is even, and odd if $i$ is odd. From a node $x$, the
# drift alone would lead to the target $x + a(x)\Delta t$. Branch to the nearest node of
# the next step on each side of the target. Choose the two probabilities so that, on
# average, the step ends at the target.
#
# Return the tree's value of $E[f(X_T)]$, for a payoff $f$ at the expiry $T$.

# %%
import numpy as np

rng = np.random.default_rng()


# %%
def tree_mean(payoff, start, drift, sigma, expiry, steps):
    """The mean of payoff(X) at expiry. payoff and drift take a number or an array."""
    ### BEGIN SOLUTION
    dt = expiry / steps
    h = sigma * np.sqrt(dt)
    nodes, chances = np.array([0]), np.array([1.0])
    for _ in range(steps):
        shift = drift(start + h * nodes) * dt / h
        lower = 2 * np.floor((shift + 1) / 2) - 1
        up = (shift - lower) / 2
        reached = np.concatenate([nodes + lower, nodes + lower + 2])
        nodes, place = np.unique(reached, return_inverse=True)
        chances = np.bincount(place, np.concatenate([chances * (1 - up), chances * up]))
    return chances @ payoff(start + h * nodes)
    ### END SOLUTION


# %% Example: one step, whose mean of 2.5 lies between the nodes 1 and 3
np.testing.assert_allclose(tree_mean(np.square, 0, lambda x: 2.5 + 0 * x, 1, 1, 1), 7)

# %% Test: with no drift, it is the binomial tree
start, sigma, expiry = rng.uniform(0.3, 0.9, 3)
expected = np.exp(start) * np.cosh(sigma * np.sqrt(expiry / 200)) ** 200
found = tree_mean(np.exp, start, lambda x: 0 * x, sigma, expiry, 200)
np.testing.assert_allclose(found, expected, rtol=1e-9)

# %% Test: it keeps the mean under a strong pull, from either side
pull, distance = rng.uniform([2, 5], [4, 9])
for start in (distance, -distance):
    found = tree_mean(lambda x: x, start, lambda x: -pull * x, 0.2, 1, 30)
    np.testing.assert_allclose(found, start * (1 - pull / 30) ** 30, rtol=1e-8)

# %% Test: it agrees with a sum over every path, for a curved drift
start, strength = rng.uniform([0.5, 3], [1.5, 6])
h = 0.3 * np.sqrt(0.2)


def over_paths(step, x):
    if step == 5:
        return np.cos(x)
    target = x - strength * np.sin(x) * 0.2
    nodes = x + h * np.arange(-41, 42, 2)
    low, high = nodes[nodes <= target][-1], nodes[nodes > target][0]
    ends = [over_paths(step + 1, low), over_paths(step + 1, high)]
    return np.interp(target, [low, high], ends)


found = tree_mean(np.cos, start, lambda x: -strength * np.sin(x), 0.3, 1, 5)
np.testing.assert_allclose(found, over_paths(0, start), atol=1e-9)

# %% [markdown]
# ## In writing
#
# The tree has the right mean at each node. Find the variance of its step when
# $|a|\Delta t < h$, and say when it is too small. Then give two checks in the manner of
# section 4.3, which need no known price, and a fault that each would catch.
#
# | Points | For |
# |---|---|
# | 2 | The variance, and when it falls short |
# | 2 | Two checks, each with a fault that would fail it |

# %% [markdown]
# **Model answer.** The step is $\pm h$ with mean $a\Delta t$, so its variance is
# $\sigma^2\Delta t - a^2\Delta t^2$. The relative error vanishes with $\Delta t$, but
# is large where $|a|\sqrt{\Delta t}$ is near $\sigma$. Two checks among many: the
# answer must settle as the steps double, which fails if the drift is multiplied by the
# wrong power of $\Delta t$; and mirroring the start, the drift and the payoff about
# zero must change nothing, which fails if negative shifts are rounded towards zero.
