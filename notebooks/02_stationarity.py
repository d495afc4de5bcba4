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
# # 2. Stationarity
#
# **Which series keep the same character from the first row to the last, and do they need
# preparing?**
#
# A spectrum, which [the primer](11_primer.ipynb) explains, describes a whole sample with one mean,
# and one set of variances and correlations. That makes sense only if they do not change, which is
# called *second-order stationarity*. This chapter screens the series with Nason's (2013) wavelet
# test, shows what that test misses, and then deals with trends, seasons and units.
#
# The parameter `level` is the test's significance level, `screening` says what to do with the
# series that fail, and `prepare` whether to transform them first.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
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
sheet = None  # of a workbook, by name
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
cuts = np.linspace(0, len(panel), min(6, len(panel) // 20) + 1).astype(int)  # up to six parts

# %% [markdown]
# ## The test, by hand
#
# At scale $j$, take the difference between the sums of two neighbouring runs of $2^{j-1}$ values of
# a series $X$, and square it:
#
# $$I_{j,t} = 2^{-j}\left(\sum_{s=0}^{2^{j-1}-1} \left(X_{t+s} - X_{t+2^{j-1}+s}\right)\right)^2. \qquad (2.1)$$
#
# This *Haar wavelet periodogram* measures how much the series varies over $2^j$ steps around time
# $t$. Under stationarity its expectation does not depend on $t$. For a case with a known answer,
# take white noise whose standard deviation triples after 512 of 1,100 values. Its periodogram
# should be near 1 before that break and near 9 after it.

# %%
broken = np.repeat([1, 3], [512, 588]) * rng.standard_normal(1100)
haar = [np.repeat([1, -1], 2 ** (j - 1)) / 2 ** (j / 2) for j in (1, 2, 3)]
periodogram = [np.convolve(broken, wavelet, "valid") ** 2 for wavelet in haar]
halves = [(scale[:500].mean(), scale[512:].mean()) for scale in periodogram]
pd.DataFrame(halves, ["scale 1", "scale 2", "scale 3"], ["mean before", "mean after"])

# %% [markdown]
# The test statistic is such a difference. Cut $I_j$ into blocks, subtract the sum over the second
# half of a block from that over the first, and divide by the root of the block's length. Then
# divide by the standard deviation that this would have if the series were stationary. Here is the
# test's longest block at scale 1, which holds the first 1,024 values.
#
# For white noise of variance $\sigma^2$, that standard deviation is known. Each $I_{1,t}$ has the
# variance $2\sigma^4$, and the covariance $\sigma^4/2$ with either neighbour, so a long sum has
# $3\sigma^4$ for each term.

# %%
block = periodogram[0][:1024]
contrast = (block[:512].sum() - block[512:].sum()) / np.sqrt(1024)
by_hand = contrast / (np.sqrt(3) * broken.var())

test = ns.stationarity_test(broken)
library = test.coefficients.query("scale == 1 and stop - start == 1024")["statistic"].item()
assert np.isclose(by_hand, library, rtol=0.25)
print(f"The statistic is {by_hand:.1f} by hand, and {library:.1f} in the library.")

# %% [markdown]
# Under stationarity the statistic is roughly standard normal, so this one is far too low to be
# chance: the variation rose. The library's value differs a little, because it does not suppose
# white noise, and estimates the standard deviation from the series' variance at each scale.
#
# The test tries consecutive blocks of several lengths at every scale. To hold the chance of any
# false alarm near `level`, *Holm's correction* multiplies the smallest p-value by the number of
# blocks, the next by one less, and so on. A series passes if no block is rejected. Below, the
# rejected blocks should have their middle at the break.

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
# `ns.screen` runs the test on every series.

# %%
screened = ns.screen(panel, level)
screened.groupby(groups)["stationary"].agg(series="size", passing="sum")

# %% [markdown]
# The figures show the two extremes. Many series can tie at an adjusted p-value of 1, so the
# *calmest* is the one among them whose largest statistic is smallest. That is about how much it
# varies, and its level may still shift. The other series has the most rejections.

# %%
tied = screened.index[screened["pvalue"] == screened["pvalue"].max()]
largest = [ns.stationarity_test(panel[name]).coefficients["statistic"].abs().max() for name in tied]
calmest = panel[tied[np.argmin(largest)]]
calm_plot = ns.plots.stationarity(calmest, ns.stationarity_test(calmest, level), quantity, unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(calm_plot, "2_calmest", f"{book.name(calmest.name)}, above any rejected blocks.")

# %%
changed = panel[screened["rejections"].idxmax()]
change_plot = ns.plots.stationarity(changed, ns.stationarity_test(changed, level), quantity, unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(change_plot, "2_most_changed", f"{book.name(changed.name)}, above any rejected blocks.")
book.table(book.nodes.join(screened).sort_values("pvalue", ascending=False), "screen", rows=12)

# %% [markdown] tags=["banks"]
# Of the study's 96 banks, 14 tie at 1. The calmest is Westpac Banking, and yet its volatility was
# typically 2.5 times as high in 2008 as in 2005. A later section shows why the test misses that.

# %% [markdown]
# ## The verdict depends on the dates
#
# A longer sample makes the test more sensitive, and gives the world more time to change. Each
# square below repeats the whole screen on one stretch of the data.

# %%
dates, passing = panel.index.astype(str), {}
for first, stop in combinations(cuts, 2):
    piece = panel.iloc[first:stop]
    varying = piece.loc[:, piece.max() > piece.min()]
    count = 0 if varying.empty else ns.screen(varying, level)["stationary"].sum()
    passing.setdefault(dates[stop - 1], {})[dates[first]] = count
passing = pd.DataFrame(passing).rename_axis(index="Window starts", columns="Window ends")
window_plot = ns.plots.annotated(passing, f"Number that pass, of {len(screened)}")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(passing, "screen_by_window")
book.figure(window_plot, "2_windows", "The number of series that pass, for each start and end.")

# %% [markdown]
# The verdict also depends on where the blocks fall. They begin at the first row, so the test can
# miss a change at the edge of a block, or in the rows left over at the end. Reversing time moves
# the blocks, and cannot change whether a series is stationary. A perfect test would give the same
# verdicts in both directions.

# %%
backwards = ns.screen(panel.to_numpy()[::-1], level).set_axis(panel.columns)
flipped = screened["stationary"] != backwards["stationary"]
print(f"The verdict changes for {flipped.sum()} of {len(flipped)} series.")
words = {True: "pass", False: "fail"}
pd.crosstab(
    screened["stationary"].map(words).rename("forwards"),
    backwards["stationary"].map(words).rename("backwards"),
)

# %% [markdown] tags=["banks"]
# Of the study's 96 banks, 57 pass on all dates, and they are exactly the paper's. On other
# stretches, from 49 to 89 pass. With time reversed, the verdict changes for 39 of the 96 banks: 14
# that passed now fail, and 25 that failed now pass. These are not all close calls, since 12 of them
# have a p-value below 0.001 in one direction. So the paper's choice of banks owes much to the dates
# and to where the blocks fall.

# %% [markdown]
# ## The screen is blind to the mean
#
# Equation (2.1) is made of differences, so it hardly notices a level that drifts. Here are three
# kinds of series that are plainly not stationary, a hundred of each, beside white noise.
#
# `ns.persistence` measures what the screen misses. A series is a sum of cycles, each with a
# *frequency* $\omega$, in cycles per step, and a *power*, the variance that it carries. If power
# grows towards the slowest cycles as $\omega^{-2d}$, then $d$ is the *memory parameter*. The *local
# Whittle* estimate fits that law to the slowest cycles alone. White noise has $d = 0$, a random
# walk has $d = 1$, and no stationary process has $d \ge 1/2$. A series gets a `caution` if $d$
# reaches ½, or if a straight line or a single step explains much of its variance.

# %%
noise, time = rng.standard_normal((1100, 100)), np.linspace(0, 1, 1100)[:, None]
cases = {"white noise": noise, "random walk": noise.cumsum(axis=0)}
cases |= {"trend": noise + 2 * time, "level shift": noise + 1.5 * (time > 0.4)}
found = {
    name: ns.persistence(x).assign(passes=ns.screen(x)["stationary"]) for name, x in cases.items()
}
pd.DataFrame({name: one[["passes", "d", "caution"]].mean() for name, one in found.items()}).T

# %% [markdown]
# Most of them pass the screen, so passing says nothing about the mean. In the data, a series with a
# caution wanders further than a short autoregression allows, and results on its slowest cycles are
# the least reliable.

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
# share one unit. `ns.prepare` has a rule for each of five steps, and says what it found.
#
# | Step | Taken if | Otherwise |
# |---|---|---|
# | Logarithms | They lessen a skew to the right, or the values wander as prices do | A few large values decide the fit |
# | Differences | By the Dickey–Fuller test, the median series may have a *unit root*, which means that it wanders as a random walk does | The fit is unstable, or nearly so |
# | Trends | A quarter of the series clearly rise or fall | Unrelated series seem to move together |
# | Seasons | Waves that repeat with the calendar lower the *Hannan–Quinn criterion*, which is the misfit plus a charge for each coefficient | A shared season looks like influence between series |
# | Standardising | Always | The series with the largest units decides the shared coefficients |
#
# The Dickey–Fuller statistic is here $T(1 - \rho)$, and not the more familiar negative t-ratio. $T$
# is the number of rows, and $\rho$ a series' coefficient on its own last value. So it is small for
# a random walk, and large for a series that soon returns to its level.
#
# Here is what `ns.prepare` would do with the series as they were given.

# %%
ready = ns.prepare(given)
print(*ready.attrs["steps"], *ready.attrs["skipped"], sep="\n")
print(f"The median correlation with the given series is {ready.corrwith(given).median():.2f}.")

# %% [markdown]
# The chapters take these steps only with `-p prepare auto`, or if the fit would otherwise have no
# spectrum. Results then describe the prepared series: after differences, they are about changes and
# not levels.

# %% [markdown]
# ## What goes forward
#
# With `screening = "drop"`, as in the paper, only the series that pass go on. With `"report"`, all
# go on, and every later page names the failures. The default, `"auto"`, drops them unless that
# would leave fewer than three series or remove an edge from a network that you gave. Each series is
# then centred on its mean.

# %% jupyter={"source_hidden": true} tags=["prose"]
say(book.losses, book.why_kept)
say(book.unprepared, note=True)

# %% [markdown]
# Passing is not proof. The test looks at one series at a time, and not at the ties *between*
# series, which [chapter 9](09_horizons.ipynb) lets change.

# %% [markdown]
# ## Summary
#
# - The screen asks whether each series varies by the same amount at all times, and it is blind to a
#   drifting mean.
# - Its verdict can change with the dates, and even with the direction of time.
# - Trends, seasons and unequal units mislead the later models, and `ns.prepare` removes them.

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** Drop the first twentieth of the rows of `panel`. How many verdicts change?
#
# <details><summary>Solution</summary>
#
# Few rows are lost, but every block moves. The count shows how many verdicts hang on that.
#
# ```python
# later = ns.screen(panel.iloc[len(panel) // 20 :], level)
# print("Changed verdicts:", (later["stationary"] != screened["stationary"]).sum())
# ```
#
# </details>

# %% [markdown] tags=["banks"]
# <details><summary>Solution for the study's 96 banks</summary>
#
# The verdict changes for 28 of them, although only one row in twenty has gone.
#
# </details>

# %% [markdown]
# **2.** How often does the test find a rise of 10%, or of 50%, in the standard deviation after 512
# of 1,100 values? What if the series stops at 1,024?
#
# <details><summary>Solution</summary>
#
# The small change is mostly missed, and the large one is found. With 1,024 values no block of that
# length fits, the break lies on the edge of all shorter ones, and the large change is missed too.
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
# ## Read on
#
# - Nason (2013), [A test for second-order stationarity and approximate confidence intervals for
#   localized autocovariances for locally stationary time
#   series](https://doi.org/10.1111/rssb.12015), *Journal of the Royal Statistical Society B* 75(5).
# - Robinson (1995), [Gaussian semiparametric estimation of long range
#   dependence](https://doi.org/10.1214/aos/1176324317), *Annals of Statistics* 23(5).
