# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 4. GNAR
#
# **Once the network is known, can a handful of numbers describe all the series?**
#
# A VAR lets every series respond to every other in its own way, and pays with thousands of
# coefficients. The generalised network autoregression (GNAR) of Knight, Leeming, Nason and Nunes
# (2020) supposes that all nodes respond alike: to their own past, and to the mean of their
# neighbours. This chapter chooses its order, fits it, and looks at what it misses.

# %% tags=["parameters"]
data = "auto"  # auto, sample, ddly, or a file or folder of your own
tickers = []  # or download these from Yahoo
start = None  # first date
end = None  # last date, inclusive
kind = "auto"  # what a file holds: prices, variances or levels
columns = None  # names that cannot be guessed, as in "Open=Erster"
dayfirst = None  # True if 01/02 is 1 February
decimal = None  # "." or ","
encoding = None  # such as "cp1250"
timezone = None  # the exchange's, such as "Asia/Tokyo"
calendar = "majority"  # days to keep: majority, common or union
min_coverage = 0.9  # drop a series that has less of the usual days
nodes = None  # a table of names and groups
network = None  # a known network, in place of the estimated one
level = 0.05  # of the stationarity test
screening = "drop"  # drop the series that fail, or only report them
lags = "bic"  # of the VAR: a number, or the best up to max_lags
max_lags = 10
folds = 10  # of the cross-validation
horizon = 10  # steps that the variance decomposition sums
first_step = 1  # 1 as in the paper, 0 as in Pesaran and Shin
threshold = None  # default: the largest that keeps the network connected
weights = "edge"  # edge or equal
stages = [1, 1]  # the GNAR depth at each lag, or "bic"
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from netspec import plots
from netspec.book import Book, say

book = Book.open(globals())
series, graph = book.series, book.graph

# %% [markdown]
# ## The model
#
# With $N_r(i)$ the stage-$r$ neighbours of node $i$, and weights $w_{ij}$ that sum to one within
# each stage, GNAR$(p, [s_1, \dots, s_p])$ is
#
# $$X_{i,t} = \sum_{k=1}^{p} \left( \alpha_k X_{i,t-k} + \sum_{r=1}^{s_k} \beta_{kr} \sum_{j \in N_r(i)} w_{ij} X_{j,t-k} \right) + u_{i,t}.$$
#
# It is a VAR with $\Phi_k = \alpha_k I + \sum_r \beta_{kr} W_r$, and least squares fits it to all
# nodes at once. An edge of weight $w$ has length $1/w$, and a neighbour's weight is one over the
# length of the shortest path to it. GNAR(2,[1,1]), the paper's choice, has four parameters however
# large the network is.
#
# ## A case with a known answer
#
# Simulate a GNAR(2,[1,1]) on a ring of twelve nodes, with shocks that are correlated, as those of
# banks are. The estimates should lie within about two standard errors of the truth.

# %%
ring = nx.cycle_graph(12)
truth = ns.gnar_model(ring, [0.3, 0.2], [[0.25], [0.1]], covariance=0.5 + 0.5 * np.eye(12))
toy = truth.simulate(1000, seed=book.p.seed)
book.table(ns.fit_gnar(toy, ring, stages=(1, 1)).table().assign(truth=[0.3, 0.25, 0.2, 0.1]))

# %% [markdown]
# The plain standard error treats twelve nodes on one day as twelve independent observations. They
# are not. The *robust* one adds up each day's contributions before squaring, so it allows for any
# correlation between nodes, and for calm and wild days. Use that one.
#
# ## Choosing the order
#
# The *network autocorrelation* at lag $h$ and stage $r$ asks how well the centred data $z_t$,
# together with their stage-$r$ means, line up with the data $h$ steps later:
#
# $$\mathrm{NACF}(h, r) = \frac{\sum_t z_{t+h}^\top (W_r + I)\, z_t}{(1 + \lambda) \sum_t z_t^\top z_t},$$
#
# where $\lambda$ depends on the weights alone and keeps the value within $\pm 1$. The *partial*
# form, PNACF, is the NACF of what is left once shorter lags and nearer stages are fitted. As with
# an ordinary autoregression, it should drop beyond the true order. A *Corbit plot* draws lags
# around a clock and stages as rings.

# %%
most_lags, deepest = min(20, len(series) // 4), min(5, max(1, book.diameter))
grids = {
    "NACF": ns.nacf(series, graph, most_lags, deepest),
    "PNACF": ns.pnacf(series, graph, most_lags, deepest),
}
for name, grid in grids.items():
    book.save(grid, name.lower())
    alt = f"Corbit plot of the {name} for {most_lags} lags and {deepest} stages."
    book.figure(plots.corbit(grid, name), f"4_{name.lower()}", alt)

# %% jupyter={"source_hidden": true} tags=["prose"]
plain, partial = grids["NACF"][1], grids["PNACF"][1]
say(
    f"At stage 1 the NACF goes from {plain[1]:.3f} at lag 1 to {plain.iloc[-1]:.3f} at lag",
    f"{most_lags}. The PNACF at lags 1 to 4 is {', '.join(f'{v:.3f}' for v in partial.iloc[:4])}.",
    "Read the colour bar: where the values fall steeply, its scale is logarithmic.",
)

# %% [markdown]
# BIC gives a second opinion: $\log\det\hat V$ plus $\log T / T$ for each parameter. Here every lag
# has the same depth, all orders are fitted to the same rows, and depth 0 means no network at all.

# %%
orders = [(depth,) * n for n in range(1, 7) for depth in range(min(5, book.diameter) + 1)]
ranked = ns.gnar_bic(series, graph, orders)
book.save(ranked, "gnar_bic")
above = ranked.assign(Lags=ranked["stages"].map(len), Stages=ranked["stages"].map(max))
above = above.pivot(index="Lags", columns="Stages", values="bic") - ranked["bic"].min()
book.figure(
    plots.annotated(above, "BIC above the best", "{:.3f}"),
    "4_bic",
    "BIC of GNAR models by number of lags and depth, as the excess over the best.",
)

# %% [markdown]
# ## The fit

# %%
fit = ns.fit_gnar(series, graph, book.p.stages)
book.table(fit.table(), "gnar")

# %% jupyter={"source_hidden": true} tags=["prose"]
inflation = fit.robust_std_errors / fit.std_errors
say(
    f"This is {fit.name}; the best order in the table above is",
    f"{ranked.index[0]}. The robust standard errors are {inflation.min():.1f} to",
    f"{inflation.max():.1f} times the plain ones.",
    f"The coefficients add up to {fit.params.sum():.3f}.",
)

# %% [markdown]
# ## Is it stable?
#
# A spectrum exists only if shocks die out, that is, if all eigenvalues of the model's companion
# matrix lie inside the unit circle. The largest modulus is the *spectral radius*.

# %%
radius = fit.spectral_radius
if radius < 1:
    half_life = np.log(0.5) / np.log(radius)
    say(
        f"The spectral radius is {radius:.3f}, so the model is stable.",
        f"Its slowest mode halves in {half_life:.1f} {book.unit}s.",
    )
else:
    say(f"The spectral radius is {radius:.3f}. The model is unstable, and has no spectrum.")

# %% [markdown]
# ## What is left
#
# The residuals of an adequate model are uncorrelated in time. They may be correlated between
# nodes, since the spectrum takes their covariance $V$ as it is.

# %%
left = pd.DataFrame(
    {"Data": grids["NACF"][1], "Residuals": ns.nacf(fit.residuals, graph, most_lags, 1)[1]}
)
book.figure(
    plots.lines(left, f"Lag ({book.unit}s)", "NACF at stage 1"),
    "4_residuals",
    "Network autocorrelation by lag, in the data and in the residuals.",
)
checks = ns.residual_checks(fit, lags=10)
book.save(checks, "residual_checks")
book.table(checks.quantile([0, 0.25, 0.5, 0.75, 1]).rename_axis("quantile over nodes"))

# %% jupyter={"source_hidden": true} tags=["prose"]
rejected = (checks["pvalue"] < 0.05).sum()
same_day = fit.residuals.corr().to_numpy()[np.triu_indices(len(graph), 1)]
say(
    f"The largest residual NACF is {left['Residuals'].abs().max():.3f}. The Ljung–Box test over",
    f"10 lags rejects white noise at 5% for {rejected} of {len(checks)} {book.noun}, where chance",
    f"would give about {0.05 * len(checks):.0f}.",
    "So the model is an approximation." if rejected > 0.25 * len(checks) else "",
    f"The mean correlation between two nodes' residuals is {same_day.mean():.2f}.",
)

# %% [markdown]
# ## How to read it
#
# An $\alpha$ is the part of a node's own past that carries over, and a $\beta$ the part of its
# neighbours' mean. The nearer their sum is to one, the longer a shock to all nodes lasts. With
# many thousands of observations, BIC rewards even small gains and often wants more lags than the
# Corbit plot suggests. A short model then smooths over slow memory, which shows at the lowest
# frequencies. The standard errors take the network as given, although it may have come from the
# same data.

# %% [markdown]
# ## Exercises
#
# **1.** Does BIC find the true order of the ring?
#
# <details><summary>Solution</summary>
#
# It does, given enough data. `stages="bic"` searches lags 1 to 4 and stages 1 to 5.
#
# ```python
# assert ns.fit_gnar(truth.simulate(8000, seed=1), ring, stages="bic").stages == (1, 1)
# ```
#
# </details>

# %% [markdown]
# **2.** For a GNAR(1,[1]) with positive coefficients, what is the spectral radius?
#
# <details><summary>Solution</summary>
#
# The rows of $W$ sum to one, so a vector of ones is an eigenvector, with eigenvalue
# $\alpha + \beta$.
#
# ```python
# assert np.isclose(ns.gnar_model(ring, [0.5], [[0.3]]).spectral_radius, 0.8)
# ```
#
# </details>

# %% [markdown]
# **3.** The ring's shocks are correlated. Does generalised least squares estimate $\beta$ more
# precisely?
#
# <details><summary>Solution</summary>
#
# Yes. It weights the equations by the inverse residual covariance, which takes out the common
# shock.
#
# ```python
# ols, gls = (ns.fit_gnar(toy, ring, method=method) for method in ("ols", "gls"))
# assert gls.robust_std_errors["beta1.1"] < ols.robust_std_errors["beta1.1"]
# ```
#
# </details>
