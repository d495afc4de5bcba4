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
# # 9. Horizons and time
#
# **Do spillovers pass in days or linger for months, and were they always this strong?**
#
# [Chapter 3](03_network.ipynb) gave one share for each pair, for all horizons and for the whole
# sample. Baruník and Křehlík (2018) split that share by the period of the cycle. This chapter does
# so, and then lets it change over time.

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
periods = [5, 20]  # cuts between the bands
window = 250  # rows in a rolling window
effort = "light"  # light or full
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import pandas as pd

import netspec as ns
from netspec import plots
from netspec.book import Book, budgets, say

book = Book.open(globals())
p = book.p

# %% [markdown]
# ## Shares by band
#
# The response to a shock, $B_0, B_1, \dots$, has the Fourier transform $U(\omega)^{-1}$. By
# Parseval's identity, the sum of squared responses over all steps is an integral over all
# frequencies, and an integral can be cut into bands:
#
# $$\theta_{ij}(\text{band}) \propto \frac{1}{V_{jj}} \int_{\text{band}} \left| \left( U(\omega)^{-1} V \right)_{ij} \right|^2 d\omega.$$
#
# Each receiver's shares are scaled to sum to one over all sources *and* all bands. So the bands
# add up to the variance decomposition from step 0 with an endless horizon. Any stable model will
# do.
#
# Packages differ in the direction and the scaling of the summary measures. Here, with $d$ nodes,
# all in percent:
#
# | Measure | Formula | Direction | Divided by $d$? |
# |---|---|---|---|
# | From | $\sum_{j \ne i} \theta_{ij}$ | Received by $i$ from all others | No |
# | To | $\sum_{j \ne i} \theta_{ji}$ | Sent by $i$ to all others | No |
# | Net | To − from | Positive if $i$ is a net sender | No |
# | Net pairwise | $\theta_{ij} - \theta_{ji}$ | Positive if source $j$ sends more to receiver $i$ than it gets back | No |
# | Total | $\frac{1}{d} \sum_{i \ne j} \theta_{ij}$ | None; it is the mean of from | Yes |
#
# ## A case with a known answer
#
# Let B be yesterday's A plus noise of equal variance, with A white noise. Half of B's variance
# comes from A, and white noise spreads evenly over frequencies. Periods of 2 to 5 steps cover 60%
# of the frequencies, 5 to 20 cover 30%, and the rest 10%. So the shares must be 30, 15 and 5%. If
# A is persistent, they move to the long band.


# %%
def from_a_to_b(persistence):
    """Return the percentage of B's variance that comes from A, by band."""
    relay = ns.Model([[[persistence, 0], [1, 0]]], nodes=["A", "B"])
    return 100 * ns.band_connectedness(relay, (5, 20)).sel(receiver="B", source="A").to_pandas()


book.table(pd.DataFrame({"A is white noise": from_a_to_b(0), "A is persistent": from_a_to_b(0.9)}))

# %% [markdown]
# ## The data, by band
#
# The model is the Lasso VAR of chapter 3, or the GNAR if a network was given. *Within* is the
# total as a percentage of the band's own variance: how connected the series are in those cycles,
# however much or little variance they carry.

# %%
model = book.var if p.network is None else book.fit
bands = ns.band_connectedness(model, p.periods)
flows = {str(band.band.item()): ns.connectedness(band) for band in bands}
totals = pd.DataFrame(
    {
        name: {"variance": (f["own"] + f["from"]).mean(), "total": f["from"].mean()}
        for name, f in flows.items()
    }
).T.rename_axis(f"period ({book.unit}s)")
totals.loc["all"] = totals.sum()
book.table(totals.assign(within=100 * totals["total"] / totals["variance"]), "bands")
book.save(pd.concat(flows, names=["band"]), "bands_by_node")

# %%
strongest = totals["total"].drop("all").idxmax()
book.figure(
    plots.ranking(flows[strongest]["net"], "Net (percentage points)", book.groups),
    "9_net",
    f"Net connectedness of each node at periods {strongest}; senders are positive.",
)
pairwise = ns.net_pairwise(bands.sel(band=strongest))
book.save(pairwise, "net_pairwise")

# %% jupyter={"source_hidden": true} tags=["prose"]
receiver, source = pairwise.stack().idxmax()
say(
    f"Total connectedness is {totals['total']['all']:.1f}%, of which",
    f"{totals['total'][strongest]:.1f} points lie at periods {strongest} {book.unit}s.",
    f"The largest net pairwise flow in that band runs from {source} to {receiver}:",
    f"{pairwise[source][receiver]:.2f} points.",
)

# %% [markdown]
# ## Through time
#
# Now slide a window along the data, and fit again in each. Connectedness uses the same kind of
# model as above. Coherence uses the GNAR on the fixed network, averaged over each band and over
# all pairs. Each value is drawn at the *end* of its window.


# %%
def refit_gnar(rows):
    """Fit the GNAR to one window."""
    return ns.fit_gnar(rows, book.graph, book.fit.stages)


def refit(rows):
    """Fit the model of the static result to one window."""
    return ns.fit_var(rows, model.lags, folds=p.folds) if p.network is None else refit_gnar(rows)


length, step = budgets.windows(book)
connected = ns.rolling_connectedness(book.series, refit, length, step, p.periods)
coherent = ns.rolling_coherence(book.series, refit_gnar, length, step, p.periods)

# %%
for name, table, label in (
    ("connectedness", connected, "Total connectedness (%)"),
    ("coherence", coherent, "Mean squared coherence"),
):
    book.save(table, f"rolling_{name}")
    drawn = plots.lines(table.add_prefix("Periods: "), "End of the window", label)
    book.figure(drawn, f"9_rolling_{name}", f"{label} in each band, in rolling windows.")

# %% jupyter={"source_hidden": true} tags=["prose"]
total = connected["all"]
say(
    f"There are {len(total)} windows of {length} {book.unit}s, {step} apart.",
    "That is the light setting; `-p effort full` has more." * (p.effort == "light" and step > 1),
    f"Total connectedness is lowest, at {total.min():.1f}%, in the window that ends",
    f"{book.when(total.idxmin())}, and highest, at {total.max():.1f}%, in the one that ends",
    f"{book.when(total.idxmax())}.",
)
if book.source.name == "ddly":
    eras = {
        "before August 2007": (None, "2007-07"),
        "in the year from September 2008, when Lehman Brothers failed": ("2008-09", "2009-08"),
        "in the year from August 2011, during the euro debt crisis": ("2011-08", "2012-07"),
    }
    for era, (first, last) in eras.items():
        during, slow = total.loc[first:last], coherent.loc[first:last].iloc[:, -1]
        if during.count():
            say(
                f"Windows that end {era}: connectedness averages {during.mean():.1f}%,",
                f"and coherence in the longest band {slow.mean():.2f}.",
            )

# %% [markdown]
# ## How to read it
#
# Connectedness in the short band is news that markets digest within days. In the long band it is a
# shared change of mood, the kind that matters for capital and for systemic risk. A shock stays in
# every window that contains it, so a crisis appears as a plateau one window long. Short windows
# also make a model noisier and less persistent, so compare rolling values with each other, not
# with the static one. And if they move a great deal, remember that every earlier chapter described
# an average over those changes.

# %% [markdown]
# ## Exercises
#
# **1.** Check that the bands add up to the ordinary decomposition.
#
# <details><summary>Solution</summary>
#
# They do, with the horizon long enough for the responses to die out, and counted from step 0.
#
# ```python
# import numpy as np
#
# toy = ns.Model([[[0.5, 0.2], [0.1, 0.4]]], covariance=[[1, 0.3], [0.3, 2]])
# assert np.allclose(ns.band_connectedness(toy).sum("band"), ns.gfevd(toy, horizon=200))
# ```
#
# </details>

# %% [markdown]
# **2.** What does a rolling window as long as the whole sample give?
#
# <details><summary>Solution</summary>
#
# One row, which is the static result.
#
# ```python
# whole = ns.rolling_connectedness(book.series, refit, len(book.series), periods=p.periods)
# assert np.allclose(whole.iloc[0], totals["total"])
# ```
#
# </details>

# %% [markdown]
# **3.** Another package reports "to" values that add up to the total. How do you get those?
#
# <details><summary>Solution</summary>
#
# It divides by the number of nodes.
#
# ```python
# table = ns.connectedness(ns.gfevd(toy))
# assert np.isclose((table["to"] / len(table)).sum(), table["from"].mean())
# ```
#
# </details>
