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
# # 8. Robustness
#
# **Which of the paper's findings belong to the data, and which to the choices made on the way?**
#
# Between the data and the spectra lie a dozen decisions, each with a defensible alternative. Would
# unrelated series give the same findings? Do they survive other choices? Would another sample give
# the same network? And does the model forecast better on that network than on a wrong one, or on
# none?
#
# The parameter `effort` decides how many choices and resamples are tried, and `resamples` is their
# number at full effort.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
effort = "light"  # light or full
resamples = 200  # for confidence bands and checks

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
weights = "edge"  # edge or equal
stages = [1, 1]  # the GNAR depth at each lag or window, or "bic"
windows = []  # the last lag of each window, as in [1, 5, 22, 66]
common = "none"  # a term for the mean of other series: none, all or groups
pairs = []  # as in "jpm.us:bac.us,bnp.fr:aca.fr"
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from netspec.book import Book, claims, robustness, say
from netspec.workflow import refits

book = Book.open(globals())
series, graph, groups, unit, seed = book.series, book.graph, book.groups, book.unit, book.p.seed
fit, pairs, labels = book.fit, book.pair_list, list(book.pairs["label"])
windows = book.p.windows or book.step.windows
grid = claims.frequencies_for(graph)
varied = robustness.vary(book)  # the whole analysis again, under each other choice
doubt, resampled_fits = refits.resampled(book)  # ns.bootstrap_network(series), if it applies
contest = refits.contest(book)  # the training rows, and their network

# %% [markdown]
# ## One claim, by hand
#
# The paper says that neighbours move in phase. A program cannot check that until it becomes a rule.
# Ours is that a pair is *in phase* if the size of its phase, averaged over frequencies, is under
# $\pi/8$, and that the claim holds if 90% of the neighbours are.

# %%
adjacent = np.triu(nx.to_numpy_array(graph, series.columns, weight=None), 1) > 0
phase = fit.spectrum(grid).phase().data[:, adjacent]  # frequency × pair of neighbours
in_phase = abs(phase).mean(axis=0) < np.pi / 8
print(f"{in_phase.sum()} of {in_phase.size} pairs of neighbours are in phase.")

# %% [markdown]
# Here are all the rules. The cut-offs are ours, and on other data than the paper's they merely
# describe what you have.

# %%
varied.rules.to_frame()

# %% [markdown]
# ## Would unrelated series do as well?
#
# A claim says nothing about a network if series without ties earn it too. To make such series, turn
# each Fourier coefficient of each series by an independent random angle. That keeps every series'
# periodogram, and destroys the relations between series. Such panels are called *surrogates*
# (Theiler and others, 1992).


# %%
def surrogate(rng):
    """Return independent series, each with the periodogram of one of the data's."""
    waves = np.fft.rfft(series, axis=0)
    waves[1:-1] *= np.exp(2j * np.pi * rng.random(waves[1:-1].shape))
    return pd.DataFrame(np.fft.irfft(waves, len(series), axis=0), series.index, series.columns)


rng = np.random.default_rng(seed)
surrogates = [surrogate(rng) for _ in range(varied.panel_count)]
assert all(np.allclose(one.std(), series.std()) for one in surrogates)

# %% [markdown]
# ## Every claim, under every choice
#
# Each of these choices is changed alone, as far as it applies to the data.
#
# | Choice | Why it is open |
# |---|---|
# | VAR lag | The paper lets BIC choose; the authors' script goes on with lag 10 and τ = 0.0121. |
# | Folds | Cross-validation is noisy, and so are the penalties that it picks. |
# | First step | The paper leaves out the immediate response, which most of the literature counts. |
# | Threshold | τ* depends on one edge, the weakest bridge. |
# | Weights | The authors' script fits with equal weights, then builds the spectrum with raw ones. |
# | Model | The order could be shorter, longer or deeper, or look much further back, as in (8.1) below. |
# | Screen | Dropping the series that fail changes who is in the network. |

# %% [markdown] tags=["finance"]
# For prices and variances, the repeated values of holidays are also interpolated, or removed.

# %% [markdown]
# The table counts how often each claim holds, under the choices that change what it is about and on
# the surrogates. In brackets is the figure that decides, and a dash means that the claim never
# applied.


# %%
def count(holds):
    """Say of each claim in how many cases it holds, out of those in which it applies."""
    words = holds.sum().astype(int).astype(str) + " of " + holds.count().astype(str)
    return words.where(holds.count() > 0)


tally = varied.verdicts.T.reindex(varied.rules.index, columns=["This run"])
tally["Holds under other choices"] = count(varied.holds[varied.holds.index != "This run"])
tally["For unrelated series"] = count(varied.judge_panels(surrogates))
tally

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(tally, "claims_tally")
book.save(varied.verdicts, "claims")
book.save(varied.networks, "robustness_networks")
for name, cause in varied.failures.items():
    say(f"{name}: not computed. {cause}", note=True)

# %% [markdown]
# A verdict that flips with the choices describes the model, and one that unrelated series earn is
# built into the method. The modulus, for example, falls wherever each series' own power falls,
# however little two series have in common.
#
# Surrogates are easy to beat, since they share nothing at all. A claim that they fail shows that
# the series are related, and not that anything passes between them.
# [Chapter 12](12_spillover.ipynb) has a harder control, in which the series share their news and
# nothing else.

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the regional clusters survive all choices but one, and the decay of
# coherence with frequency survives all. No surrogate has the clusters, or enough coherence to
# judge, but chapter 12's control gives both findings. The decay of the modulus and the order of
# same-country, cross-country and distant pairs hold even in all five surrogates.
#
# The claims about phase fare worst. Only 74% of the neighbours are in phase, and the claim holds
# under one choice alone, that of the authors' script with its two kinds of weights. No choice gives
# the inversion of distant pairs.

# %% [markdown]
# ## How sure is the network?
#
# The paper treats its estimated graph as a fact. `ns.bootstrap_network(series)` shows how another
# sample might have changed it, by a *block bootstrap*: it draws blocks of consecutive rows at
# random, and repeats the Lasso, the shares and the threshold. An edge's *support* is the share of
# these resamples that have it, and we call it *firm* from 90% on. A given network is not resampled,
# and nor is a very large one at light effort.

# %%
if doubt:
    support_plot = ns.plots.network(graph, groups, support=doubt.support)
    firm = sum(doubt.support.at[edge] >= 0.9 for edge in graph.edges)
    print(f"Over {len(doubt.draws)} resamples, {firm:,} of {len(graph.edges):,} edges are firm.")
doubt.table().T if doubt else print("This run has no resampled networks.")

# %% jupyter={"source_hidden": true} tags=["prose"]
if doubt:
    book.figure(support_plot, "8_support", "The network with its firm edges in black.")
    book.save(doubt.table().T, "network_spread")
    book.save(doubt.support, "edge_support")
    book.save(doubt.intervals, "connectedness_intervals")
    book.save(100 * doubt.stages(pairs).round(2), "stage_spread")

# %% [markdown]
# A resample is noisier than the data, so its networks need not centre on the estimate. Does their
# spread matter for the spectra? Fit the model on ten resampled graphs, and follow the drawn pairs'
# squared coherence at period 20 in each fit that is stable. The confidence bands of
# [chapter 5](05_spectra.ipynb) leave this movement out.


# %%
def coherence(model):
    """Return the squared coherence of the drawn pairs at period 20."""
    return model.spectrum([1 / 20]).pairs(pairs, partial=False)["coherence"].data[0]


others = pd.DataFrame([coherence(one) for one in resampled_fits], columns=labels)
moved = pd.DataFrame({"This graph": coherence(fit)}, labels)
moved["Lowest"], moved["Highest"] = others.min(), others.max()
moved

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(moved, "coherence_spread")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, fewer than half of the 506 edges are firm, and the diameter ranges from 4
# to at least 8. No edge that ties Japan or China to the rest is firm, so a distant pair's stage is
# largely chance. Coherence is much steadier than the graph: that of JPMorgan Chase and Bank of
# America moves by under 0.02.

# %% [markdown]
# ## Does the network help to forecast?
#
# A useful model should predict rows that it has not seen. Take the means, the network and every
# coefficient from the first 70% of the rows, and keep the rest as a *test set*. Only the choice of
# series has seen it. The paper's model, GNAR(2,[1,1]), forecasts
# $\hat X_{t+1} = \Phi_1 X_t + \Phi_2 X_{t-1}$. Here is its first forecast by hand, and from
# `ns.forecast_errors`, which does the same for every later row.

# %%
centred, early, early_graph = contest.centred, contest.early, contest.graph
split = len(early)
paper = ns.fit_gnar(early, early_graph)

forecast = paper.coefs[0] @ early.iloc[-1] + paper.coefs[1] @ early.iloc[-2]
error = centred.iloc[split] - forecast
assert np.allclose(error, ns.forecast_errors(paper, centred, first=split).iloc[0])

# %% [markdown]
# An error means little until it is set beside a rival's. The first rival asks whether *these*
# neighbours matter. It is the same model with *permuted labels*: the graph keeps its shape, but the
# series are assigned to its nodes at random. The errors of five permutations are averaged.

# %%
shuffler, permuted = np.random.default_rng(seed), []
for _ in range(5):
    new_labels = dict(zip(early.columns, shuffler.permutation(early.columns), strict=True))
    permuted.append(ns.fit_gnar(early, nx.relabel_nodes(early_graph, new_labels)))

# %% [markdown]
# The next rivals need no network: an autoregression (AR) with two lags for each series, and the
# Lasso VAR of [chapter 3](03_network.ipynb) with one lag or two.

# %%
rivals = {"AR": ns.fit_gnar(early, early_graph, stages=(0, 0), alpha="local")}
rivals |= contest.rivals

# %% [markdown]
# The last three look further back. Corsi's heterogeneous autoregression (HAR) cuts the past into
# *lag windows*, and uses only the mean $\bar X^k_t$ of each window $k$:
#
# $$X_t = \sum_k \left(\alpha_k I + \beta_k W_1 + \gamma_k M\right) \bar X^k_t + u_t. \qquad (8.1)$$
#
# With `windows=(1, 5, 22, 66)`, these are the last value and the means of lags 2–5, 6–22 and 23–66.
# $W_1$ takes the mean of a node's neighbours, and $M$ that of *all other* series, which is the
# *common term*. *Windows alone* has only the $\alpha$ of (8.1), *Windows and network* adds the
# $\beta$, and *Memory* has all three.

# %%
no_neighbours = [0] * len(windows)
rivals |= {
    "Windows alone": ns.fit_gnar(early, early_graph, stages=no_neighbours, windows=windows),
    "Windows and network": ns.fit_gnar(early, early_graph, windows=windows),
    "Memory": ns.fit_gnar(early, early_graph, windows=windows, common=contest.common),
}

# %% [markdown]
# Collect every model's squared errors on the test set, one step and five steps ahead.


# %%
def squared_errors(steps):
    """Return a table of squared errors, time × series, for each model."""

    def of(model):
        return ns.forecast_errors(model, centred, split, steps) ** 2

    found = {"Paper's model": of(paper), "Permuted labels": sum(map(of, permuted)) / 5}
    return found | {name: of(model) for name, model in rivals.items()}


squares = {1: squared_errors(1), 5: squared_errors(5)}

# %% [markdown]
# Their mean is the mean squared error (MSE). Errors on nearby rows are alike, so the standard error
# (SE) of a difference comes from its means over long blocks of rows.


# %%
def compare(squared):
    """Return each model's MSE, its excess over that of the paper's model, and the SE of that."""
    by_row = pd.DataFrame({name: one.mean(axis=1) for name, one in squared.items()})
    reference = by_row["Paper's model"]
    excess = 100 * by_row.sub(reference, axis=0) / reference.mean()
    rows = len(excess)
    block = np.arange(rows) * int(np.sqrt(rows)) // rows  # about √rows blocks
    block_means = excess.groupby(block).mean()
    return pd.DataFrame({"MSE": by_row.mean(), "% above": excess.mean(), "SE": block_means.sem()})


# %%
scores = pd.concat({1: compare(squares[1]), 5: compare(squares[5])}, axis=1, names=["steps ahead"])
forecasts_plot = ns.plots.differences(scores.drop("Paper's model"), unit)
for ax in forecasts_plot:
    ax.set_xlabel("MSE above that of the paper's model (%)")
scores

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(refits.as_saved(scores), "forecasts")
book.figure(forecasts_plot, "8_forecasts", "Each rival's MSE above that of the paper's model.")

# %% [markdown]
# A rival to the left of the line forecasts better than the paper's model. Its bar spans two
# standard errors either way, so the difference is *clear* if the bar misses the line. As with the
# score of [chapter 6](06_estimators.ipynb), it *matters* from one point on, which is 1% here. But
# one wild series can decide a mean, so look at the median series too, and at the AR series by
# series.


# %%
def by_series(squared):
    """Return by how many percent each rival's MSE exceeds the paper's model's, in each series."""
    mse = pd.DataFrame({name: one.mean() for name, one in squared.items()}).rename_axis("node")
    reference = mse.pop("Paper's model")
    return 100 * (mse.div(reference, axis=0) - 1)


one_ahead, five_ahead = by_series(squares[1]), by_series(squares[5])
series_plot = ns.plots.ranking(one_ahead["AR"], "AR: MSE above the paper's model (%)", groups)
pd.DataFrame({"Median % above, 1 ahead": one_ahead.median(), "5 ahead": five_ahead.median()})

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(refits.as_saved(one_ahead), "forecasts_by_series")
book.figure(series_plot, "8_by_series", "The AR against the paper's model, one step ahead.")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the choice of neighbours matters a little: permuted labels add 2.4% to
# the MSE one day ahead, which is clear. The paper's model beats both VARs. One day ahead it loses
# to the AR by 2.5%, although it wins for 41 of the 57 banks, because Dexia alone turns the result.
#
# Looking further back matters far more. Memory cuts the MSE five days ahead by 35%, and the median
# bank's by 21%. Windows alone cut it by 35% too, without the network or the common term.

# %% [markdown]
# ## Summary
#
# - A finding should survive other choices and fail on surrogates, and even then it shows only that
#   the series are related.
# - An estimated network has sampling error, which the bootstrap shows edge by edge.
# - A network earns its place in a forecast only if it beats permuted labels, and adds to what each
#   series' own past predicts.
#
# ## Exercises

# %% [markdown]
# **1.** Did the network help throughout, or only in one episode? For the later rows of `series`,
# add up over time by how much the squared error with permuted labels exceeds that with the real
# ones.
#
# <details><summary>Solution</summary>
#
# A steady climb is a lasting advantage, and a fall a time when the wrong graphs did better. If one
# episode makes the whole gain, the standard error above deserves less trust.
#
# ```python
# gain = (squares[1]["Permuted labels"] - squares[1]["Paper's model"]).sum(axis=1) / series.shape[1]
# ax = ns.plots.lines(gain.cumsum().to_frame(), "", "Summed squared error, permuted − real")
# ```
#
# </details>

# %% [markdown]
# **2.** On data that truly follow a network, how much does a wrong network cost?
#
# <details><summary>Solution</summary>
#
# Here it adds about a quarter to the MSE. That is what a network that matters looks like.
#
# ```python
# ring = nx.cycle_graph(12)
# toy = ns.gnar_model(ring, [0.2], [[0.6]]).simulate(4000, seed=1)
# shuffled = nx.relabel_nodes(ring, {node: 5 * node % 12 for node in ring})
# for name, candidate in {"True": ring, "Wrong": shuffled}.items():
#     errors = ns.forecast_errors(ns.fit_gnar(toy[:2000], candidate, stages=[1]), toy, first=2000)
#     print(f"{name} network: MSE {(errors**2).mean(axis=None):.2f}")
# ```
#
# </details>

# %% [markdown]
# **3.** The paper reads a phase of $\pi$ as opposing behaviour. Can a distant pair have that phase
# although every coefficient is positive and all shocks are independent?
#
# <details><summary>Solution</summary>
#
# Yes. At the fastest cycle, a delay of one step is half a period, so each hop flips the sign. Pairs
# an odd number of hops apart are then inverted, with no opposing behaviour at all.
#
# ```python
# chain = ns.gnar_model(nx.path_graph("ABCDEF"), [0.4], [[0.3]])
# fastest = chain.spectrum([0.5]).pairs([("A", other) for other in "BCDEF"])
# print((abs(fastest["phase"][0]) / np.pi).to_pandas().round(2).to_frame("Phase ÷ π"))
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Steegen, Tuerlinckx, Gelman and Vanpaemel (2016), [Increasing transparency through a multiverse
#   analysis](https://doi.org/10.1177/1745691616658637), *Perspectives on Psychological Science*
#   11(5).
# - Künsch (1989), [The jackknife and the bootstrap for general stationary
#   observations](https://doi.org/10.1214/aos/1176347265), *Annals of Statistics* 17(3).
# - Theiler, Eubank, Longtin, Galdrikian and Farmer (1992), [Testing for nonlinearity in time
#   series: the method of surrogate data](https://doi.org/10.1016/0167-2789%2892%2990102-S),
#   *Physica D* 58.
# - Corsi (2009), [A simple approximate long-memory model of realized
#   volatility](https://doi.org/10.1093/jjfinec/nbp001), *Journal of Financial Econometrics* 7(2),
#   on the HAR model.
