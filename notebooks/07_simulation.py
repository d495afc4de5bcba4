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
# the paper's three experiments many times over, and sets the published figures beside the new
# ones. Everything on this page is simulated.

# %% tags=["parameters"]
replications = 10  # the paper has 500
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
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
book.table(pd.DataFrame(MODELS, index=["α by lag", "β by lag and stage"]).T.map(str))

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
# ## A case with a known answer
#
# A correct parametric model has errors that fall as $1/\sqrt{T}$, so four times the data should
# halve them. Here is that one comparison by hand.

# %%
graph, model = study_graph(5), study_model("M1", 5)
grid, rng = np.linspace(0.01, 0.49, 25), np.random.default_rng(book.p.seed)


def one_error(length):
    """Simulate, fit, and return the error of the spectrum with V = I."""
    fit = ns.fit_gnar(model.simulate(length, rng), graph)
    miss = (
        ns.Model(fit.coefs, nodes=fit.nodes).spectrum(grid).density - model.spectrum(grid).density
    )
    return float(np.sqrt((abs(miss) ** 2).mean(["row", "col"])).mean())


short, long = (np.mean([one_error(length) for _ in range(40)]) for length in (200, 800))
say(
    f"The error is {short:.3f} at T = 200 and {long:.3f} at T = 800, a ratio of {short / long:.1f}."
)

# %% [markdown]
# ## The whole study
#
# The default is a quick run with few replications; the preset `full` has the paper's 500.
# Finished cells are kept in the output folder, so a second run is instant. `netspec study` runs
# the same code from the command line.

# %%
few = book.p.replications < 50
study = ns.run_study(
    book.p.replications, book.cache / "study", seed=book.p.seed, workers=1 if few else None
)
for name, table in study._asdict().items():
    book.save(table, f"study_{name}")

# %% jupyter={"source_hidden": true} tags=["prose"]
say(
    f"This run has {book.p.replications} replications, and the paper has 500.",
    "That keeps it quick, and makes it noisy: use `-p replications 500` to compare in earnest."
    * (book.p.replications < 500),
    f"The median Monte Carlo standard error is {study.rmse.eval('se / rmse').median():.1%}",
    "of the error itself. The bars below reach two standard errors either way; hollow marks,",
    "set a little to the right, are the published figures.",
    note=True,
)

# %%
results = study.rmse.assign(size=study.rmse["nodes"].astype(str) + " nodes")
for quantity, table in results.groupby("quantity", sort=False):
    alt = f"Error of the {quantity.replace('_', ' ')} against length, by method, model and network."
    book.figure(plots.error_curves(table, "size", "model"), f"7_{quantity}", alt, example=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
wide = results.pivot(index=["quantity", "nodes", "model", "T"], columns="method", values="rmse")
ends = results.pivot(index=["method", "quantity", "nodes", "model"], columns="T", values="rmse")
rate = np.log10(ends[1000] / ends[100]).groupby("method").mean()
say(
    f"GNAR has the least error in {(wide.idxmin(axis=1) == 'EM1').sum()} of {len(wide)} settings.",
    f"Reach 1 improves the smoothed periodogram in {(wide['EM6'] < wide['EM7']).sum()},",
    f"and the VAR in {(wide['EM4'] < wide['EM2']).sum()}. Errors shrink as T to the power",
    f"{rate['EM1']:.2f} for GNAR and {rate['EM7']:.2f} for the smoothed periodogram.",
    "Where curves coincide, reach 2r* spans the whole network and constrains nothing.",
)

# %% [markdown]
# ## Beside the published tables
#
# The percentage of cells in which the published figure lies within 10% of this run's:

# %%
results["close"] = (results["published"] / results["rmse"] - 1).abs() <= 0.1
book.table(100 * results.pivot_table("close", ["size", "quantity"], "method"))

# %% [markdown]
# One slice in full, M1 at T = 500; `tables/study_rmse.csv` has every cell.

# %%
book.table(
    results.query("model == 'M1' and T == 500")
    .pivot(index=["size", "quantity"], columns="method", values=["rmse", "published"])
    .stack(0)
    .rename(index={"rmse": "here"})
)

# %% jupyter={"source_hidden": true} tags=["prose"]
skipped = results.query("nodes == 5 and model in ['M3', 'M4', 'M5'] and method in ['EM4', 'EM6']")
differing = results[~results["close"]]
say(
    f"{results['close'].sum()} of {len(results)} published cells lie within 10%. Of the other",
    f"{len(differing)}, {(differing['nodes'] == 10).sum()} have ten nodes, and",
    f"{(~skipped['close']).sum()} are five-node M3 to M5 under EM4 or EM6.",
    "With so few replications, chance alone explains some." * few,
)

# %% [markdown]
# Three causes of difference are known. For five-node M3 to M5 the authors' script skips the
# reach-1 constraint, which is why the published EM4 and EM6 often equal EM2 and EM7 there. Their
# script also conjugates the constrained spectrum, which affects the spectrum's error under EM3 to
# EM6, but not the coherences. And the smoothed periodogram here makes good the power that the
# taper removes, which scales the spectrum and leaves the coherences alone. For most of the
# remaining cells, chiefly those with ten nodes, no cause is known. Nothing here was tuned towards
# the published figures.
#
# ## When the order is not known
#
# Now BIC must choose the order, among lags 1 to 4 and stages 1 to 5 as far as the network has
# them, on the same samples.

# %%
both = pd.concat(
    [
        study.bic.assign(order="Chosen by BIC"),
        study.rmse.query("method == 'EM1'").assign(order="Known"),
    ]
).query("quantity == 'coherence'")
both["size"] = both["nodes"].astype(str) + " nodes"
book.figure(
    plots.error_curves(both, "size", "model", lines="order"),
    "7_bic",
    "Error of GNAR's coherence against length, with the order known and with it chosen by BIC.",
    example=True,
)

# %% jupyter={"source_hidden": true} tags=["prose"]
cost = both.pivot_table("rmse", "T", "order")
cost = cost["Chosen by BIC"] / cost["Known"] - 1
found = study.bic.groupby("T")["true_order"].mean()
say(
    f"BIC finds the exact order {found[100]:.0%} of the time at T = 100 and {found[1000]:.0%} at",
    f"T = 1,000. Having to choose changes the error by {cost[100]:+.0%} and {cost[1000]:+.0%}.",
    f"{((study.bic['published'] / study.bic['rmse'] - 1).abs() <= 0.1).sum()} of the",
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
wavelets = study.wavelet.query("quantity == 'partial_coherence'").assign(
    design=lambda t: t["model"].map(
        {"same": "Same edges at all scales", "varying": "Edges vary by scale"}
    ),
    V=lambda t: t["covariance"].map({"identity": "V = I", "estimated": "V estimated"}),
)
book.figure(
    plots.error_curves(wavelets, "design", "V"),
    "7_wavelets",
    "Error of partial coherence against length for wavelet processes, by design and choice of V.",
    example=True,
)

# %% jupyter={"source_hidden": true} tags=["prose"]
last = wavelets.pivot(index=["design", "V", "method"], columns="T", values="rmse")
for (design, choice), table in last.groupby(["design", "V"], sort=False):
    early, late = (table.droplevel(["design", "V"])[length] for length in (128, 1024))
    say(
        f"{design}, {choice}: GNAR goes from {early['GNAR']:.1f} to {late['GNAR']:.1f},",
        f"and CNP from {early['CNP']:.1f} to {late['CNP']:.1f}.",
        f"At T = 1,024 the best is {late.idxmin()}.",
    )

# %% [markdown]
# ## How to read it
#
# On these logarithmic axes, a straight falling line is an estimator that converges, and a line
# that levels off has met its bias. The first two experiments are played on GNAR's home ground,
# since the data come from that very model; they show what a correct model is worth, not that the
# model is correct. The wavelet experiment shows how much a ranking can rest on a choice such as
# $V = I$. On real data, $V$ is always estimated.

# %% [markdown]
# ## Exercises
#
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
# **2.** For which networks and models does reach $2r^*$ constrain anything?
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
