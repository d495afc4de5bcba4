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
# Between the data and the spectra lie a dozen decisions, each defensible, and each with a
# defensible alternative. This chapter changes them one at a time and checks every claim again. It
# measures how far an estimated network would change in another sample. It then asks the hardest
# question for any network model: does it forecast better than the same model on a wrong network, or
# on none?
#
# The parameter `effort` decides how many variants and resamples are tried, and `resamples` is their
# number at full effort.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
effort = "light"  # light or full
resamples = 200  # for error bands and checks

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
from netspec import plots
from netspec.book import Book, budgets, claims, forecasting, robustness, say

book = Book.open(globals())
p, series, graph = book.p, book.series, book.graph

# %% [markdown]
# ## Claims as rules
#
# A claim in words cannot be checked by a program, so each becomes a rule. The cut-offs are ours,
# not the paper's, and the figure behind every verdict is shown so that you can draw the line
# elsewhere. The paper makes its claims about its own data. On other data, the same rules merely
# describe what you have.

# %% jupyter={"source_hidden": true} tags=["prose"]
omitted = [] if book.source.name == "ddly" else list(claims.OF_THE_STUDY)
book.table(pd.Series(claims.RULES, name="Holds if").drop(omitted).to_frame())

# %% [markdown]
# ## By hand, on a case with a known answer
#
# A rule that cannot fail is worthless. Take a path of six nodes, and the rule "Coherence decays",
# which compares the mean coherence of a pair at periods over 20 with that at periods under 5. With
# positive coefficients, slow cycles should cohere more. With both signs reversed, the power moves
# to the fast cycles, and the rule must fail.

# %%
path, grid = nx.path_graph("ABCDEF"), np.linspace(0.005, 0.495, 50)
halves, found = pd.DataFrame({"group": list("xxxyyy")}, index=list(path)), {}
for sign in (1, -1):
    toy = ns.gnar_model(path, alpha=[0.4 * sign], beta=[[0.3 * sign]])
    coherence = toy.spectrum(grid).pairs([("A", "B")])["coherence"].data
    slow, fast = coherence[grid < 1 / 20].mean(), coherence[grid > 1 / 5].mean()
    judged = claims.judge(toy, path, halves, [("A", "B")], None)
    assert judged["Coherence decays"].holds == (slow > fast)
    found[f"sign {sign:+}"] = {"slow": slow, "lowest": coherence.min(), "fast": fast}
pd.DataFrame(found).T

# %% [markdown]
# The rule holds for one model and fails for the other. Note that it compares two ends only. Even
# with positive coefficients, coherence does not fall all the way: it dips at middle frequencies and
# rises again.
#
# ## The choices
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
#
# Each row below changes one of them, as far as it applies to these data.

# %% [markdown] tags=["finance"]
# For prices and variances there is one more choice. The repeated values of holidays can be
# interpolated, or the days on which a tenth of the series repeat can be removed.
# `netspec run -f authors` writes a whole report with the authors' lag and threshold.

# %%
varied = robustness.vary(book)
varied.networks.dropna(axis=1, how="all")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(varied.networks, "robustness_networks")
fewest, most = varied.networks["edges"].agg(["min", "max"])
say(
    f"Across these choices, the network has from {fewest:,} to {most:,} edges."
    * bool(fewest < most)
)
if p.effort == "light" and book.estimated:
    say(
        "This is the light setting: it tries fewer lags and levels, keeps this run's VAR lag when",
        f"something else changes, and with over {robustness.LIGHT_SERIES} series",
        "fits no further VAR. `-p effort full` lifts all three limits.",
        note=True,
    )
for name, cause in varied.failures.items():
    say(f"{name}: not computed. {cause}")

# %% [markdown]
# ## The verdicts
#
# The first table has the claims about the network, the second those about coherence, and the third
# those about phase. In brackets is the figure that decides: a count, the densities within and
# between groups, the three mean coherences, or the share that the rule names.

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(varied.verdicts, "claims")
for part in (slice(3), slice(3, 7), slice(7, None)):
    book.table(varied.verdicts.iloc[:, part].drop(columns=omitted, errors="ignore"))
for claim, holds in varied.holds.drop(columns=omitted).items():
    tested = holds.dropna()
    failing, holding = list(tested.index[tested == 0]), list(tested.index[tested == 1])
    verb, fewer = ("fails", failing) if len(failing) <= len(holding) else ("holds only", holding)
    score = f"holds under {len(holding)} of the {len(tested)} choices where it applies."
    say(
        f"“{claim}” {score if len(tested) else 'does not apply here.'}",
        f"It {verb} under: {'; '.join(fewer)}." * bool(fewer),
    )

# %% [markdown]
# A claim that holds in every row is a property of the data, at least as far as these choices go.
# One that flips with the weights, the threshold or the order describes the model. Changing one
# choice at a time does not explore their combinations, and `netspec batch` can run a full grid.
# Some claims are also partly built in: a network made from variance shares has neighbours that are
# bound to cohere.
#
# ## How sure is the network?
#
# The paper treats its estimated graph as a fact. To see how another sample might have changed it,
# draw blocks of consecutive rows at random, each row with its own lags, and repeat the Lasso, the
# shares and $\tau^*$. An edge's *support* is the share of resamples that have it, and we call it
# *firm* from 90% on.

# %%
count, doubt = budgets.networks(book) if book.estimated else 0, None
if count:
    settings = {"horizon": p.horizon, "folds": p.folds, "threshold": p.threshold}
    try:
        doubt = ns.bootstrap_network(
            series, book.var.lags, book.first_step, count, p.seed, **settings
        )
        axes = plots.network(graph, book.groups, support=doubt.support)
    except ns.NetspecError as error:
        print(f"The network is too fragile to resample. {error}")

# %% jupyter={"source_hidden": true} tags=["prose"]
if not count:
    say(
        "With so many series, the light setting leaves this out; `-p effort full` does it."
        if book.estimated
        else "This run's network was given, so it has no sampling error to measure."
    )
if doubt:
    book.caption(
        "8_support", "The network with its firm edges in black; the others are pale or dotted."
    )
    book.save(doubt.support, "edge_support")
    book.save(doubt.intervals, "connectedness_intervals")
    support = np.array([doubt.support.at[edge] for edge in graph.edges])
    say(
        f"Of the {len(support):,} edges, {(support >= 0.9).sum():,} are firm, and",
        f"{(support < 0.5).sum():,} appear in under half of the {len(doubt.draws)} resamples.",
        f"That is the light setting; `-p effort full` uses {p.resamples}." * (count < p.resamples),
    )
    book.table(doubt.table().T, "network_spread")
    lower, upper = (doubt.intervals["net"][bound] for bound in ("lower", "upper"))
    say(
        f"The diameter is {book.diameter} in"
        f" {(doubt.draws['diameter'] == book.diameter).mean():.0%}",
        f"of the resamples. Their median graph has {doubt.draws['edges'].median():,.0f} edges; as",
        "resamples are noisier than the data, they need not centre on the estimate. Total",
        f"connectedness is {doubt.total['estimate']:.1f}%, with a 95% interval from",
        f"{doubt.total['lower']:.1f} to {doubt.total['upper']:.1f}. {(lower > 0).sum()} of the",
        f"{book.noun} are clearly net senders, and {(upper < 0).sum()} clearly net receivers."
        " The table gives the percentage of resamples in which each drawn pair is at each stage."
        if lower.notna().all()
        else f"{book.noun} have no interval, as there are too few resamples or rows.",
    )
    book.table(100 * doubt.stages(book.pair_list).round(2), "stage_spread")

# %% [markdown]
# Does that doubt reach the spectra? Fit the model to the same data on each of several resampled
# graphs, and follow the coherence of the drawn pairs in a cycle of 20 steps.


# %%
def coherence_on(other):
    """Return the drawn pairs' squared coherence at period 20, with the model fitted on a graph."""
    other = other if p.weights == "edge" else nx.to_pandas_adjacency(other, weight=None)
    depths = np.minimum(
        book.fit.stages, int(ns.stage_table(other).replace(np.inf, 0).max(axis=None))
    )
    fit = ns.fit_gnar(series, other, depths, **book.model_options)
    return fit.spectrum([1 / 20]).pairs(book.pair_list, partial=False)["coherence"][0].to_pandas()


moves = {"this graph": coherence_on(graph)}
for number in range(min(10, len(doubt.draws)) if doubt else 0):
    with suppress(ns.NetspecError):  # the model may be unstable on a resampled graph
        moves[number] = coherence_on(doubt.graph(number))
moves = pd.DataFrame(moves).set_axis(book.pairs["label"].rename("pair"))
moves[["this graph"]].assign(lowest=moves.min(axis=1), highest=moves.max(axis=1))

# %% jupyter={"source_hidden": true} tags=["prose"]
spread = moves.max(axis=1) - moves.min(axis=1)
say(
    f"Over {moves.shape[1] - 1} other graphs, a pair's squared coherence"
    f" moves by {spread.median():.3f}"
    f" at the median and by {spread.max():.3f} at most. The bands of chapter 5 leave this out."
    if doubt
    else "There are no resampled graphs in this run, so the three columns are equal."
)

# %% [markdown]
# ## Does the network earn its place?
#
# Split the rows in time. From the first 70% alone, take the means, build the network and fit every
# model. Then forecast the rest without refitting, and compare mean squared errors:
#
# $$\mathrm{MSE}(h) = \frac{1}{nd} \sum_t \sum_i \left( X_{i,t+h} - \hat X_{i,t+h \mid t} \right)^2.$$
#
# | Rival | What it tests |
# |---|---|
# | AR | An autoregression for each series has no network at all. |
# | Lasso VAR | It may use any series, with no structure. |
# | GNAR, rewired | The graph keeps its shape, and the series are dealt to its nodes at random. Any neighbours give a glimpse of a common trend, so this tests whether *these* neighbours matter. |
# | HAR, no network | The heterogeneous autoregression uses means of the series' own past over longer and longer windows. It tests whether memory matters more than neighbours. |
# | HAR with the network | It adds the neighbours' means over the same windows, and tests what they add to memory. |

# %%
try:
    contest = forecasting.contest(book)
    axes = plots.differences(contest.scores.drop("GNAR"), book.unit)
except ns.NetspecError as error:
    contest = print(f"The forecasts cannot be compared. {error}")

# %% jupyter={"source_hidden": true} tags=["prose"]
if contest:
    book.caption(
        "8_forecasts",
        "Each rival's forecast error above that of GNAR, with two standard errors either way.",
    )
    book.table(contest.scores, "forecasts")
    say(
        f"GNAR here is {contest.training.fit.name}. Training runs from {contest.training.span},",
        f"and the rewired score is the mean of {contest.rewired} graphs. Standard errors allow for",
        "correlation over time. Only the choice of series used the whole sample, and it is the",
        "same for all models.",
    )
    for steps in forecasting.HORIZONS:
        findings = []
        for rival, (_, excess, error) in contest.scores[steps].drop("GNAR").iterrows():
            clear = abs(excess) > 2 * error
            outcome = ("beats" if excess > 0 else "loses to") if clear else "ties with"
            findings.append(f"{outcome} “{rival}” ({excess:+.1f}% ± {2 * error:.1f})")
        say(f"At horizon {steps}, GNAR {'; '.join(findings)}.")

# %% [markdown]
# A mean over series can be decided by one of them. So look at the contest with the autoregression
# series by series.

# %%
if contest:
    axes = plots.ranking(contest.by_series["AR"], "AR's error above GNAR's (%)", book.groups)

# %% jupyter={"source_hidden": true} tags=["prose"]
if contest:
    each = contest.by_series
    book.save(each, "forecasts_by_series")
    book.caption("8_by_series", "The one-step error of AR above that of GNAR, for each series.")
    odd = (each["AR"] - each["AR"].median()).abs().idxmax()
    say(
        f"GNAR beats AR for {(each['AR'] > 0).sum()} of the {len(each)}"
        f" {book.noun}, and the median",
        f"difference is {each['AR'].median():+.1f}%. The most unusual is {book.name(odd)}, at",
        f"{each['AR'][odd]:+.0f}%. Where the median and the overall figure disagree, trust neither",
        "alone. The table counts the series for which each rival has the smaller error.",
    )
    book.table(pd.DataFrame({"series won": (each < 0).sum(), "median % above GNAR": each.median()}))

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** On data that truly follow a network, how much does a wrong network cost?
#
# <details><summary>Solution</summary>
#
# Fit on one sample and score on another. The true graph wins clearly.
#
# ```python
# ring = nx.cycle_graph(12)
# process = ns.gnar_model(ring, [0.2], [[0.6]])
# train, test = process.simulate(2000, seed=1), process.simulate(2000, seed=2).to_numpy()
# wrong = nx.relabel_nodes(ring, {node: 5 * node % 12 for node in ring})
# fits = [ns.fit_gnar(train, candidate, [1]) for candidate in (ring, wrong)]
# right_mse, wrong_mse = (forecasting.squared_errors(fit, test, 1, 1).mean() for fit in fits)
# assert wrong_mse > 1.1 * right_mse
# ```
#
# </details>

# %% [markdown]
# **2.** Can a distant pair have a phase of $\pi$ although every coefficient is positive and all
# shocks are independent?
#
# <details><summary>Solution</summary>
#
# Yes. At the fastest cycle, a delay of one step is half a period, so each hop flips the sign. Pairs
# an odd number of hops apart are then inverted, with no opposing behaviour at all.
#
# ```python
# fastest = ns.gnar_model(path, [0.4], [[0.3]]).spectrum([0.5]).pairs([("A", "F")])
# assert np.isclose(abs(fastest["phase"].item()), np.pi)
# ```
#
# </details>

# %% [markdown]
# **3.** A resample holds some rows more than once. Why must all copies of a row stay in one fold of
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
# - Steegen, Tuerlinckx, Gelman and Vanpaemel (2016), Increasing transparency through a multiverse
#   analysis, *Perspectives on Psychological Science* 11(5).
# - Künsch (1989), The jackknife and the bootstrap for general stationary observations, *Annals of
#   Statistics* 17(3).
# - Diebold and Mariano (1995), Comparing predictive accuracy, *Journal of Business and Economic
#   Statistics* 13(3).
