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
# # 1. The series
#
# **What exactly is analysed, and what had to be repaired on the way?**
#
# Every later chapter needs one table: a column for each series, a row for each date, and no gaps.
# This chapter makes that table and lists all that was dropped, filled or flagged. Its own
# parameters are `kind`, which says what a file holds, and `calendar` and `min_coverage`, which
# decide the dates and series that are kept.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
kind = "auto"  # what a file holds: prices, variances or levels
calendar = "majority"  # dates to keep: majority, common or union
min_coverage = 0.9  # drop a series that has less of the usual dates

# Shared with other chapters
data = "auto"  # auto, sample, ddly, chickenpox, or a file or folder of your own
tickers = []  # or download these from Yahoo
start = None  # first date
end = None  # last date, inclusive
columns = None  # names that cannot be guessed, as in {"Open": "Erster"}
dayfirst = None  # True if 01/02 is 1 February
decimal = None  # "." or ","
encoding = None  # such as "cp1250"
timezone = None  # the exchange's, such as "Asia/Tokyo"
nodes = None  # a table of names and groups
network = None  # a known network, in place of the estimated one
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import numpy as np
import pandas as pd

import netspec as ns
from netspec import plots
from netspec.book import Book, longest_run, say

book = Book.open(globals(), needs="data")
panel, rng = book.panel, np.random.default_rng(book.p.seed)

# %% [markdown] tags=["finance"]
# ## A bar
#
# **How much did a price move today, when all that was kept of the day is four numbers?** Volatility
# cannot be observed. It has to be estimated, and for a daily series it has to be estimated from a
# single day.
#
# A price wanders all day. The *bar* keeps where it opened and closed, and the highest and lowest
# points that it reached. A day that ends where it began has a return of zero, however much the
# price moved in between. Its range still shows that movement.

# %% tags=["finance"]
minutes = 100 * np.exp(np.cumsum(0.02 / np.sqrt(390) * rng.standard_normal(390)))
axes = plots.bar(minutes)

# %% jupyter={"source_hidden": true} tags=["prose", "finance"]
book.caption(
    "1_bar",
    "A simulated day's price path, and the bar that records its open, high, low and close.",
    example=True,
)

# %% [markdown] tags=["finance"]
# ## The estimator, by hand
#
# Measure the day from its open, in logs: $u = \log(H/O)$, $d = \log(L/O)$ and $c = \log(C/O)$. If
# the log price is a Brownian motion without drift, Garman and Klass (1980) showed that the best
# quadratic estimator of the day's variance is
#
# $$\hat\sigma^2 = 0.511\,(u-d)^2 - 0.019\,\left[c\,(u+d) - 2ud\right] - 0.383\,c^2.$$
#
# The first term is the squared range. The last takes back the part of it that the net move
# explains. For a case with a known answer, simulate days whose true volatility is 2%, write the
# formula out, and check that the library agrees.

# %% tags=["finance"]
prices = ns.simulate_bars(pd.DataFrame({"toy": np.full(20_000, 0.02)}), rng)
u, d, c = (np.log(prices[field] / prices["Open"]) for field in ("High", "Low", "Close"))
variance = 0.511 * (u - d) ** 2 - 0.019 * (c * (u + d) - 2 * u * d) - 0.383 * c**2
assert np.allclose(variance, ns.garman_klass(prices), rtol=1e-9, atol=0)

# %% [markdown] tags=["finance"]
# The obvious rival is the squared return from close to close. Divide both estimates by the true
# variance, so that a perfect one would always be 1.

# %% tags=["finance"]
returns = np.log(prices["Close"]["toy"]).diff()
ratios = pd.DataFrame({"Close to close": returns**2, "Garman–Klass": variance["toy"]}) / 0.02**2
axes = plots.histograms(ratios, "Estimated variance / true variance")

# %% jupyter={"source_hidden": true} tags=["prose", "finance"]
book.caption(
    "1_efficiency",
    "Distributions of two one-day variance estimates, each divided by the true variance.",
    example=True,
)
say(
    f"Both are right on average: the mean ratios are {ratios.mean().iloc[0]:.2f} and",
    f"{ratios.mean().iloc[1]:.2f}. But the squared return is usually far too small and now and",
    "then far too large. One bar is as precise as"
    f" {ratios.var().iloc[0] / ratios.var().iloc[1]:.1f}",
    "squared returns; theory gives 7.4.",
)

# %% [markdown] tags=["finance"]
# ## Why logarithms
#
# The error of $\hat\sigma^2$ is proportional to the variance itself, so a few days of crisis would
# outweigh years of calm in any regression. A logarithm turns that proportional error into an
# additive one of constant size. From here on, the series is
#
# $$X_t = \log\hat\sigma_t = \frac{1}{2}\log\hat\sigma_t^2,$$
#
# and a rise of 0.69 is a doubling of volatility. A flat bar, with High equal to Low, has a variance
# of zero and no logarithm. It counts as missing, since a tiny number in its place would become the
# largest outlier in the data. A bar also misses whatever happens overnight.
#
# On prices of your own, the whole step is one line, here applied to the simulated ones.
# `ns.read_prices` reads them from a file or a folder.

# %% tags=["finance"]
log_volatility = ns.log_volatility(ns.garman_klass(prices))
log_volatility.describe().T

# %% [markdown]
# ## The data

# %% jupyter={"source_hidden": true} tags=["prose"]
origin = {
    "prices": "The data are price bars, so that line was applied to each.",
    "variances": "The file already holds daily variances, not prices, which is why the formula "
    "was shown on simulated bars. Only the logarithm is taken here.",
    "levels": "The file holds ready series, so they are used as they are.",
}
counts = (
    "The file holds each county's weekly number of cases. The noise in a count grows with the "
    "count, so the series are square roots, which makes the noise more even."
)
say(counts if book.source.name == "chickenpox" else origin[book.kind])
if book.kind != "levels":
    say(
        f"The median skewness of the {book.noun} is {np.exp(2 * panel).skew().median():.1f}",
        f"as variances and {panel.skew().median():.1f} in logs; a normal distribution has 0.",
    )

# %%
one_of_each_group = book.groups.sort_values(kind="stable").drop_duplicates().index
shown = one_of_each_group.append(panel.columns).unique()[:3]
axes = plots.series(panel[shown].rename(columns=book.nodes["name"]), book.quantity)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(panel, "series")
book.caption("1_series", f"{book.quantity} over time for three of the {book.noun}.")

# %% [markdown]
# Look for slow swings that the series share: the spectrum will find them at long periods. The quick
# jitter around them appears at short periods, and much of it may be noise in the measurement.
#
# ## What was dropped, filled or flagged
#
# Unusable values are set aside, the series are put on one calendar, and each remaining gap repeats
# the value before it. None of this happens silently. The table has a line for each series and
# cause, and `tables/data_quality.csv` has a line for each date. Files are checked whole, also
# outside the dates that are analysed.

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(book.quality.table(), "data_quality")
changes = book.quality.summary().sort_values("action", kind="stable", ignore_index=True)
if len(changes):
    book.table(changes, "data_quality_summary", rows=80)
else:
    say("Nothing had to be dropped, filled or flagged.")

# %% [markdown]
# ## Repeated values
#
# A filled gap leaves a value that equals the one before, whether it was filled here or before the
# file was written. Many such repeats make a series look more persistent than it is, and repeats on
# the same dates tie series together. So count them.

# %%
repeated = panel.diff() == 0
runs = repeated.apply(longest_run)
worst = runs.idxmax()
last = int(repeated[worst].rolling(max(1, runs[worst])).sum().argmax())
around = panel[[worst]].iloc[max(0, last - 110) : last + 70]
axes = plots.series(around, book.quantity, marks=repeated.loc[around.index])
title = axes[0].set_title(book.name(worst), parse_math=False)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "1_repeats",
    "The series with the longest run of repeats; dots mark values equal to the one before."
    if runs[worst]
    else "A stretch of one series. No value in the data equals the one before.",
)
cause = (
    "Counts and rounded measurements also repeat by chance, which does no harm."
    if book.kind == "levels"
    else "Exchanges close on different days, so most repeats are holidays; a long run is usually "
    "a suspension of trading. Chapter 8 tests whether they matter."
)
say(
    f"{repeated.mean(axis=None):.1%} of all values equal the one before.",
    f"The longest run is {runs[worst]}, in {book.name(worst)}. {cause}" if runs[worst] else "",
)

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** Take white noise, and replace a fifth of its values by the one before. How much
# autocorrelation have you made out of nothing?
#
# <details><summary>Solution</summary>
#
# A fifth of all neighbouring values are now equal, and the others are independent, so about 0.2.
#
# ```python
# noise = pd.Series(rng.standard_normal(20_000))
# filled = noise.mask(rng.random(20_000) < 0.2).ffill()
# assert abs(filled.autocorr() - 0.2) < 0.03
# ```
#
# </details>

# %% [markdown]
# **2.** Counts with means of 10 and of 100 have very different variances. Find a transformation
# that makes the variances alike, and say why a regression on both needs it.
#
# <details><summary>Solution</summary>
#
# A Poisson count has a variance equal to its mean, and its square root has a variance near ¼
# whatever the mean. Without that, least squares would attend almost only to the larger series.
#
# ```python
# roots = np.sqrt(rng.poisson([10, 100], (20_000, 2)))
# assert np.allclose(roots.var(axis=0), 0.25, atol=0.03)
# ```
#
# </details>

# %% [markdown] tags=["finance"]
# **3.** A share opens at 100, reaches 102, falls to 98 and closes at 100. What is the day's
# volatility?
#
# <details><summary>Solution</summary>
#
# The return is zero, but the range is 4%. With $c = 0$ the formula gives about 2.8%.
#
# ```python
# day = pd.DataFrame({"Open": [100], "High": [102], "Low": [98], "Close": [100]})
# assert round(ns.garman_klass(day).iloc[0, 0] ** 0.5, 3) == 0.028
# ```
#
# </details>

# %% [markdown] tags=["finance"]
# **4.** A split halves all four prices of a bar. Does the estimate change? What if only Close is
# adjusted for dividends?
#
# <details><summary>Solution</summary>
#
# Only ratios enter, so a common factor cancels. A Close that is adjusted alone is refused if it
# falls outside the range. If it stays inside, nothing can tell it from a true Close, and the
# estimate is wrong without a warning. So adjust all four prices or none.
#
# ```python
# assert np.allclose(ns.garman_klass(prices / 2), ns.garman_klass(prices))
# assert round(ns.garman_klass(day.assign(Close=98.5)).iloc[0, 0] ** 0.5, 3) == 0.027
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Box and Cox (1964), An analysis of transformations, *Journal of the Royal Statistical Society B*
#   26(2), on choosing a scale for the data.
# - Little and Rubin, *Statistical Analysis with Missing Data*, on what filling a gap does to an
#   estimate.

# %% [markdown] tags=["finance"]
# - Garman and Klass (1980), On the estimation of security price volatilities from historical data,
#   *Journal of Business* 53(1).
# - Alizadeh, Brandt and Diebold (2002), Range-based estimation of stochastic volatility models,
#   *Journal of Finance* 57(3), on why the log range is nearly normal.
