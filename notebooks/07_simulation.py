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
from netspec import plots
from netspec.book import Book, say
from netspec.study import MODELS, study_graph, study_model

book = Book.open(globals(), needs="nothing")

# %% [markdown]
# ## The design
#
# Five GNAR models run on two networks, at lengths $T$ = 100, 200, 500 and 1,000, with independent
# shocks of variance one.

# %%
figure, axes = plt.subplots(1, 2, figsize=(9, 2.6))
for ax, size in zip(axes, (5, 10), strict=True):
    plots.network(study_graph(size), ax=ax).set_title(f"{size} nodes")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("7_graphs", "The paper's networks of five and of ten nodes.", example=True)

# %%
pd.DataFrame(MODELS, index=["α by lag", "β by lag and stage"]).T.map(str)

# %% [markdown]
# | Method | Starts from | Constraint |
# |---|---|---|
# | EM1 | GNAR of the true order | |
# | EM2, EM3, EM4 | VAR of the true lag | None, reach $2r^*$, reach 1 |
# | EM7, EM5, EM6 | Smoothed periodogram | None, reach $2r^*$, reach 1 |
#
# The error of an estimate $\hat g$ of the spectrum, the coherence or the partial coherence is the
# root mean square over its $d^2$ entries, averaged over $n$ frequencies and $R$ replications:
#
# $$\mathrm{RMSE} = \frac{1}{Rn} \sum_{\mathrm{rep}} \sum_{l} \frac{1}{d} \left\| \hat g(\omega_l) - g(\omega_l) \right\|_F.$$
#
# This is what the paper's tables hold. The formula printed in the paper has no $1/d$ and takes the
# root last; the saved tables give that too, as `rmse_printed`. The published tables also use the
# true $V = I$ in the parametric spectra, and so does this chapter unless it says otherwise.
#
# ## By hand, on a case with a known answer
#
# A correct parametric model has errors that fall as $1/\sqrt{T}$, so four times the data should
# halve them. Here is that one comparison: simulate, fit, take the error, and repeat.

# %%
graph, model = study_graph(5), study_model("M1", 5)
grid, rng = np.linspace(0.01, 0.49, 25), np.random.default_rng(book.p.seed)
true = model.spectrum(grid).density.data


def one_error(length):
    """Simulate, fit, and return 100 times the error of the spectrum with V = I."""
    fit = ns.fit_gnar(model.simulate(length, rng), graph)
    miss = ns.Model(fit.coefs).spectrum(grid).density.data - true
    return 100 * np.sqrt((abs(miss) ** 2).mean(axis=(1, 2))).mean()


by_hand = pd.DataFrame({length: [one_error(length) for _ in range(30)] for length in (200, 800)})
by_hand.agg(["mean", "sem"]).add_prefix("T = ")

# %% jupyter={"source_hidden": true} tags=["prose"]
say(
    f"The ratio of the means is {by_hand[200].mean() / by_hand[800].mean():.1f}. The second row is",
    "the Monte Carlo standard error, which says how far another 30 replications might differ.",
)

# %% [markdown]
# ## The whole study
#
# `ns.run_study` does the same for every model, network, length and method. Finished cells are kept
# in the output folder, so a second run is instant, and `netspec study` runs the same code from the
# command line. Its result for the case above must agree with ours, up to Monte Carlo error.

# %%
few = book.p.replications < 50
study = ns.run_study(
    book.p.replications, book.cache / "study", seed=book.p.seed, workers=1 if few else None
)
same = study.rmse.query("nodes == 5 and model == 'M1' and T == 200 and method == 'EM1'")
standard_error = by_hand[200].std() * np.sqrt(1 / 30 + 1 / book.p.replications)
difference = same.set_index("quantity")["rmse"]["spectrum"] - by_hand[200].mean()
assert abs(difference) < 6 * standard_error

# %% jupyter={"source_hidden": true} tags=["prose"]
for name, table in study._asdict().items():
    book.save(table, f"study_{name}")
say(
    f"This run has {book.p.replications} replications, and the paper has 500.",
    "That keeps it quick, and makes it noisy: use `-p replications 500` for a real comparison."
    * (book.p.replications < 500),
    f"The median Monte Carlo standard error is {study.rmse.eval('se / rmse').median():.1%}",
    "of the error itself. In the figures, bars reach two standard errors either way, and the",
    "methods stand side by side at each length so that equal errors do not hide each other.",
    note=True,
)

# %%
names = ["GNAR", "VAR", "VAR, reach 2r*", "VAR, reach 1"]
names += ["smoothed, reach 2r*", "smoothed, reach 1", "smoothed"]
results = study.rmse.assign(
    size=study.rmse["nodes"].astype(str) + " nodes",
    estimator=study.rmse["method"].map({f"EM{k}": f"EM{k} {n}" for k, n in enumerate(names, 1)}),
)


def draw(quantity):
    """Draw the errors in one quantity."""
    table, words = results[results["quantity"] == quantity], quantity.replace("_", " ")
    plots.error_curves(table, "model", "size", "estimator", label=f"RMSE of the {words} × 100")


draw("spectrum")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Error of the {} against length, by method, model and network."
book.caption("7_spectrum", alt.format("spectrum"), example=True)

# %% [markdown]
# On these logarithmic axes, a straight falling line is an estimator that converges, and a line that
# levels off has met its bias. The same for squared coherence and squared partial coherence:

# %%
draw("coherence")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("7_coherence", alt.format("coherence"), example=True)

# %%
draw("partial_coherence")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("7_partial_coherence", alt.format("partial coherence"), example=True)
wide = results.pivot(index=["quantity", "nodes", "model", "T"], columns="method", values="rmse")
ends = results.pivot(index=["method", "quantity", "nodes", "model"], columns="T", values="rmse")
rate = np.log10(ends[1000] / ends[100]).groupby("method").mean()
say(
    f"GNAR has the least error in {(wide.idxmin(axis=1) == 'EM1').sum()} of {len(wide)} settings.",
    f"Reach 1 improves the smoothed periodogram in {(wide['EM6'] < wide['EM7']).sum()},",
    f"and the VAR in {(wide['EM4'] < wide['EM2']).sum()}. Errors shrink as T to the power",
    f"{rate['EM1']:.2f} for GNAR and {rate['EM7']:.2f} for the smoothed periodogram.",
    "The data come from a GNAR, so this shows what a correct model is worth. It does not show",
    "that the model is correct for any real data.",
)

# %% [markdown]
# ## Beside the published tables
#
# This is the percentage of cells in which the published figure lies within 10% of this run's.

# %%
results["close"] = (results["published"] / results["rmse"] - 1).abs() <= 0.1
100 * results.pivot_table("close", ["size", "quantity"], "method")

# %% [markdown]
# And this is one slice in full, M1 at T = 500. `tables/study_rmse.csv` has every cell.

# %%
one = results.query("model == 'M1' and T == 500").rename(columns={"rmse": "here"})
one = one.melt(["size", "quantity", "method"], ["here", "published"], "source")
one.pivot(index=["size", "quantity", "source"], columns="method", values="value")

# %% jupyter={"source_hidden": true} tags=["prose"]
skipped = results.query("nodes == 5 and model in ['M3', 'M4', 'M5'] and method in ['EM4', 'EM6']")
differing = results[~results["close"]]
say(
    f"{results['close'].sum()} of {len(results)} published cells lie within 10%. Of the other",
    f"{len(differing)}, {(differing['nodes'] == 10).sum()} have ten nodes, and",
    f"{(~skipped['close']).sum()} are five-node M3 to M5 under EM4 or EM6.",
    "With so few replications, chance alone explains some." * few,
)
deep = results.query("nodes == 10 and model in ['M3', 'M4', 'M5']")
deep = deep.pivot(index=["quantity", "model", "T"], columns="method", values="published")
say(
    "One difference cannot be chance. With ten nodes, M3 to M5 have a reach 2r* of 6, which allows",
    "every pair, so EM5 must equal EM7, and here it does. In the published tables the two differ",
    f"in {(deep['EM5'] != deep['EM7']).sum()} of {len(deep)} cells.",
)

# %% [markdown]
# Three causes of difference are known. For five-node M3 to M5 the authors' script skips the reach-1
# constraint, which is why the published EM4 and EM6 often equal EM2 and EM7 there. Their script
# also conjugates the constrained spectrum, which affects the spectrum's error under EM3 to EM6, but
# not the coherences. Finally, a taper lowers the variance of a series, and the smoothed periodogram
# here is scaled up to correct for that; this changes the spectrum and leaves the coherences alone.
# For most of the remaining cells, chiefly those with ten nodes, no cause is known. Nothing here was
# tuned towards the published figures.
#
# ## When the order is not known
#
# Now BIC must choose the order, among lags 1 to 4 and stages 1 to 5 as far as the network has them,
# on the same samples.

# %%
known = study.rmse.query("method == 'EM1'").assign(order="Order known")
both = pd.concat([study.bic.assign(order="Chosen by BIC"), known]).query("quantity == 'coherence'")
both["size"] = both["nodes"].astype(str) + " nodes"
axes = plots.error_curves(both, "model", "size", "order", label="RMSE of the coherence × 100")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "7_bic",
    "Error of GNAR's coherence against length, with the order known and with it chosen by BIC.",
    example=True,
)
cost = both.pivot_table("rmse", "T", "order")
cost = cost["Chosen by BIC"] / cost["Order known"] - 1
found = study.bic.groupby("T")["true_order"].mean()
say(
    f"BIC finds the exact order {found[100]:.0%} of the time at T = 100 and {found[1000]:.0%} at",
    f"T = 1,000. Having to choose changes the error by {cost[100]:+.0%} and {cost[1000]:+.0%}.",
    "The terms that BIC drops are those too small to estimate well, so a wrong order can cost",
    f"little. {((study.bic['published'] / study.bic['rmse'] - 1).abs() <= 0.1).sum()} of the",
    f"{len(study.bic)} published cells of this experiment lie within 10%.",
)

# %% [markdown]
# ## When the model is wrong
#
# The last experiment builds the data from Haar wavelets $\psi_j$ at four scales, not from an
# autoregression. At scale $j$ the coefficients have covariance $S_j$, whose inverse is $-0.3$ on
# the edges, so
#
# $$f(\omega) = \sum_j S_j\, |\psi_j(\omega)|^2.$$
#
# The paper gives neither its network nor its scales, so the published figures can be compared in
# pattern only. Here the network is the one of ten nodes, and the fits have two lags. U stands for
# unconstrained, C for constrained to reach 1, and NP for the smoothed periodogram.
#
# If every scale has the *same* $S_j$, all dependence between nodes is instantaneous and lives in
# $V$. A model forced to use $V = I$ cannot see it, while one that estimates $V$ is hardly
# misspecified at all. A fair test also needs edges that *vary*: in the second design, half of them
# act at the two fine scales and the rest at the two coarse ones.

# %%
wavelets = study.wavelet.query("quantity == 'partial_coherence'").copy()
wavelets["design"] = wavelets["model"].map({"same": "Same edges", "varying": "Edges vary by scale"})
wavelets["V"] = wavelets["covariance"].map({"identity": "V = I", "estimated": "V estimated"})
axes = plots.error_curves(wavelets, "design", "V", label="RMSE of the partial coherence × 100")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "7_wavelets",
    "Error of partial coherence against length for wavelet processes, by design and choice of V.",
    example=True,
)
last = wavelets.pivot(index=["design", "V", "method"], columns="T", values="rmse")
for (design, choice), table in last.groupby(["design", "V"], sort=False):
    early, late = (table.droplevel(["design", "V"])[length] for length in (128, 1024))
    say(
        f"{design}, {choice}: GNAR goes from {early['GNAR']:.1f} to {late['GNAR']:.1f},",
        f"and CNP from {early['CNP']:.1f} to {late['CNP']:.1f}.",
        f"At T = 1,024 the best is {late.idxmin()}.",
    )

# %% [markdown]
# A wrong model stops improving, while an estimate without a model goes on. The experiment also
# shows how much a ranking can rest on a choice such as $V = I$. On real data, $V$ is always
# estimated.
#
# ## Exercises

# %% [markdown]
# **1.** How do the printed formula and the tables' version relate?
#
# <details><summary>Solution</summary>
#
# The printed one is at least $d$ times larger: it lacks the $1/d$, and a root of a mean exceeds a
# mean of roots.
#
# ```python
# assert (study.rmse["rmse_printed"] >= study.rmse["nodes"] * study.rmse["rmse"]).all()
# ```
#
# </details>

# %% [markdown]
# **2.** From the two pictures, work out for which networks and models reach $2r^*$ constrains
# anything.
#
# <details><summary>Solution</summary>
#
# Only where $2r^*$ is less than the diameter, which is 3 for five nodes and 6 for ten: M1 on both,
# and M2 on ten.
#
# ```python
# differs = (wide["EM5"] != wide["EM7"]).groupby(["nodes", "model"]).any()
# assert list(differs.index[differs]) == [(5, "M1"), (10, "M1"), (10, "M2")]
# ```
#
# </details>

# %% [markdown]
# **3.** Rewrite `one_error` so that it fits a GNAR with one lag, although M1 has two. Does sixteen
# times the data still quarter the error?
#
# <details><summary>Solution</summary>
#
# No. The error levels off at the bias of the short model.
#
# ```python
# def short_error(length):
#     fit = ns.fit_gnar(model.simulate(length, rng), graph, stages=[1])
#     miss = ns.Model(fit.coefs).spectrum(grid).density.data - true
#     return np.sqrt((abs(miss) ** 2).mean(axis=(1, 2))).mean()
#
#
# assert short_error(16_000) > 0.6 * short_error(1000)
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Morris, White and Crowther (2019), Using simulation studies to evaluate statistical methods,
#   *Statistics in Medicine* 38(11).
# - Nason, von Sachs and Kroisandt (2000), Wavelet processes and adaptive estimation of the
#   evolutionary wavelet spectrum, *Journal of the Royal Statistical Society B* 62(2).
