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
# # 0. Overview
#
# **When one bank's share price turns nervous, which others follow, and over what span of time?**
#
# A correlation gives one number for two banks. It cannot say whether they share the slow swings
# that last for months or the jolts that are gone by tomorrow, nor whether they are tied directly
# or through others. A *spectrum* splits the dependence by the length of the cycle, and a *network*
# says who stands next to whom. Jiménez-Varón and Knight put the two together, and these chapters
# follow their analysis from prices to pictures.
#
# You need regression, covariance matrices and a little Python. Every chapter tries its idea on a
# small case with a known answer before it meets the data, and every chapter runs on its own.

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
highlight = []  # nodes whose series are drawn with the network
stages = [1, 1]  # the GNAR depth at each lag, or "bic"
pairs = []  # as in "jpm.us:bac.us,bnp.fr:aca.fr"
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import networkx as nx

import netspec as ns
from netspec import plots
from netspec.book import Book, say

book = Book.open(globals())

# %% [markdown]
# ## The route
#
# | Chapter | Question | Hands on |
# |---|---|---|
# | [1. Volatility](01_volatility.ipynb) | How much did a price move today? | Log volatility |
# | [2. Stationarity](02_stationarity.ipynb) | Which series keep their character over time? | The series to analyse |
# | [3. The network](03_network.ipynb) | Whose shocks reach whom? | A weighted graph |
# | [4. GNAR](04_gnar.ipynb) | Can a few numbers describe them all? | A fitted model |
# | [5. Spectra](05_spectra.ipynb) | At which periods do two series move together? | The paper's plots, with bands |
# | [6. Estimators](06_estimators.ipynb) | What does knowing the network buy? | Seven estimators |
# | [7. Simulation study](07_simulation.ipynb) | How large are their errors? | The paper's tables |
# | [8. Robustness](08_robustness.ipynb) | Which findings survive other choices? | A verdict on each claim |
# | [9. Horizons and time](09_horizons.ipynb) | Do spillovers last, and when were they strong? | Bands and rolling windows |
#
# ## The idea in one formula
#
# Let each series depend on its own past and on the past of its neighbours. Collect those effects
# in matrices $\Phi_k$, one for each lag, and let $V$ be the covariance of each step's surprises.
# The spectrum at frequency $\omega$ is then
#
# $$f(\omega) = U(\omega)^{-1} V U(\omega)^{-H}, \qquad U(\omega) = I - \sum_k \Phi_k e^{-2\pi i k\omega}.$$
#
# *Squared coherence*, $|f_{ij}|^2 / (f_{ii} f_{jj})$, is a squared correlation for cycles of one
# length. Take a chain A–B–C with independent surprises. A and C never meet, yet they must cohere,
# because both listen to B; and since influence needs time to travel, they should cohere most in
# slow cycles.

# %%
chain = ns.gnar_model(nx.path_graph("ABC"), alpha=[0.3], beta=[[0.5]])
shared = chain.spectrum().pairs([("A", "B"), ("A", "C")])["coherence"].to_pandas()
book.figure(
    plots.curves(shared, "Squared coherence", unit="step"),
    "0_chain",
    "Coherence by frequency in a chain of three nodes, for two neighbours and for the two ends.",
    example=True,
)

# %% [markdown]
# ## The main picture
#
# The same on the data: first the network, then the spectra of pairs at different distances in it.

# %%
book.figure(
    plots.network(book.graph, book.groups),
    "0_network",
    f"The network of {len(book.graph)} {book.noun}, coloured by group.",
)

# %%
values = book.fit.spectrum(book.frequencies).pairs(book.pair_list)
book.figure(
    plots.pair_spectra(values, book.pairs["kind"], book.pairs["label"], book.unit),
    "0_spectra",
    "Modulus, phase, coherence and partial coherence by frequency; r counts the hops in a pair.",
)
book.save_summary()

# %% jupyter={"source_hidden": true} tags=["prose"]
summary = book.summary()
slow, fast = (values["coherence"].isel(frequency=at).mean() for at in (0, -1))
say(
    f"{len(summary['stationary'])} of {summary['nodes']} {book.noun} pass the stationarity screen.",
    f"The network joins {len(book.graph)} of them by {summary['edges']:,} edges, and its deepest",
    f"stage is {summary['diameter']}. A model with {len(summary['gnar'])} parameters gives the",
    f"curves. The drawn pairs have a mean squared coherence of {slow:.2f} in the slowest cycle",
    f"and {fast:.2f} in the fastest.",
)

# %% [markdown]
# ## How to read it
#
# Red curves are adjacent pairs from one country or group, blue ones other adjacent pairs, and grey
# ones pairs without an edge; if you choose more than four of a kind, each gets its own colour.
#
# Slow cycles are on the left of each panel, and the top axis gives their length. Coherence says
# how strongly two series move together, phase says which moves first, and partial coherence is
# what remains when all other series are allowed for. None of them shows cause.
# [Chapter 5](05_spectra.ipynb) adds error bands, and [chapter 8](08_robustness.ipynb) asks which
# findings depend on the choices made along the way.
#
# **Sources.** The method is from C. F. Jiménez-Varón and M. I. Knight, *Frequency-Domain Analysis
# of Time Series with Network-Structured Dependence: Application to Global Bank Connectedness*,
# arXiv:2510.06157. The study's data are from M. Demirer, F. X. Diebold, L. Liu and K. Yilmaz
# (2018), *Journal of Applied Econometrics* 33(1).

# %% [markdown]
# ## Exercises
#
# **1.** Set β to zero in the chain. What happens to the coherence of A and B?
#
# <details><summary>Solution</summary>
#
# With no network effect and independent surprises, nothing ties them at any frequency.
#
# ```python
# import numpy as np
#
# apart = ns.gnar_model(nx.path_graph("ABC"), alpha=[0.3], beta=[[0.0]])
# assert np.allclose(apart.spectrum().pairs([("A", "B")])["coherence"], 0)
# ```
#
# </details>

# %% [markdown]
# **2.** A spectrum splits variance by frequency. Check that the mean of A's spectrum is its
# variance.
#
# <details><summary>Solution</summary>
#
# Simulate a long path and compare. The two agree up to sampling error.
#
# ```python
# power = chain.spectrum().density.sel(row="A", col="A").real.mean()
# assert abs(chain.simulate(50_000, seed=1)["A"].var() / power - 1) < 0.05
# ```
#
# </details>
