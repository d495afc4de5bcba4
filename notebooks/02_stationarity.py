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
# **Which series keep the same character from the first row to the last?**
#
# A spectrum describes a whole sample with one mean, and one set of variances and correlations. That
# makes sense only if they do not change, which is called *second-order stationarity*. A unit-root
# test does not check this: a series whose variance doubles half-way has no unit root. This chapter
# uses Nason's (2013) wavelet test, which also says when, and at what scale, the variation changed.
# That test is blind to the mean, so a second measure looks at the mean.
#
# The parameter `level` is the test's significance level, and `screening` says what to do with the
# series that fail.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
level = 0.05  # of the stationarity test
screening = "auto"  # drop the series that fail, or only report them; auto decides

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
panel, rng = book.panel, np.random.default_rng(book.p.seed)

# %% [markdown]
# ## The test, by hand
#
# At scale $j$, take the difference between two neighbouring blocks of $2^{j-1}$ values, and square
# it:
#
# $$I_{j,t} = 2^{-j}\left(\sum_{s=0}^{2^{j-1}-1} \left(X_{t+s} - X_{t+2^{j-1}+s}\right)\right)^2.$$
#
# This *Haar wavelet periodogram* measures how much the series varies over spans of $2^j$ around
# time $t$. Under stationarity its expectation does not depend on $t$. For a case with a known
# answer, take white noise whose standard deviation triples after 512 of 1,100 values. Its
# periodogram should be near 1 before that point and near 9 after it.

# %%
broken = np.repeat([1, 3], [512, 588]) * rng.standard_normal(1100)
haar = [np.repeat([1, -1], 2 ** (j - 1)) / 2 ** (j / 2) for j in range(1, 11)]
periodogram = [np.convolve(broken, wavelet, "valid") ** 2 for wavelet in haar]
halves = [(scale[:500].mean(), scale[512:].mean()) for scale in periodogram[:3]]
pd.DataFrame(halves, ["scale 1", "scale 2", "scale 3"], ["mean before", "mean after"])

# %% [markdown]
# To judge such a difference, the test needs its standard deviation under stationarity, which
# follows from the variance $S_j$ that belongs to each scale. Wavelets of different scales overlap,
# so the mean periodogram is a mixture, $\bar I = A S$, where $A$ holds the inner products of the
# wavelets' autocorrelations. Solving for $S$ gives the library's *wavelet spectrum*.

# %%
autocorrelations = np.array([np.pad(np.correlate(w, w, "full"), 1024 - len(w)) for w in haar])
A = autocorrelations @ autocorrelations.T
S = np.linalg.solve(A, [scale.mean() for scale in periodogram]).clip(0)
test = ns.stationarity_test(broken)
assert np.allclose(S, test.spectrum)

# %% [markdown]
# The test cuts each $I_j$ into blocks and compares the first half of every block with the second.
# Divided by its standard deviation, each difference is roughly standard normal. There are many such
# comparisons, so Holm's correction aims to hold the chance of any false alarm in a series at
# `level`. A series passes if none is rejected.

# %%
axes = plots.stationarity(pd.Series(broken, name="Noise with a break"), test, "Value", "step")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "2_break",
    "White noise whose spread triples near the middle, above the blocks that the test rejects.",
    example=True,
)
alarms = 1 - ns.screen(rng.standard_normal((1100, 200)))["stationary"].mean()
say(
    "A rejected block should have its middle at the break, and lie at the fine scales, where white",
    "noise has most of its variance. Among 200 white noises without a break, the test rejects",
    f"{alarms:.1%} at the 5% level.",
)

# %% [markdown]
# ## The data
#
# `ns.screen` runs the test on every series. The figures show the two extremes: the series with the
# largest adjusted p-value, and the one with the most rejections.

# %%
screened = ns.screen(panel, book.p.level)
screened.groupby(book.groups)["stationary"].agg(series="size", passing="sum")

# %%
calmest = panel[screened["pvalue"].idxmax()].rename(book.name(screened["pvalue"].idxmax()))
test = ns.stationarity_test(calmest, book.p.level)
axes = plots.stationarity(calmest, test, book.quantity, book.unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("2_calmest", f"{calmest.name}, above its {test.rejections} rejected blocks.")

# %%
changed = panel[screened["rejections"].idxmax()].rename(book.name(screened["rejections"].idxmax()))
test = ns.stationarity_test(changed, book.p.level)
axes = plots.stationarity(changed, test, book.quantity, book.unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("2_most_changed", f"{changed.name}, above its {test.rejections} rejected blocks.")
largest = test.table().iloc[0]
when = panel.index[(largest["start"] + largest["stop"]) // 2]
say(
    f"The largest statistic is {largest['statistic']:.1f}: the variation over spans of",
    f"{2 ** largest['scale']} {book.unit}s is {'lower' if largest['statistic'] > 0 else 'higher'}",
    f"after {book.when(when)} than before.",
    "" if book.failures else "No series fails here, so this is not significant.",
    "No series passes here, not even the first." if not screened["stationary"].any() else "",
)
book.table(book.nodes.join(screened).sort_values("pvalue", ascending=False), "screen")

# %% [markdown]
# ## The verdict depends on the window
#
# A longer sample gives the test more power and the world more time to change. Each cell below
# repeats the whole screen on one stretch of the data.

# %%
cuts = np.linspace(0, len(panel), min(6, len(panel) // 20) + 1).astype(int)
passing = {}
for first, stop in combinations(cuts, 2):
    piece = panel.iloc[first:stop]
    count = ns.screen(piece.loc[:, piece.max() > piece.min()], book.p.level)["stationary"].sum()
    passing.setdefault(book.when(piece.index[-1]), {})[book.when(piece.index[0])] = count
passing = pd.DataFrame(passing).rename_axis(index="Window starts", columns="Window ends")
axes = plots.annotated(passing, f"Number that pass, of {len(screened)}")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(passing, "screen_by_window")
book.caption("2_windows", "The number of series that pass, for each start and end of the window.")
fewest, most = passing.min(axis=None), passing.max(axis=None)
say(
    f"From {fewest:.0f} to {most:.0f} series pass."
    if fewest < most
    else f"In every window, {most:.0f} series pass.",
    "The counts can also jump about because the test's blocks have lengths"
    " that are powers of two and begin at",
    "the first row. It can miss a change at the edge of a block, or in the rows left at the end.",
)

# %% [markdown]
# ## The screen is blind to the mean
#
# The periodogram is made of differences, so it hardly notices a level that drifts. Here are three
# kinds of series that are plainly not stationary, a hundred of each, beside white noise.
#
# `ns.persistence` measures what the screen misses. Its *memory parameter* $d$ is the local Whittle
# estimate of how fast power grows towards the slowest cycles, $f(\omega) \propto \omega^{-2d}$. It
# is 0 for white noise and 1 for a random walk, and no stationary process has $d \ge 1/2$. It also
# gives the share of variance on a straight line (`trend`) and on the best single step (`shift`),
# and raises a caution if any of the three is large.

# %%
noise, time = rng.standard_normal((1100, 100)), np.linspace(0, 1, 1100)[:, None]
cases = {"white noise": noise, "random walk": noise.cumsum(axis=0)}
cases |= {"trend": noise + 2 * time, "level shift": noise + 1.5 * (time > 0.4)}
found = {
    name: ns.persistence(x).assign(passes=ns.screen(x)["stationary"]) for name, x in cases.items()
}
pd.DataFrame({name: one[["passes", "d", "caution"]].mean() for name, one in found.items()}).T

# %% jupyter={"source_hidden": true} tags=["prose"]
say(
    f"The screen passes {found['random walk']['passes'].mean():.0%} of the random walks, and",
    f"{found['trend']['passes'].mean():.0%} and {found['level shift']['passes'].mean():.0%} of the",
    "series with a trend and with a shift. So passing says nothing about the mean. Now the data:",
)

# %%
memory = ns.persistence(panel)
axes = plots.ranking(memory["d"], "Memory parameter d", book.groups)
line = axes.axhline(0.5, color="black", linestyle="--", linewidth=0.9)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(memory, "persistence")
book.caption("2_persistence", "The memory parameter of each series; the dashed line is d = ½.")
flagged = screened["stationary"] & memory["caution"]
say(
    f"The median d is {memory['d'].median():.2f}, and each has a standard error of",
    f"{memory['se'].iloc[0]:.2f}. A straight line explains at most {memory['trend'].max():.0%} of",
    f"a series' variance, and one step at most {memory['shift'].max():.0%}. Of the",
    f"{screened['stationary'].sum()} {book.noun} that pass the screen,"
    f" {flagged.sum()} get a caution.",
    "Their levels wander further than a short autoregression allows, and chapter 10 shows what"
    " that does to the spectrum. A strong season can raise d as well." * bool(flagged.any()),
)

# %% [markdown]
# ## What goes forward
#
# With `screening = "drop"`, as in the paper, only the series that pass go on. With `"report"`, all
# go on, and every later page names the failures. The default, `"auto"`, drops them unless that
# would leave fewer than three series or remove an edge from a network that you gave. Each series is
# then centred on its mean. A caution about the mean drops nothing.

# %% jupyter={"source_hidden": true} tags=["prose"]
say(book.losses, book.why_kept)

# %% [markdown]
# Passing is not proof. The test looks at one series at a time, and not at the ties *between*
# series, which [chapter 9](09_horizons.ipynb) lets change. It also has little power at the longest
# scales, where a lasting change can look like one more slow swing.
#
# ## Exercises

# %% [markdown]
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

# %% [markdown]
# **3.** The variance of a random walk grows without limit. Use the formula for $I_{j,t}$ to explain
# why it passes.
#
# <details><summary>Answer</summary>
#
# The weights in the formula sum to zero, so the level at time $t$ cancels and only the steps inside
# the two blocks remain. Those steps are stationary. The periodogram of a random walk is large at
# coarse scales, but it is equally large at all times, and that is all the test asks.
#
# </details>

# %% [markdown]
# ## Read on
#
# - Nason (2013), A test for second-order stationarity and approximate confidence intervals for
#   localized autocovariances for locally stationary time series, *Journal of the Royal Statistical
#   Society B* 75(5).
# - Robinson (1995), Gaussian semiparametric estimation of long range dependence, *Annals of
#   Statistics* 23(5).
# - Diebold and Inoue (2001), Long memory and regime switching, *Journal of Econometrics* 105(1), on
#   why shifts and long memory are hard to tell apart.
