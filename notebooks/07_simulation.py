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
# # 7. Simulation study
#
# **How large are the errors of the seven estimators, and how fast do they shrink?**
#
# One sample, as in [chapter 6](06_estimators.ipynb), can flatter any method. This chapter repeats
# the paper's three experiments many times over, and sets the published figures beside the new ones.
# Everything on this page is simulated, and none of it depends on your data. The parameter
# `replications` sets how often each experiment is repeated.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
replications = 10  # the paper has 500

# Shared with other chapters
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator

import netspec as ns
from netspec.book import Book, say

book = Book.open(globals(), needs="nothing")
replications, seed, checkpoints = book.p.replications, book.p.seed, book.cache / "study"
workers = 1 if replications < 50 else None  # None takes every core

# %% [markdown]
# ## The design
#
# Five GNAR models, M1 to M5, run on two networks, at lengths $T$ = 100, 200, 500 and 1,000. Their
# shocks are independent with variance one, so the shocks' covariance $V$ is the identity $I$.

# %%
graphs_plot, axes = plt.subplots(1, 2, figsize=(9, 2.6))
for ax, size in zip(axes, (5, 10), strict=True):
    ns.plots.network(ns.study.study_graph(size), ax=ax).set_title(f"{size} nodes")
pd.DataFrame(ns.study.MODELS, index=["α by lag", "β by lag and stage"]).T.map(str)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(graphs_plot, "7_graphs", "The paper's networks of five and of ten nodes.", example=True)

# %% [markdown]
# The estimators are those of chapter 6, and both models are given the true order. A constraint of
# *reach* $r$ allows a partial coherence only between nodes at most $r$ hops apart, and $r^*$ is the
# model's deepest stage.

# %%
methods = {
    "EM1": "EM1 GNAR",
    "EM2": "EM2 VAR",
    "EM3": "EM3 VAR, reach 2r*",
    "EM4": "EM4 VAR, reach 1",
    "EM5": "EM5 smoothed, reach 2r*",
    "EM6": "EM6 smoothed, reach 1",
    "EM7": "EM7 smoothed",
}

# %% [markdown]
# Let $g(\omega)$ be the $n \times n$ matrix of the spectrum, the squared coherence or the squared
# partial coherence of $n$ nodes, and $\hat g(\omega)$ an estimate. Its error is the root mean
# square over the entries, averaged over frequencies and replications:
#
# $$\mathrm{RMSE} = \text{mean of } \sqrt{\frac{1}{n^2} \sum_{i,j} \left| \hat g_{ij}(\omega) - g_{ij}(\omega) \right|^2}.$$
#
# This is what the paper's tables hold, times 100. The formula printed in the paper differs
# (exercise 3). The published tables also use the true $V = I$ in the parametric spectra, and so
# does this chapter unless it says otherwise.
#
# ## By hand, on a case with a known answer
#
# A correct parametric model has errors that fall as $1/\sqrt{T}$, so four times the data should
# halve them. Here is that one comparison: simulate, fit, take the error, and repeat.

# %%
graph, model = ns.study.study_graph(5), ns.study.study_model("M1", 5)
grid, rng = np.linspace(0.01, 0.49, 25), np.random.default_rng(seed)
true = model.spectrum(grid).density.data


def one_error(length, stages=(1, 1)):
    """Simulate, fit, and return 100 times the error of the spectrum with V = I."""
    fit = ns.fit_gnar(model.simulate(length, rng), graph, stages)
    miss = ns.Model(fit.coefs).spectrum(grid).density.data - true
    return 100 * np.sqrt((abs(miss) ** 2).mean(axis=(1, 2))).mean()


by_hand = pd.DataFrame({length: [one_error(length) for _ in range(30)] for length in (200, 800)})
by_hand.agg(["mean", "sem"]).add_prefix("T = ")

# %% [markdown]
# The second mean is about half of the first. The row `sem` is the *Monte Carlo standard error*,
# which says how far another 30 replications might differ.
#
# ## The whole study
#
# `ns.run_study` does the same for every model, network, length and method, and keeps finished parts
# in the folder `checkpoints`. Its result for the case above must agree with ours, up to Monte Carlo
# error.

# %%
study = ns.run_study(replications, checkpoints, seed=seed, workers=workers)

same = study.rmse.query("nodes == 5 and model == 'M1' and T == 200 and method == 'EM1'")
difference = same.set_index("quantity")["rmse"]["spectrum"] - by_hand[200].mean()
assert abs(difference) < 6 * by_hand[200].std() * np.sqrt(1 / 30 + 1 / replications)

# %% jupyter={"source_hidden": true} tags=["prose"]
for name, table in study._asdict().items():
    book.save(table, f"study_{name}")
say(
    f"This run has {replications} replications, and the paper has 500. The median Monte Carlo",
    f"standard error is {study.rmse.eval('se / rmse').median():.1%} of the error itself.",
    note=True,
)

# %% [markdown]
# For a real comparison with the paper, use `-p replications 500`. The figure follows one setting,
# M1 on ten nodes, as the sample grows. Both axes are logarithmic, so an error that falls as a power
# of $T$ is a straight line, and one that meets a bias levels off. The table has all ten settings at
# $T$ = 1,000.

# %%
settings = ["quantity", "nodes", "model", "T"]
errors = study.rmse.pivot(index=settings, columns="method", values="rmse")


def draw(table, quantity):
    """Draw each column of errors against the length T, on logarithmic axes."""
    ax = ns.plots.lines(table, "Length T (rows)", f"RMSE of the {quantity} × 100")
    ax.set(xscale="log", yscale="log")
    ax.set_xticks(table.index, map(str, table.index))
    ax.yaxis.set(major_locator=LogLocator(subs=(1, 2, 3, 5)), major_formatter="{x:g}")
    ax.minorticks_off()
    return ax


# %%
spectrum_plot = draw(errors.loc["spectrum", 10, "M1"].rename(columns=methods), "spectrum")
errors.loc["spectrum"].xs(1000, level="T")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Error of the spectrum against length for each method, for M1 on ten nodes."
book.figure(spectrum_plot, "7_spectrum", alt, example=True)

# %% [markdown]
# GNAR lies far below the rest, and the VARs below the smoothed periodograms in the longest samples.
# Here is the same for squared coherence.

# %%
coherence_plot = draw(errors.loc["coherence", 10, "M1"].rename(columns=methods), "coherence")
errors.loc["coherence"].xs(1000, level="T")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Error of the coherence against length for each method, for M1 on ten nodes."
book.figure(coherence_plot, "7_coherence", alt, example=True)

# %% [markdown]
# And here is squared partial coherence, which the constraints set to zero for distant pairs.

# %%
partial = errors.loc["partial_coherence"]
partial_plot = draw(partial.loc[10, "M1"].rename(columns=methods), "partial coherence")
partial.xs(1000, level="T")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Error of the partial coherence against length for each method, for M1 on ten nodes."
book.figure(partial_plot, "7_partial_coherence", alt, example=True)

# %% [markdown]
# Two numbers sum up each method: in how many of the 120 comparisons it has the least error, and the
# power of $T$ at which its error falls on average.

# %%
wins = errors.eq(errors.min(axis=1), axis=0).sum()
rate = np.log10(errors.xs(1000, level="T") / errors.xs(100, level="T")).mean()
pd.DataFrame({"least error": wins, "power of T": rate}).rename(methods)

# %% [markdown]
# GNAR wins all 120 comparisons, and its error falls about as $1/\sqrt{T}$. The data come from a
# GNAR, so this shows what a correct model is worth. It does not show that the model is correct for
# any real data. The VAR's error falls faster, but from far higher: many true coherences are near
# zero, where an estimate is squared noise, which shrinks as $1/T$. A reach of 1 is too short for
# these models, yet it usually helps, because it removes more noise than it adds bias. The tables at
# $T$ = 1,000 show that bias on five nodes, where EM4 mostly loses to EM2.
#
# ## Beside the published tables
#
# This is the percentage of cells in which the published figure lies within 10% of this run's. With
# few replications, chance alone puts some outside.

# %%
close = (study.rmse["published"] / study.rmse["rmse"] - 1).abs() <= 0.1
100 * study.rmse.assign(close=close).pivot_table("close", ["nodes", "quantity"], "method")

# %% [markdown]
# Five nodes agree better than ten; `tables/study_rmse.csv` has every cell. Three causes of
# difference are known. The authors' script skips the reach-1 constraint for five-node M3 to M5. It
# also conjugates the constrained spectrum, which affects the spectrum's error under EM3 to EM6.
# Finally, the smoothed periodogram here is scaled up for the variance that its taper removes.
# Nothing was tuned towards the published figures.
#
# For most other cells the cause is not known, but the published tables hold two clues. First, with
# ten nodes, M3 to M5 have a reach $2r^*$ of 6, which allows every pair. So EM5 must equal EM7, and
# here it does. In the published tables the two differ in 25 of 36 cells. The second clue comes with
# the next experiment.
#
# ## When the order is not known
#
# Now BIC must choose GNAR's order, among lags 1 to 4 and stages 1 to 5, on the same samples. Here
# is the error of coherence, averaged over models and networks, and how often BIC found the exact
# order.

# %%
known = study.rmse.query("method == 'EM1'").assign(order="Order known")
both = pd.concat([study.bic.assign(order="Chosen by BIC"), known]).query("quantity == 'coherence'")

cost = both.pivot_table("rmse", "T", "order")
cost["Exact order found (%)"] = 100 * study.bic.groupby("T")["true_order"].mean()
cost

# %% [markdown]
# In short samples BIC usually misses the exact order, yet the error rises only by a fifth or so.
# The terms that it drops are those too small to estimate well.
#
# Now set one setting, M2 on ten nodes, beside the published figures.

# %%
m2 = both.query("nodes == 10 and model == 'M2'")
here = m2.pivot(index="T", columns="order", values="rmse")
published = m2.pivot(index="T", columns="order", values="published")
bic_plot = draw(here.join(published.add_suffix(", published")), "coherence")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Error of GNAR's coherence for M2 on ten nodes, with the order known and chosen by BIC."
book.figure(bic_plot, "7_bic", alt, example=True)

# %% [markdown]
# The published error with the order known ends far *above* the published one with BIC, at 0.35
# against 0.16, and the other four models show the same. Knowing the true order cannot cost that
# much. So those cells seem to carry a bias, as if estimate and truth had not come from quite the
# same model. That is a guess, and has not been confirmed.
#
# ## When the model is wrong
#
# The last experiment builds the data from Haar wavelets at four scales, not from an autoregression.
# At scale $m$ the wavelet has the Fourier transform $\xi_m$, and its random coefficients have the
# covariance $\Sigma_m$, whose inverse is $-0.3$ on the edges. So the spectrum is
#
# $$f(\omega) = \sum_m \Sigma_m\, |\xi_m(\omega)|^2.$$
#
# The paper gives neither its network nor its scales, so its figures (the marks) can be compared
# with ours (the lines) in pattern only. Here the network has ten nodes, and the fits have two lags.
# U stands for unconstrained, C for constrained to reach 1, and NP for nonparametric, the smoothed
# periodogram.
#
# If every scale has the *same* $\Sigma_m$, all dependence between nodes is instantaneous and lives
# in $V$. A model forced to use $V = I$ cannot see it, while one that estimates $V$ is hardly
# misspecified at all. A fair test also needs edges that *vary*: in the second design, half of them
# act at the two fine scales and the rest at the two coarse ones.

# %%
wavelets = study.wavelet.query("quantity == 'partial_coherence'").copy()
wavelets["design"] = wavelets["model"].map({"same": "Same edges", "varying": "Edges vary by scale"})
wavelets["V"] = wavelets["covariance"].map({"identity": "V = I", "estimated": "V estimated"})
label = "RMSE of the partial coherence × 100"
wavelet_plot = ns.plots.error_curves(wavelets, "design", "V", label=label)

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Error of partial coherence against length for wavelet processes, by design and choice of V."
book.figure(wavelet_plot, "7_wavelets", alt, example=True)

# %% [markdown]
# Who is still improving? Divide the error at $T$ = 1,024 by that at 256. An error that falls as
# $1/\sqrt{T}$ gives 0.5, and one that has met its bias gives 1. Squared noise falls as $1/T$ and
# gives 0.25, so a noisy VAR can come out under 0.5 although it is the wrong model.

# %%
by_length = wavelets.pivot(index=["design", "V", "method"], columns="T", values="rmse")
(by_length[1024] / by_length[256]).unstack()

# %% [markdown]
# With the same edges and $V = I$ the models stall, as in the paper, while the nonparametric
# estimates go on. But on real data $V$ is always estimated. Then, in the fair test, only GNAR
# levels off, since it must treat all edges alike. Both VARs are wrong too, yet they go on
# improving, and the constrained one ends as the best of all.
#
# ## Summary
#
# - On data from a GNAR, fitting a GNAR is by far the most accurate, and a network constraint
#   usually helps the other estimators.
# - The published errors are mostly reproduced with five nodes, and often not with ten.
# - Where the edges vary by scale, GNAR meets its bias early, and a constrained VAR overtakes it.
#
# ## Exercises

# %% [markdown]
# **1.** From the two networks, work out for which of them and which models reach $2r^*$ constrains
# anything. Check your answer in `study.rmse`.
#
# <details><summary>Solution</summary>
#
# Only where $2r^*$ is less than the diameter, which is 3 for five nodes and 6 for ten: M1 on both,
# and M2 on ten. Everywhere else, the ratio of EM5 to EM7 is exactly 1.
#
# ```python
# means = study.rmse.pivot_table("rmse", ["nodes", "model"], "method")
# print((means["EM5"] / means["EM7"]).unstack().round(2))
# ```
#
# </details>

# %% [markdown]
# **2.** Fit a GNAR with one lag, although M1 has two. Draw its error against $T$, beside that of
# the right order. Does sixteen times the data still quarter it?
#
# <details><summary>Solution</summary>
#
# No. The short model's line levels off at its bias, while the other goes on falling.
#
# ```python
# lengths, orders = [250, 1000, 4000, 16_000], {"One lag": (1,), "Two lags": (1, 1)}
# found = {
#     name: [np.mean([one_error(length, order) for _ in range(5)]) for length in lengths]
#     for name, order in orders.items()
# }
# ax = pd.DataFrame(found, lengths).plot(loglog=True, xlabel="Length T", ylabel="RMSE × 100")
# ```
#
# </details>

# %% [markdown]
# **3.** The formula printed in the paper does not divide by $n^2$, and takes the root last. How
# does it, `rmse_printed`, relate to the tables' version?
#
# <details><summary>Solution</summary>
#
# The printed one is at least $n$ times larger, since a root of a mean exceeds a mean of roots.
#
# ```python
# ratio = study.rmse["rmse_printed"] / study.rmse["rmse"]
# print(ratio.groupby(study.rmse["nodes"]).agg(["min", "max"]).round(1))
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Jiménez-Varón and Knight (2025), [Frequency-domain analysis of time series with
#   network-structured dependence](https://arxiv.org/abs/2510.06157), for the published tables.
# - Morris, White and Crowther (2019), [Using simulation studies to evaluate statistical
#   methods](https://doi.org/10.1002/sim.8086), *Statistics in Medicine* 38(11).
# - Nason, von Sachs and Kroisandt (2000), [Wavelet processes and adaptive estimation of the
#   evolutionary wavelet spectrum](https://hdl.handle.net/2078.1/91343), *Journal of the Royal
#   Statistical Society B* 62(2). The link is to the preprint.
