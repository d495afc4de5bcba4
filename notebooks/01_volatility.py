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
# # 1. Garman–Klass volatility, or other series
#
# **What exactly is analysed, and what had to be repaired on the way?**
#
# Every later chapter needs one table: a column for each series, a row for each date, and no gaps.
# This chapter makes that table and lists all that was dropped, filled or flagged. Prices are first
# turned into log volatilities, and ready series are taken as they are.
#
# The parameter `kind` says what a file holds, and `calendar` and `min_coverage` decide the dates
# and series that are kept.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
kind = "auto"  # what a file holds: prices, variances or levels
calendar = "majority"  # dates to keep: majority, common or union
min_coverage = 0.9  # drop a series that has less of the usual dates

# Shared with other chapters
data = "auto"  # auto, sample, ddly, chickenpox, or a file or folder of your own
tickers = []  # or download these from Yahoo
prepare = "none"  # auto for logs, differences, seasons and units by rule
start = None  # first date
end = None  # last date, inclusive
columns = None  # names that cannot be guessed, as in {"Open": "Erster"}
dayfirst = None  # True if 01/02 is 1 February
decimal = None  # "." or ","
encoding = None  # such as "cp1250"
timezone = None  # the exchange's, such as "Asia/Tokyo"
missing = None  # codes for no value, as in [-200]; [] for none
series_in = None  # "rows" if time runs across the columns
sheet = None  # of a workbook, by name
nodes = None  # a table of names and groups
network = None  # a known network, in place of the estimated one
distances = None  # True if the network's numbers are distances
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netspec as ns
from netspec.book import Book, say

book = Book.open(globals(), needs="data")
panel, names, groups, quantity = book.given, book.nodes["name"], book.groups, book.given_quantity
rng = np.random.default_rng(book.p.seed)

# %% [markdown] tags=["finance"]
# ## A bar
#
# **How much did a price move today, when all that was kept of the day is four numbers?** Volatility
# cannot be observed. It has to be estimated, and for a daily series it has to be estimated from a
# single day.
#
# A price wanders all day. The *bar* keeps its first and last values, Open and Close, and its
# extremes, High and Low. A day that ends where it began has a return of zero, however much the
# price moved in between. Its range still shows that movement.

# %% tags=["finance"]
minutes = 100 * np.exp(np.cumsum(0.02 / np.sqrt(390) * rng.standard_normal(390)))
bar_plot = ns.plots.bar(minutes)

# %% jupyter={"source_hidden": true} tags=["prose", "finance"]
book.figure(bar_plot, "1_bar", "A simulated day's price path, and its bar.", example=True)

# %% [markdown] tags=["finance"]
# ## The estimator, by hand
#
# Measure the day from its open, in logs: $h = \log(\text{High}/\text{Open})$, and $\ell$ and $c$
# are the same for Low and Close. Let the log price be a Brownian motion without drift, whose
# variance over the day is $\sigma^2$. Garman and Klass (1980) showed that the best quadratic
# estimator of that variance is
#
# $$\hat\sigma^2 = 0.511\,(h-\ell)^2 - 0.019\,\left[c\,(h+\ell) - 2h\ell\right] - 0.383\,c^2.$$
#
# The first term is the squared range. The last takes back the part of it that the net move
# explains. For a case with a known answer, simulate days whose true volatility $\sigma$ is 2%,
# write the formula out, and check that the library agrees.

# %% tags=["finance"]
prices = ns.simulate_bars(pd.DataFrame({"toy": np.full(20_000, 0.02)}), rng)
high, low, close = (np.log(prices[field] / prices["Open"]) for field in ("High", "Low", "Close"))
cross = close * (high + low) - 2 * high * low
variance = 0.511 * (high - low) ** 2 - 0.019 * cross - 0.383 * close**2
assert np.allclose(variance, ns.garman_klass(prices), rtol=1e-9, atol=0)

# %% [markdown] tags=["finance"]
# The obvious rival is the squared return from close to close. Divide both estimates by the true
# variance, so that a perfect one would always be 1.

# %% tags=["finance"]
returns = np.log(prices["Close"]["toy"]).diff()
ratios = pd.DataFrame({"Close to close": returns**2, "Garman–Klass": variance["toy"]}) / 0.02**2
ratio_plot = ns.plots.histograms(ratios, "Estimated variance / true variance")
ratios.agg(["mean", "var"])

# %% jupyter={"source_hidden": true} tags=["prose", "finance"]
alt = "Distributions of two one-day variance estimates, each divided by the true variance."
book.figure(ratio_plot, "1_efficiency", alt, example=True)

# %% [markdown] tags=["finance"]
# Both are right on average. But the squared return is usually far too small, and now and then far
# too large. Its variance is about seven times that of the Garman–Klass estimate, so one bar is
# worth about seven squared returns.
#
# ## Why logarithms
#
# The error of $\hat\sigma^2$ is proportional to the variance itself, so a few days of crisis would
# outweigh years of calm in any regression. A logarithm turns that proportional error into an
# additive one of constant size. From here on, the series on day $t$ is
#
# $$X_t = \log\hat\sigma_t = \frac{1}{2}\log\hat\sigma_t^2,$$
#
# and a rise of 0.69 is a doubling of volatility. A flat bar, with High equal to Low, has a variance
# of zero and no logarithm. It counts as missing, since a tiny number in its place would become the
# largest outlier in the data. A bar also misses whatever happens overnight.
#
# ## The estimate is noisy
#
# Seven squared returns are still a small sample, so $X_t$ is the true log volatility plus an error:
#
# $$X_t = \log\sigma_t + e_t.$$
#
# How large is $e_t$? Let the true log volatility be an autoregression that keeps 0.8 of the day
# before, simulate bars from it, and compare. The step from bars to $X_t$ is one line, which works
# as well on prices that `ns.read_prices` has read from your own files.

# %% tags=["finance"]
true_log = np.log(0.02) + 0.2 * ns.Model([[[0.8]]]).simulate(20_000, rng)
bars = ns.simulate_bars(np.exp(true_log), rng)
estimated_log = ns.log_volatility(ns.garman_klass(bars))

truth, estimate = true_log[0], estimated_log[0]
noise = estimate - truth
assert abs(noise.std() - 0.25) < 0.02
pd.Series(
    {
        "mean": noise.mean(),
        "standard deviation": noise.std(),
        "correlation with the day before": noise.autocorr(),
        "correlation with the truth": noise.corr(truth),
    }
).to_frame("Noise")

# %% [markdown] tags=["finance"]
# The error is nearly *white noise*, uncorrelated in time. Its standard deviation is 0.25, so a
# day's volatility is typically misjudged by a quarter. Its mean lies a little below zero, which
# centring removes. The noise cannot be removed, and it changes how the series seems to remember its
# past.

# %% tags=["finance"]
both = pd.DataFrame({"Estimate": estimate, "Truth": truth})
memory = pd.DataFrame([both.corrwith(both.shift(lag)) for lag in range(13)])
memory["AR(1) fitted to the estimate"] = memory["Estimate"][1] ** memory.index

noise_plot, (left, right) = plt.subplots(1, 2, figsize=(9, 2.9))
left.plot(estimate[:100], linewidth=0.8)
left.plot(truth[:100], linestyle="--")
left.set(xlabel="Day", ylabel="Log volatility")
right = ns.plots.lines(memory, "Lag (days)", "Autocorrelation", ax=right)

# %% jupyter={"source_hidden": true} tags=["prose", "finance"]
alt = "True and estimated log volatility of simulated bars, and their autocorrelations."
book.figure(noise_plot, "1_noise", alt, example=True)

# %% [markdown] tags=["finance"]
# The estimate's autocorrelation drops at once, because the noise is forgotten in a day, and then
# fades at the truth's slow pace. An autoregression of order one, AR(1), that matches the first lag
# forgets far too quickly, although the truth is exactly such a process. So noise looks like a need
# for more memory. [Chapter 10](10_fit.ipynb) meets this again, and [chapter 12](12_spillover.ipynb)
# shows that noise can also look like spillover between series.

# %% [markdown]
# ## The data
#
# `panel` is the table that the later chapters start from, before any preparation in chapter 2. Here
# are three of its series, from different groups if there are any.

# %%
one_of_each_group = groups.sort_values(kind="stable").drop_duplicates().index
shown = one_of_each_group.append(panel.columns).unique()[:3]
series_plot = ns.plots.series(panel[shown].rename(columns=names), quantity)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(panel, "series")
book.figure(series_plot, "1_series", f"{quantity} over time for three of the {book.noun}.")

# %% [markdown]
# Look for slow swings that the series share, and for the quick jitter around them, much of which
# may be noise. A *spectrum* tells the two apart, as [the primer](11_primer.ipynb) explains.

# %% [markdown] tags=["banks"]
# On the paper's 96 banks, the published file holds variances. Their median skewness is 10.3, and
# that of their logarithms only 0.3. The median bank's log volatility has a standard deviation of
# 0.60, and its change from one day to the next one of 0.47. Noise of size 0.25 would be 18% of the
# variance of the level, and 58% of that of the change. So over half of the daily jitter may be
# error of measurement.

# %% [markdown]
# ## What was dropped, filled or flagged
#
# Unusable values are set aside, the series are put on one calendar, and each remaining gap repeats
# the value before it. None of this happens silently. There is a line below for each series and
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
# the same dates tie series together. Counts and rounded measurements also repeat by chance, which
# does no harm. So count the repeats, and look at the longest run of them.

# %%
repeated = panel.diff() == 0
so_far = repeated.cumsum()
run_length = so_far - so_far.mask(repeated).ffill()  # repeats since the last new value

worst = run_length.max().idxmax()
last = run_length[worst].argmax()
around = slice(max(0, last - 110), last + 70)
repeats_plot = ns.plots.series(panel[[worst]].iloc[around], quantity, marks=repeated.iloc[around])
title = repeats_plot[0].set_title(names[worst], parse_math=False)

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "The series with the longest run of repeats; dots mark any value equal to the one before."
book.figure(repeats_plot, "1_repeats", alt)
say(
    f"{repeated.mean(axis=None):.1%} of all values equal the one before, and the longest run is",
    f"{run_length[worst].max():.0f}.",
)

# %% [markdown] tags=["banks"]
# On the paper's 96 banks, nothing had to be filled here, because the file comes with its gaps
# already filled: 3.5% of its values are repeats. Exchanges close on different days, so most of
# those are holidays. A run as long as the 46 days of Ping An Bank points to a suspension of
# trading. [Chapter 8](08_robustness.ipynb) tests whether the repeats matter.

# %% [markdown]
# ## Summary
#
# - The later chapters start from one table without gaps, and every repair to it is listed.
# - A series that must itself be estimated, as volatility must, carries noise that looks like a need
#   for more memory.
# - A filled gap repeats a value, and many repeats make a series look more persistent than it is.

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** How much of the persistence in `panel` is made by repeats? For each series, compare the
# autocorrelation at lag 1 with and without them, and draw the difference against their share.
#
# <details><summary>Solution</summary>
#
# If a share $q$ of the values are filled gaps, an autocorrelation $\rho$ rises by about
# $q\,(1 - \rho)$. So the dots rise with the share of repeats, and rise less for series that are
# persistent anyway.
#
# ```python
# before = panel.shift()
# added = panel.corrwith(before) - panel.mask(repeated).corrwith(before)
# ax = plt.figure().add_subplot(xlabel="Repeats (%)", ylabel="Autocorrelation that they add")
# points = ax.scatter(100 * repeated.mean(), added)
# ```
#
# </details>

# %% [markdown] tags=["finance"]
# **2.** A share opens at 100, reaches 102, falls to 98 and closes at 100. What is the day's
# volatility?
#
# <details><summary>Solution</summary>
#
# The return is zero, but the range is 4%. With $c = 0$ the formula gives about 2.8%.
#
# ```python
# day = pd.DataFrame({"Open": [100], "High": [102], "Low": [98], "Close": [100]})
# print(f"{ns.garman_klass(day).iloc[0, 0] ** 0.5:.1%}")
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Little and Rubin (2019),
#   [*Statistical Analysis with Missing Data*](https://doi.org/10.1002/9781119482260), on what
#   filling a gap does to an estimate.

# %% [markdown] tags=["finance"]
# - Garman and Klass (1980), [On the estimation of security price volatilities from historical
#   data](https://doi.org/10.1086/296072), *Journal of Business* 53(1).
# - Alizadeh, Brandt and Diebold (2002), [Range-based estimation of stochastic volatility
#   models](https://doi.org/10.1111/1540-6261.00454), *Journal of Finance* 57(3), on why the log
#   range is nearly normal.
# - Demirer, Diebold, Liu and Yilmaz (2018),
#   [Estimating global bank network connectedness](https://doi.org/10.1002/jae.2585), *Journal of
#   Applied Econometrics* 33(1), the source of the paper's data.
