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
# # 0. Overview
#
# **Which series in a network move together, and over what span of time?**
#
# The answers for this run's `data` come first, and then the curves of some `pairs`.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
data = "auto"  # auto, sample, ddly, chickenpox, or a file or folder of your own
pairs = []  # as in "jpm.us:bac.us,bnp.fr:aca.fr"

# Shared with other chapters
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
weights = "edge"  # edge or equal
stages = [1, 1]  # the GNAR depth at each lag or window, or "bic"
windows = []  # the last lag of each window, as in [1, 5, 22, 66]
common = "none"  # a term for the mean of other series: none, all or groups
resamples = 200  # for confidence bands and checks
effort = "light"  # light or full
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import networkx as nx

import netspec as ns
from netspec.book import Book, say

book = Book.open(globals(), needs="answers")
series, graph, groups, unit = book.series, book.graph, book.groups, book.unit
pairs, kinds, labels = book.pair_list, book.pairs["kind"], book.pairs["label"]
fit, best = book.fit, book.blend  # ns.fit_gnar(series, graph), and ns.blend(series, graph)
interval, findings = book.blend_bands, book.controls  # see chapters 10 and 12

# %% jupyter={"source_hidden": true} tags=["prose"]
book.show_answers()
book.save_summary()
book.save(book.scores, "scores")
book.save(book.network_gain, "network_gain")
check_plot = ns.plots.adequacy(book.check, unit)
alt = "The model against the data, in power and coherency, by period."
book.figure(check_plot, "0_fit", alt, show=False)

# %% [markdown]
# ## The idea
#
# One correlation cannot say whether two series share slow swings or quick jolts. A *spectrum*
# splits their dependence by the length of the cycle, and a *network* says who stands next to whom.
# Jiménez-Varón and Knight put the two together.
#
# Take three series on a chain A–B–C. At each step, each keeps 0.3 of its own last value, takes 0.5
# of its neighbours' last mean, and gets a shock of its own. This is a *generalised network
# autoregression*, or GNAR. Its *squared coherence* is a squared correlation for cycles of one
# length, from 0 to 1.

# %%
chain = ns.gnar_model(nx.path_graph("ABC"), alpha=[0.3], beta=[[0.5]])
shared = chain.spectrum().pairs([("A", "B"), ("A", "C")])["coherence"].to_pandas()
chain_plot = ns.plots.curves(shared, "Squared coherence", unit="step")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Coherence by frequency in a chain of three nodes, for two neighbours and for the two ends."
book.figure(chain_plot, "0_chain", alt, example=True)

# %% [markdown]
# Both pairs move together most in slow cycles, on the left. A and C never meet, yet they cohere,
# because both respond to B. One correlation would have averaged all of this into a single number.
#
# ## The network
#
# Here is the network of the data. Unless one was given, it is estimated: an edge joins two series
# when the shocks of one account for enough of the other's forecast errors.

# %%
network_plot = ns.plots.network(graph, groups)

# %% jupyter={"source_hidden": true} tags=["prose"]
origin = "estimated" if book.estimated else "given"
alt = f"The {origin} network of {len(graph)} {book.noun}, with {len(graph.edges):,} edges."
book.figure(network_plot, "0_network", alt)
say(book.why_kept, book.why_step_zero if book.estimated else "", *book.assumed)

# %% [markdown]
# ## The spectra
#
# The *paper's model* predicts each series from its own last two values and its neighbours' last two
# means, and is written GNAR(2,[1,1]). The paper reads four things from its spectrum, for pairs that
# are $r$ edges apart. The *modulus* is the size of the variation that two series share, and
# coherence is that size on a scale from 0 to 1. *Partial coherence* is what remains when all other
# series are allowed for. The *phase* says which of the two moves first in the model. The shape of
# the network largely decides that, so do not read it as a lead in the data.

# %%
modelled = fit.spectrum(best.frequencies).pairs(pairs)
spectra_plot = ns.plots.pair_spectra(modelled, kinds, labels, unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = f"Modulus, phase, coherence and partial coherence under {fit.name}."
book.figure(spectra_plot, "0_spectra", alt)

# %% [markdown]
# ## How far to trust them
#
# A model draws a smooth curve whether or not it is right. So the next figure sets it beside each
# pair's own data, which are the dots with bars, and beside the *blend*, whose shade is its 95%
# confidence interval. Trust a curve where all three agree.

# %%
curves = {"Blend": interval, fit.name: modelled, "Data": best.observed(pairs)}
blend_plot = ns.plots.compare(curves, "coherence", labels, unit=unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(book.blend_table, "blend")
book.save(best.weights, "blend_weights")
book.figure(blend_plot, "0_blend", "Squared coherence in the blend, the model and the data.")
say(*book.blend_notes)

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, all three agree on the paper's main finding: neighbours move together
# most in slow cycles. In cycles of a few months the model overstates this for most neighbours, and
# it gives distant pairs almost no coherence. In cycles of years the drawn neighbours' data lie
# nearer to the model than to the blend, but ten years hold too few such cycles to settle it.

# %% [markdown]
# Moving together is not the same as passing something on. If all series hear the same news and are
# measured with noise, each helps to predict the others, and the method draws a network. So we also
# analyse *controls*, simulated series with the data's correlations between which nothing passes.
# The table gives the weight β of the neighbours' last mean and, for an estimated network, each
# panel's own edges.

# %%
shown = findings.filter(["beta1.1", "edges", "edges shared with the data"])
shown.drop("Data backwards", errors="ignore").dropna(axis=1, how="all")

# %% [markdown]
# Where the controls come close to the data, the network is no evidence of spillover, and none
# against it. [Chapter 12](12_spillover.ipynb) explains this, and tests which series lead.

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the controls have nearly the data's β, and give about half of its edges
# and hardly any others. Read the network as a map of which banks move together, and not of the
# routes by which trouble spreads.

# %% [markdown]
# ## The chapters
#
# The answers at the top rest on a *score* of how well each estimate predicts rows that it has not
# seen ([chapter 6](06_estimators.ipynb)), and on a *check* of whether the data could have come from
# the model ([chapter 10](10_fit.ipynb)). A difference in the score is clear beyond two standard
# errors, and matters from one point on. Each chapter runs on its own, and needs only regression,
# covariance matrices and a little Python.
#
# | Part | Chapter | Question |
# |---|---|---|
# | The paper | [1. Garman–Klass volatility, or other series](01_volatility.ipynb) | What exactly is analysed? |
# | | [2. Stationarity](02_stationarity.ipynb) | Which series keep their character? |
# | | [3. The network](03_network.ipynb) | Which series help to predict which? |
# | | [4. GNAR](04_gnar.ipynb) | Can a few numbers describe them all? |
# | | [5. Spectra](05_spectra.ipynb) | At which periods do two series move together? |
# | | [6. Estimators](06_estimators.ipynb) | What does knowing the network buy? |
# | | [7. Simulation study](07_simulation.ipynb) | How large are the estimators' errors? |
# | Testing it | [8. Robustness](08_robustness.ipynb) | Which findings survive other choices? |
# | | [10. Does the model fit?](10_fit.ipynb) | Are the curves those of the data? |
# | | [12. Spillover, or shared news?](12_spillover.ipynb) | Has anything passed between the series? |
# | Supplements | [9. Horizons and time](09_horizons.ipynb) | How does connectedness vary by period and date? |
# | | [11. A primer on spectra](11_primer.ipynb) | What is a spectrum? Read this before chapter 5. |
#
# ## Summary
#
# - A spectrum says in which cycles two series move together, and a network model estimates it.
# - A model's curves deserve trust where the blend and the pairs' own data agree with them.
# - None of these curves shows that one series causes another to move.
#
# ## Exercises

# %% [markdown]
# **1.** How much does one correlation hide in `series`? Set each pair's squared correlation beside
# its squared coherence in the model's slowest and fastest cycle.
#
# <details><summary>Solution</summary>
#
# A correlation averages over all periods, and counts only what happens at the same time.
#
# ```python
# import pandas as pd
#
# ends = modelled["coherence"].to_numpy()[[0, -1]].T
# table = pd.DataFrame(ends, labels, ["slowest cycle", "fastest cycle"])
# table["correlation²"] = [series[a].corr(series[b]) ** 2 for a, b in pairs]
# print(table.round(2))
# ```
#
# </details>

# %% [markdown]
# **2.** A spectrum splits variance by frequency. Check that the mean of A's spectrum in the chain
# is its variance.
#
# <details><summary>Solution</summary>
#
# Simulate a long path and compare. The two agree up to sampling error.
#
# ```python
# power = chain.spectrum().density.sel(row="A", col="A").real
# print(f"{power.mean():.2f} against {chain.simulate(50_000, seed=1)['A'].var():.2f}")
# ```
#
# </details>

# %% [markdown]
# **3.** Two series have a correlation of zero. Can their coherence be high at every period? Think
# of an example.
#
# <details><summary>Answer</summary>
#
# Yes. Let B repeat the white noise A one step later. At equal times they are uncorrelated, yet
# every cycle of B is a delayed copy of A's, so the coherence is 1. The delay appears in the phase.
#
# </details>

# %% [markdown]
# ## Read on
#
# - Jiménez-Varón and Knight (2025), [Frequency-domain analysis of time series with
#   network-structured dependence: application to global bank
#   connectedness](https://arxiv.org/abs/2510.06157), is the source of the method.
# - Demirer, Diebold, Liu and Yilmaz (2018), [Estimating global bank network
#   connectedness](https://doi.org/10.1002/jae.2585), *Journal of Applied Econometrics* 33(1), is
#   the source of the paper's data.
# - Shumway and Stoffer (2017), [*Time Series Analysis and Its
#   Applications*](https://doi.org/10.1007/978-3-319-52452-8), chapter 4, introduces spectra.
