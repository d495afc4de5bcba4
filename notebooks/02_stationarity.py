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
# **Which series keep the same character from the first row to the last, and do they need
# preparing?**
#
# A spectrum describes a whole sample with one mean, and one set of variances and correlations. That
# makes sense only if they do not change, which is called *second-order stationarity*. A unit-root
# test does not check this: a series whose variance doubles half-way has no unit root. This chapter
# uses Nason's (2013) wavelet test, which also says when, and at what scale, the variation changed.
# That test is blind to the mean, so a second measure looks at the mean. The last section deals with
# trends, seasons and units.
#
# The parameter `level` is the test's significance level, `screening` says what to do with the
# series that fail, and `prepare` whether to transform them first.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
level = 0.05  # of the stationarity test
screening = "auto"  # drop the series that fail, or only report them; auto decides
prepare = "none"  # auto for logs, differences, seasons and units by rule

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
missing = None  # codes for no value, as in [-200]; [] for none
series_in = None  # "rows" if time runs across the columns
calendar = "majority"  # dates to keep: majority, common or union
min_coverage = 0.9  # drop a series that has less of the usual dates
nodes = None  # a table of names and groups
network = None  # a known network, in place of the estimated one
distances = None  # True if the network's numbers are distances
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
from itertools import combinations

import numpy as np
import pandas as pd

import netspec as ns
from netspec.book import Book, say

book = Book.open(globals(), needs="data")
given, panel, groups = book.given, book.panel, book.groups  # before and after any preparation
quantity, unit, level = book.quantity, book.unit, book.p.level
rng = np.random.default_rng(book.p.seed)

# %% [markdown]
# ## The test, by hand
#
# At scale $j$, take the difference between two neighbouring blocks of $2^{j-1}$ values of a series
# $X$, and square it:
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
# The test statistic is such a difference. Cut $I_j$ into blocks, subtract the sum over the second
# half of a block from that over the first, and divide by the root of the block's length. Then
# divide by the standard deviation that this would have if the series were stationary. Here is the
# block of 256 values that starts at row 384, at scale 1.
#
# For white noise of variance $\sigma^2$, that standard deviation is known. Each $I_{1,t}$ has the
# variance $2\sigma^4$, and the covariance $\sigma^4/2$ with either neighbour, so a long sum has
# $3\sigma^4$ for each term.

# %%
block = periodogram[0][384:640]
contrast = (block[:128].sum() - block[128:].sum()) / np.sqrt(256)
print(f"The statistic is {contrast / (np.sqrt(3) * broken.var()):.1f}.")

# %% [markdown]
# Under stationarity the statistic is roughly standard normal, so this one is far too low to be
# chance: the variation rose.
#
# Real series are not white, so the library finds the standard deviation from the variance $S_k$
# that belongs to each scale $k$. Wavelets of different scales overlap, and a wavelet of scale $j$
# picks up the amount $A_{jk}$ of the variance at scale $k$. That amount is the inner product of the
# two wavelets' autocorrelations. The periodogram's mean over time is therefore $\bar I_j = \sum_k
# A_{jk} S_k$, and solving these equations gives $S$, the *wavelet spectrum*.

# %%
autocorrelations = np.array([np.pad(np.correlate(w, w, "full"), 1024 - len(w)) for w in haar])
A = autocorrelations @ autocorrelations.T
S = np.linalg.solve(A, [scale.mean() for scale in periodogram]).clip(0)
test = ns.stationarity_test(broken)
assert np.allclose(S, test.spectrum)

# %% [markdown]
# The test tries consecutive blocks of several lengths at every scale. That makes many comparisons,
# so Holm's correction aims to hold the chance of any false alarm in a series at `level`. A series
# passes if none is rejected. Below, a rejected block should have its middle at the break, and lie
# at the fine scales, where white noise has most of its variance.

# %%
break_plot = ns.plots.stationarity(
    pd.Series(broken, name="Noise with a break"), test, "Value", "step"
)
alarms = 1 - ns.screen(rng.standard_normal((1100, 200)))["stationary"].mean()
print(f"Of 200 white noises without a break, the test rejects {alarms:.1%} at the 5% level.")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "White noise whose spread triples near the middle, above the blocks that the test rejects."
book.figure(break_plot, "2_break", alt, example=True)

# %% [markdown]
# ## The data
#
# `ns.screen` runs the test on every series. The figures show the two extremes: the series with the
# largest adjusted p-value, and the one with the most rejections.

# %%
screened = ns.screen(panel, level)
screened.groupby(groups)["stationary"].agg(series="size", passing="sum")

# %%
calmest = panel[screened["pvalue"].idxmax()]
calm_plot = ns.plots.stationarity(calmest, ns.stationarity_test(calmest, level), quantity, unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(calm_plot, "2_calmest", f"{book.name(calmest.name)}, above any rejected blocks.")

# %%
changed = panel[screened["rejections"].idxmax()]
change_plot = ns.plots.stationarity(changed, ns.stationarity_test(changed, level), quantity, unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(change_plot, "2_most_changed", f"{book.name(changed.name)}, above any rejected blocks.")
book.table(book.nodes.join(screened).sort_values("pvalue", ascending=False), "screen", rows=12)

# %% [markdown]
# ## The verdict depends on the window
#
# A longer sample gives the test more power and the world more time to change. Each cell below
# repeats the whole screen on one stretch of the data. The counts can also jump about, because the
# test's blocks have lengths that are powers of two and begin at the first row. It can miss a change
# at the edge of a block, or in the rows left at the end.

# %%
cuts = np.linspace(0, len(panel), min(6, len(panel) // 20) + 1).astype(int)
dates, passing = panel.index.astype(str), {}
for first, stop in combinations(cuts, 2):
    piece = panel.iloc[first:stop]
    count = ns.screen(piece.loc[:, piece.max() > piece.min()], level)["stationary"].sum()
    passing.setdefault(dates[stop - 1], {})[dates[first]] = count
passing = pd.DataFrame(passing).rename_axis(index="Window starts", columns="Window ends")
window_plot = ns.plots.annotated(passing, f"Number that pass, of {len(screened)}")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(passing, "screen_by_window")
book.figure(window_plot, "2_windows", "The number of series that pass, for each start and end.")

# %% [markdown] tags=["banks"]
# Of the study's 96 banks, 57 pass on the whole span, and they are exactly the paper's. On other
# stretches, from 49 to 89 pass. So the choice of the 57 banks is as much a matter of the window as
# of the banks themselves.

# %% [markdown]
# ## The screen is blind to the mean
#
# The periodogram is made of differences, so it hardly notices a level that drifts. Here are three
# kinds of series that are plainly not stationary, a hundred of each, beside white noise.
#
# `ns.persistence` measures what the screen misses. Its *memory parameter* $d$ is the local Whittle
# estimate of how fast power grows towards the slowest cycles: as $\omega^{-2d}$, for the frequency
# $\omega$. It is 0 for white noise and 1 for a random walk, and no stationary process has $d \ge
# 1/2$. It raises a `caution` if $d$ reaches that line, or if a straight line or a single step
# explains much of the variance.

# %%
noise, time = rng.standard_normal((1100, 100)), np.linspace(0, 1, 1100)[:, None]
cases = {"white noise": noise, "random walk": noise.cumsum(axis=0)}
cases |= {"trend": noise + 2 * time, "level shift": noise + 1.5 * (time > 0.4)}
found = {
    name: ns.persistence(x).assign(passes=ns.screen(x)["stationary"]) for name, x in cases.items()
}
pd.DataFrame({name: one[["passes", "d", "caution"]].mean() for name, one in found.items()}).T

# %% [markdown]
# Most of them pass the screen, so passing says nothing about the mean. Now the data. A series with
# a caution wanders further than a short autoregression allows, and results at the longest periods
# are then the least reliable. This measure is no test for seasons, which come next.

# %%
memory = ns.persistence(panel)
memory_plot = ns.plots.ranking(memory["d"], "Memory parameter d", groups)
memory_plot.axhline(0.5, color="black", linestyle="--", linewidth=0.9)
print(f"{memory['caution'].sum()} of {len(memory)} series get a caution.")
print(f"The median d is {memory['d'].median():.2f}, each with an SE of {memory['se'].max():.2f}.")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(memory, "persistence")
book.figure(memory_plot, "2_persistence", "The memory of each series; the dashed line is d = ½.")

# %% [markdown] tags=["banks"]
# Of the paper's 57 banks, 49 have an estimate of $d$ of ½ or more. They pass the screen, and still
# lie at or beyond the edge of what the paper's theory assumes. [Chapter 10](10_fit.ipynb) shows
# what that does to the spectrum.

# %% [markdown]
# ## Preparing the series
#
# The models of the next chapters suppose series that stay around one level, have no season, and
# share one unit. `ns.prepare` has a rule for each of four steps, and says what it found.
#
# | Step | Taken if | Otherwise |
# |---|---|---|
# | Logarithms | They lessen a skew to the right, or the values wander as prices do | A few large values decide the fit |
# | Differences | The median series may have a unit root | The fit is unstable, or nearly so |
# | Seasons | Waves that repeat with the calendar improve an autoregression | A shared season passes for influence between series |
# | Standardising | Always | The series with the largest units decides the shared coefficients |
#
# Here is what it would do with the series as they were given. The last line says how much that
# changes: a correlation near 1 means that the steps matter little, apart from the units.

# %%
ready = ns.prepare(given)
print(*ready.attrs["steps"], *ready.attrs["skipped"], sep="\n")
print(f"The median correlation with the given series is {ready.corrwith(given).median():.2f}.")

# %% [markdown]
# The chapters take these steps only with `-p prepare auto`, or if the fit would otherwise have no
# spectrum. A note at the top of every page then says so. To overrule a rule, name the step, as in
# `-p prepare transform=log,difference=false,season=24+168`, where the seasons are in rows. Results
# then describe the prepared series: after differences, they are about changes and not levels.

# %% [markdown] tags=["banks"]
# On the study's 96 banks, the rules find only a faint weekly pattern, and the prepared series are
# nearly the given ones. The paper does not prepare them, and neither do these chapters.

# %% [markdown]
# ## What goes forward
#
# With `screening = "drop"`, as in the paper, only the series that pass go on. With `"report"`, all
# go on, and every later page names the failures. The default, `"auto"`, drops them unless that
# would leave fewer than three series or remove an edge from a network that you gave. Each series is
# then centred on its mean. A caution about the mean drops nothing.

# %% jupyter={"source_hidden": true} tags=["prose"]
say(book.losses, book.why_kept)
say(book.unprepared, note=True)

# %% [markdown]
# Passing is not proof. The test looks at one series at a time, and not at the ties *between*
# series, which [chapter 9](09_horizons.ipynb) lets change. It also has little power at the longest
# scales, where a lasting change can look like one more slow swing.
#
# ## Exercises

# %% [markdown]
# **1.** Would the same series of `panel` pass if time ran backwards? Stationarity does not depend
# on the direction.
#
# <details><summary>Solution</summary>
#
# The test's blocks begin at the first row, so reversing moves their edges. Series off the diagonal
# of this table are borderline cases.
#
# ```python
# backwards = ns.screen(panel.to_numpy()[::-1], level)["stationary"].to_numpy()
# print(pd.crosstab(screened["stationary"].rename("forwards"), backwards, colnames=["backwards"]))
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
# for rise, length in [(1.1, 1100), (1.5, 1100), (1.5, 1024)]:
#     risen = draws * np.repeat([1, rise], [512, 588])[:, None]
#     print(f"× {rise}, {length} rows: {1 - ns.screen(risen[:length])['stationary'].mean():.0%}")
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
# - Nason (2013), [A test for second-order stationarity and approximate confidence intervals for
#   localized autocovariances for locally stationary time
#   series](https://doi.org/10.1111/rssb.12015), *Journal of the Royal Statistical Society B* 75(5).
# - Robinson (1995), [Gaussian semiparametric estimation of long range
#   dependence](https://doi.org/10.1214/aos/1176324317), *Annals of Statistics* 23(5).
# - Diebold and Inoue (2001), [Long memory and regime
#   switching](https://doi.org/10.1016/S0304-4076(01)00073-2), *Journal of Econometrics* 105(1), on
#   why shifts and long memory are hard to tell apart.
