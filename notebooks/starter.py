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
# # Start here: a panel and a known network
#
# Copy this notebook for your own data. It goes from two files to a fit, a check and an estimate of
# the spectrum, whose terms [the primer](11_primer.ipynb) explains.
#
# Its example is chickenpox in the 20 counties of Hungary, week by week from 2005 to 2014, with the
# borders between counties as the network (Rozemberczki et al., 2021, UCI Machine Learning
# Repository, doi:10.24432/C5103B). **Do the neighbours help to predict a county's cases, and would
# that show that the disease crosses borders?**
#
# **Before your first Run All, set `download = True` below, or name your own files.** The example's
# data do not come with netspec, and without them the run stops with a reminder. Run All replaces
# the stored outputs, but whatever the text says of chickenpox stays as it is.

# %% tags=["parameters"]
panel = None  # a file with a column of dates and a column for each series; None for chickenpox
network = None  # an edge list, a labelled matrix or GraphML; None for the counties' borders
download = False  # True allows the example's two small files to be downloaded
transform = "auto"  # sqrt, log or none; auto is sqrt for the example and none for your files
unit = "auto"  # what one row spans, such as "week"; auto takes it from the dates
season = "auto"  # rows in the cycle that is to be removed, or None; auto takes it from the dates
harmonics = 4  # waves that describe the season
windows = "auto"  # the last lag of each window of the model with memory, as in [1, 4, 13]

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netspec as ns

files = {"panel": panel, "network": network, "download": download, "transform": transform}
p = ns.set_up(**files, unit=unit, season=season, harmonics=harmonics, windows=windows)
panel_file, network_file = (p.panel, p.network) if p.panel else ns.chickenpox_files(p.download)

# %% [markdown]
# ## Read the files
#
# The series' names must be the network's labels. Check the unit, the season and the windows that
# are printed below. The noise in a count grows with the count, so the example takes square roots.
# `ns.prepare` also centres the series, since the model has no intercept.

# %%
raw = ns.read_panel(panel_file)
graph = ns.read_network(network_file)
p = p.for_dates(raw.index)

usual = "none" if p.panel else "sqrt"
scale = usual if p.transform == "auto" else p.transform
series = ns.prepare(raw, scale, difference=False, season=False, standardise=False)
own = "These are your own files, so the text on chickenpox does not describe this run."
print(*series.attrs["steps"], own if p.panel else "")

# %%
figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4))
ns.plots.network(graph, ax=left)
right.plot(series, color="0.75", linewidth=0.4)
right.plot(series.mean(axis=1), color="black")
right.set_title("Every series, and their mean")
labels = right.set(xlabel=series.index.name or "Row", ylabel="Centred value")

# %% [markdown]
# ## Fit the model
#
# The paper's model, GNAR(2,[1,1]), predicts each series from its own last two values (α) and from
# those of its neighbours' mean (β). `lower` and `upper` bound a 95% confidence interval.

# %%
fit = ns.fit_gnar(series, graph, stages=(1, 1))
fit.table()[["estimate", "lower", "upper"]].round(3)

# %% [markdown]
# For chickenpox, `beta1.1` is well above zero, as if the disease crossed borders within a week. But
# noisy series that share a slow cause predict each other too. `ns.no_spillover_panel` simulates
# such a *control*, which resembles the data although nothing passes between its series.

# %%
control = ns.no_spillover_panel(series, seed=0)
control_fit = ns.fit_gnar(control - control.mean(), graph, stages=(1, 1))
estimates = {"Data": fit.table()["estimate"], "Control": control_fit.table()["estimate"]}
pd.DataFrame(estimates).round(3)

# %% [markdown]
# For chickenpox, the control's `beta1.1` is even larger. So this coefficient is no evidence of
# spread, and none against it. [Chapter 12](12_spillover.ipynb) explains why, and tests who leads
# whom with `ns.lead_lag`.
#
# ## Compare spectra
#
# Set the model's mean power beside the data's periodogram.


# %%
def mean_power(fit):
    """Return the power of a fit's data and of its model, averaged over the series."""
    rows = len(fit.data)
    frequencies = np.fft.rfftfreq(rows)[1:]
    periodogram = abs(np.fft.rfft(fit.data.fillna(0), axis=0)[1:]) ** 2 / rows
    power = fit.density(frequencies).diagonal(axis1=1, axis2=2).real
    means = {"Data": periodogram.mean(axis=1), "Model": power.mean(axis=1)}
    return pd.DataFrame(means, frequencies)


axes = ns.plots.power(mean_power(fit), p.unit)

# %% [markdown]
# The chickenpox data have a sharp peak at 52 weeks, and the model cannot make one. `check_fit` says
# at which periods such a gap is more than chance. In each band, the model is *rejected*,
# *borderline* or *not rejected*; the last does not show that it is right. The cuts keep the season
# within one band.

# %%
check = ns.check_fit(fit, periods=p.cuts)
check[["power_ratio", "pvalue", "verdict", "note"]].round(3)

# %% [markdown]
# ## Remove the season
#
# Regress each series on a trend and a few waves whose periods divide the season, and keep the
# residuals. This is by hand, so that you can change it. `ns.prepare(raw)` would choose a
# transformation, differences, a trend and seasons by rule.

# %%
t = np.arange(len(series))
waves = np.arange(1, p.harmonics + 1) / p.season  # their frequencies
angles = 2 * np.pi * np.outer(t, waves)
design = np.column_stack([np.ones(len(t)), t, np.cos(angles), np.sin(angles)])
adjusted = series.apply(lambda x: x - design @ np.linalg.lstsq(design[x.notna()], x.dropna())[0])
adjusted.attrs = {"removed": waves[waves <= 0.5].tolist()}  # so that check_fit allows for them

# %%
refit = ns.fit_gnar(adjusted, graph, stages=(1, 1))
refit.table()[["estimate", "lower", "upper"]].round(3)

# %% [markdown]
# For chickenpox, the interval of `beta1.1` now includes zero. All counties rise in winter and fall
# in summer, and the neighbours' mean was a good measure of the time of year.
#
# ## Check again
#
# Two lags are often too short a memory. With `windows`, the model uses the means of longer and
# longer stretches of the past, as [chapter 10](10_fit.ipynb) explains.

# %%
longer = ns.fit_gnar(adjusted, graph, windows=p.windows)
axes = ns.plots.power(mean_power(longer), p.unit)

# %% [markdown]
# Any narrow notches are the waves that were removed. Now check both models of the adjusted series.

# %%
models = {"Paper's model": refit, "Windows and network": longer}
checks = {name: ns.check_fit(model, periods=p.cuts) for name, model in models.items()}
axes = ns.plots.adequacy(checks, p.unit)

# %% [markdown]
# ## Coherence
#
# A shared season also makes series look alike in slow cycles. Here is the squared coherence of the
# two neighbours whose adjusted series correlate most, in the first fit and in those models.

# %%
neighbours = refit.coefs[0] != 0
np.fill_diagonal(neighbours, False)
pair = adjusted.corr().where(neighbours).stack().idxmax()

models = {"First fit, with the season": fit} | models
spectra = {name: model.spectrum().pairs([pair], partial=False) for name, model in models.items()}
axes = ns.plots.compare(spectra, unit=p.unit, log=True)

# %% [markdown]
# ## Do the neighbours help?

# %%
checks["First fit, with the season"] = check
for name, model in models.items():
    beta, verdict = model.table().loc["beta1.1"], checks[name]["verdict"]
    rejected, borderline = (verdict.index[verdict == word] for word in ("rejected", "borderline"))
    print(
        f"{name}: beta1.1 is {beta['estimate']:.3f} (95% interval {beta['lower']:.3f} to",
        f"{beta['upper']:.3f}).\n  Rejected at periods: {', '.join(rejected) or 'none'}.",
        f"Borderline: {', '.join(borderline) or 'none'}.",
    )

# %% [markdown]
# For chickenpox, the model with windows comes much closer to the data, but it is still rejected in
# the season's band, and borderline in one other. Once the season is removed, neither model finds
# clear help in the neighbours' last week. That does not show that the disease stops at borders. If
# every model is rejected on your data, try other `windows`, or `common=True` in `ns.fit_gnar`.
#
# ## Leave with an estimate
#
# Even a rejected model may be the best estimate at hand, since a freer one is noisier.
# `ns.score_estimators` fits each estimator of [chapter 6](06_estimators.ipynb) to 70% of the rows,
# and scores its spectrum on the rest. The `loss` is counted from that of the paper's model, so
# below zero is better, and `se` is its standard error.

# %%
rivals = ["VAR", "Smoothed, tuned span", "Memory", "Blend"]
scores = ns.score_estimators(adjusted, graph, periods=p.cuts, estimators=rivals)
scores[["loss", "se", "note"]].round(1)

# %% [markdown]
# The *blend* averages six estimators, with weights that change with the period. Here is its squared
# coherence for the same pair, with a 95% confidence interval. All pairs share its weights, so read
# it beside the points, which are this pair's own data.

# %%
best = ns.blend(adjusted, graph)
curves = {
    "Blend": ns.bootstrap_bands(best, [pair]),
    "Paper's model": spectra["Paper's model"],
    "Data": best.observed([pair]),
}
axes = ns.plots.compare(curves, unit=p.unit, log=True)
