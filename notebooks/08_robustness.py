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
# Between the prices and the spectra lie a dozen decisions, each defensible, and each with a
# defensible alternative. This chapter changes them one at a time and checks every claim again. It
# then asks the hardest question for any network model: does it forecast better than the same model
# on a wrong network?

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
pairs = []  # as in "jpm.us:bac.us,bnp.fr:aca.fr"
effort = "light"  # light or full
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import networkx as nx
import pandas as pd

import netspec as ns
from netspec import plots
from netspec.book import Book, claims, forecasting, robustness, say

book = Book.open(globals())

# %% [markdown]
# ## Claims as rules
#
# A claim in words cannot be checked by a program, so each becomes a rule. The cut-offs are ours,
# not the paper's, and the figure behind every verdict is shown so that you can draw the line
# elsewhere. The claims are about the study's banks; on other data the same rules merely describe
# what you have.

# %%
book.table(pd.Series(claims.RULES, name="Holds if").to_frame())

# %% [markdown]
# ## A case with a known answer
#
# A rule that cannot fail is worthless. On a path of six nodes with positive coefficients,
# coherence must fall with frequency and with stage. With both signs reversed, the power moves to
# the fast cycles, and the first of these claims must fail.

# %%
path = nx.path_graph("ABCDEF")
halves = pd.DataFrame({"group": list("xxxyyy")}, index=list(path))
signs = {"α = 0.4, β = 0.3": (0.4, 0.3), "α = −0.4, β = −0.3": (-0.4, -0.3)}
toys = {name: ns.gnar_model(path, [a], [[b]]) for name, (a, b) in signs.items()}
judged = {name: claims.judge(toy, path, halves, [("A", "B")], None) for name, toy in toys.items()}
book.table(
    pd.DataFrame(judged).map(str).loc[["Coherence decays", "Decay with stage", "Five stages"]]
)

# %% [markdown]
# ## The choices
#
# | Choice | Why it is open |
# |---|---|
# | VAR lag | The paper lets BIC choose; the authors' script goes on with lag 10 and τ = 0.0121. |
# | Folds | Cross-validation is noisy, and so are the penalties that it picks. |
# | First step | The paper leaves out the same-day response, which most of the literature counts. |
# | Threshold | τ* hangs on the most isolated node. |
# | Weights | Neighbours may count equally or by strength, and their weights need not sum to one. The authors' script fits with equal weights, then builds the spectrum with raw ones. |
# | Screen | Dropping the series that fail changes who is in the network. |
# | Holidays | Repeated values can be interpolated, or days with repeats in a tenth of the series removed. |
#
# Each row below changes one of them. `netspec run -f authors` writes a whole report with the
# authors' lag and threshold.

# %%
varied = robustness.vary(book)
book.table(varied.networks, "robustness_networks")

# %% jupyter={"source_hidden": true} tags=["prose"]
if book.p.effort == "light":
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
# First the claims about the network, then about coherence, then about phase. In brackets: the
# count; the density within and between groups; the diameter; the three mean coherences; or
# the share that the rule names.

# %%
book.save(varied.verdicts, "claims")
for part in (slice(3), slice(3, 7), slice(7, None)):
    book.table(varied.verdicts.iloc[:, part])

# %% jupyter={"source_hidden": true} tags=["prose"]
for claim, holds in varied.holds.items():
    tested = holds.dropna()
    failing, holding = list(tested.index[tested == 0]), list(tested.index[tested == 1])
    verb, fewer = ("fails", failing) if len(failing) <= len(holding) else ("holds only", holding)
    score = f"holds under {len(holding)} of the {len(tested)} choices where it applies."
    say(
        f"{claim}: {score if len(tested) else 'does not apply here.'}",
        f"It {verb} under: {'; '.join(fewer)}." * bool(fewer),
    )

# %% [markdown]
# ## Does the network earn its place?
#
# Split the rows in time. From the first 70% alone, take the means, build the network and fit every
# model. Then forecast the rest without refitting, and compare mean squared errors:
#
# $$\mathrm{MSE}(h) = \frac{1}{nd} \sum_t \sum_i \left( X_{i,t+h} - \hat X_{i,t+h \mid t} \right)^2.$$
#
# The rivals are an autoregression for each series, which has no network; the Lasso VAR, which has
# no structure; and GNAR on a *rewired* graph, with the same shape and weights but the series dealt
# to its nodes at random. Any set of neighbours gives a glimpse of the common trend, so it is the
# rewired graph that tests whether *these* neighbours matter.

# %%
try:
    contest = forecasting.contest(book)
except ns.NetspecError as error:
    contest = None
    say(f"The forecasts cannot be compared. {error}")
else:
    book.table(contest.scores, "forecasts")
    book.figure(
        plots.differences(contest.scores.drop("GNAR"), book.unit),
        "8_forecasts",
        "Each rival's forecast error above that of GNAR, with two standard errors either way.",
    )

# %% jupyter={"source_hidden": true} tags=["prose"]
if contest:
    training = contest.training
    say(
        f"Training runs from {training.span}. Its network has {len(training.graph.edges):,}",
        f"edges and its VAR lag {training.var.lags}; the rewired score is the mean of",
        f"{contest.rewired} graphs. Standard errors allow for correlation over time.",
        "Only the choice of series used the whole sample, and it is the same for all models.",
    )
    for steps in forecasting.HORIZONS:
        findings = []
        for rival, (_, excess, spread) in contest.scores[steps].drop("GNAR").iterrows():
            clear = abs(excess) > 2 * spread
            verdict = ("beats" if excess > 0 else "loses to") if clear else "ties with"
            findings.append(f"{verdict} “{rival}” ({excess:+.1f}% ± {2 * spread:.1f})")
        say(f"At horizon {steps}, GNAR {'; '.join(findings)}.")

# %% [markdown]
# ## How to read it
#
# A claim that holds in every row is a property of the data, at least as far as these choices go.
# One that flips with the weights or the threshold describes the model. Changing one choice at a
# time does not explore their combinations, and `netspec batch` can run a full grid. Some claims
# are also partly built in: the network is made from variance shares, so its neighbours are bound
# to cohere. The forecasts are free of that circle.

# %% [markdown]
# ## Exercises
#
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
# Yes. At the fastest cycle, a delay of one step is half a period, so each hop flips the sign.
# Pairs an odd number of hops apart are then inverted, with no opposing behaviour at all.
#
# ```python
# import math
#
# fastest = toys["α = 0.4, β = 0.3"].spectrum([0.5]).pairs([("A", "F")])
# assert math.isclose(abs(fastest["phase"].item()), math.pi)
# ```
#
# </details>
