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
# # 8. Robustness
#
# **Which of the paper's findings belong to the data, and which to the choices made on the way?**
#
# Between the data and the spectra lie a dozen decisions, each with a defensible alternative. This
# chapter puts the findings to four tests. Do they survive other choices? Would unrelated series
# give them too? Would another sample give the same network? And does the model forecast better on
# that network than on a wrong one, or on none?
#
# The parameter `effort` decides how many choices and resamples are tried, and `resamples` is their
# number at full effort.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
effort = "light"  # light or full
resamples = 200  # for error bands and checks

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
from contextlib import suppress

import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from netspec.book import Book, claims, robustness, say, workload

book = Book.open(globals())
series, graph, groups, unit, seed = book.series, book.graph, book.groups, book.unit, book.p.seed
pairs, labels, estimated = book.pair_list, list(book.pairs["label"]), book.estimated
stages, memory = book.fit.stages, book.p.windows or book.step.windows
windows, common = book.model_options["windows"], book.model_options["common"]
lags, first_step = (book.var.lags, book.first_step) if estimated else (1, book.p.first_step)
horizon, folds, threshold, weights = book.p.horizon, book.p.folds, book.p.threshold, book.p.weights
resamples = workload.networks(book) if estimated else 0
affordable = book.p.effort == "full" or len(graph) <= robustness.LIGHT_SERIES
omitted = [] if book.source.name == "ddly" else list(claims.OF_THE_STUDY)
rules = pd.Series(claims.RULES, name="Holds if").drop(omitted)

# %% [markdown]
# ## One claim, by hand
#
# The paper says that neighbours move in phase. A program cannot check that until it becomes a rule.
# Ours is that a pair is *in phase* if the size of its phase, averaged over frequencies, is under
# $\pi/8$, and that the claim holds if 90% of the neighbours are. Judge it for this run's model, and
# again after one other choice: a model with a single lag.

# %%
fit = ns.fit_gnar(series, graph, stages=stages, windows=windows, common=common)
one_lag = ns.fit_gnar(series, graph, stages=stages[:1])

grid = np.linspace(0.005, 0.495, 50 if affordable else 10)
adjacent = nx.to_numpy_array(graph, series.columns, weight=None) > 0
for model in (fit, one_lag):
    if adjacent.any() and model.is_stable():
        in_phase = abs(model.spectrum(grid).phase().data[:, adjacent]).mean(axis=0) < np.pi / 8
        print(f"Under {model.name}, {in_phase.mean():.0%} of the neighbours are in phase.")
    else:
        print(f"{model.name} has no neighbours, or is unstable and has no spectrum.")

# %% [markdown]
# ## Would unrelated series do as well?
#
# A claim that survives every choice may still say nothing about a network. To find out, make series
# that are like the data one by one, but have no ties. Turn each Fourier coefficient of each series
# by an independent random angle. That keeps every series' periodogram, and destroys the relations
# between series. Such panels are called *surrogates*.


# %%
def surrogate(rng):
    """Return independent series, each with the periodogram of one of the data's."""
    waves = np.fft.rfft(series, axis=0)
    waves[1:-1] *= np.exp(2j * np.pi * rng.random(waves[1:-1].shape))
    return pd.DataFrame(np.fft.irfft(waves, len(series), axis=0), series.index, series.columns)


unrelated = surrogate(np.random.default_rng(seed))
assert np.allclose(unrelated.std(), series.std())

# %% [markdown]
# The paper finds that the modulus of the cross-spectrum decays with frequency. Fit the same model
# to the surrogates, and divide each drawn pair's modulus at periods over 20 by that at periods
# under 5. The claim holds if every ratio is above 1.


# %%
def decay(model):
    """Return each drawn pair's modulus in slow cycles, divided by that in fast ones."""
    modulus = model.spectrum(grid).pairs(pairs, partial=False)["modulus"].data
    return modulus[grid < 1 / 20].mean(axis=0) / modulus[grid > 1 / 5].mean(axis=0)


ratios = pd.DataFrame({"Data": decay(fit)}, labels)
with suppress(ns.NetspecError):  # series that wander can give a model without a spectrum
    control = ns.fit_gnar(unrelated, graph, stages=stages, windows=windows, common=common)
    ratios["Unrelated series"] = decay(control)
ratios

# %% [markdown]
# If the series are persistent, the claim holds for the surrogates too. The squared modulus is the
# squared coherence times the power of both series. So it falls wherever their own power falls,
# however little they have in common.
#
# ## Every claim, under every choice
#
# Here are all the rules. The cut-offs are ours. The paper makes its claims about its own data, and
# on other data the same rules merely describe what you have.

# %%
rules.to_frame()

# %% [markdown]
# And here are the choices. Each is changed alone, as far as it applies to these data.
#
# | Choice | Why it is open |
# |---|---|
# | VAR lag | The paper lets BIC choose; the authors' script goes on with lag 10 and τ = 0.0121. |
# | Folds | Cross-validation is noisy, and so are the penalties that it picks. |
# | First step | The paper leaves out the immediate response, which most of the literature counts. |
# | Threshold | τ* depends on one edge, the weakest bridge. |
# | Weights | Neighbours may count equally or by strength, and their weights need not sum to one. The authors' script fits with equal weights, then builds the spectrum with raw ones. |
# | Model | The order could be shorter, longer or deeper, or have the long memory of [chapter 10](10_fit.ipynb). |
# | Screen | Dropping the series that fail changes who is in the network. |

# %% [markdown] tags=["finance"]
# For prices and variances there is one more choice. The repeated values of holidays can be
# interpolated, or the days on which a tenth of the series repeat can be removed.
# `netspec run -f authors` writes a whole report with the authors' lag and threshold.

# %% [markdown]
# The next cell repeats the whole analysis for each choice, and for five panels of surrogates, which
# get a network of their own if this run's is estimated. A choice counts for a claim only if it
# changes what the claim is about: another order of the model is no test of the network's diameter.
# In brackets is the figure that decides, such as the share that the rule names.

# %%
varied = robustness.vary(book)
rng = np.random.default_rng(seed)
controls = robustness.control(book, [surrogate(rng) for _ in range(5 if affordable else 0)])

tally = varied.verdicts.T.reindex(rules.index, columns=["This run"])
others = varied.holds.drop("This run", errors="ignore")
for name, holds in {"Holds under other choices": others, "For unrelated series": controls}.items():
    counts = holds.sum().astype(int).astype(str) + " of " + holds.count().astype(str)
    tally[name] = counts.where(holds.count() > 0)
tally

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(tally, "claims_tally")
book.save(varied.verdicts, "claims")
book.save(varied.networks, "robustness_networks")
for name, cause in varied.failures.items():
    say(f"{name}: not computed. {cause}", note=True)

# %% [markdown]
# A dash means that the claim never applied. A verdict is evidence about the ties between series
# only if it survives most choices *and* unrelated series do not earn it. One that flips with the
# weights, the threshold or the order describes the model. One that unrelated series earn is built
# into the method. For example, an estimated network joins the pairs that happen to move together,
# so its neighbours are bound to cohere most. Then only the size of their coherence is a finding.
#
# `varied.verdicts` and `tables/claims.csv` have every verdict, and `varied.networks` the size of
# every network. The light setting tries fewer lags and levels, and keeps this run's VAR lag when
# something else changes. With over 150 series, it fits no further VAR and no surrogates. To try
# combinations of choices, use `netspec batch`.

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the regional clusters are a finding: they survive all choices but one,
# and none of the five unrelated panels has them. So is the decay of coherence with frequency, since
# no drawn pair of unrelated series coheres enough to be judged. The decay of the modulus is not,
# nor the order of same-country, cross-country and distant pairs: both hold in all five unrelated
# panels. The count of 57 banks and the five stages change under most of the choices that can touch
# them.
#
# The claims about phase fare worst. Only 74% of the neighbours are in phase, and the claim holds
# under one choice alone, that of the authors' script with its two kinds of weights. No choice gives
# the inversion of distant pairs.

# %% [markdown]
# ## How sure is the network?
#
# The paper treats its estimated graph as a fact. To see how another sample might have changed it,
# draw blocks of consecutive rows at random, each row with its own lags, and repeat the Lasso, the
# shares and the threshold. An edge's *support* is the share of these *resamples* that have it, and
# we call it *firm* from 90% on. A network that was given has no such error, and the light setting
# leaves out very large ones.

# %%
recipe, doubt = {"horizon": horizon, "folds": folds, "threshold": threshold}, None
if resamples:
    try:
        doubt = ns.bootstrap_network(series, lags, first_step, resamples, seed, **recipe)
    except ns.NetspecError as error:
        print(f"The network is too fragile to resample. {error}")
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
# A resample is noisier than the data, so its networks need not centre on the estimate. Read the
# spread. `doubt.intervals` has intervals for each node's from, to and net. They count from the same
# step as the network, so from step 1 they are shares of the delayed response, not of variance.
#
# Does that doubt reach the spectra? Fit the model to the same data on ten of the resampled graphs,
# and follow each drawn pair's squared coherence at period 20. The error bands of
# [chapter 5](05_spectra.ipynb) leave this movement out.


# %%
def fit_on(rows, other):
    """Fit this run's model to some rows on another graph, as deep as that graph allows."""
    other = other if weights == "edge" else nx.to_pandas_adjacency(other, weight=None)
    depths = np.minimum(stages, int(ns.stage_table(other).replace(np.inf, 0).max(axis=None)))
    return ns.fit_gnar(rows, other, stages=depths, windows=windows, common=common)


moves = pd.DataFrame(index=labels)
for k in range(min(10, len(doubt.draws)) if doubt else 0):
    with suppress(ns.NetspecError):  # the model may be unstable on a resampled graph
        spectrum = fit_on(series, doubt.graph(k)).spectrum([1 / 20])
        moves[k] = spectrum.pairs(pairs, partial=False)["coherence"].data[0]
own = fit.spectrum([1 / 20]).pairs(pairs, partial=False)["coherence"].data[0]
moved = pd.DataFrame({"This graph": own, "Lowest": moves.min(axis=1), "Highest": moves.max(axis=1)})
moved

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(moved, "coherence_spread")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, only about half of the 506 edges are firm, and the diameter ranges from
# 4 to at least 8. The edges that tie Japan and China to the rest are not among the firm ones, so a
# distant pair's stage is largely chance. Coherence is much steadier than the graph: that of
# JPMorgan Chase and Bank of America moves by under 0.02.

# %% [markdown]
# ## Does the network earn its place?
#
# A model that has found something real should predict rows that it has not seen. Split the rows in
# time, and take the means, the network and every coefficient from the first 70% alone. Only the
# choice of series has seen the rest. A series that hardly moves in those early rows, or copies
# another there, cannot be fitted and sits this out.

# %%
split = int(0.7 * len(series))
before = series.iloc[:split]
copies = np.tril(before.corr().abs() > 0.999999, -1).any(axis=1)
usable = ((before.diff().abs() > 0).sum() > 2) & ~copies
centred = (series - before.mean()).loc[:, usable]
early = centred.iloc[:split]
print(f"{usable.sum()} of {len(usable)} series are fitted to {split:,} of {len(series):,} rows.")

# %% [markdown]
# The contest is for the paper's model, on the network that a VAR with one lag gives at the
# threshold $\tau^*$. A given network is kept, unless it has no edges.

# %%
early_var = ns.fit_var(early, lags=1, folds=min(folds, split // 2))
early_graph = graph.subgraph(early.columns)
if estimated or not early_graph.edges:
    responds = early_var.coefs[0].any(axis=1).all()  # if not, only step 0 has anything to share
    early_shares = ns.gfevd(early_var, horizon=horizon, first_step=first_step if responds else 0)
    early_graph = ns.spillover_network(early_shares)
gnar = ns.fit_gnar(early, early_graph, stages=(1, 1))

# %% [markdown]
# Make the first forecast by hand. With $X_t$ the values of all $n$ series at time $t$, and $\Phi_1$
# and $\Phi_2$ the model's matrices at the two lags, it is
#
# $$\hat X_{t+1} = \Phi_1 X_t + \Phi_2 X_{t-1}.$$
#
# `ns.forecast_errors` does that for every later row, without fitting again, and subtracts each
# forecast from what came. To look further ahead, it feeds forecasts in for the values not yet seen.

# %%
forecast = gnar.coefs[0] @ early.iloc[-1] + gnar.coefs[1] @ early.iloc[-2]
first = pd.DataFrame({"Came": centred.iloc[split], "Forecast": forecast})
first["Error"] = first["Came"] - first["Forecast"]

assert np.allclose(first["Error"], ns.forecast_errors(gnar, centred, first=split).iloc[0])
first.head(3)

# %% [markdown]
# An error means little until it is set beside a rival's. Each rival takes one thing away from the
# paper's model, or adds one.
#
# | Rival | What it tests |
# |---|---|
# | GNAR, rewired | The graph keeps its shape, and the series are dealt to its nodes at random, five times. Any neighbours give a glimpse of a common trend, so this tests whether *these* neighbours matter. |
# | AR | An autoregression for each series has no network at all. |
# | Lasso VAR | It may use any series, with no structure. It has one lag, or GNAR's two. |
# | HAR, no network | The heterogeneous autoregression uses means of the series' own past over longer and longer windows, which end at the lags in `memory`. It tests whether memory matters more than neighbours. |
# | HAR with the network | It adds the neighbours' means over the same windows, and tests what they add to memory. |

# %%
models = {"GNAR": gnar, "AR": ns.fit_gnar(early, early_graph, stages=(0, 0), alpha="local")}
models["Lasso VAR"] = early_var
if affordable:
    models["Lasso VAR, GNAR's lags"] = ns.fit_var(early, lags=2, folds=min(folds, split // 2))
models["HAR, no network"] = ns.fit_gnar(early, early_graph, [0] * len(memory), windows=memory)
models["HAR with the network"] = ns.fit_gnar(early, early_graph, [1] * len(memory), windows=memory)
if fit.name != gnar.name or weights != "edge":
    try:
        models["This run's model"] = fit_on(early, early_graph)
    except ns.NetspecError as error:
        print(f"This run's own model cannot take part. {error}")

dealer, names = np.random.default_rng(seed), early.columns
deals = [dict(zip(names, dealer.permutation(names), strict=True)) for _ in range(5)]
rewired = [ns.fit_gnar(early, nx.relabel_nodes(early_graph, deal), stages=(1, 1)) for deal in deals]

# %% [markdown]
# The score is the mean squared error (MSE) over all series and all later rows, one step and five
# steps ahead. Errors on nearby rows are alike, so the standard error (SE) of a difference comes
# from its means over long blocks of rows. With fewer than a hundred later rows, it is rough.


# %%
def squared_errors(steps):
    """Return the squared errors of every model, as time × (model, node)."""
    found = {name: ns.forecast_errors(m, centred, split, steps) ** 2 for name, m in models.items()}
    wrong = sum(ns.forecast_errors(m, centred, split, steps) ** 2 for m in rewired) / len(rewired)
    return pd.concat({"GNAR": found.pop("GNAR"), "GNAR, rewired": wrong, **found}, axis=1)


def score(squares):
    """Return each model's MSE, its excess over GNAR's, and the standard error of that."""
    by_row = squares.T.groupby(level=0, sort=False).mean().T
    excess = 100 * by_row.sub(by_row["GNAR"], axis=0) / by_row["GNAR"].mean()
    blocks = np.arange(len(excess)) * int(np.sqrt(len(excess))) // len(excess)
    error = excess.groupby(blocks).mean().sem()
    return pd.DataFrame({"MSE": by_row.mean(), "% above GNAR": excess.mean(), "SE": error})


# %%
squares = {steps: squared_errors(steps) for steps in (1, 5)}
scores = pd.concat({h: score(one) for h, one in squares.items()}, axis=1, names=["steps ahead"])
forecasts_plot = ns.plots.differences(scores.drop("GNAR"), unit)
scores

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(scores, "forecasts")
book.figure(forecasts_plot, "8_forecasts", "Each rival's forecast error above that of GNAR.")

# %% [markdown]
# A rival to the right of the line forecasts worse than GNAR. Its bar spans two standard errors
# either way, so one that crosses the line is a tie.
#
# A mean over series can be decided by one of them. So look at the contest with the autoregression
# series by series. Where the median and the overall figure disagree, trust neither alone.

# %%
each = squares[1].mean().unstack(0, sort=False).rename_axis("node")
by_series = 100 * (each.drop(columns="GNAR").div(each["GNAR"], axis=0) - 1)
series_plot = ns.plots.ranking(by_series["AR"], "AR's one-step error above GNAR's (%)", groups)
pd.DataFrame({"Series that it wins": (by_series < 0).sum(), "Median % above": by_series.median()})

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(by_series, "forecasts_by_series")
book.figure(series_plot, "8_by_series", "The one-step error of AR above GNAR's, for each series.")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the neighbours matter a little: a wrong network adds 2.4% to the error
# one day ahead, over three standard errors. GNAR also beats both VARs. It loses to the plain
# autoregression by 2.5%, although it wins for 41 of the 57 banks; Dexia alone, whose error the
# autoregression cuts by 55%, turns the result.
#
# Memory matters far more than any of that. Without a network, HAR cuts the error by 15% one day
# ahead and by 35% five days ahead, and it beats GNAR one day ahead for every bank. Adding the
# network to it changes either figure by under half a point.

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** Did the network help throughout, or only in one episode? For the later rows of `series`,
# add up over time by how much the rewired graphs' squared error exceeds that of the real one.
#
# <details><summary>Solution</summary>
#
# A steady climb is a lasting advantage, and a fall a time when the wrong graphs did better. If one
# episode makes the whole gain, the standard error above deserves less trust.
#
# ```python
# gain = (squares[1]["GNAR, rewired"] - squares[1]["GNAR"]).sum(axis=1) / series.shape[1]
# ax = ns.plots.lines(gain.cumsum().to_frame("Rewired − real"), "", "Summed squared error")
# ```
#
# </details>

# %% [markdown]
# **2.** On data that truly follow a network, how much does a wrong network cost?
#
# <details><summary>Solution</summary>
#
# Here, about a quarter of the error. That is what a network that matters looks like.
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
# **4.** A resample holds some rows more than once. Why must all copies of a row stay in one fold of
# the cross-validation?
#
# <details><summary>Answer</summary>
#
# Otherwise the Lasso is tested on rows that it was trained on. Overfitting then looks like skill,
# the chosen penalty is too small, and the resampled networks differ from the estimate for a reason
# that has nothing to do with the data.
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
# - Diebold and Mariano (1995), [Comparing predictive
#   accuracy](https://doi.org/10.1080/07350015.1995.10524599), *Journal of Business and Economic
#   Statistics* 13(3).
# - Corsi (2009), [A simple approximate long-memory model of realized
#   volatility](https://doi.org/10.1093/jjfinec/nbp001), *Journal of Financial Econometrics* 7(2),
#   on the HAR model.
