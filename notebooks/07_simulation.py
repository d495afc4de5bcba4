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
# # 7. Simulation study
#
# **How large are the errors of the seven estimators, and how fast do they shrink?**
#
# One sample, as in [chapter 6](06_estimators.ipynb), can flatter any method. This chapter repeats
# the paper's three experiments many times over, and sets the published figures beside the new ones.
# Everything on this page is simulated, and none of it depends on your data. The parameter
# `replications` sets how often each experiment is repeated.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
replications = 10  # the paper has 500

# Shared with other chapters
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netspec as ns
from netspec.book import Book, say

book = Book.open(globals(), needs="nothing")
replications, seed, checkpoints = book.p.replications, book.p.seed, book.cache / "study"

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
# The paper calls its estimation methods EM1 to EM7. A constraint of *reach* $k$ allows a partial
# coherence only between nodes at most $k$ hops apart, and $r^*$ is the model's deepest stage.
#
# | Method | Starts from | Constraint |
# |---|---|---|
# | EM1 | GNAR of the true order | |
# | EM2, EM3, EM4 | VAR of the true lag | None, reach $2r^*$, reach 1 |
# | EM7, EM5, EM6 | Smoothed periodogram | None, reach $2r^*$, reach 1 |
#
# Let $g(\omega)$ be the $n \times n$ matrix of the spectrum, the squared coherence or the squared
# partial coherence of $n$ nodes, and $\hat g(\omega)$ an estimate. Its error is the root mean
# square over the entries, averaged over $L$ frequencies and $R$ replications:
#
# $$\mathrm{RMSE} = \frac{1}{RL} \sum_{\mathrm{replications}} \sum_{\omega} \sqrt{\frac{1}{n^2} \sum_{i,j} \left| \hat g_{ij}(\omega) - g_{ij}(\omega) \right|^2}.$$
#
# This is what the paper's tables hold, times 100. The formula printed in the paper does not divide
# by $n^2$, and takes the root last; the saved tables give that too, as `rmse_printed`. The
# published tables also use the true $V = I$ in the parametric spectra, and so does this chapter
# unless it says otherwise.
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
# `ns.run_study` does the same for every model, network, length and method. Finished parts are kept
# in the folder `checkpoints`, so a second run is instant, and `netspec study` runs the same code
# from the command line. Its result for the case above must agree with ours, up to Monte Carlo
# error.

# %%
workers = 1 if replications < 50 else None  # None takes every core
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
# A few replications keep the run quick, and make it noisy; use `-p replications 500` for a real
# comparison with the paper. In the figures, each length has a grey strip, across which a method's
# line is level. Bars reach two standard errors either way, and marks are the published figures.

# %%
names = ["GNAR", "VAR", "VAR, reach 2r*", "VAR, reach 1"]
names += ["smoothed, reach 2r*", "smoothed, reach 1", "smoothed"]
results = study.rmse.assign(
    size=study.rmse["nodes"].astype(str) + " nodes",
    estimator=study.rmse["method"].map({f"EM{k}": f"EM{k} {n}" for k, n in enumerate(names, 1)}),
)


def draw(quantity):
    """Draw the errors in one quantity."""
    table = results[results["quantity"] == quantity]
    label = f"RMSE of the {quantity.replace('_', ' ')} × 100"
    return ns.plots.error_curves(table, "model", "size", "estimator", label=label)


spectrum_plot = draw("spectrum")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Error of the spectrum against length, by method, model and network."
book.figure(spectrum_plot, "7_spectrum", alt, example=True)

# %% [markdown]
# An error that keeps falling from strip to strip belongs to an estimator that converges, and one
# that levels off has met its bias. The same for squared coherence and squared partial coherence:

# %%
coherence_plot = draw("coherence")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Error of the coherence against length, by method, model and network."
book.figure(coherence_plot, "7_coherence", alt, example=True)

# %%
partial_plot = draw("partial_coherence")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Error of the partial coherence against length, by method, model and network."
book.figure(partial_plot, "7_partial_coherence", alt, example=True)

# %% [markdown]
# Two numbers sum up each method: in how many of the 120 settings it has the least error, and the
# power of $T$ at which its error falls on average.

# %%
wide = results.pivot(index=["quantity", "nodes", "model", "T"], columns="estimator", values="rmse")
rate = np.log10(wide.xs(1000, level="T") / wide.xs(100, level="T")).mean()
pd.DataFrame({"least error": wide.eq(wide.min(axis=1), axis=0).sum(), "power of T": rate})

# %% [markdown]
# GNAR wins almost everywhere, and its error falls about as $1/\sqrt{T}$. The data come from a GNAR,
# so this shows what a correct model is worth. It does not show that the model is correct for any
# real data. The VAR's error falls faster, but from far higher: many true coherences are near zero,
# where an estimate is squared noise, which shrinks as $1/T$. A reach of 1 is too short for these
# models, yet it usually helps at these lengths, because it removes more noise than it adds bias.
#
# ## Beside the published tables
#
# This is the percentage of cells in which the published figure lies within 10% of this run's. With
# few replications, chance alone puts some outside.

# %%
agreement = results.assign(close=(results["published"] / results["rmse"] - 1).abs() <= 0.1)
100 * agreement.pivot_table("close", ["size", "quantity"], "method")

# %% [markdown]
# And this is one slice in full, M1 at $T$ = 500. `tables/study_rmse.csv` has every cell.

# %%
one = results.query("model == 'M1' and T == 500").rename(columns={"rmse": "here"})
one = one.melt(["size", "quantity", "method"], ["here", "published"], "source")
one.pivot(index=["size", "quantity", "source"], columns="method", values="value")

# %% [markdown]
# Five nodes agree better than ten. Three causes of difference are known. For five-node M3 to M5 the
# authors' script skips the reach-1 constraint, which is why the published EM4 and EM6 often equal
# EM2 and EM7 there. Their script also conjugates the constrained spectrum, which affects the
# spectrum's error under EM3 to EM6, but not the coherences. Finally, a taper lowers the variance of
# a series, and the smoothed periodogram here is scaled up to correct for that; this changes the
# spectrum and leaves the coherences alone. Nothing here was tuned towards the published figures.
#
# For most of the remaining cells, chiefly those with ten nodes, the cause is not known, but the
# published tables hold two clues. First, with ten nodes, M3 to M5 have a reach $2r^*$ of 6, which
# allows every pair. So EM5 must equal EM7, and here it does. In the published tables the two differ
# in 25 of 36 cells. The second clue comes with the next experiment.
#
# ## When the order is not known
#
# Now the Bayesian information criterion (BIC) must choose GNAR's order, among lags 1 to 4 and
# stages 1 to 5 as far as the network has them, on the same samples.

# %%
known = study.rmse.query("method == 'EM1'").assign(order="Order known")
both = pd.concat([study.bic.assign(order="Chosen by BIC"), known]).query("quantity == 'coherence'")
both["size"] = both["nodes"].astype(str) + " nodes"
label = "RMSE of the coherence × 100"
bic_plot = ns.plots.error_curves(both, "model", "size", "order", label=label)

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Error of GNAR's coherence against length, with the order known and with it chosen by BIC."
book.figure(bic_plot, "7_bic", alt, example=True)

# %% [markdown]
# Here are those errors averaged over models and networks, and how often BIC found the exact order.

# %%
cost = both.pivot_table("rmse", "T", "order")
cost["Exact order found (%)"] = 100 * study.bic.groupby("T")["true_order"].mean()
cost

# %% [markdown]
# In short samples BIC usually misses the exact order, yet the error rises only by a fifth or so.
# The terms that it drops are those too small to estimate well.
#
# Now look at ten nodes and the longest samples.

# %%
longest = both.query("nodes == 10 and T == 1000").rename(columns={"rmse": "here"})
longest.pivot(index="model", columns="order", values=["here", "published"])

# %% [markdown]
# The published errors with the order known level off, and end far *above* the published ones with
# BIC: for M2, at 0.35 against 0.16. Knowing the true order cannot cost that much, and the error of
# a correct model has no floor. So those cells seem to carry a bias that the paper's own second
# experiment does not have, as if estimate and truth had not been computed from quite the same
# model. That is a guess, and has not been confirmed.
#
# ## When the model is wrong
#
# The last experiment builds the data from Haar wavelets at four scales, not from an autoregression.
# At scale $m$ the wavelet has the Fourier transform $\psi_m$, and its random coefficients have the
# covariance $S_m$, whose inverse is $-0.3$ on the edges. So the spectrum is
#
# $$f(\omega) = \sum_m S_m\, |\psi_m(\omega)|^2.$$
#
# The paper gives neither its network nor its scales, so the published figures can be compared in
# pattern only. Here the network is the one of ten nodes, and the fits have two lags. U stands for
# unconstrained, C for constrained to reach 1, and NP for the smoothed periodogram.
#
# If every scale has the *same* $S_m$, all dependence between nodes is instantaneous and lives in
# $V$. A model forced to use $V = I$ cannot see it, while one that estimates $V$ is hardly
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
# Who is still improving? Divide the error at $T$ = 1,024 by that at 256. A correct model would give
# 0.5, and one that has met its bias gives 1.

# %%
errors = wavelets.pivot(index=["design", "V", "method"], columns="T", values="rmse")
(errors[1024] / errors[256]).unstack()

# %% [markdown]
# With the same edges and $V = I$ the models stall, as in the paper, while the estimates without a
# model go on. But on real data $V$ is always estimated, and then the picture changes. In the fair
# test, with edges that vary, only GNAR levels off; it must treat all edges alike. Both VARs are
# wrong too, yet they go on improving, and the constrained one ends as the best of all. A wrong
# model must meet its bias in the end, but a flexible one may not do so at any usual length.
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
# No. The error levels off at the bias of the short model.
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
# **3.** How do the printed formula and the tables' version relate?
#
# <details><summary>Solution</summary>
#
# The printed one is at least $n$ times larger: it does not divide by $n^2$ under the root, and a
# root of a mean exceeds a mean of roots.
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
# - Nason, von Sachs and Kroisandt (2000), Wavelet processes and adaptive estimation of the
#   evolutionary wavelet spectrum, *Journal of the Royal Statistical Society B* 62(2).
