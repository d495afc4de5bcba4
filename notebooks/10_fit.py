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
# # 10. Does the model fit?
#
# **Are the model's curves those of the data, and if not, what should be used in their place?**
#
# A model draws a smooth curve whether or not it is right, and its confidence bands take it to be
# right. This chapter sets the model beside the data, one band of periods at a time. It then gives
# the model a longer memory, tests that one as hard, and ends by averaging several estimates.
#
# The parameters `windows` and `common` describe the model with memory; by default they are chosen
# to suit the data. `resamples` is the number of simulated panels, and `effort` whether large data
# get all of them.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
windows = []  # the last lag of each window, as in [1, 5, 22, 66]
common = "none"  # a term for the mean of other series: none, all or groups
effort = "light"  # light or full
resamples = 200  # for confidence bands and checks

# Shared with other chapters
data = "auto"  # auto, sample, ddly, chickenpox, or a file or folder of your own
tickers = []  # or download these from Yahoo
prepare = "none"  # auto for logs, differences, seasons and units by rule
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
pairs = []  # as in "jpm.us:bac.us,bnp.fr:aca.fr"
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from netspec.book import Book, anatomy, robustness, say, verdict

book = Book.open(globals())
series, graph, groups, unit, seed = book.series, book.graph, book.groups, book.unit, book.p.seed
pairs, labels, every_pair = book.pair_list, book.pairs["label"], book.every_pair
check_fit = book.checked  # ns.check_fit, with this run's bands, resamples and seed
best, interval = book.blend, book.blend_bands  # ns.blend, and its ns.bootstrap_bands
scores = book.scores  # ns.score_estimators(series, graph)
grid = best.frequencies
slow_band = book.check.iloc[max(0, len(book.step.cuts) - 1)]  # the slowest band but one
depth = min(1, book.diameter)  # 1, unless the network has no edge
# For daily data these are (1, 5, 22, 66) and True, unless that model is impossible or unstable.
windows, common = book.memory_options["windows"], book.memory_options["common"]
rows_suffice_for_gls = len(series) - windows[-1] > 2 * len(graph)

# %% [markdown]
# ## The check
#
# One value of a periodogram is too noisy to be compared with anything, but its mean over a band of
# frequencies is not. So in each band, average the periodogram matrices of the data, average the
# model's spectrum $f$ at the same frequencies, and compare the two in two ways:
#
# - The diagonal holds each series' *power*, its variance in those cycles. The **power ratio** is
#   data ÷ model there, as a geometric mean over the series. It should be near 1.
# - The **coherency error** is the root mean square difference in $f_{ij} / \sqrt{f_{ii} f_{jj}}$
#   over all pairs. Coherency is a complex number whose squared modulus is the squared coherence and
#   whose angle is the phase, so this error sees both.
#
# How far may they stray by chance? Run the fitted model on its own residuals with random signs,
# which is the *wild bootstrap*. Fit the model to each simulated panel, and take the same two
# measures. Errors of about 1% are allowed for, since a large panel would reveal even those. A
# band's p-value allows for all the checks in the table. The model is *rejected* there if it is 0.05
# or less, and *borderline* if it is 0.1 or less or one check fails by itself. Otherwise it is *not
# rejected*, which is less than "right".
#
# ## By hand, on a case with a known answer
#
# Eight series on a ring depend on the means of their last 1, 5 and 22 values. Fit the paper's model
# to them, which can see only two steps back.

# %%
ring = nx.cycle_graph(8)
truth = ns.gnar_model(ring, [0.2, 0.25, 0.3], [[0.15], [0.05], [0]], windows=(1, 5, 22))
toy = truth.simulate(3000, seed)
toy -= toy.mean()
short = ns.fit_gnar(toy, ring)

# %% [markdown]
# The periods over 250 are those of 1 to 11 cycles in the 3,000 steps. Take the tapered periodogram
# there ([the primer](11_primer.ipynb) explains both words), and divide by the model's power.

# %%
from_end = np.minimum(np.arange(3000), np.arange(3000)[::-1]) + 0.5
taper = np.sin(np.pi / 2 * np.minimum(from_end / 300, 1)) ** 2  # fades a tenth at each end
cycles = np.arange(1, 12)
periodogram = abs(np.fft.rfft(toy.T * taper)[:, cycles]) ** 2 / (taper @ taper)
expected = short.density(cycles / 3000).diagonal(axis1=1, axis2=2).real
ratio = np.exp(np.log(periodogram.mean(axis=1) / expected.mean(axis=0)).mean())
print(f"The ring has {ratio:.1f} times the model's power in the slowest band.")

# %% [markdown]
# `check_fit` does this in every band. Here it is for the short model, and for the true form.

# %%
short_check = ns.check_fit(short, resamples=39, seed=seed)
assert np.isclose(ratio, short_check.loc["over 250", "power_ratio"], rtol=1e-4)

right_check = ns.check_fit(ns.fit_gnar(toy, ring, windows=(1, 5, 22)), resamples=39, seed=seed)
known_plot = ns.plots.adequacy({"Paper's model": short_check, "The true form": right_check}, "step")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "The check on simulated data, for a wrong and a right model."
book.figure(known_plot, "10_known", alt, example=True)

# %% [markdown]
# A bar holds 95% of the simulated panels, and a mark is the data, filled if it lies outside. Even a
# true model has one such mark in twenty. A cross stands above a band that rejects the model. To
# imitate a long memory with two lags, the short model puts too much power at middle periods and too
# little at long ones.

# %% [markdown] tags=["finance"]
# A rejection can also come from the measurement. The true log volatility of the simulated sample
# follows the paper's model exactly. Turn it into price bars, and estimate it again by Garman–Klass.
# The estimate is the truth plus nearly white noise ([chapter 1](01_volatility.ipynb)), and
# averaging many past days is the best way to see through such noise.

# %% tags=["finance"]
sample = ns.sample_banks()
exact = sample.model.simulate(2000, seed=1)
measured = ns.log_volatility(ns.garman_klass(ns.simulate_bars(0.01 * np.exp(exact))))

noisy = {}
for name, values in {"True volatility": exact, "Its estimate": measured}.items():
    noisy[name] = ns.check_fit(ns.fit_gnar(values - values.mean(), sample.graph), resamples=59)
pd.concat({name: one[["power_ratio", "verdict"]] for name, one in noisy.items()}, axis=1)

# %% [markdown] tags=["finance"]
# This is why the simulated sample is rejected, although its ratios are near 1. With more persistent
# series the effect is larger, and it looks like a long memory. On real prices too, a part of the
# memory that the next sections find belongs to the estimate and not to the market.

# %% [markdown]
# ## The paper's model against the data
#
# `power_least` and `power_most` are the ratios of the two most extreme series, which a mean near 1
# can hide.

# %%
paper = ns.fit_gnar(series, graph, stages=(depth, depth))
paper_check = check_fit(paper)
paper_check.filter(regex="frequencies|ratio|power_least|power_most|error|^pvalue|verdict")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(paper_check, "check_plain")
count = f"That is from {book.simulations} simulated panels."
say(verdict.describe(paper_check, paper.name, unit), count, note=True)

# %% [markdown]
# ## A model with memory
#
# More lags would lengthen the model's memory, at two parameters each. Corsi's heterogeneous
# autoregression (HAR) is thriftier. It cuts the past into *lag windows*, and uses only the mean
# $\bar X^k_t$ of each window $k$:
#
# $$X_t = \sum_k \left(\alpha_k I + \beta_k W + \gamma_k M\right) \bar X^k_t + u_t. \qquad (10.1)$$
#
# With `windows=(1, 5, 22, 66)`, the four terms are the last value and the means of lags 2–5, 6–22
# and 23–66. As before, $W$ takes the mean of a node's neighbours. $M$ takes the mean of *all other*
# series, so this *common term* has nothing to do with the edges, and leaves to $\beta$ what the
# neighbours add to it. Equation 10.1 is the *model with memory*, or "Memory" in tables. It is still
# a VAR, so its spectrum comes from the same formula.

# %%
depths = [depth] * len(windows)
memory = ns.fit_gnar(series, graph, stages=depths, windows=windows, common=common)
print(memory.name)
memory.table()[["estimate", "bias", "robust SE", "lower", "upper"]].head(16)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(memory.table(), "gnar_memory")

# %% [markdown]
# Centring the series biases the longest window most, and each interval is shifted to undo that
# `bias`. Now set the mean power of both models beside the data's. A narrow peak among the dots is a
# season, which is better removed ([chapter 2](02_stationarity.ipynb)) than imitated by lags.

# %%
models = {"Paper's model": paper, "Model with memory": memory}
power = {}
for name, model in models.items():
    power[name] = pd.Series(model.density(grid).trace(axis1=1, axis2=2).real / len(graph), grid)
raw = (abs(np.fft.rfft(series, axis=0)) ** 2).mean(axis=1) / len(series)
power["Raw periodogram"] = pd.Series(raw, np.fft.rfftfreq(len(series)))
power_plot = ns.plots.power(pd.concat(power, axis=1, sort=True), unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(power_plot, "10_power", f"Mean power of the {book.noun}, in the data and two models.")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the dots keep rising to the left, and only the model with memory follows
# them. The small peak at five days is the trading week. It holds 0.1% of the median bank's
# variance, and is left in.

# %% [markdown]
# In a network model, co-movement fades with each hop. The common term lets distant series move
# together too. Compare the models with the data by stage, in a band of slow cycles. The real part
# of coherency is a correlation for the cycles of that band.

# %%
windowed = ns.fit_gnar(series, graph, stages=depths, windows=windows)
rivals = {"Paper's model": paper, "Windows and network": windowed, "Model with memory": memory}
sources = {"Data": series} | {name: model for name, model in rivals.items() if model.is_stable()}

# %%
i, j = series.columns.get_indexer(every_pair["row"]), series.columns.get_indexer(every_pair["col"])
correlations = pd.DataFrame()
for name, source in sources.items():
    coherency = ns.band_coherency(source, (slow_band["shortest"], slow_band["longest"]))
    correlations[name] = coherency.to_numpy()[i, j].real
stagewise = correlations.groupby(every_pair["stage"]).mean().rename("{:g}".format)
print(f"Periods of {slow_band.name} {unit}s")
stagewise.head(8)

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, this correlation at stage 3 is 0.35 in the data, 0.14 in the paper's
# model and 0.38 in the model with memory. Distant banks move together more than the graph alone
# can express.

# %% [markdown]
# ## Test the model with memory as hard
#
# It gets the same check, and then the tests of [chapter 4](04_gnar.ipynb): whether each series'
# residuals are white noise, and whether OLS and GLS roughly agree, as they should.

# %%
memory_check = check_fit(memory)
check_plot = ns.plots.adequacy(
    {"Paper's model": paper_check, "Model with memory": memory_check}, unit
)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(memory_check, "check_memory")
book.figure(check_plot, "10_check", "Both models against the data, in power and in coherency.")
say(verdict.describe(memory_check, memory.name, unit), note=True)

# %%
tests = pd.DataFrame()
for name, model in models.items():
    pvalues = ns.residual_checks(model)["pvalue"]
    tests.loc[name, "series that fail Ljung–Box"] = (pvalues < 0.05).sum()
    tests.loc[name, "spectral radius"] = model.spectral_radius
    if rows_suffice_for_gls:
        shared = common if model is memory else False
        gls = ns.fit_gnar(series, graph, model.stages, "global", "gls", model.windows, shared)
        errors = np.hypot(gls.robust_std_errors, model.robust_std_errors)
        tests.loc[name, "largest gap of GLS, in SEs"] = (
            abs(gls.params - model.params) / errors
        ).max()
tests

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(tests, "model_tests")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the model with memory is not rejected, but only thanks to the allowance
# of 1%: with `tolerance=0` it is rejected at 2 to 5 days. It is borderline in the slowest band,
# where the data have 1.46 times its power. Ljung–Box still rejects 29 of the 57 banks, and GLS
# differs from OLS by 4.8 standard errors. Its spectral radius of 0.998 is all but that of a unit
# root, which sits badly with the paper's assumption of a short memory.

# %% [markdown]
# [Chapter 8](08_robustness.ipynb) turned the paper's findings into rules. Here are those that
# concern the spectrum, judged under both models. That chapter also compares forecasts, and [chapter
# 12](12_spillover.ipynb) asks what the fitted lags mean.

# %% jupyter={"source_hidden": true} tags=["prose"]
book.table(robustness.by_model(book, models), "claims_by_model")
for name, table in anatomy.tables(book, paper, memory, stagewise).items():
    book.save(table, name)

# %% [markdown]
# ## The blend
#
# A rejected model can still be the best single estimate, because every rival has more noise, and
# one that is not rejected can be a poor one. So let the score of [chapter 6](06_estimators.ipynb)
# decide. The *blend* averages the spectra $f_k$ of six estimators, which is known as model
# averaging or stacking:
#
# $$f(\omega) = \sum_k w_k(\omega)\, f_k(\omega).$$
#
# The weights sum to one, change slowly with the period, and are chosen to predict held-out rows.
# Four members are familiar: the paper's model, "Memory" (10.1), "VAR" with two lags, and the
# "Smoothed" periodogram. "Local memory" is Memory with lag 2 as a window of its own, and with each
# series' own α. "Factor V" is the paper's model with only those principal components of its shocks
# that stand out of the noise. On the ring, whose truth has a memory, the weights at three
# frequencies are these.

# %%
ns.blend(toy, ring, frequencies=[0.002, 0.02, 0.2]).weights.round(2)

# %% [markdown]
# A weight says what helps the mixture, and is no test of its member: two similar members can share
# theirs in almost any way. For the data, the set-up cell has made `best = ns.blend(series, graph)`.

# %%
weights_plot = ns.plots.curves(best.weights, "Weight in the blend", unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(weights_plot, "10_weights", "The weight of each member of the blend, by period.")

# %% [markdown]
# Here are the scores, with "Memory, no network" added, which is (10.1) without β. Each `loss` is in
# points above that of the paper's model, so lower is better. A difference is *clear* if it exceeds
# two standard errors (`se`), and *matters* from one point on.

# %%
compared = scores.index.isin(["Blend", *best.weights, "Memory, no network"])
scores.loc[compared, ["loss", "se"]]

# %% [markdown]
# ### How sure is it?
#
# `interval = ns.bootstrap_bands(best, pairs)` refits the members on a block bootstrap of the rows,
# and widens the result by as much as the members disagree. That gives a 95% confidence interval at
# each frequency. It is too narrow beside a sharp peak.
#
# All pairs share the blend's weights, so it can erase what belongs to one pair alone. Always draw
# it with the pairs' own data. `observed` gives their coherence in bands that each double the
# frequency, with confidence intervals, and you get a warning if a pair parts from the blend.

# %%
curves = {"Blend": interval}
for name, model in models.items():
    curves[name] = model.spectrum(grid).pairs(pairs, partial=False)
curves["Data"] = best.observed(pairs)
pairs_plot = ns.plots.compare(curves, "coherence", labels, unit=unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(pairs_plot, "10_pairs", "Squared coherence in the blend, both models and the data.")
say(*book.blend_notes)

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the blend is mostly the model with memory. Over all 506 edges, the mean
# squared coherence at 60 to 250 days is 0.40 in the data, 0.40 in the blend and 0.60 in the paper's
# model. In slower cycles the order is reversed: the drawn neighbours' own data lie above the blend,
# and nearer to the paper's model. No estimate here settles what happens in cycles of years.

# %% jupyter={"source_hidden": true} tags=["prose"]
say(book.ranking, *book.advice(best), note=True)

# %% [markdown]
# ## Summary
#
# - A model is checked band by band, against panels that are simulated from it.
# - Lag windows and a common term give a model a longer memory for only a few more parameters.
# - The blend averages estimates by their score, and is read with its interval and the pairs' data.

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** The check averages over the series. Draw each one's own power ratio under the paper's
# model, for the slow cycles of `series`.
#
# <details><summary>Solution</summary>
#
# If all ratios lie on one side of 1, the series share the fault. If they lie far apart, the series
# differ, and no shared coefficient can suit them all.
#
# ```python
# slow = np.arange(1, len(series) // 20 + 1)  # periods of 20 steps and more
# seen = (abs(np.fft.rfft(series, axis=0)[slow]) ** 2).mean(axis=0) / len(series)
# implied = paper.density(slow / len(series)).mean(axis=0).diagonal().real
# ratios = pd.Series(seen / implied, series.columns)
# axes = ns.plots.ranking(ratios, "Power: data ÷ model", groups)
# ```
#
# </details>

# %% [markdown]
# **2.** Fit a GNAR with 22 separate lags to the ring's data. Is its power right, and what does BIC
# think of it?
#
# <details><summary>Solution</summary>
#
# It contains the truth, so its power is right. But it spends 44 parameters on what the windows do
# with 6, and BIC is lower for the windows.
#
# ```python
# long = ns.fit_gnar(toy, ring, stages=[1] * 22)
# print(ns.check_fit(long, resamples=0)["power_ratio"].round(2).to_dict())
# print(f"BIC {long.bic:.3f} against {ns.fit_gnar(toy, ring, windows=(1, 5, 22)).bic:.3f}")
# ```
#
# </details>

# %% [markdown]
# **3.** Simulate a ring with a common term and no network effect. Fit it without the common term,
# and then with it. What happens to $\beta$?
#
# <details><summary>Solution</summary>
#
# Without the common term, the neighbours stand in for the mean of all, and $\beta$ is clearly
# positive. With it, $\beta$ is near zero.
#
# ```python
# driven = ns.gnar_model(ring, [0.3], [[0]], gamma=[0.6]).simulate(5000, seed=1)
# for shared in (False, True):
#     print(ns.fit_gnar(driven, ring, [1], common=shared).params.round(2).to_dict())
# ```
#
# </details>

# %% [markdown]
# **4.** A model passes every check in a sample of 100 rows, and fails in one of 10,000 from the
# same process. Has it become worse? What should you read besides the p-values?
#
# <details><summary>Answer</summary>
#
# It was equally wrong both times, and the short sample could not show it. Read the sizes: a power
# ratio of 1.03 may be significant and harmless, and one of 2 may pass in a band with few
# frequencies.
#
# </details>

# %% [markdown]
# ## Read on
#
# - Corsi (2009), [A simple approximate long-memory model of realized
#   volatility](https://doi.org/10.1093/jjfinec/nbp001), *Journal of Financial Econometrics* 7(2).
# - Gonçalves and Kilian (2004), [Bootstrapping autoregressions with conditional heteroskedasticity
#   of unknown form](https://doi.org/10.1016/j.jeconom.2003.10.030), *Journal of Econometrics*
#   123(1), on the random signs.
# - Wolpert (1992), [Stacked generalization](https://doi.org/10.1016/S0893-6080%2805%2980023-1),
#   *Neural Networks* 5(2), on weighting estimators by how well they predict.
