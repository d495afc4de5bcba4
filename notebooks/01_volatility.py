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
# # 1. Volatility
#
# **How much did a price move today, when all that was kept of the day is four numbers?**
#
# Volatility cannot be observed; it has to be estimated, and for a daily series it has to be
# estimated from a single day. This chapter shows why the day's range does that far better than its
# return, why the analysis then takes logarithms, and what had to be repaired in the data.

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
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import numpy as np
import pandas as pd

import netspec as ns
from netspec import plots
from netspec.book import Book, longest_run, say

book = Book.open(globals(), needs="data")
rng = np.random.default_rng(book.p.seed)

# %% [markdown]
# ## A bar
#
# A price wanders all day. The *bar* keeps where it opened and closed, and the highest and lowest
# points that it reached. A day that ends where it began has a return of zero, however wild it was
# in between. Its range still tells.

# %%
minutes = 100 * np.exp(np.cumsum(0.02 / np.sqrt(390) * rng.standard_normal(390)))
book.figure(
    plots.bar(minutes),
    "1_bar",
    "A simulated day's price path, and the bar that records its open, high, low and close.",
    example=True,
)

# %% [markdown]
# ## The estimator
#
# Measure the day from its open, in logs: $u = \log(H/O)$, $d = \log(L/O)$ and $c = \log(C/O)$. If
# the log price is a Brownian motion without drift, Garman and Klass (1980) found the best
# quadratic estimator of the day's variance:
#
# $$\hat\sigma^2 = 0.511\,(u-d)^2 - 0.019\,\left[c\,(u+d) - 2ud\right] - 0.383\,c^2.$$
#
# The first term is the squared range. The last takes back the part of it that the net move
# explains.
#
# ## A case with a known answer
#
# Simulate days whose true volatility is 2%, and estimate each day's variance in two ways: by the
# squared return from close to close, and by Garman–Klass.

# %%
prices = ns.simulate_bars(pd.DataFrame({"toy": np.full(20_000, 0.02)}), rng)
returns = np.log(prices["Close"]["toy"]).diff()
estimates = pd.DataFrame(
    {"Close to close": returns**2, "Garman–Klass": ns.garman_klass(prices)["toy"]}
)
ratios = estimates / 0.02**2
book.figure(
    plots.histograms(ratios, "Estimated variance / true variance"),
    "1_efficiency",
    "Distributions of two one-day variance estimates, each divided by the true variance.",
    example=True,
)

# %% jupyter={"source_hidden": true} tags=["prose"]
say(
    f"Both are right on average: the mean ratios are {ratios.mean().iloc[0]:.2f} and",
    f"{ratios.mean().iloc[1]:.2f}. But one bar is as precise as",
    f"{ratios.var().iloc[0] / ratios.var().iloc[1]:.1f} squared returns; theory gives 7.4.",
)

# %% [markdown]
# ## Why logarithms
#
# The error of $\hat\sigma^2$ is proportional to the variance itself, so a few days of crisis would
# outweigh years of calm in any regression. A logarithm turns that proportional error into an
# additive one of constant size. From here on, the series is
#
# $$X_t = \log\hat\sigma_t = \frac{1}{2}\log\hat\sigma_t^2.$$
#
# A flat bar, with High equal to Low, has a variance of zero and no logarithm. It counts as
# missing; a tiny number in its place would become the largest outlier in the data.
#
# ## The data

# %% jupyter={"source_hidden": true} tags=["prose"]
origin = {
    "prices": "The data are price bars, so the formula above was applied to each.",
    "variances": "The file already holds daily variances, not prices, which is why the formula "
    "was shown on simulated bars. Only the logarithm is taken here.",
    "levels": "The file holds ready series, so they are used as they are, without the formula.",
}
say(origin[book.kind])
if book.kind != "levels":
    say(
        f"The median skewness of the {book.noun} is {np.exp(2 * book.panel).skew().median():.1f}",
        f"as variances and {book.panel.skew().median():.1f} in logs; a normal law has 0.",
    )

# %%
book.save(book.panel, "series")
first_of_each = book.groups.sort_values(kind="stable").drop_duplicates().index
shown = list(dict.fromkeys([*first_of_each, *book.panel.columns]))[:3]
book.figure(
    plots.series(book.panel[shown].rename(columns=book.nodes["name"]), book.quantity),
    "1_series",
    f"{book.quantity} over time for three of the {book.noun}.",
)

# %% [markdown]
# ## What was dropped, filled or flagged
#
# Bad bars are set aside, series are put on one calendar, and each remaining gap repeats the value
# before it. Nothing of this happens silently: the table has a line for each series and cause, and
# `tables/data_quality.csv` has a line for each day. Bars are checked in the whole of each file,
# also outside the dates that are analysed.

# %%
book.save(book.quality.table(), "data_quality")
changes = book.quality.summary().sort_values("action", kind="stable", ignore_index=True)
if len(changes):
    book.table(changes, "data_quality_summary", rows=80)
else:
    say("Nothing had to be dropped, filled or flagged.")

# %% [markdown]
# ## Repeated values
#
# Exchanges close on different days. To keep one calendar, a closed market repeats its last value,
# whether that was done here or before the file was written. A long run of repeats is a suspension
# of trading.

# %%
repeated = book.panel.diff() == 0
runs = repeated.apply(longest_run)
worst = runs.idxmax()
middle = int(repeated[worst].rolling(max(1, runs[worst])).sum().argmax())
around = slice(max(0, middle - 110), middle + 70)
book.figure(
    plots.series(book.panel[[worst]].iloc[around], book.quantity, repeated.iloc[around]),
    "1_repeats",
    "The series with the longest run of repeats; dots mark values equal to the one before.",
)

# %% jupyter={"source_hidden": true} tags=["prose"]
say(
    f"{repeated.mean(axis=None):.1%} of all values equal the one before.",
    f"The longest run of repeats is {runs[worst]}, in {worst}." if runs[worst] else "",
)

# %% [markdown]
# ## How to read it
#
# A rise of 0.69 in log volatility is a doubling. Slow swings that several series share are what
# the spectrum will pick up at low frequencies; the fuzz around them is largely the estimator's own
# noise. Repeated values make a series look more persistent than it is, and shared holidays tie a
# country's series together. [Chapter 8](08_robustness.ipynb) tests whether that matters. The bar
# also misses whatever happens overnight.

# %% [markdown]
# ## Exercises
#
# **1.** A share opens at 100, reaches 102, falls to 98 and closes at 100. What is the day's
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

# %% [markdown]
# **2.** A split halves all four prices of a bar. Does the estimate change? What if only Close is
# adjusted for dividends?
#
# <details><summary>Solution</summary>
#
# Only ratios enter, so a common factor cancels. An adjusted Close beside raw prices falls outside
# the range, and is refused.
#
# ```python
# assert np.allclose(ns.garman_klass(prices / 2), ns.garman_klass(prices))
# try:
#     ns.garman_klass(day.assign(Close=80))
# except ValueError as error:
#     print(error)
# ```
#
# </details>

# %% [markdown]
# **3.** How much noise does the estimator add to log volatility?
#
# <details><summary>Solution</summary>
#
# The simulated volatility is constant, so all the spread is noise: a standard deviation of about a
# quarter.
#
# ```python
# assert 0.2 < ns.log_volatility(ns.garman_klass(prices))["toy"].std() < 0.3
# ```
#
# </details>
