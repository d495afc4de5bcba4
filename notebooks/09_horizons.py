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
# **Do spillovers pass quickly or linger, and were they always this strong?**
#
# [Chapter 3](03_network.ipynb) gave one share for each pair, for a fixed run of steps and for the
# whole sample. Baruník and Křehlík (2018) split the share by the period of the cycle. This chapter
# does so, and then lets it change over time.
#
# The parameter `periods` sets the cuts between the bands, and `window` the number of rows in a
# rolling window.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
periods = [5, 20]  # cuts between the bands
window = 250  # rows in a rolling window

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
effort = "light"  # light or full
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import numpy as np
import pandas as pd

import netspec as ns
from netspec import plots
from netspec.book import Book, budgets, say

book = Book.open(globals())
p, series, graph = book.p, book.series, book.graph

# %% [markdown]
# ## Shares by band
#
# The response to a shock, $B_0, B_1, \dots$, has the Fourier transform $U(\omega)^{-1}$. By
# Parseval's identity, the sum of squared responses over all steps is an integral over all
# frequencies, and an integral can be cut into bands:
#
# $$\theta_{ij}(\text{band}) \propto \frac{1}{V_{jj}} \int_{\text{band}} \left| \left( U(\omega)^{-1} V \right)_{ij} \right|^2 d\omega.$$
#
# Each receiver's shares are scaled to sum to one over all sources *and* all bands. So the bands add
# up to the variance decomposition from step 0 with an endless horizon. That is not the paper's form
# in chapter 3, which starts at step 1, and the totals of the two chapters differ for that reason
# too.
#
# Packages differ in the direction and the scaling of the summary measures. Here, with $d$ nodes,
# all are in percent:
#
# | Measure | Formula | Direction | Divided by $d$? |
# |---|---|---|---|
# | From | $\sum_{j \ne i} \theta_{ij}$ | Received by $i$ from all others | No |
# | To | $\sum_{j \ne i} \theta_{ji}$ | Sent by $i$ to all others | No |
# | Net | To − from | Positive if $i$ is a net sender | No |
# | Net pairwise | $\theta_{ij} - \theta_{ji}$ | Positive if source $j$ sends more to receiver $i$ than it gets back | No |
# | Total | $\frac{1}{d} \sum_{i \ne j} \theta_{ij}$ | None; it is the mean of from | Yes |
#
# ## By hand, on a case with a known answer
#
# Let B be the last value of A plus noise of equal variance, with A white noise. Half of B's
# variance comes from A, and white noise spreads evenly over frequencies. Periods of 2 to 5 steps
# cover 60% of the frequencies, 5 to 20 cover 30%, and the rest 10%. So the shares must be 30, 15
# and 5%. Here $V = I$, and the integral is a sum over a fine grid.


# %%
def from_a_to_b(persistence):
    """Return the percentage of B's variance that comes from A, by band."""
    Phi, omega = np.array([[persistence, 0], [1, 0]]), (np.arange(2000) + 0.5) / 4000
    U = np.eye(2) - Phi * np.exp(-2j * np.pi * omega)[:, None, None]
    power = abs(np.linalg.inv(U)[:, 1]) ** 2  # frequency × source, for the receiver B
    band = np.digitize(1 / omega, [5, 20])
    by_hand = np.bincount(band, power[:, 0]) / power.sum()

    shares = ns.band_connectedness(ns.Model([Phi], nodes=["A", "B"]), periods=(5, 20))
    assert np.allclose(by_hand, shares.sel(receiver="B", source="A"), atol=1e-5)
    return 100 * shares.sel(receiver="B", source="A").to_pandas()


pd.DataFrame({"A is white noise": from_a_to_b(0), "A is persistent": from_a_to_b(0.9)})

# %% [markdown]
# When A is persistent, its shocks last, and what B gets from it moves to the long band.
#
# ## The data, by band
#
# The model is the Lasso VAR of chapter 3, or the GNAR if a network was given. *Variance* is the
# share of all variance that lies in a band, and *total* the part of it that comes from other
# series. *Within* is their ratio: how connected the series are in those cycles, however much or
# little variance the cycles carry.

# %%
model = book.var if book.estimated else book.fit
bands = ns.band_connectedness(model, p.periods)
flows = {band.band.item(): ns.connectedness(band) for band in bands}
means = pd.DataFrame({name: table.mean() for name, table in flows.items()}).T
totals = pd.DataFrame({"variance": means["own"] + means["from"], "total": means["from"]})
totals.loc["all"] = totals.sum()
totals["within"] = 100 * totals["total"] / totals["variance"]
totals.rename_axis(f"period ({book.unit}s)")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(totals.rename_axis(f"period ({book.unit}s)"), "bands")
book.save(pd.concat(flows, names=["band"]), "bands_by_node")
say(
    f"Total connectedness is {totals['total']['all']:.1f}%. In cycles of {totals.index[0]}",
    f"{book.unit}s, {totals['within'].iloc[0]:.0f}% of the variance comes"
    " from other series, and in",
    f"those of {totals.index[-2]}, {totals['within'].iloc[-2]:.0f}%. The split is the model's: one",
    "with too short a memory puts variance in the wrong band (chapter 10).",
)

# %%
strongest = totals["total"].drop("all").idxmax()
axes = plots.ranking(flows[strongest]["net"], "Net (percentage points)", book.groups)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "9_net", f"Net connectedness at periods of {strongest} {book.unit}s; senders are positive."
)
pairwise = ns.net_pairwise(bands.sel(band=strongest))
book.save(pairwise, "net_pairwise")
receiver, source = pairwise.stack().idxmax()
say(
    f"This band holds the largest part of the total, {totals['total'][strongest]:.1f} points. Its",
    f"largest net pairwise flow runs from {book.name(source)} to {book.name(receiver)}, at",
    f"{pairwise[source][receiver]:.2f} points.",
)

# %% [markdown]
# ## Through time
#
# Now slide a window along the data, and fit again in each. Connectedness uses the same kind of
# model as above. Each value is drawn at the *end* of its window.


# %%
def refit_gnar(rows):
    """Fit the GNAR to one window."""
    return ns.fit_gnar(rows, graph, book.fit.stages, **book.model_options)


def refit(rows):
    """Fit the model of the static result to one window."""
    return ns.fit_var(rows, model.lags, folds=p.folds) if book.estimated else refit_gnar(rows)


length, step = budgets.windows(book)
connected = ns.rolling_connectedness(series, refit, length, step, p.periods)
axes = plots.lines(
    connected.add_prefix("Periods: "), "End of the window", "Total connectedness (%)"
)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(connected, "rolling_connectedness")
book.caption("9_rolling_connectedness", "Total connectedness in each band, in rolling windows.")
total = connected["all"]
say(
    f"There are {len(total)} windows of {length} {book.unit}s, {step} apart.",
    "That is the light setting; `-p effort full` has more." * (p.effort == "light" and step > 1),
    f"Total connectedness is lowest, at {total.min():.1f}%, in the window that ends",
    f"{book.when(total.idxmin())}, and highest, at {total.max():.1f}%, in the one that ends",
    f"{book.when(total.idxmax())}.",
)

# %% [markdown]
# A shock stays in every window that contains it, so one event appears as a plateau one window long.
# Short windows also make a model noisier and less persistent, so compare rolling values with each
# other, not with the static one.
#
# The same can be done for coherence, here that of the GNAR on the fixed network, averaged over each
# band and over all pairs.

# %%
coherent = ns.rolling_coherence(series, refit_gnar, length, step, p.periods)
axes = plots.lines(coherent.add_prefix("Periods: "), "End of the window", "Mean squared coherence")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(coherent, "rolling_coherence")
book.caption("9_rolling_coherence", "Mean squared coherence in each band, in rolling windows.")
slow = coherent.iloc[:, -1]
say(
    f"In the longest band it ranges from {slow.min():.2f} to {slow.max():.2f}. Every other chapter",
    "describes an average over such changes.",
)
if book.source.name == "ddly":
    eras = {
        "before August 2007": (None, "2007-07"),
        "in the year from September 2008, when Lehman Brothers failed": ("2008-09", "2009-08"),
        "in the year from August 2011, during the euro debt crisis": ("2011-08", "2012-07"),
    }
    for era, (first, last) in eras.items():
        if total.loc[first:last].count():
            say(
                f"In windows that end {era}, connectedness averages",
                f"{total.loc[first:last].mean():.1f}%, and coherence in the longest band",
                f"{slow.loc[first:last].mean():.2f}.",
            )

# %% [markdown] tags=["finance"]
# In markets, connectedness in the short band is news that prices absorb within days. In the long
# band it is a lasting change that many firms share, the kind that matters for capital and for
# systemic risk.

# %% [markdown]
# ## An open question
#
# These windows let the coefficients change, but the GNAR's network stays as it was for the whole
# sample. The paper names networks that change over time as the open problem: edges that come and
# go, or a graph that is itself a random process. Such a process has no single spectrum. Rolling
# windows are only a first look, because a window short enough to follow the changes has too few
# rows to estimate a network well.
#
# ## Exercises

# %% [markdown]
# **1.** Check that the bands add up to the ordinary decomposition.
#
# <details><summary>Solution</summary>
#
# They do, with the horizon long enough for the responses to die out, and counted from step 0.
#
# ```python
# toy = ns.Model([[[0.5, 0.2], [0.1, 0.4]]], covariance=[[1, 0.3], [0.3, 2]])
# assert np.allclose(ns.band_connectedness(toy).sum("band"), ns.gfevd(toy, horizon=200))
# ```
#
# </details>

# %% [markdown]
# **2.** Simulate 2,000 steps from that model, which never changes, and compute its rolling
# connectedness in windows of 100. What does the result say about reading the figures above?
#
# <details><summary>Solution</summary>
#
# It moves by many points, in waves about one window long, although nothing changes. Only movements
# larger than those of a constant model are evidence of change.
#
# ```python
# steady = toy.simulate(2000, seed=1)
# rolled = ns.rolling_connectedness(steady, lambda rows: ns.fit_var(rows, 1, None), 100, 50)
# assert np.ptp(rolled["all"]) > 10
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

# %% [markdown]
# ## Read on
#
# - Baruník and Křehlík (2018), Measuring the frequency dynamics of financial connectedness and
#   systemic risk, *Journal of Financial Econometrics* 16(2).
# - Diebold and Yilmaz (2012), Better to give than to receive, *International Journal of
#   Forecasting* 28(1).
# - Krampe (2019), Time series modeling on dynamic networks, *Electronic Journal of Statistics*
#   13(2).
