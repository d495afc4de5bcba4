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
# # Start here: a panel and a known network
#
# Copy this notebook for your own data. It goes from two files to a fit, a check and an estimate of
# the spectrum, with nothing but `netspec`, pandas and matplotlib.
#
# Its example is chickenpox in the 20 counties of Hungary, week by week from 2005 to 2014, with the
# borders between counties as the network (Rozemberczki et al., 2021, UCI Machine Learning
# Repository, doi:10.24432/C5103B). **Does the disease spread across borders?** The text describes
# what happens with these data; the cells compute their results from whatever data you give.

# %% tags=["parameters"]
panel = None  # a file with a column of dates and a column for each series; None for chickenpox
network = None  # an edge list, a labelled matrix or GraphML; None for the counties' borders
download = False  # True allows the example's two small files to be downloaded
transform = "auto"  # sqrt, log or none; auto is sqrt for the example and none for your files
unit = "week"  # what one row spans
season = 365.25 / 7  # rows in a year, or in any other cycle that is to be removed
harmonics = 4  # waves that describe the season
windows = [1, 4, 13]  # the last lag of each window of the model with memory

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netspec as ns

ns.plots.use_style()
warnings.showwarning = lambda message, *_, **__: print("Warning:", message)

# %% [markdown]
# ## Read the files
#
# The series' names must be the network's labels. The noise in a count grows with the count, so the
# example takes square roots. The model has no intercept, so the series are centred.

# %%
if (panel is None) != (network is None):
    raise ValueError("Give both panel and network, or neither.")
files = ns.chickenpox_files(download) if panel is None else (panel, network)
raw, graph = ns.read_panel(files[0]), ns.read_network(files[1])

scales = {"sqrt": np.sqrt, "log": np.log, "none": np.positive}
values = (scales | {"auto": np.sqrt if panel is None else np.positive})[transform](raw)
series = values - values.mean()

# %%
figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4))
ns.plots.network(graph, ax=left)
right.plot(series, color="0.75", linewidth=0.4)
right.plot(series.mean(axis=1), color="black")
labels = right.set(title="Every series, and their mean", ylabel="Centred value")

# %% [markdown]
# ## Fit the model
#
# GNAR(2,[1,1]) lets each series depend on its own last two values (α) and on those of its
# neighbours' mean (β).

# %%
fit = ns.fit_gnar(series, graph, stages=(1, 1))
fit.table().round(3)

# %% [markdown]
# For chickenpox, β looks strong: `beta1.1` lies many standard errors from zero, as if the disease
# crossed borders within a week. Before believing that, see whether the model describes the data.
#
# ## Compare spectra
#
# Set the model's mean power beside the data's periodogram.


# %%
def mean_power(fit):
    """Return the power of a fit's data and of its model, averaged over the series."""
    spectrum, count = fit.spectrum(), len(fit.spectrum().frequencies)
    raw = abs(np.fft.rfft(fit.data.fillna(0), axis=0)[1 : count + 1]) ** 2 / len(fit.data)
    own = spectrum.pairs([(node, node) for node in fit.nodes], partial=False)["modulus"]
    return pd.DataFrame({"Data": raw.mean(axis=1), "Model": own.mean("pair")}, spectrum.frequencies)


axes = ns.plots.power(mean_power(fit), unit)

# %% [markdown]
# The chickenpox data have a sharp peak at 52 weeks, and the model cannot make one. It imitates the
# season with a long memory. `check_fit` says at which periods such a gap is more than chance. In
# each band, the model is *rejected*, *borderline* or *not rejected*; the last does not show that it
# is right. The cuts put the season in a band of its own.

# %%
cuts = [round(season * share) for share in (1 / 13, 1 / 4, 3 / 4, 3 / 2)]
cuts = sorted({cut for cut in cuts if cut > 2})
check = ns.check_fit(fit, periods=cuts)
check[["frequencies", "power_ratio", "coherency_error", "pvalue", "verdict", "note"]].round(3)

# %% [markdown]
# ## Remove the season
#
# Regress each series on a trend and a few waves whose periods divide the season, and keep the
# residuals. This is by hand, so that you can see it and change it. `ns.prepare(raw)` chooses a
# transformation, differences and seasons by rule, and says in `.attrs["steps"]` what it did. It
# also lets `check_fit` allow for the waves that it removed.

# %%
t = np.arange(len(series))
angles = 2 * np.pi * np.outer(t, np.arange(1, harmonics + 1)) / season
design = np.column_stack([np.ones(len(t)), t, np.cos(angles), np.sin(angles)])
adjusted = series.apply(lambda x: x - design @ np.linalg.lstsq(design[x.notna()], x.dropna())[0])

# %%
refit = ns.fit_gnar(adjusted, graph, stages=(1, 1))
refit.table().round(3)

# %% [markdown]
# For chickenpox, `beta1.1` is gone. All counties rise in winter and fall in summer, and the
# neighbours' mean was only a good measure of the time of year. The season had passed for contagion.
#
# ## Check again
#
# A result from a rejected model proves little, so check again. Two lags are often too
# short a memory. With `windows`, the model uses the means of longer and longer stretches of the
# past, as [chapter 10](10_fit.ipynb) explains.

# %%
longer = ns.fit_gnar(adjusted, graph, windows=windows)
axes = ns.plots.power(mean_power(longer), unit)

# %% [markdown]
# The narrow notches are the waves that were removed. Between them, the curve now follows the data.

# %%
models = {"With the season": fit, "Without it": refit, "Without it, with memory": longer}
checks = {name: ns.check_fit(model, periods=cuts) for name, model in models.items()}
axes = ns.plots.adequacy(checks, unit)

# %% [markdown]
# For chickenpox, removing the season is not enough, and the model with memory comes much closer to
# the data.
#
# ## Coherence
#
# The season also made neighbours look alike in slow cycles. Here is the pair of neighbours whose
# adjusted series correlate most.

# %%
neighbours = pd.DataFrame(refit.coefs[0] != 0, series.columns, series.columns)
pair = adjusted.corr().where(neighbours & ~np.eye(len(neighbours), dtype=bool)).stack().idxmax()
coherence = {
    n: m.spectrum().pairs([pair])["coherence"][:, 0].to_pandas() for n, m in models.items()
}
axes = ns.plots.curves(pd.DataFrame(coherence), "Squared coherence", unit, log=True)
title = axes.set_title(" and ".join(map(str, pair)), parse_math=False)

# %% [markdown]
# ## Does it spread?

# %%
for name, model in models.items():
    beta, verdict = model.table().loc["beta1.1"], checks[name]["verdict"]
    rejected, borderline = (verdict.index[verdict == word] for word in ("rejected", "borderline"))
    print(
        f"{name}: beta1.1 is {beta['estimate']:.3f} (95% interval {beta['lower']:.3f} to",
        f"{beta['upper']:.3f}). Rejected at periods: {', '.join(rejected) or 'none'}.",
        f"Borderline: {', '.join(borderline) or 'none'}.",
    )

# %% [markdown]
# For chickenpox, neither model of the adjusted data shows any spread across borders from one week
# to the next. If every model is rejected on your data, try other `windows`, or `common=True` in
# `ns.fit_gnar`.
#
# ## Leave with an estimate
#
# Even a rejected model may be the best estimate at hand, since a freer one is noisier.
# `ns.score_estimators` fits each of several estimators to 70% of the rows, and scores its spectrum
# on the rest. The `loss` is counted from that of GNAR(2,[1,1]), the paper's model, so below zero is
# better. A point is about 1% of the variance of forecast errors, and `se` is its standard error.

# %%
scores = ns.score_estimators(adjusted, graph, periods=cuts)
scores[["loss", "se", "note"]].round(1)

# %% [markdown]
# You need not pick one. `ns.blend` averages six of them, with weights that change with the period
# and are chosen on rows left out of the fits. `best` is a spectrum like any other, with
# `best.coherence()` and `best.phase()` for every pair. The shade spans its members: it is no
# confidence interval, but shows where the answer depends on the method.

# %%
best = ns.blend(adjusted, graph)
estimates = {"Blend": best.pairs([pair], partial=False)}
estimates["GNAR(2,[1,1])"] = refit.spectrum().pairs([pair], partial=False)
axes = ns.plots.compare(estimates, unit=unit, log=True)
