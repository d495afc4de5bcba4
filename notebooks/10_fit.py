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
# **Are the curves of chapter 5 those of the data, or only those of the model?**
#
# A model with four parameters always gives smooth curves and narrow bands, whether or not it is
# right. This chapter compares the model with the data, one band of periods at a time. It then tries
# a model with a longer memory and a common driver, asks where the coherence and the phase really
# come from, and ends with what can be concluded.
#
# The parameters `windows` and `common` choose the second model; if they are not set, it gets
# windows that suit the data. `effort` and `resamples` set the number of simulated panels.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
windows = []  # the last lag of each window, as in [1, 5, 22, 66]
common = "none"  # a term for the mean of other series: none, all or groups
effort = "light"  # light or full
resamples = 200  # for error bands and checks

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
pairs = []  # as in "jpm.us:bac.us,bnp.fr:aca.fr"
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from netspec import plots
from netspec.book import Book, anatomy, budgets, claims, forecasting, rivals, say, verdict

book = Book.open(globals())
p, series, graph, cuts = book.p, book.series, book.graph, book.step.cuts

# %% [markdown]
# ## The check
#
# One value of a periodogram is too noisy to be compared with anything, but its mean over a band of
# frequencies is not. So in each band, average the periodogram matrices of the data, average the
# model's spectrum at the same frequencies, and compare the two in two ways:
#
# - The **power ratio** is data ÷ model on the diagonal, as a geometric mean over the series. It
#   should be near 1.
# - The **coherency error** is the root mean square difference in $f_{ij} / \sqrt{f_{ii} f_{jj}}$
#   over all pairs. Coherency is a complex number whose squared modulus is the squared coherence and
#   whose angle is the phase, so this error sees both.
#
# How far may they stray by chance? Simulate panels from the fitted model, by running it on its own
# residuals with random signs. Fit the model to each panel, and take the same two measures. If the
# data lie outside the range of those panels, the model is rejected in that band. Errors of about 1%
# are allowed for, since a large panel would reveal even those.
#
# ## By hand, on a case with a known answer
#
# Eight series on a ring depend on the means of their last 1, 5 and 22 values. Fit the paper's
# GNAR(2,[1,1]) to them, which can see only two steps back, and compute the power ratio for periods
# over 250.

# %%
ring = nx.cycle_graph(8)
truth = ns.gnar_model(ring, [0.2, 0.25, 0.3], [[0.15], [0.05], [0]], windows=(1, 5, 22))
toy = truth.simulate(3000, seed=p.seed)
toy -= toy.mean()
short = ns.fit_gnar(toy, ring, stages=(1, 1))

edge = np.minimum(np.arange(3000), np.arange(3000)[::-1]) + 0.5
taper = np.sin(np.pi / 2 * np.minimum(edge / 300, 1)) ** 2  # fades a tenth at each end
slowest = np.arange(1, 12)  # 1 to 11 cycles in 3,000 steps
periodogram = abs(np.fft.rfft(toy.T * taper)[:, slowest]) ** 2 / (taper @ taper)
expected = np.einsum("fii->if", short.spectrum(slowest / 3000).density).real
ratio = np.exp(np.log(periodogram.mean(axis=1) / expected.mean(axis=1)).mean())

short_check = ns.check_fit(short, resamples=39, seed=p.seed)
assert np.isclose(ratio, short_check.loc["over 250", "power_ratio"], rtol=1e-4)

# %%
right_check = ns.check_fit(ns.fit_gnar(toy, ring, windows=(1, 5, 22)), resamples=39, seed=p.seed)
axes = plots.adequacy({"GNAR(2,[1,1])": short_check, "The true form": right_check}, "step")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "10_known", "The check on simulated data, for a wrong and a right model.", example=True
)
say(
    f"The data have {ratio:.1f} times the short model's power in the slowest band. To imitate a",
    "long memory with two lags, the fit puts too much power at middle periods and too little at",
    f"long ones. It passes {verdict.passed(short_check)} checks, and the true form passes",
    f"{verdict.passed(right_check)}. Even a true model fails one check in twenty by chance.",
)

# %% [markdown]
# ## The paper's model against the data
#
# `book.checked(fit)` is `ns.check_fit(fit, cuts, resamples)`, kept on disk because other chapters
# quote it. The last column is the band's p-value once all the checks in the table are allowed for,
# and the verdict rests on that one.

# %%
plain = ns.fit_gnar(series, graph, rivals.plain_stages(book))
plain_check = book.checked(plain)
plain_check.filter(regex="frequencies|ratio|error|pvalue")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(plain_check, "check_plain")
say(verdict.describe(plain_check, plain.name, book.unit), note=True)
say(
    f"With {book.simulations} simulated panels, no p-value can be below",
    f"{1 / (book.simulations + 1):.2g}.",
    f"That is the light setting; `-p effort full` uses {p.resamples}."
    * (book.simulations < p.resamples),
)

# %% [markdown]
# ## Memory
#
# More lags would lengthen the model's memory, at two parameters each. Corsi's heterogeneous
# autoregression (HAR) is thriftier. It cuts the past into *windows* that end at lags
# $w_1 < w_2 < \dots$, and uses only the mean $\bar X^k_t$ of each:
#
# $$X_t = \sum_k \left(\alpha_k I + \beta_k W + \gamma_k M\right) \bar X^k_t + u_t.$$
#
# With windows (1, 5, 22, 66), the four terms are the last value and the means of lags 2–5, 6–22 and
# 23–66. Windows (1, 2) give back the paper's model. It is still a VAR, so its spectrum comes from
# the same formula. Leave $\gamma$ aside for a moment.

# %%
options = rivals.memory(book)  # stages, windows and common, to suit the data
memory = ns.fit_gnar(series, graph, options["stages"], windows=options["windows"])
memory = rivals.if_stable(memory) or plain  # only a stable model has a spectrum

grid = budgets.slow_frequencies(book)
raw = (abs(np.fft.rfft(series, axis=0)) ** 2).mean(axis=1) / len(series)
power = {}
for name, fit in {"With memory": memory, "Paper's model": plain}.items():
    power[name] = pd.Series(np.einsum("fii->f", fit.spectrum(grid).density).real / len(graph), grid)
power["Raw periodogram"] = pd.Series(raw, np.fft.rfftfreq(len(series)))
axes = plots.power(pd.concat(power, axis=1, sort=True), book.unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("10_power", f"Mean power of the {book.noun}: the data, and two models of them.")
ratios = ns.check_fit(memory, cuts, resamples=0)["power_ratio"]
say(
    f"The second model is {memory.name}. Its power ratios run from {ratios.min():.2f} to",
    f"{ratios.max():.2f}, against {plain_check['power_ratio'].min():.2f} to",
    f"{plain_check['power_ratio'].max():.2f} for the first. A narrow peak among the dots would be",
    "a season. Neither model can make one, so it should be removed from the data first.",
)

# %% [markdown]
# ## The common driver
#
# Series may also share a force that has nothing to do with the edges. The matrix $M$ takes the mean
# of *all other* series, so $\gamma$ measures that force, and $\beta$ is left with what neighbours
# add to it. A network passes less on with each hop, while a common driver ties distant series as
# much as near ones. To tell them apart, look at slow co-movement by stage.

# %%
rich = ns.fit_gnar(series, graph, **options)
sources = {"Data": series, "Paper's model": plain, "With memory": memory, "And common term": rich}
slow = tuple(plain_check[["shortest", "longest"]].iloc[max(0, len(cuts) - 1)])
matrices = {name: anatomy.coherency(source, slow) for name, source in sources.items()}
stagewise = pd.DataFrame({n: anatomy.by_stage(m, graph, book.nodes) for n, m in matrices.items()})
stagewise.head(8)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(stagewise, "coherency_by_stage")
far = stagewise.iloc[min(2, len(stagewise) - 1)]
say(
    f"The table has the mean real part of coherency, a correlation for cycles of {slow[0]:g} to",
    f"{slow[1]:g} {book.unit}s. At stage {far.name} it is {far.iloc[0]:.2f} in the data,",
    f"{far.iloc[1]:.2f} in the paper's model, {far.iloc[2]:.2f} with memory and {far.iloc[3]:.2f}",
    "with the common term too." if options["common"] is not False else "in the last column.",
    "These data allow no common term: it would repeat the network's, or make the fit unstable."
    * (options["common"] is False and not p.windows),
    "Now check that model in full.",
)

# %%
rich_check = ns.check_fit(rich, cuts, book.simulations, seed=p.seed)
axes = plots.adequacy({plain.name: plain_check, rich.name: rich_check}, book.unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(rich_check, "check_memory")
book.caption(
    "10_check", "Both models against the data, in power and coherency, by band of periods."
)
say(verdict.describe(rich_check, rich.name, book.unit), note=True)
book.table(rich.table(), "gnar_memory", rows=16)

# %% [markdown]
# ## The pairs again
#
# Here are the pairs of chapter 5 under both models, beside an estimate that has no model. That
# estimate averages the periodogram in bands that each double the frequency, so it can follow slow
# cycles. Its slowest points rest on only ten frequencies, so they are noisy, and too high by up to
# 0.1.

# %%
curves = {"No model": anatomy.octaves(series, book.pair_list)}
curves["Model with memory"] = rich.spectrum(grid).pairs(book.pair_list, partial=False)
curves["Paper's model"] = plain.spectrum(grid).pairs(book.pair_list, partial=False)
axes = plots.compare(curves, "coherence", book.pairs["label"], unit=book.unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("10_pairs", "Squared coherence of the drawn pairs, without a model and under both.")
free, (_, rich_name, plain_name) = curves["No model"]["coherence"], curves
at = {
    name: one["coherence"].interp(frequency=free["frequency"]).data for name, one in curves.items()
}
misses = {name: abs(values - free.data).mean() for name, values in at.items()}
seen, with_memory, without = (values[0].mean() for values in at.values())
say(
    f"On average, the paper's model lies {misses[plain_name]:.3f} from the"
    " estimate without a model,",
    f"and the model with memory {misses[rich_name]:.3f}. At the slowest point the pairs average",
    f"{seen:.2f} in the data, {without:.2f} in the paper's model and"
    f" {with_memory:.2f} with memory.",
    "All pairs share a model's few parameters, so one that passes the check can still miss a",
    "single pair, above all where the data hold only a few cycles.",
)

# %% [markdown]
# ## What V gives, and what the network adds
#
# Two series cohere if their shocks are correlated, even when nothing passes between them. So the
# coherence of neighbours does not show that the network matters. To split it, fit each model again
# with $\beta = 0$, and on a *rewired* graph, which has the same shape with the series dealt to its
# nodes at random. The model with memory keeps its common term, and the pairs are always classed by
# the true graph.

# %%
wrong, split = rivals.rewired(graph, np.random.default_rng(p.seed)), {}
for name, given in {"Paper's model": {"stages": plain.stages}, "With memory": options}.items():
    none = given | {"stages": [0] * len(given["stages"])}
    for form, on, settings in [
        ("fitted", graph, given),
        ("β = 0", graph, none),
        ("rewired", wrong, given),
    ]:
        split[name, form] = anatomy.by_kind(ns.fit_gnar(series, on, **settings), graph, book.nodes)
split = pd.DataFrame(split).T
split

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(split, "coherence_split")
from_v = (split.loc["Paper's model", "β = 0"] / split.loc["Paper's model", "fitted"]).iloc[0]
ranked = len(split.columns) > 1 and split.loc["Paper's model", "β = 0"].is_monotonic_decreasing
say(
    "These are squared coherences, averaged over all frequencies. With β = 0 the paper's model has",
    f"nothing but V to tie two series, and that gives {from_v:.0%} of the fitted coherence of the",
    f"{split.columns[0]} pairs.",
    "The kinds of pair keep their ranking without any network effect, so the ranking comes from V."
    * ranked,
)

# %% [markdown]
# ## What shapes the phase
#
# A positive phase is usually read as "the first series leads". Two things make a phase that has no
# such meaning.
#
# **Degree.** Each node responds to the *mean* of its neighbours. The hub of a star is the whole of
# each leaf's mean, while a leaf is only a small part of the hub's. So the hub leads, although all
# nodes have the same coefficients.
#
# **The clock.** Let two series feel the same news at the same moment, but let one be recorded half
# a step earlier. Half of each step's news then reaches its record one step late, and it seems to
# follow the other by half a step.

# %%
star = ns.gnar_model(nx.star_graph(6), alpha=[0.3], beta=[[0.4]])
news = np.random.default_rng(p.seed).standard_normal(40_001)  # two pieces of news in each step
clocks = pd.DataFrame({"late": news[1::2] + news[2::2], "early": news[:-1:2] + news[1::2]})
phases = {
    "Hub against leaf": star.spectrum([0.1]).pairs([(0, 1)]),
    "Late against early": ns.smoothed_periodogram(clocks, 801).at([0.1]).pairs([("late", "early")]),
}
lead = {name: one["phase"].item() / (2 * np.pi * 0.1) for name, one in phases.items()}
pd.Series(lead, name="apparent lead in steps, at period 10").to_frame()

# %% [markdown]
# Neither pair has a leader in any useful sense, yet both show a lead. Now the data. The first
# column counts how often the end of an edge with more neighbours leads. If there are groups, the
# others give the phase between them, in radians, and a last row gives every pair of groups its own
# $\gamma$.

# %%
quick = tuple(plain_check[["shortest", "longest"]].iloc[min(1, len(cuts))])
sources = {"Data": series, "Paper's model": plain, "Model with memory": rich}
grouped = rivals.by_group(book, options)  # ns.fit_gnar with common=groups, if there are a few
sources |= {"Common term by group": grouped} if grouped else {}
leads = {}
for name, source in sources.items():
    matrix = anatomy.coherency(source, quick)
    between = anatomy.phase_by_group(matrix, book.groups).head(6)
    leads[name] = {"hub leads (%)": 100 * anatomy.hub_share(matrix, graph), **between}
leads = pd.DataFrame(leads).T
leads

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(leads, "phase_sources")
hubs = leads.iloc[:, 0]
say(
    f"At periods of {quick[0]:g} to {quick[1]:g} {book.unit}s, the node with more neighbours leads"
    f" on {hubs.iloc[1]:.0f}% of the edges whose ends differ in degree under the paper's model, and"
    f" on {hubs.iloc[0]:.0f}% in the data. If degree played no part, it would be 50%."
    if hubs.notna().all()
    else "No edge joins nodes of unequal degree here, so degree cannot shape the phase."
)
if leads.shape[1] > 1:
    between = leads.iloc[0, 1:].abs().idxmax()
    steps = abs(leads[between].iloc[0]) / (np.pi * (1 / quick[0] + 1 / quick[1]))
    say(
        f"The largest phase between groups is that of {between}:"
        f" {leads[between].iloc[0]:.2f} in the",
        f"data, and {leads[between].iloc[1]:.2f} in the paper's model. In the data that is a delay",
        f"of about {steps:.1f} {book.unit}s.",
        "Tokyo closes about 0.6 of a day before New York, so the clock alone gives a delay of"
        " that order." * (book.source.name == "ddly" and between == "Americas – Asia"),
    )

# %% [markdown]
# ## Conclusions
#
# Two more comparisons complete the case. The first judges the paper's claims, as the rules of
# [chapter 8](08_robustness.ipynb) state them, under both models.

# %%
models = {"Paper's model": plain, "Model with memory": rich}
judged = pd.DataFrame(
    {
        name: claims.judge(fit, graph, book.nodes, book.pair_list, None)
        for name, fit in models.items()
    }
).iloc[3:]  # the first three claims are about the network alone
if book.source.name != "ddly":
    judged = judged.drop(list(claims.OF_THE_STUDY), errors="ignore")
judged = judged[judged.iloc[:, 0].map(lambda one: one.holds is not None)]
judged.map(str)

# %% [markdown]
# The second asks what each part of the model is worth in a forecast. As in chapter 8, each is
# fitted to the first 70% of the rows and scored on the rest by its mean squared error (MSE).

# %%
ends = options["windows"]
ladder = {
    "Paper's model": {"stages": plain.stages},
    "Memory, no network": {"stages": [0] * len(ends), "windows": ends},
    "Memory and network": {"stages": options["stages"], "windows": ends},
    "Memory, network and common term": options,
}
errors = forecasting.ladder(book, ladder)
gains = 100 * (errors / errors.iloc[0] - 1)
gains.add_prefix("% change in MSE, ")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(judged.map(str), "claims_by_model")
book.save(gains, "forecast_gains")
plain_fits, rich_fits = (not verdict.misfits(check) for check in (plain_check, rich_check))
outcomes = {
    (True, True): "Both models fit these data, so the paper's simpler one will do.",
    (True, False): "The paper's model fits these data, and the model with memory is not needed.",
    (False, True): "The paper's model does not fit these data, and the model with memory does. "
    "Where their curves differ, prefer the second.",
    (False, False): "Neither model fits these data. Even the one with memory does not fit at "
    f"{verdict.where(rich_check, book.unit)}. Do not take the curves of"
    " either for the data's there. Look for a "
    "season, a trend or a break to remove, or use the estimates without a model of chapter 6.",
}
say(outcomes[plain_fits, rich_fits], note=True)

holds = judged.map(lambda one: bool(one.holds))
first, second = holds.iloc[:, 0], holds.iloc[:, 1]
for words, chosen in {
    "hold under both models": first & second,
    "hold only under the paper's model": first & ~second,
    "hold only under the model with memory": ~first & second,
    "hold under neither": ~first & ~second,
}.items():
    say(f"These claims {words}: {'; '.join(holds.index[chosen])}." * bool(chosen.any()))

added = 100 * (errors.iloc[2] / errors.iloc[1] - 1)
say(
    "Memory without any network changes the paper's model's forecast error"
    f" by {gains.iloc[1, 0]:+.1f}%",
    f"one {book.unit} ahead and by {gains.iloc[1, 1]:+.1f}% five ahead. Adding the network then",
    f"changes it by {added.iloc[0]:+.1f}% and {added.iloc[1]:+.1f}%.",
    "So once memory is allowed for, the network adds little to a forecast."
    if added.min() > -2
    else "So the network carries information that memory alone does not, though a driver that"
    " all series share would have the same effect.",
    f"Correlated shocks alone give {from_v:.0%} of the coherence of the {split.columns[0]} pairs.",
)

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** Fit a GNAR with 22 separate lags to the ring's data. Does it pass the check, and what does
# BIC think of it?
#
# <details><summary>Solution</summary>
#
# It contains the truth, so its power is right. But it spends 44 parameters on what the windows do
# with 6, and BIC prefers the windows.
#
# ```python
# long = ns.fit_gnar(toy, ring, stages=[1] * 22)
# assert np.allclose(ns.check_fit(long, resamples=0)["power_ratio"].iloc[:4], 1, atol=0.2)
# assert ns.fit_gnar(toy, ring, windows=(1, 5, 22)).bic < long.bic
# ```
#
# </details>

# %% [markdown]
# **2.** Simulate a ring with a common term and no network effect. Fit it without the common term,
# and then with it. What happens to $\beta$?
#
# <details><summary>Solution</summary>
#
# Without the common term, the neighbours stand in for the mean of all, and $\beta$ is clearly
# positive. With it, $\beta$ is near zero.
#
# ```python
# driven = ns.gnar_model(ring, [0.3], [[0]], gamma=[0.6]).simulate(5000, seed=1)
# assert ns.fit_gnar(driven, ring, [1]).params["beta1.1"] > 0.2
# assert abs(ns.fit_gnar(driven, ring, [1], common=True).params["beta1.1"]) < 0.04
# ```
#
# </details>

# %% [markdown]
# **3.** A model passes every check in a sample of 100 rows, and fails in one of 10,000 from the
# same process. Has it become worse? What should you read besides the p-values?
#
# <details><summary>Answer</summary>
#
# It was equally wrong both times, and the short sample could not show it. Passing means "not shown
# to be wrong". Read the sizes: a power ratio of 1.03 may be significant and harmless, and one of 2
# may pass in a band with few frequencies.
#
# </details>

# %% [markdown]
# ## Read on
#
# - Corsi (2009), A simple approximate long-memory model of realized volatility, *Journal of
#   Financial Econometrics* 7(2).
# - Paparoditis (2000), Spectral density based goodness-of-fit tests for time series models,
#   *Scandinavian Journal of Statistics* 27(1).
# - Gonçalves and Kilian (2004), Bootstrapping autoregressions with conditional heteroskedasticity
#   of unknown form, *Journal of Econometrics* 123(1), on the random signs.
