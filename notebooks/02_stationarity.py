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
# # 2. Stationarity
#
# **Which series keep the same character from the first day to the last?**
#
# A spectrum describes a whole sample with one set of variances and correlations. That makes sense
# only if they do not change, which is called *second-order stationarity*. A unit-root test does
# not check this: a series whose variance doubles half-way has no unit root. This chapter uses
# Nason's (2013) wavelet test, which also says when, and at what scale, a series changed.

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
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
from itertools import combinations

import numpy as np
import pandas as pd

import netspec as ns
from netspec import plots
from netspec.book import Book, say

book = Book.open(globals(), needs="data")
rng = np.random.default_rng(book.p.seed)

# %% [markdown]
# ## The test
#
# At scale $j$, take the difference between two neighbouring blocks of $2^{j-1}$ values, and square
# it:
#
# $$I_{j,t} = 2^{-j}\left(\sum_{s=0}^{2^{j-1}-1} \left(X_{t+s} - X_{t+2^{j-1}+s}\right)\right)^2.$$
#
# This *wavelet periodogram* measures how much the series varies over spans of $2^j$ around time
# $t$. Under stationarity its expectation does not depend on $t$. So cut each $I_j$ into blocks,
# and compare the first half of every block with the second half. Divided by its standard
# deviation, each difference is roughly standard normal.
#
# There are many such comparisons, so Holm's correction aims to hold the chance of any false alarm
# in a series at `level`. A series passes if none is rejected.
#
# ## A case with a known answer
#
# Here is white noise whose standard deviation triples after 512 of 1,100 values. The rejected
# blocks should have their middle at that point, and lie at the fine scales, where white noise has
# most of its variance.

# %%
spread = np.repeat([1, 3], [512, 588])
broken = pd.Series(spread * rng.standard_normal(1100), name="Noise with a break")
book.figure(
    plots.stationarity(broken, ns.stationarity_test(broken), "Value", "step"),
    "2_break",
    "White noise whose spread triples near the middle, above the blocks that the test rejects.",
    example=True,
)

# %% jupyter={"source_hidden": true} tags=["prose"]
alarms = 1 - ns.screen(rng.standard_normal((1100, 400)))["stationary"].mean()
say(f"Among 400 white noises without a break, the test rejects {alarms:.1%} at the 5% level.")

# %% [markdown]
# ## One that passes, and one that fails
#
# The two extremes of the data: the series with the largest adjusted p-value, and the one with the
# most rejections.

# %%
screened = ns.screen(book.panel, book.p.level)
extremes = {"calmest": screened["pvalue"].idxmax(), "most_changed": screened["rejections"].idxmax()}
for role, node in extremes.items():
    test = ns.stationarity_test(book.panel[node], book.p.level)
    named = book.panel[node].rename(book.nodes["name"][node])
    book.figure(
        plots.stationarity(named, test, book.quantity, book.unit),
        f"2_{role}",
        f"The series {node}, above its {test.rejections} rejected blocks in time and scale.",
    )

# %% jupyter={"source_hidden": true} tags=["prose"]
largest = test.table().iloc[0]
when = book.panel.index[(largest["start"] + largest["stop"]) // 2]
say(
    f"The largest statistic of {node} is {largest['statistic']:.1f}: its variation over spans of",
    f"{2 ** largest['scale']} {book.unit}s is {'lower' if largest['statistic'] > 0 else 'higher'}",
    f"after {book.when(when)} than before.",
    "" if book.failures else "No series fails here, so this is not significant.",
    "No series passes here, not even the first." if not screened["stationary"].any() else "",
)

# %% [markdown]
# ## All series

# %%
book.table(screened.groupby(book.groups)["stationary"].agg(series="size", passing="sum"))
book.table(book.nodes.join(screened).sort_values("pvalue", ascending=False), "screen")

# %% [markdown]
# ## The verdict depends on the window
#
# A longer sample gives the test more power and the world more time to change. Each cell below
# repeats the whole screen on one stretch of the data.

# %%
parts = min(6, len(book.panel) // 20)
cuts = np.linspace(0, len(book.panel), parts + 1).astype(int)
passing = {}
for first, stop in combinations(cuts, 2):
    piece = book.panel.iloc[first:stop]
    count = ns.screen(piece.loc[:, piece.nunique() > 1], book.p.level)["stationary"].sum()
    passing.setdefault(book.when(piece.index[-1]), {})[book.when(piece.index[0])] = count
passing = pd.DataFrame(passing).rename_axis(index="Window starts", columns="Window ends")
book.save(passing, "screen_by_window")
book.figure(
    plots.annotated(passing, f"Number that pass, of {len(screened)}"),
    "2_windows",
    "The number of series that pass the screen, for each start and end of the window.",
)

# %% [markdown]
# ## What goes forward
#
# With `screening = "drop"`, as in the paper, only the series that pass go on. With `"report"`, all
# go on, and every later page names the failures. Either way each is centred on its mean.

# %%
say(
    f"{screened['stationary'].sum()} of {len(screened)} {book.noun} pass at level",
    f"{book.p.level:g}, and {book.series.shape[1]} go on. Over all windows, from",
    f"{passing.min(axis=None):.0f} to {passing.max(axis=None):.0f} pass.",
)

# %% [markdown]
# ## How to read it
#
# Passing is not proof. The test looks for changes in variation at each scale, one series at a
# time, and not at the ties *between* series, which [chapter 9](09_horizons.ipynb) lets change. It
# has little power at the longest scales, where a financial crisis can look like one more slow
# swing. And its blocks have lengths that are powers of two and begin at the first row, so it can
# miss a change at the edge of a block, or in the rows that are left over at the end. That is one
# reason why the counts above jump about.

# %% [markdown]
# ## Exercises
#
# **1.** Does the verdict change if a series is multiplied by 100 and shifted?
#
# <details><summary>Solution</summary>
#
# No. Differences remove the shift, and the standard deviations grow with the factor.
#
# ```python
# rescaled = ns.stationarity_test(100 * broken + 7)
# assert np.allclose(rescaled.statistics, ns.stationarity_test(broken).statistics)
# ```
#
# </details>

# %% [markdown]
# **2.** Estimate the test's power against a rise of 10%, and of 50%, in the standard deviation
# after 512 of 1,100 values. What if the series stops at 1,024?
#
# <details><summary>Solution</summary>
#
# Screen many simulated series at once. A small change is mostly missed. With 1,024 values no block
# of that length fits, the break lies on the edge of all shorter ones, and the large change is
# missed too.
#
# ```python
# draws = np.random.default_rng(1).standard_normal((1100, 200))
#
#
# def power(rise, length):
#     changed = draws * np.repeat([1, rise], [512, 588])[:, None]
#     return 1 - ns.screen(changed[:length])["stationary"].mean()
#
#
# assert power(1.1, 1100) < 0.3 and power(1.5, 1100) > 0.7 and power(1.5, 1024) < 0.3
# ```
#
# </details>
