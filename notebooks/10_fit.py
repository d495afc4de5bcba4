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
# # 10. Does the model fit?
#
# **Are the model's curves those of the data, and if not, what should be used in their place?**
#
# A model draws a smooth curve whether or not it is right, and its error bands take it to be right.
# This chapter sets the model beside the data, one band of periods at a time. It then gives the
# model a longer memory, tests that one as hard, and asks how much of the result is owed to the
# network. It ends with the estimate to use.
#
# The parameters `windows` and `common` describe the model with memory; by default they are chosen
# to suit the data. `resamples` is the number of simulated panels, and `effort` whether large data
# get all of them.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
windows = []  # the last lag of each window, as in [1, 5, 22, 66]
common = "none"  # a term for the mean of other series: none, all or groups
effort = "light"  # light or full
resamples = 200  # for error bands and checks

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
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from netspec.book import Book, claims, say, verdict

book = Book.open(globals())
series, graph, groups, unit, seed = book.series, book.graph, book.groups, book.unit, book.p.seed
pairs, labels, every_pair = book.pair_list, book.pairs["label"], book.every_pair
cuts, resamples, grid = book.step.cuts, book.simulations, book.slow_frequencies()
fit, check = book.fit, book.check  # the model of chapter 4, and ns.check_fit(fit)
depth = min(1, book.diameter)  # 1, unless the network has no edge
# For daily data these are (1, 5, 22, 66) and True, unless that model is impossible or unstable.
windows, common = book.memory_options["windows"], book.memory_options["common"]
early_graph = book.early_graph  # the network as the first 70% of the rows show it

# %% [markdown]
# ## The check
#
# One value of a periodogram is too noisy to be compared with anything, but its mean over a band of
# frequencies is not. So in each band, average the periodogram matrices of the data, average the
# model's spectrum $f$ at the same frequencies, and compare the two in two ways:
#
# - The **power ratio** is data ÷ model on the diagonal, as a geometric mean over the series. It
#   should be near 1.
# - The **coherency error** is the root mean square difference in $f_{ij} / \sqrt{f_{ii} f_{jj}}$
#   over all pairs. Coherency is a complex number whose squared modulus is the squared coherence and
#   whose angle is the phase, so this error sees both.
#
# How far may they stray by chance? Simulate panels from the fitted model, by running it on its own
# residuals with random signs. Fit the model to each panel, and take the same two measures. Errors
# of about 1% are allowed for, since a large panel would reveal even those. A band's p-value allows
# for all the checks in the table. The model is *rejected* there if it is 0.05 or less, and
# *borderline* if it is 0.1 or less or one check fails by itself. Otherwise it is *not rejected*,
# which is less than "right".
#
# ## By hand, on a case with a known answer
#
# Eight series on a ring depend on the means of their last 1, 5 and 22 values. Fit the paper's
# GNAR(2,[1,1]) to them, which can see only two steps back, and compute the power ratio for periods
# over 250.

# %%
ring = nx.cycle_graph(8)
truth = ns.gnar_model(ring, [0.2, 0.25, 0.3], [[0.15], [0.05], [0]], windows=(1, 5, 22))
toy = truth.simulate(3000, seed)
toy -= toy.mean()
short = ns.fit_gnar(toy, ring, stages=(1, 1))

edge = np.minimum(np.arange(3000), np.arange(3000)[::-1]) + 0.5
taper = np.sin(np.pi / 2 * np.minimum(edge / 300, 1)) ** 2  # fades a tenth at each end
slowest = np.arange(1, 12)  # 1 to 11 cycles in 3,000 steps
periodogram = abs(np.fft.rfft(toy.T * taper)[:, slowest]) ** 2 / (taper @ taper)
expected = np.einsum("fii->if", short.spectrum(slowest / 3000).density).real
ratio = np.exp(np.log(periodogram.mean(axis=1) / expected.mean(axis=1)).mean())

short_check = ns.check_fit(short, resamples=39, seed=seed)
assert np.isclose(ratio, short_check.loc["over 250", "power_ratio"], rtol=1e-4)
print(f"The ring has {ratio:.1f} times the model's power in the slowest band.")

# %%
right_check = ns.check_fit(ns.fit_gnar(toy, ring, windows=(1, 5, 22)), resamples=39, seed=seed)
known_plot = ns.plots.adequacy({"GNAR(2,[1,1])": short_check, "The true form": right_check}, "step")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "The check on simulated data, for a wrong and a right model."
book.figure(known_plot, "10_known", alt, example=True)

# %% [markdown]
# A bar holds 95% of the simulated panels, and a mark is the data, filled if it lies outside. Even a
# true model has one such mark in twenty. A cross stands above a band that rejects the model. To
# imitate a long memory with two lags, the short model puts too much power at middle periods and too
# little at long ones.

# %% [markdown] tags=["finance"]
# The same pattern can come from the measurement. The true log volatility of the simulated sample
# follows the paper's model exactly. Turn it into price bars, and estimate it again by Garman–Klass.
# The estimate is the truth plus nearly white noise ([chapter 1](01_volatility.ipynb)). Averaging
# many past days is the best way to see through such noise, so the series look as if they had a long
# memory.

# %% tags=["finance"]
sample = ns.sample_banks()
exact = sample.model.simulate(2000, seed=1)
measured = ns.log_volatility(ns.garman_klass(ns.simulate_bars(0.01 * np.exp(exact))))
noisy = {
    name: ns.check_fit(ns.fit_gnar(x - x.mean(), sample.graph), resamples=59)
    for name, x in {"True volatility": exact, "Its estimate": measured}.items()
}
pd.concat({name: one[["power_ratio", "verdict"]] for name, one in noisy.items()}, axis=1)

# %% [markdown] tags=["finance"]
# Other seeds reject the true volatility about one time in twenty, and its estimate far more often.
# This is why the simulated sample is rejected. On real prices too, a part of the memory that the
# next sections find belongs to the estimate and not to the market.

# %% [markdown]
# ## The paper's model against the data
#
# `power_least` and `power_most` are the ratios of the two most extreme series, which a mean near 1
# can hide.

# %%
paper = ns.fit_gnar(series, graph, stages=(depth, depth))
paper_check = check if paper.name == fit.name else ns.check_fit(paper, cuts, resamples, seed)
paper_check.filter(regex="frequencies|ratio|power_least|power_most|error|^pvalue|verdict")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(paper_check, "check_plain")
say(verdict.describe(paper_check, paper.name, unit), f"That is from {resamples} panels.", note=True)

# %% [markdown]
# ## Memory, and a common driver
#
# More lags would lengthen the model's memory, at two parameters each. Corsi's heterogeneous
# autoregression (HAR) is thriftier. It cuts the past into *windows*, and uses only the mean $\bar
# X^k_t$ of each window $k$:
#
# $$X_t = \sum_k \left(\alpha_k I + \beta_k W + \gamma_k M\right) \bar X^k_t + u_t.$$
#
# With `windows=(1, 5, 22, 66)`, the four terms are the last value and the means of lags 2–5, 6–22
# and 23–66. As before, $W$ takes the mean of a node's neighbours. $M$ takes the mean of *all other*
# series, so this *common term* measures a force that has nothing to do with the edges, and leaves
# to $\beta$ what neighbours add to it. From here on, the *model with memory* is the one with both
# windows and the common term. It is still a VAR, so its spectrum comes from the same formula.

# %%
depths = [depth] * len(windows)
memory = ns.fit_gnar(series, graph, stages=depths, windows=windows, common=common)
print(memory.name)
memory.table()[["estimate", "robust SE", "lower", "upper"]].head(16)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(memory.table(), "gnar_memory")

# %% [markdown]
# Set the mean power of both models beside the data's. A narrow peak among the dots is a season,
# which is better removed ([chapter 2](02_stationarity.ipynb)) than imitated by lags.

# %%
power = {
    name: pd.Series(np.einsum("fii->f", model.density(grid)).real / len(graph), grid)
    for name, model in {"Model with memory": memory, "Paper's model": paper}.items()
}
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
# A network passes less on with each hop, while a common driver ties distant series as much as near
# ones. To tell them apart, look at slow co-movement by stage. The real part of coherency is a
# correlation for the cycles of one band.

# %%
windowed = ns.fit_gnar(series, graph, stages=depths, windows=windows)
sources = {"Data": series, "Paper's model": paper}
sources |= {"Windows alone": windowed} if windowed.is_stable() else {}
sources |= {"Model with memory": memory}

slow = paper_check.iloc[max(0, len(cuts) - 1)]
i, j = (series.columns.get_indexer(every_pair[side]) for side in ("row", "col"))
real = {
    name: ns.band_coherency(source, (slow["shortest"], slow["longest"])).to_numpy()[i, j].real
    for name, source in sources.items()
}
stagewise = pd.DataFrame(real).groupby(every_pair["stage"]).mean().rename("{:g}".format)
print(f"Periods of {slow.name} {unit}s")
stagewise.head(8)

# %% jupyter={"source_hidden": true} tags=["prose"]
released = {"Windows alone": "With memory", "Model with memory": "And common term"}
book.save(stagewise.rename(columns=released), "coherency_by_stage")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, this correlation at stage 3 is 0.35 in the data, 0.14 in the paper's
# model and 0.38 in the model with memory. A common driver, not the graph, ties distant banks.

# %% [markdown]
# ## Test the model with memory as hard
#
# It gets the same check, and then the tests of [chapter 4](04_gnar.ipynb): whether each series'
# residuals are white noise, and whether OLS and GLS agree, as they must if the model is right.

# %%
memory_check = ns.check_fit(memory, cuts, resamples, seed)
check_plot = ns.plots.adequacy({paper.name: paper_check, memory.name: memory_check}, unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(memory_check, "check_memory")
book.figure(check_plot, "10_check", "Both models against the data, in power and in coherency.")
say(verdict.describe(memory_check, memory.name, unit), note=True)

# %%
models = {"Paper's model": paper, "Model with memory": memory}
tests = pd.DataFrame(index=list(models))
for name, model, shared in zip(models, models.values(), (False, common), strict=True):
    tests.loc[name, "series that fail Ljung–Box"] = (
        ns.residual_checks(model)["pvalue"] < 0.05
    ).sum()
    tests.loc[name, "spectral radius"] = model.spectral_radius
    if len(model.residuals) > 2 * len(graph):  # GLS needs clearly more rows than series
        gls = ns.fit_gnar(series, graph, model.stages, "global", "gls", model.windows, shared)
        gaps = (gls.params - model.params) / np.hypot(
            gls.robust_std_errors, model.robust_std_errors
        )
        tests.loc[name, "largest gap of GLS, in SEs"] = gaps.abs().max()
tests

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(tests, "model_tests")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the model with memory is not rejected by the spectral check. It is
# borderline in the slowest band, where the data have 1.46 times its power. That does not make it
# right. Ljung–Box still rejects 29 of the 57 banks, and GLS differs from OLS by 4.8 standard
# errors. Its spectral radius of 0.998 is all but that of a unit root, which sits badly with the
# paper's assumption of a short memory.

# %% [markdown]
# ## What V gives, and what the network adds
#
# Two series cohere if their shocks are correlated, even when nothing passes between them. So the
# coherence of neighbours does not show that the network matters. To split it, fit each model again
# without some of its parts, and on a *rewired* graph, which has the same shape with the series
# dealt to its nodes at random. With only each series' own lags, nothing but the shocks' covariance
# $V$ is left to tie two series.

# %%
dealt = series.columns[np.random.default_rng(seed).permutation(len(graph))]
rewired = nx.relabel_nodes(graph, dict(zip(series.columns, dealt, strict=True)))
zeros = [0] * len(windows)
variants = {
    ("Paper's model", "fitted"): paper,
    ("Paper's model", "rewired"): ns.fit_gnar(series, rewired, stages=(depth, depth)),
    ("Paper's model", "own lags only"): ns.fit_gnar(series, graph, stages=(0, 0)),
    ("With memory", "fitted"): memory,
    ("With memory", "rewired"): ns.fit_gnar(
        series, rewired, depths, windows=windows, common=common
    ),
    ("With memory", "no β"): ns.fit_gnar(series, graph, zeros, windows=windows, common=common),
    ("With memory", "own lags only"): ns.fit_gnar(series, graph, zeros, windows=windows),
}

# %% [markdown]
# The first columns give the mean squared coherence of each kind of pair over all frequencies. Most
# frequencies belong to short periods, so such a mean says little about slow cycles. The other
# columns therefore follow the neighbours band by band.


# %%
def pair_coherence(model, band):
    """Return every pair's squared coherence, averaged over a few frequencies of a band."""
    count = 6 if len(graph) <= 150 else 1
    low, high = 1 / band["longest"], 1 / band["shortest"]
    f = model.density(low + (high - low) * (np.arange(count) + 0.5) / count)
    return (abs(f[:, i, j]) ** 2 / (f[:, i, i] * f[:, j, j]).real).mean(axis=0)


split, near = {}, every_pair["stage"] == every_pair["stage"].min()
for name, model in variants.items():
    banded = pd.DataFrame({at: pair_coherence(model, band) for at, band in paper_check.iterrows()})
    overall = banded @ paper_check["frequencies"] / paper_check["frequencies"].sum()
    split[name] = pd.concat(
        [overall.groupby(every_pair["kind"], sort=False).mean(), banded[near].mean()]
    )
split = pd.DataFrame(split).T
split

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(split, "coherence_split")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the answer depends on the period. At 2 to 5 days, correlated shocks alone
# give neighbours a squared coherence of 0.07, more than either fitted model has. At 60 to 250 days
# they give the same 0.07, against 0.59 in the paper's model and 0.38 in the one with memory. So
# slow co-movement does come from lagged effects. But with the common term and no β it is still
# 0.33, and a rewired graph does no better. Most of it follows the past of all banks, and not that
# of the neighbours in particular.

# %% [markdown]
# ## What shapes the phase
#
# A positive phase is usually read as "the first series leads". Two things make a phase that has no
# such meaning.
#
# **Degree.** Each node of a GNAR responds to the *mean* of its neighbours. The hub of a star is the
# whole of each leaf's mean, while a leaf is only a small part of the hub's. So the hub leads,
# although all nodes have the same coefficients.
#
# **The clock.** Let two series feel the same news at the same moment, but let one be recorded half
# a step earlier. Half of each step's news then reaches its record one step late, and it seems to
# follow the other by half a step.

# %%
star = ns.gnar_model(nx.star_graph(6), alpha=[0.3], beta=[[0.4]])
news = np.random.default_rng(seed).standard_normal(40_001)  # two pieces of news in each step
clocks = pd.DataFrame({"late": news[1::2] + news[2::2], "early": news[:-1:2] + news[1::2]})
angles = {
    "Hub against leaf": np.angle(ns.band_coherency(star, (9, 11)).loc[0, 1]),
    "Late against early": np.angle(ns.band_coherency(clocks, (9, 11)).loc["late", "early"]),
}
(pd.Series(angles) * 10 / (2 * np.pi)).to_frame("apparent lead in steps, at period 10")

# %% [markdown]
# Neither pair has a leader in any useful sense, yet both show a lead. Now the data. Take the edges
# whose ends differ in degree, and count how often the end with more neighbours leads, in all and
# for each kind of edge. If degree played no part, that would be 50%. If there are groups, the last
# columns give the phase between them, in radians.

# %%
quick = paper_check.iloc[min(1, len(cuts))]
degree = np.array([graph.degree[node] for node in series])
edges = every_pair.assign(i=i, j=j, hub=np.sign(degree[i] - degree[j])).query(
    "stage == 1 and hub != 0"
)
member, leads = pd.get_dummies(groups[series.columns], dtype=float), {}
for name, source in {"Data": series, **models}.items():
    matrix = ns.band_coherency(source, (quick["shortest"], quick["longest"])).to_numpy()
    first = 100 * (matrix[edges["i"], edges["j"]].imag * edges["hub"] > 0)
    between = (member.T @ matrix @ member.to_numpy()).set_axis(member.columns, axis=1).stack()
    phases = {f"{a} – {b}": np.angle(value) for (a, b), value in between.items() if a < b}
    leads[name] = {"hub leads (%)": first.mean(), **first.groupby(edges["kind"]).mean(), **phases}
leads = pd.DataFrame(leads).T
print(f"Periods of {quick.name} {unit}s")
leads.iloc[:, :9]

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(leads, "phase_sources")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, degree shapes the *model's* phase: the hub leads on 91% of the edges. In
# the data it leads on 66%, and on only 52% within a country, where the clocks agree. The phase of
# the Americas against Asia is 0.44 in the data and 0.94 in the paper's model. The data's is a delay
# of about half a day, and Asia's markets close about that much earlier.

# %% [markdown]
# ## What is each part worth in a forecast?
#
# Fit to the first 70% of the rows, with the network that those rows give, and forecast the rest. A
# forecast one step ahead is the model's equation without its shock. Here is the first one by hand,
# for the paper's model.

# %%
known = int(0.7 * len(series))
centred = series - series[:known].mean()
early, X = centred[:known], centred.to_numpy()
early_fit = ns.fit_gnar(early, early_graph, stages=(depth, depth))

forecast = early_fit.coefs[0] @ X[known - 1] + early_fit.coefs[1] @ X[known - 2]
assert np.allclose(X[known] - forecast, ns.forecast_errors(early_fit, centred, known).iloc[0])

# %% [markdown]
# Now add one part at a time. The table gives the change in mean squared error (MSE) from the
# paper's model, in percent, one and five steps ahead. One wild series can decide a mean, so the
# last column has the median over the series.

# %%
ladder = {
    "Paper's model": {"stages": (depth, depth)},
    "Memory, no network": {"stages": zeros, "windows": windows},
    "Memory and network": {"stages": depths, "windows": windows},
    "Memory, network and common term": {"stages": depths, "windows": windows, "common": common},
}
one_ahead, five_ahead = pd.DataFrame(), pd.DataFrame()
for name, form in ladder.items():
    try:
        model = ns.fit_gnar(early, early_graph, **form)
    except ns.NetspecError as error:  # on a complete graph, the common term repeats the network's
        print(f"{name}: {error}")
        continue
    one_ahead[name] = (ns.forecast_errors(model, centred, known, steps=1) ** 2).mean()
    five_ahead[name] = (ns.forecast_errors(model, centred, known, steps=5) ** 2).mean()

errors = pd.DataFrame({"1 ahead": one_ahead.mean(), "5 ahead": five_ahead.mean()})
errors["5 ahead, median series"] = five_ahead.div(five_ahead["Paper's model"], axis=0).median()
gains = 100 * (errors / errors.iloc[0] - 1)
gains

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(gains, "forecast_gains")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the model with memory cuts the MSE five days ahead by 35%. Dexia by
# itself supplies a third of that gain, and the median bank gains 21%. Memory alone gives as much,
# without the network or the common term.

# %% [markdown]
# ## The paper's claims under both models
#
# [Chapter 8](08_robustness.ipynb) turned the paper's findings into rules. Those that concern the
# spectrum can be judged under either model.

# %%
judged = {n: claims.judge(model, graph, book.nodes, pairs, None) for n, model in models.items()}
judged = pd.DataFrame(judged).iloc[3:].map(str)  # the first three are about the network alone
judged = judged.drop(
    [] if book.source.name == "ddly" else list(claims.OF_THE_STUDY), errors="ignore"
)
judged[judged["Paper's model"] != "n/a"]

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(judged[judged["Paper's model"] != "n/a"], "claims_by_model")

# %% [markdown]
# ## The estimate to use
#
# A rejected model can still be the best single estimate, because every rival has more noise, and
# one that is not rejected can be a poor one. So let the score of [chapter 6](06_estimators.ipynb)
# decide. The *blend* mixes the spectra $f_k$ of six estimators,
#
# $$f(\omega) = \sum_k w_k(\omega)\, f_k(\omega),$$
#
# with weights that sum to one, change slowly with the period, and are chosen to predict held-out
# rows. A weight says what helps the mixture, and is no test of its member: two similar members can
# share theirs in almost any way.

# %%
best = ns.blend(series, graph, frequencies=grid)
weights_plot = ns.plots.curves(best.weights, "Weight in the blend", unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(weights_plot, "10_weights", "The weight of each member of the blend, by period.")

# %% [markdown]
# For a last look at the data themselves, average the periodogram in bands that each double the
# frequency, so that slow cycles are not blurred into one. With $m$ frequencies in a band, the
# inverse hyperbolic tangent of the coherency's size has a standard error of about $1/\sqrt{2m}$.
# The bars span two of those on each side. The slowest point rests on only ten frequencies, so it is
# noisy, and too high by up to 0.1.

# %%
last = (len(series) - 1) // 2
bounds = np.array([0, *(10 * 2**k for k in range(20) if 15 * 2**k <= last), last]) + 0.5
octaves = [(max(2, len(series) / high), len(series) / low) for low, high in pairwise(bounds)]
matrices = [ns.band_coherency(series, octave) for octave in octaves]
z = np.arctanh([[min(abs(matrix.loc[pair]), 0.9999) for pair in pairs] for matrix in matrices])
reach = 2 / np.sqrt(2 * np.diff(bounds))[:, None]

free = paper.spectrum((bounds[1:] + bounds[:-1]) / (2 * len(series))).pairs(pairs, partial=False)
for name, value in {"": z, "_lower": (z - reach).clip(0), "_upper": z + reach}.items():
    free[f"coherence{name}"] = ("frequency", "pair"), np.tanh(value) ** 2

# %%
curves = {"Blend": best.pairs(pairs, partial=False)}
curves |= {name: model.spectrum(grid).pairs(pairs, partial=False) for name, model in models.items()}
pairs_plot = ns.plots.compare(curves | {"No model": free}, "coherence", labels, unit=unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(pairs_plot, "10_pairs", "Squared coherence in the blend, both models and the data.")

# %% [markdown]
# The shade spans the blend's members. It is no confidence interval, but where it is wide, the data
# cannot tell. All pairs share a model's few parameters, so even one that is not rejected can miss a
# single pair, above all where the data hold only a few cycles.

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the blend is mostly the model with memory, and from 5 to 250 days it
# follows the data's points far better than the paper's model does. At the slowest point it lies
# below the data for all nine pairs, by 0.30 on average, and so does the model with memory. No
# estimate here settles what happens in cycles of years.

# %% jupyter={"source_hidden": true} tags=["prose"]
say(book.ranking, *book.advice(best), note=True)

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** The check averages over the series. Draw each one's own power ratio under the paper's
# model, for the
# slow cycles of `series`.
#
# <details><summary>Solution</summary>
#
# If all ratios lie on one side of 1, the series share the fault. If they lie far apart, the series
# differ, and no shared coefficient can suit them all.
#
# ```python
# cycles = np.arange(1, len(series) // 20 + 1)  # periods of 20 steps and more
# seen = (abs(np.fft.rfft(series, axis=0)[cycles]) ** 2).mean(axis=0) / len(series)
# implied = np.einsum("fii->i", paper.density(cycles / len(series))).real / len(cycles)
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
# - Böhm and von Sachs (2008), [Structural shrinkage of nonparametric spectral estimators for
#   multivariate time series](https://doi.org/10.1214/08-EJS236), *Electronic Journal of Statistics*
#   2, on mixing a periodogram with a simple model.
