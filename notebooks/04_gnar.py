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
#
# The parameter `stages` is the model's order, and `weights` says whether neighbours count by the
# strength of their edge or equally. `windows` and `common` give the model a longer memory, as
# [chapter 10](10_fit.ipynb) explains.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
stages = [1, 1]  # the GNAR depth at each lag or window, or "bic"
weights = "edge"  # edge or equal
windows = []  # the last lag of each window, as in [1, 5, 22, 66]
common = "none"  # a term for the mean of other series: none, all or groups

# Shared with other chapters
data = "auto"  # auto, sample, ddly, chickenpox, or a file or folder of your own
tickers = []  # or download these from Yahoo
start = None  # first date
end = None  # last date, inclusive
kind = "auto"  # what a file holds: prices, variances or levels
columns = None  # names that cannot be guessed, as in {"Open": "Erster"}
dayfirst = None  # True if 01/02 is 1 February
decimal = None  # "." or ","
encoding = None  # such as "cp1250"
timezone = None  # the exchange's, such as "Asia/Tokyo"
calendar = "majority"  # dates to keep: majority, common or union
min_coverage = 0.9  # drop a series that has less of the usual dates
nodes = None  # a table of names and groups
network = None  # a known network, in place of the estimated one
level = 0.05  # of the stationarity test
screening = "auto"  # drop the series that fail, or only report them; auto decides
lags = "bic"  # of the VAR: a number, or the best up to max_lags
max_lags = 10
folds = 10  # of the cross-validation
horizon = 10  # steps that the variance decomposition sums
first_step = 1  # 1 as in the paper, 0 as in Pesaran and Shin
threshold = None  # default: the largest that keeps the network connected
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
# An $\alpha$ is the part of a node's own past that carries over, and a $\beta$ the part of its
# neighbours' mean. It is a VAR with $\Phi_k = \alpha_k I + \sum_r \beta_{kr} W_r$. An edge of
# weight $w$ has length $1/w$, and a neighbour's weight is one over the length of the shortest path
# to it. GNAR(2,[1,1]), the paper's choice, has four parameters however large the network is.
#
# The paper also covers the network autoregression (NAR) of Yin, Safikhani and Michailidis. It uses
# direct neighbours only, but gives every node its own coefficients:
#
# $$X_{i,t} = \sum_{k=1}^{q_1} \alpha_{ik} X_{i,t-k} + \sum_{k=1}^{q_2} \beta_{ik} \sum_j w_{ij} X_{j,t-k} + u_{i,t}.$$
#
# `ns.fit_nar` fits it, and everything in the later chapters applies to it too.
#
# ## By hand, on a case with a known answer
#
# Simulate a GNAR(2,[1,1]) on a ring of twelve nodes, with correlated shocks. All nodes share the
# coefficients, so the fit is one ordinary regression. Stack the values of every node at every time
# in one long vector, and regress it on four columns: the own value and the neighbours' mean, at
# each of two lags.

# %%
ring = nx.cycle_graph(12)
truth = ns.gnar_model(ring, [0.3, 0.2], [[0.25], [0.1]], covariance=0.5 + 0.5 * np.eye(12))
toy = truth.simulate(1000, seed=book.p.seed)

X, W = toy.to_numpy(), nx.to_numpy_array(ring) / 2  # each node has two neighbours
terms = [X[1:-1], X[1:-1] @ W.T, X[:-2], X[:-2] @ W.T]
by_hand = np.linalg.lstsq(np.column_stack([term.ravel() for term in terms]), X[2:].ravel())[0]

toy_fit = ns.fit_gnar(toy, ring, stages=(1, 1))
assert np.allclose(by_hand, toy_fit.params)
toy_fit.table().assign(truth=[0.3, 0.25, 0.2, 0.1])

# %% [markdown]
# The interval from `lower` to `upper` should hold the truth 95% of the time. It uses the *robust*
# standard error. The plain one treats twelve nodes at one time as twelve independent observations,
# which they are not. The robust one adds up the contributions at each time before squaring them, so
# it allows for any correlation between nodes, and for a variance that changes.
#
# ## Choosing the order
#
# The *network autocorrelation* at lag $h$ and stage $r$ asks how well the centred data $z_t$,
# together with their stage-$r$ means, line up with the data $h$ steps later:
#
# $$\mathrm{NACF}(h, r) = \frac{\sum_t z_{t+h}^\top (W_r + I)\, z_t}{(1 + \lambda) \sum_t z_t^\top z_t}.$$
#
# The constant $\lambda$ depends on the weights alone. It is a generous bound, so unlike an ordinary
# autocorrelation the NACF is well below 1 even at lag 0, and must be read against that value. A
# *Corbit plot* draws lags around a clock and stages as rings.

# %%
most_lags, deepest = min(20, len(series) // 4), min(5, max(1, book.diameter))
nacf = ns.nacf(series, graph, most_lags, deepest)
axes = plots.corbit(nacf, "NACF")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(nacf, "nacf")
book.caption("4_nacf", f"Corbit plot of the NACF for {most_lags} lags and {deepest} stages.")
relative = nacf[1] / nacf.attrs["lag0"][0]
say(
    f"At stage 1 the NACF is {nacf.attrs['lag0'][0]:.2f} at lag 0. Divided by that, it is",
    f"{relative[1]:.2f} at lag 1 and {relative.iloc[-1]:.2f} at lag {most_lags}.",
    "So slow a decay is a sign of long memory." * bool(relative.min() > 0.25),
)

# %% [markdown]
# The *partial* form, PNACF, is the NACF of what is left once shorter lags and nearer stages are
# fitted. As with an ordinary autoregression, it should drop to the level of noise beyond the true
# order. A cross marks each value that white noise could have given.

# %%
pnacf = ns.pnacf(series, graph, most_lags, deepest)
axes = plots.corbit(pnacf, "PNACF")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(pnacf, "pnacf")
book.caption("4_pnacf", f"Corbit plot of the PNACF for {most_lags} lags and {deepest} stages.")
clear = pnacf[1].abs() > pnacf.attrs["noise"][0]
say(
    f"At stage 1 the first four values are {', '.join(f'{v:.3f}' for v in pnacf[1].iloc[:4])}, and",
    f"noise reaches {pnacf.attrs['noise'][0]:.3f}. {clear.sum()} of the {most_lags} lags exceed",
    "that. Read the colour bar: where the values fall steeply, its scale is logarithmic.",
)

# %% [markdown]
# BIC gives a second opinion: $\log\det\hat V$ plus $\log T / T$ for each parameter, so that lower
# is better. Here every lag has the same depth, all orders are fitted to the same rows, and depth 0
# means no network at all.

# %%
orders = [(depth,) * n for n in range(1, 7) for depth in range(min(5, book.diameter) + 1)]
ranked = ns.gnar_bic(series, graph, orders)
grid = ranked.assign(Lags=ranked["stages"].map(len), Stages=ranked["stages"].map(max))
above = grid.pivot(index="Lags", columns="Stages", values="bic") - ranked["bic"].min()
axes = plots.annotated(above, "BIC above the lowest", "{:.3f}")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(ranked, "gnar_bic")
book.caption("4_bic", "BIC of GNAR models by number of lags and depth, above the lowest.")
say(
    f"The lowest BIC in this grid is that of {ranked.index[0]}.",
    "That is the longest order tried, so it is the edge of the grid and not a best order: more"
    " lags may well be lower still. Chapter 10 gives the model a long memory with few parameters."
    * (len(ranked["stages"].iloc[0]) == 6),
)

# %% [markdown]
# ## The fit

# %%
fit = ns.fit_gnar(series, graph, book.fit.stages, **book.model_options)  # windows and common
fit.table()

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(fit.table(), "gnar")
inflation, radius = fit.robust_std_errors / fit.std_errors, fit.spectral_radius
say(
    f"This is {fit.name}. The robust standard errors are {inflation.min():.1f} to",
    f"{inflation.max():.1f} times the plain ones. Both take the network as given",
    "although it came from the same data." if book.estimated else "and as correct.",
)
say(
    "A spectrum exists only if shocks die out, that is, if all eigenvalues of the model's",
    "companion matrix lie inside the unit circle. Their largest modulus, the spectral radius, is",
    f"{radius:.3f}. So the model is stable, and its slowest mode halves in"
    f" {np.log(0.5) / np.log(radius):.1f} {book.unit}s."
    if radius < 1
    else f"{radius:.3f}. So the model is unstable, and has no spectrum.",
)

# %% [markdown]
# Generalised least squares (GLS) weights the equations by the inverse covariance of the residuals.
# If the model is right, it estimates the same coefficients as ordinary least squares (OLS), only
# more precisely. A large gap between the two is therefore a test of the model.

# %%
try:
    gls = ns.fit_gnar(series, graph, fit.stages, method="gls", **book.model_options)
    gap = (gls.params - fit.params) / np.hypot(gls.robust_std_errors, fit.robust_std_errors)
    both = pd.DataFrame({"OLS": fit.params, "GLS": gls.params, "gap in standard errors": gap})
except ns.NetspecError as error:  # it needs more rows than series
    both = pd.DataFrame({"GLS": [str(error)]})
both

# %% jupyter={"source_hidden": true} tags=["prose"]
if "OLS" in both:
    say(
        f"The largest gap, in {gap.abs().idxmax()}, is {gap.abs().max():.1f} standard errors.",
        "Chance does not explain that. GLS gives less weight to the movements that all series"
        " share, so these seem to follow other dynamics than the rest, which"
        " the model does not allow."
        if gap.abs().max() > 3
        else "That is no clear sign of misfit.",
    )

# %% [markdown]
# ## What is left
#
# The residuals of an adequate model are uncorrelated in time. They may be correlated between nodes,
# since the spectrum takes their covariance $V$ as it is. Each curve below is divided by its own
# value at lag 0.

# %%
left = ns.nacf(fit.residuals, graph, min(most_lags, len(fit.residuals) // 4), 1)
curves = {"Data": nacf, "Residuals": left}
scaled = pd.DataFrame({name: one[1] / one.attrs["lag0"][0] for name, one in curves.items()})
axes = plots.lines(scaled, f"Lag ({book.unit}s)", "NACF at stage 1 ÷ its value at lag 0")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("4_residuals", "Network autocorrelation by lag, in the data and in the residuals.")

# %%
checks = ns.residual_checks(fit, lags=10)
checks.quantile([0, 0.25, 0.5, 0.75, 1]).rename_axis("quantile over nodes")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(checks, "residual_checks")
rejected = (checks["pvalue"] < 0.05).sum()
same_time = fit.residuals.corr().to_numpy()[np.triu_indices(len(graph), 1)]
say(
    f"The residual NACF reaches {scaled['Residuals'].abs().max():.2f} of its value at lag 0, and",
    f"noise would reach {left.attrs['noise'][0] / left.attrs['lag0'][0]:.2f}. The Ljung–Box test",
    f"over 10 lags rejects white noise at 5% for {rejected} of {len(checks)} {book.noun}, where",
    f"chance would give about {0.05 * len(checks):.0f}.",
    "So the model leaves dynamics unexplained; chapter 10 measures how much, and at which periods."
    * bool(rejected > 0.25 * len(checks)),
    f"The mean correlation between two nodes' residuals is {same_time.mean():.2f}.",
)

# %% [markdown]
# ## Exercises

# %% [markdown]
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
# **2.** For a GNAR(1,[1]) with positive coefficients, derive the spectral radius.
#
# <details><summary>Solution</summary>
#
# The rows of $W$ sum to one, so a vector of ones is an eigenvector, with eigenvalue
# $\alpha + \beta$. The nearer that is to one, the longer a shock to all nodes lasts.
#
# ```python
# assert np.isclose(ns.gnar_model(ring, [0.5], [[0.3]]).spectral_radius, 0.8)
# ```
#
# </details>

# %% [markdown]
# **3.** Give twelve independent white noises one shared, slow sine wave, and fit a GNAR on the
# ring. What do you expect of $\beta$, and what does that warn you of?
#
# <details><summary>Solution</summary>
#
# It is large and significant, although no node affects another. The neighbours' mean is simply a
# good measure of the shared wave. A significant $\beta$ does not show that anything travels along
# the edges.
#
# ```python
# wave = np.sin(2 * np.pi * np.arange(1000) / 50)[:, None]
# apart = wave + np.random.default_rng(1).standard_normal((1000, 12))
# assert ns.fit_gnar(apart, ring, stages=[1]).table().loc["beta1.1", "lower"] > 0.3
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Knight, Leeming, Nason and Nunes (2020), Generalized network autoregressive processes and the
#   GNAR package, *Journal of Statistical Software* 96(5).
# - Nason, Salnikov and Cortina-Borja, *New tools for network time series with an application to
#   COVID-19 hospitalisations*, on the NACF and Corbit plots.
# - Lütkepohl, *New Introduction to Multiple Time Series Analysis*, chapters 2 to 4, on stability,
#   estimation and checking.
