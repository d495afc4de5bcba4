# ---
# jupyter:
#   jupytext:
#     cell_metadata_filter: tags,jupyter,-slideshow
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 4. GNAR
#
# **Once the network is known, can a handful of numbers describe all the series?**
#
# A VAR predicts every series from every other in its own way, and pays with thousands of
# coefficients. The generalised network autoregression (GNAR) of Knight, Leeming, Nason and Nunes
# (2020) predicts all nodes alike: from their own past, and from the mean of their neighbours' past.
#
# The parameter `stages` is the model's order, and `weights` says whether neighbours count by the
# strength of their edge or equally. `windows` replaces single lags by means over runs of lags,
# called *lag windows*. `common` adds the *common term*, the past mean of all other series.
# [Chapter 10](10_fit.ipynb) shows why both can help.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
stages = [1, 1]  # the GNAR depth at each lag or window, or "bic"
weights = "edge"  # edge or equal
windows = []  # the last lag of each window, as in [1, 5, 22, 66]
common = "none"  # a term for the mean of other series: none, all or groups

# Shared with other chapters
data = "auto"  # auto, sample, ddly, chickenpox, or a file or folder of your own
tickers = []  # or download these from Yahoo
prepare = "none"  # auto for logs, differences, seasons and units by rule
start = None  # first date
end = None  # last date, inclusive
kind = "auto"  # what a file holds: prices, variances or levels
columns = None  # names that cannot be guessed, as in {"Open": "Erster"}
dayfirst = None  # True if 01/02 is 1 February
decimal = None  # "." or ","
encoding = None  # such as "cp1250"
timezone = None  # the exchange's, such as "Asia/Tokyo"
missing = None  # codes for no value, as in [-200]; [] for none
series_in = None  # "rows" if time runs across the columns
sheet = None  # of a workbook, by name
calendar = "majority"  # dates to keep: majority, common or union
min_coverage = 0.9  # drop a series that has less of the usual dates
nodes = None  # a table of names and groups
network = None  # a known network, in place of the estimated one
distances = None  # True if the network's numbers are distances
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
from netspec.book import Book

book = Book.open(globals())
series, graph, unit = book.series, book.graph, book.unit
stages, seed = book.fit.stages, book.p.seed
windows, common = book.model_options["windows"], book.model_options["common"]
most_lags, depths = min(20, len(series) // 4), range(min(5, book.diameter) + 1)
deepest = max(1, *depths)  # the plots go as far as the rows and the network allow

# %% [markdown]
# ## The model
#
# Let $X_{i,t}$ be the value of node $i$ at time $t$, and $N_r(i)$ its stage-$r$ neighbours. Their
# weights $w_{ij}$ grow with the strength of the edges on the way, and sum to one within each stage.
# The model with $p$ lags, which reaches $s_k$ stages at lag $k$, is called
# GNAR$(p, [s_1, \dots, s_p])$:
#
# $$X_{i,t} = \sum_{k=1}^{p} \left( \alpha_k X_{i,t-k} + \sum_{r=1}^{s_k} \beta_{kr} \sum_{j \in N_r(i)} w_{ij} X_{j,t-k} \right) + u_{i,t}. \qquad (4.1)$$
#
# An $\alpha$ weights a node's own past in its forecast, and a $\beta$ its neighbours' mean. The
# shocks $u$ are uncorrelated in time, and have the covariance $V$ between nodes. With the weights
# of stage $r$ in a matrix $W_r$, the model is a VAR whose matrix at lag $k$ is
# $\Phi_k = \alpha_k I + \sum_r \beta_{kr} W_r$. *The paper's model* is GNAR(2,[1,1]), which has
# four coefficients however large the network is.
#
# The paper also covers the network autoregression (NAR), which uses direct neighbours only, but
# gives every node its own coefficients. `ns.fit_nar` fits it.
#
# ## By hand, on a case with a known answer
#
# Simulate a GNAR(2,[1,1]) on a ring of twelve nodes, with correlated shocks. All nodes share the
# coefficients, so (4.1) is one ordinary regression. Stack the values of every node at every time in
# one long vector, and regress it on four columns: the own value and the neighbours' mean, at each
# of two lags.

# %%
ring = nx.cycle_graph(12)
truth = ns.gnar_model(ring, [0.3, 0.2], [[0.25], [0.1]], covariance=0.5 + 0.5 * np.eye(12))
toy = truth.simulate(1000, seed)

X, W = toy.to_numpy(), nx.to_numpy_array(ring) / 2  # each node has two neighbours
terms = [X[1:-1], X[1:-1] @ W.T, X[:-2], X[:-2] @ W.T]
by_hand = np.linalg.lstsq(np.column_stack([term.ravel() for term in terms]), X[2:].ravel())[0]

toy_fit = ns.fit_gnar(toy, ring)
assert np.allclose(by_hand, toy_fit.params)
toy_fit.table().assign(truth=[0.3, 0.25, 0.2, 0.1])

# %% [markdown]
# The confidence interval from `lower` to `upper` should hold the truth 95% of the time. It uses the
# *robust* standard error (SE). The plain one treats twelve nodes at one time as twelve independent
# observations, which they are not. The robust one allows for any correlation between nodes, and for
# a variance that changes. Removing a mean, trend or season can bias the estimates. The column
# `bias` says by how much, and the interval is centred on the estimate minus that bias.
#
# ## Choosing the order
#
# Let $z_t$ be the centred values of all nodes. The *network autocorrelation* (NACF) at lag $h$ and
# stage $r$ asks how well they, together with their stage-$r$ means, line up with the values $h$
# steps later:
#
# $$\mathrm{NACF}(h, r) = \frac{\sum_t z_{t+h}^\top (W_r + I)\, z_t}{(1 + \lambda) \sum_t z_t^\top z_t}, \qquad \lambda = \max_j \sqrt{\sum_i w_{ij}^2}.$$
#
# The sum in $\lambda$ runs over the nodes $i$ at every stage from $j$, so $\lambda$ depends on the
# network alone. On the ring, a node has the weight ½ for ten others, and the weight 1 for the one
# opposite.

# %%
z, lam = X - X.mean(axis=0), np.sqrt(10 * 0.5**2 + 1)
first = np.sum(z[1:] * (z[:-1] @ W.T + z[:-1])) / ((1 + lam) * np.sum(z * z))
assert np.isclose(first, ns.nacf(toy, ring, max_lag=1, max_stage=1).loc[1, 1])
print(f"NACF(1, 1) on the ring is {first:.3f}.")

# %% [markdown]
# Unlike an ordinary autocorrelation, the NACF need not be 1 at lag 0, so read it against its value
# there, which is printed below. A *Corbit plot* draws lags around a clock and stages as rings. Here
# is that of the data. Values that hardly fade on the way round are a sign of long memory.

# %%
nacf = ns.nacf(series, graph, max_lag=most_lags, max_stage=deepest)
nacf_plot = ns.plots.corbit(nacf, "NACF")
print("At lag 0, stage by stage:", np.round(nacf.attrs["lag0"], 2))

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(nacf, "nacf")
book.figure(nacf_plot, "4_nacf", "Corbit plot of the NACF, by lag and stage.")

# %% [markdown]
# The *partial* form, PNACF, is the NACF of what is left once shorter lags and nearer stages are
# fitted. As with an ordinary autoregression, it should drop to the level of noise beyond the true
# order. A cross marks each value that white noise could have given. The colour scale may be
# logarithmic.

# %%
pnacf = ns.pnacf(series, graph, max_lag=most_lags, max_stage=deepest)
pnacf_plot = ns.plots.corbit(pnacf, "PNACF")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(pnacf, "pnacf")
book.figure(pnacf_plot, "4_pnacf", "Corbit plot of the partial NACF, by lag and stage.")

# %% [markdown]
# BIC gives a second opinion. With $T$ rows and the residuals' covariance $\hat V$, it is
# $\log\det\hat V$ plus $\log T / T$ for each parameter, so lower is better. Here every lag has the
# same number of stages, and 0 means no network at all. If the lowest value is in the last row, more
# lags may be lower still.

# %%
orders = [(depth,) * p for p in range(1, 7) for depth in depths]
ranked = ns.gnar_bic(series, graph, orders)
grid = ranked.assign(Lags=ranked["stages"].map(len), Stages=ranked["stages"].map(max))
above = grid.pivot(index="Lags", columns="Stages", values="bic") - ranked["bic"].min()
bic_plot = ns.plots.annotated(above, "BIC above the lowest", "{:.3f}")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(ranked, "gnar_bic")
book.figure(bic_plot, "4_bic", "BIC of GNAR models by number of lags and depth, above the lowest.")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the NACF at stage 1 is 0.78 of its value at lag 0 after one day, and
# still 0.62 of it after 20 days. The PNACF falls steeply, from 0.199 to 0.027 and 0.008, which
# speaks for two lags. But it does not cut off: 12 of the 20 lags exceed the noise. BIC is lowest
# for GNAR(6,[2,2,2,2,2,2]), the longest order tried. All three point to a longer memory than the
# paper's model has.

# %% [markdown]
# ## The fit
#
# The bare call fits the paper's model, on any network that has an edge.

# %%
if graph.edges:
    print(ns.fit_gnar(series, graph).params.round(3).to_string())

# %% [markdown]
# `beta2.1` is $\beta_{21}$, for lag 2 and stage 1. The next call adds this chapter's parameters,
# whose defaults change nothing. Its standard errors take the network as correct, even if it came
# from the same data.

# %%
fit = ns.fit_gnar(series, graph, stages=stages, windows=windows, common=common)
fit.table()

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(fit.table(), "gnar")

# %% [markdown]
# A spectrum exists only if the model is *stable*, which means that shocks die out. Its *spectral
# radius*, the factor by which the slowest pattern of shocks shrinks at each step, must then lie
# below 1.

# %%
print(f"{fit.name} has the spectral radius {fit.spectral_radius:.3f}.")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, a bank is predicted by 0.33 of its own last value and 0.21 of the one
# before, plus 0.25 and 0.11 of its neighbours' means on those days. The spectral radius is 0.92, so
# even the slowest pattern halves in 9 days. The data's NACF had not halved after 20 days.

# %% [markdown]
# A positive $\beta$ says that the neighbours' past improves the forecast. It does not say that
# anything travels along the edges, since their mean may just be a less noisy measure of news that
# all nodes share. [Chapter 12](12_spillover.ipynb) gets such a $\beta$ from a panel in which
# nothing travels, and shows how direction can be tested.

# %% [markdown]
# ## Is the model right?
#
# Generalised least squares (GLS) weights the equations by the inverse covariance of the residuals.
# If the model is right, it estimates the same coefficients as ordinary least squares (OLS), only
# more precisely. Comparing the two is a rough form of Hausman's (1978) test, and a gap of over
# three standard errors is evidence against the model. It is rough because it treats the two
# estimates as independent. They are positively correlated, so it understates the gap.

# %%
try:
    gls = ns.fit_gnar(series, graph, fit.stages, method="gls", windows=windows, common=common)
except ns.NetspecError as error:  # GLS needs more rows than series
    both = str(error)
else:
    gap = (gls.params - fit.params) / np.hypot(gls.robust_std_errors, fit.robust_std_errors)
    both = pd.DataFrame({"OLS": fit.params, "GLS": gls.params, "gap in standard errors": gap})
both

# %% [markdown]
# The residuals of an adequate model are uncorrelated in time, so their NACF should lie near zero at
# every lag.

# %%
left = ns.nacf(fit.residuals, graph, max_lag=min(most_lags, len(fit.residuals) // 4), max_stage=1)
curves = {"Data": nacf, "Residuals": left}
scaled = pd.DataFrame({name: one[1] / one.attrs["lag0"][0] for name, one in curves.items()})
left_plot = ns.plots.lines(scaled, f"Lag ({unit}s)", "NACF at stage 1 ÷ its value at lag 0")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(left_plot, "4_residuals", "The NACF by lag, in the data and in the residuals.")

# %% [markdown]
# The Ljung–Box test asks the same of each node by itself: are the first ten autocorrelations of its
# residuals all zero? If the model is right, about one node in twenty has a p-value below 0.05.

# %%
checks = ns.residual_checks(fit, lags=10)
print(f"White noise is rejected for {(checks['pvalue'] < 0.05).sum()} of {len(checks)} nodes.")
checks.quantile([0, 0.25, 0.5, 0.75, 1]).rename_axis("quantile over nodes")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(checks, "residual_checks")

# %% [markdown] tags=["finance"]
# A failure need not mean that volatility itself follows another model. The noise in its estimate,
# which [chapter 1](01_volatility.ipynb) measured, leaves autocorrelation in the residuals even of
# the true one.

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the model fails both tests. GLS puts $\alpha_1$ at 0.28, which is 12
# standard errors below OLS, and the Ljung–Box test rejects white noise for 57 of the 57 banks.
# [Chapter 10](10_fit.ipynb) measures how much the model misses, and in which cycles.

# %% [markdown]
# ## Summary
#
# - A GNAR predicts every node from its own past and its neighbours', with a few shared
#   coefficients.
# - The partial network autocorrelation and BIC suggest an order, and GLS and the residuals test it.
# - A significant $\beta$ shows that the neighbours help to predict, but not that they are the
#   cause.

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** GNAR supposes that all nodes of `series` are alike. Give each its own $\alpha_1$ with
# `alpha="local"`, and draw these beside the shared one.
#
# <details><summary>Solution</summary>
#
# By chance alone, each would stray from the shared value by about $1/\sqrt{T}$. A much wider spread
# means that the nodes differ, and that the shared coefficient is only a compromise.
#
# ```python
# shared = ns.fit_gnar(series, graph)
# local = ns.fit_gnar(series, graph, alpha="local")
# own = pd.DataFrame({"α₁": np.diag(local.coefs[0])})
# print(f"Spread {own['α₁'].std():.3f}; chance would give about {len(series) ** -0.5:.3f}.")
# ax = own.plot.hist(legend=False, xlabel="Each node's own α₁", ylabel="Nodes")
# line = ax.axvline(shared.params["alpha1"], color="black")
# ```
#
# </details>

# %% [markdown]
# **2.** Give twelve independent white noises one shared, slow sine wave, and fit a GNAR on the
# ring. What do you expect of $\beta$?
#
# <details><summary>Solution</summary>
#
# It is large and significant, although no node affects another. The neighbours' mean is simply a
# good measure of the shared wave.
#
# ```python
# wave = np.sin(2 * np.pi * np.arange(1000) / 50)[:, None]
# apart = wave + np.random.default_rng(1).standard_normal((1000, 12))
# print(ns.fit_gnar(apart, ring, stages=[1]).table()[["estimate", "lower", "upper"]].round(2))
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Knight, Leeming, Nason and Nunes (2020), [Generalized network autoregressive processes and the
#   GNAR package](https://doi.org/10.18637/jss.v096.i05), *Journal of Statistical Software* 96(5).
# - Nason, Salnikov and Cortina-Borja (2023), [New tools for network time series with an application
#   to COVID-19 hospitalisations](https://arxiv.org/abs/2312.00530), on the NACF and Corbit plots.
# - Hausman (1978), [Specification tests in econometrics](https://doi.org/10.2307/1913827),
#   *Econometrica* 46(6).
# - Lütkepohl (2005), [*New Introduction to Multiple Time Series
#   Analysis*](https://doi.org/10.1007/978-3-540-27752-1), chapters 2 to 4, on stability, estimation
#   and checking.
