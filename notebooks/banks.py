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
# # The paper in one plain notebook
#
# Banks' share prices turn rough together, sometimes for days and sometimes for years. **Which banks
# move together, and over what spans of time?**
#
# Jiménez-Varón and Knight ([2025](https://arxiv.org/abs/2510.06157)) answer in three moves. They
# find a network among the banks, predict each bank from its neighbours with a small model, and read
# from that model how closely two banks move in fast and in slow cycles. This notebook does the
# same, and then asks how far to trust the answer. Each step links to a chapter that does it by
# hand.
#
# **The outputs that come with this notebook show the paper's 57 banks, and Run All replaces them.**
# It uses the paper's data (Demirer, Diebold, Liu and Yilmaz,
# [2018](https://doi.org/10.1002/jae.2585)) if they are on this machine, and otherwise a simulated
# *sample* of fictional banks. Nothing is downloaded unless you ask: set `study = "ddly"` to fetch
# [the paper's data](https://raw.githubusercontent.com/cfjimenezv07/GNAR_Spectral_Analysis/d66613fa945831a5fd6ae58cd837a3042944c17f/ddly-data.csv)
# (2.6 MB). The paragraphs marked "Fixed text" describe the paper's banks with the default settings,
# whatever you run.

# %% tags=["parameters"]
study = None  # "ddly" for the paper's data, the path of ddly-data.csv, or "sample"
prices = None  # or a file or folder of your own daily prices
tickers = []  # or download these from Yahoo, as in ["JPM", "BAC", "C", "WFC"]
start = None  # first date, as in "2010-01-04"
end = None  # last date, inclusive
drop_failures = True  # False keeps the banks that fail the test of stationarity
horizon = 10  # days for which a shock is followed to find the network
stages = [1, 1]  # how many edges away the model looks, at each lag
out = None  # a folder for the tables and figures; None writes nothing

# %% [markdown]
# The next cell checks these settings and finds the data. You need not read it.

# %%
import warnings
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from netspec.io import ddly
from netspec.io.files import write_csv
from netspec.workflow.analysis import Analysis
from netspec.workflow.dataset import Known
from netspec.workflow.keeping import Keeper
from netspec.workflow.parameters import Parameters
from netspec.workflow.source import locate

ns.plots.use_style()
warnings.showwarning = lambda message, *_, **__: print("Warning:", message)

# papermill may pass any value as text, such as "false" or "2,1".
if str(drop_failures).lower() not in ("true", "yes", "1", "false", "no", "0", "none"):
    raise ValueError(f"drop_failures must be true or false, not {drop_failures!r}.")
drop_failures = str(drop_failures).lower() in ("true", "yes", "1")
first = pd.Period(str(start)).start_time if start else None
last = pd.Period(str(end)).end_time if end else None
p = Parameters.parse(
    {"tickers": tickers, "start": first, "end": last, "horizon": horizon, "stages": stages}
)
tickers, start, end, horizon, stages = p.tickers, p.start, p.end, p.horizon, p.stages

if sum(map(bool, (study, prices, tickers))) > 1:
    raise ValueError("Give only one of study, prices and tickers.")
if study in ("ddly", "sample"):
    p = replace(p, data=study)
elif study or prices:
    p = replace(p, data=str(Path(str(study or prices)).expanduser().absolute()))
source = locate(p)  # this downloads only for tickers, or for study = "ddly"
is_study = source.name == "ddly" or (source.name == "file" and not prices)
codes = {column: code for code, column in ddly.banks()["column"].items()}


def enough(panel):
    """Return the panel, unless it is too small to find a network in."""
    if len(panel) < 40 or panel.shape[1] < 3:
        raise ValueError(
            f"A network needs 3 banks that share 40 days, and {panel.shape[1]} share "
            f"{len(panel) or 'no'} days. Change the dates or the banks, or set drop_failures=False."
        )
    return panel


def as_in_the_chapters(panel, graph=None):
    """Give the banks' names and regions as `nodes`, and the `pairs` that are worth drawing."""
    return Analysis(p, known=Known(source, panel=panel, graph=graph))


print(f"Data: {source.credit}.")
print(f"Settings: {start=}, {end=}, {drop_failures=}, {horizon=}, {stages=}.")
defaults = (start, end, drop_failures, horizon, stages) == (None, None, True, 10, (1, 1))
if source.name != "ddly" or not defaults:
    print("THIS IS NOT THE PAPER'S ANALYSIS, so the fixed text below does not describe this run.")
if source.name == "sample":
    print('Every result below is simulated. For the real banks, set study = "ddly".')

# %% [markdown]
# ## From prices to volatility
#
# *Volatility* is the standard deviation of a day's price change. It cannot be seen, but a rough day
# leaves a wide gap between its highest and lowest price. The *Garman–Klass* formula turns a day's
# open, high, low and close into an estimate of that day's variance
# ([chapter 1](01_volatility.ipynb)). The paper's file holds these variances already.

# %%
if is_study:
    variances = ns.read_panel(source.path).iloc[:, :96].rename(columns=codes)  # the rest are bonds
elif tickers:
    variances = ns.garman_klass(ns.download_prices(tickers, start, end))
elif prices:
    variances = ns.garman_klass(ns.read_prices(source.path))
else:
    variances = ns.garman_klass(ns.sample_banks().prices)

# %% [markdown]
# A few days have a hundred times the usual variance, so we work with the logarithm of volatility.
# A holiday repeats the day before, and only the span that all banks share is kept.

# %%
logs = ns.log_volatility(variances).loc[start:end]
shared = enough(logs.ffill(limit_area="inside").dropna())
print(f"{shared.shape[1]} banks share {len(shared):,} of {len(logs):,} days.")
print(f"Gaps that had to be filled here: {logs.loc[shared.index].isna().sum().sum():,}.")

# %% [markdown]
# ## Keep the stationary banks
#
# One model can describe a series only if it is *stationary*: it may wander, but the way in which it
# wanders must stay the same. `ns.screen` tests whether the fluctuations of any speed grow or shrink
# over time ([chapter 2](02_stationarity.ipynb)). The banks that pass are kept, and their means are
# subtracted.

# %%
passed = ns.screen(shared)["stationary"]
kept = enough(shared.loc[:, passed] if drop_failures else shared)
series = kept - kept.mean()
print(f"{passed.sum()} of {len(passed)} banks pass, and {series.shape[1]} are kept.")

# %%
banks = as_in_the_chapters(series).nodes
series_plot = ns.plots.series(kept.iloc[:, :3].rename(columns=banks["name"]), "Log volatility")

# %% [markdown] tags=["banks"]
# > **Fixed text, on the paper's banks.** Of the 96 banks, 57 pass, as they do in the paper. Slow
# swings lie under a quick jitter, and telling the two apart is what a spectrum is for.

# %% [markdown]
# ## Find the network
#
# First predict each bank from the recent past of all banks. That is a *vector autoregression*
# (VAR). It has very many coefficients, so the *Lasso* sets the weak ones to zero, and the Bayesian
# information criterion (BIC) decides how many past days, or *lags*, it uses.

# %%
var = ns.fit_var(series, lags="bic")
print(f"BIC chooses a VAR({var.lags}), and {np.mean(var.coefs != 0):.0%} of its coefficients stay.")

# %% [markdown]
# What the VAR cannot predict is a *shock*. Follow each bank's shocks through the model for the next
# `horizon` days, and ask what *share* of every bank's response they account for. This is the
# generalised forecast error variance decomposition ([chapter 3](03_network.ipynb)). Here is one
# corner of the table, in percent.

# %%
shares = ns.gfevd(var, horizon=horizon, first_step=1)  # the paper leaves out the shock's own day
(100 * shares.iloc[:5, :5]).rename(index=banks["name"]).round(1)

# %% [markdown]
# Two banks become *neighbours*, joined by an *edge*, if the share of either in the other reaches a
# threshold. The paper takes the largest threshold that leaves the network in one piece.

# %%
graph = ns.spillover_network(shares)
print(f"A threshold of {graph.graph['threshold']:.1%} leaves {len(graph.edges)} edges.")
network_plot = ns.plots.network(graph, banks["group"])

# %% [markdown] tags=["banks"]
# > **Fixed text, on the paper's banks.** Each label ends in the bank's country. Nothing told the
# method where a bank is, yet 61% of the 506 edges stay within a region, against 29% of all pairs.

# %% [markdown]
# ## Fit the model
#
# The *generalised network autoregression* (GNAR) replaces the VAR's many coefficients with a few,
# which all banks share ([chapter 4](04_gnar.ipynb)). Let $X_{i,t}$ be the value of bank $i$ on day
# $t$, and $N_{i,t}$ the mean of its neighbours, weighted by the strength of their edges. The
# paper's model is
#
# $$X_{i,t} = \alpha_1 X_{i,t-1} + \beta_1 N_{i,t-1} + \alpha_2 X_{i,t-2} + \beta_2 N_{i,t-2} + \text{shock}_{i,t}.$$
#
# The shocks of different banks on one day may be correlated. Banks that are $r$ edges apart are at
# *stage* $r$. This model has two lags and reaches stage 1 at each, so it is called GNAR(2,[1,1]).
# In the table, `beta2.1` is $\beta$ at lag 2 and stage 1, and `lower` and `upper` bound a 95%
# confidence interval.

# %%
fit = ns.fit_gnar(series, graph, stages=stages)
fit.table()[["estimate", "lower", "upper"]].round(3)

# %% [markdown] tags=["banks"]
# > **Fixed text, on the paper's banks.** The forecast of a bank gives a weight of 0.33 to its own
# last value, and 0.25 to its neighbours'. The four coefficients add up to 0.90, so a rise in all
# banks fades only slowly.

# %% [markdown]
# ## Read the spectrum
#
# A stationary series is a sum of cycles of every length. A cycle's *period* is the days that it
# takes, and its *frequency* is one over that. The *spectrum* says how much variance, or *power*,
# each frequency carries, and how the cycles of two series are related
# ([the primer](11_primer.ipynb)). The model implies one for every pair of banks
# ([chapter 5](05_spectra.ipynb)), which the paper shows in four plots, with slow cycles on the
# left.
#
# - The **modulus** is the size of the two banks' covariance at that frequency.
# - The **phase** says how far one bank's cycle runs ahead of the other's. At 0 they are in step,
#   and at ±π one rises as the other falls.
# - The **squared coherence** is their squared correlation at that frequency, from 0 to 1.
# - The **squared partial coherence** is what remains of it once all other banks are accounted for.
#
# We draw the paper's nine pairs, or on other data some near and some distant ones. The legend gives
# each pair's stage $r$.

# %%
chosen = as_in_the_chapters(series, graph).pairs
pairs = list(zip(chosen["row"], chosen["col"], strict=True))
modelled = fit.spectrum().pairs(pairs)
spectra_plot = ns.plots.pair_spectra(modelled, chosen["kind"], chosen["label"])

# %% [markdown] tags=["banks"]
# > **Fixed text, on the paper's banks.** The neighbours within one country (red) cohere most on
# average, those across a border (blue) less, and the distant pairs (grey) hardly at all. Neighbours
# cohere most in slow cycles: JPMorgan and Bank of America have 0.82 in the slowest, and 0.26 in the
# fastest. Their partial coherence stays under 0.05, so most of what they share, they share with
# other banks too. Mizuho and Woori are neighbours in the paper, but not in this network.

# %% [markdown]
# ## Spillover, or shared news?
#
# It is usual to read $\beta$ as a *spillover*, as if roughness passed from bank to bank. But
# suppose that all banks merely hear the same news, and that each is measured with noise. Their mean
# is then less noisy than any one of them, and helps to predict it. `ns.no_spillover_panel`
# simulates such a *control*, which resembles the data although nothing passes between its banks.

# %%
control = ns.no_spillover_panel(series, seed=0)
control_fit = ns.fit_gnar(control - control.mean(), graph, stages=fit.stages)
coefficients = pd.DataFrame({"Data": fit.params, "Control": control_fit.params})
coefficients.round(2)

# %% [markdown] tags=["banks"]
# > **Fixed text, on the paper's banks.** The control's `beta1.1` is 0.23, against 0.25 in the data.
# In chapter 12, controls also give much the same network and coherence.

# %% [markdown]
# A finding that the control matches is no evidence of spillover, and none against it. The paper's
# subject, estimating a spectrum, does not depend on that reading. What shared news and noise cannot
# forge is a *direction*, in which one bank runs ahead of another, though different closing times
# can. `ns.lead_lag` tests for one, and [chapter 12](12_spillover.ipynb) shows how to read it.
#
# ## Check the model
#
# The four plots are the model's, and are only as true as it is. `ns.check_fit` compares the model
# with the data in bands of periods, on two counts: their power, and their *coherency*, which is
# coherence and phase in one number. In each band, the model is *rejected*, *borderline* or *not
# rejected* ([chapter 10](10_fit.ipynb)).
#
# For comparison, a second model gets a longer *memory*. It uses means over the last day, week,
# month and quarter, and adds a *common* term, the mean of all other banks.

# %%
common = nx.density(graph) < 1  # if all banks are neighbours, the network already has that term
memory = ns.fit_gnar(series, graph, windows=(1, 5, 22, 66), common=common)
name = "Paper's model" if fit.stages == (1, 1) else fit.name
checks = {name: ns.check_fit(fit), "Model with memory": ns.check_fit(memory)}
pd.DataFrame({model: check["verdict"] for model, check in checks.items()})

# %% [markdown]
# In the figure, a mark is the data, and its bar shows how far it would stray by chance if the model
# were true.

# %%
check_plot = ns.plots.adequacy(checks)

# %% [markdown] tags=["banks"]
# > **Fixed text, on the paper's banks.** The paper's model is rejected in all five bands. In cycles
# of over 250 days, the data have 5.8 times its power. The model with memory is not rejected here,
# but it is borderline in the slowest band, and fails stricter tests in chapter 10.

# %% [markdown]
# ## Find a better estimate
#
# A rejected model may still be the best one at hand, since a freer one is also noisier. So
# `ns.score_estimators` fits several estimators to 70% of the days, and measures how well each
# spectrum describes the rest ([chapter 6](06_estimators.ipynb)). The `loss` is counted from that of
# the paper's model, so below zero is better. A point is about 1% of the variance of forecast
# errors, and `se` is its standard error.
#
# "Memory" is the model with memory. The *smoothed* periodogram is nonparametric: it uses no model,
# and averages the data over a *span* of frequencies, or bandwidth. The *blend* is an average of six
# estimators, with weights that change with the period.

# %%
rivals = ["VAR", "Smoothed, tuned span", "Memory", "Memory, no network", "Blend"]
scores = ns.score_estimators(series, graph, estimators=rivals)
scores[["loss", "se", "note"]].round(1)

# %% [markdown] tags=["banks"]
# > **Fixed text, on the paper's banks.** The paper's model beats the VAR by 11.0 points, and the
# smoothed periodogram by 9.3. Memory gains 7.3 on it, and 7.2 with no network, so the neighbours
# add little to the common term. The blend does best, with a gain of 8.1.

# %% [markdown]
# Here is the blend's coherence for the same pairs, with its 95% confidence interval from a
# bootstrap. All pairs share the blend's weights, so read it beside the points, which are each
# pair's own data.

# %%
best = ns.blend(series, graph, frequencies=np.geomspace(1 / len(series), 0.5, 100))
curves = {
    "Blend": ns.bootstrap_bands(best, pairs),
    name: fit.spectrum(best.frequencies).pairs(pairs, partial=False),
    "Data": best.observed(pairs),
}
blend_plot = ns.plots.compare(curves, labels=chosen["label"], log=True)

# %% [markdown] tags=["banks"]
# > **Fixed text, on the paper's banks.** The two curves are close in fast cycles. At 60 to 250
# days, the mean squared coherence of all 506 edges is 0.40 in the data, 0.40 in the blend and 0.60
# in the paper's model. Over 250 days, however, the blend moves away from the data. At the slowest
# point, the five pairs of neighbours drawn here average 0.81 in the data, 0.83 in the paper's model
# and 0.65 in the blend. A decade holds few such cycles, and no estimate here settles them.

# %% [markdown]
# ## Save the results
#
# If `out` names a folder, the tables and figures go there. The one row of `banks_summary.csv` lets
# you compare runs with different settings.

# %%
summary = {"data": source.credit, "start": start, "end": end, "drop_failures": drop_failures}
summary |= {"horizon": horizon, "model": fit.name, "banks": len(graph), "edges": len(graph.edges)}
summary |= {"rejected bands": (checks[name]["verdict"] == "rejected").sum(), **fit.params}
tables = {
    "summary": pd.DataFrame([summary]).set_index("data"),
    "nodes": banks,
    "shares": shares,
    "edges": nx.to_pandas_edgelist(graph).set_index("source"),
    "gnar": fit.table(),
    "spectra": modelled.to_dataframe(),
    "control": coefficients,
    "checks": pd.concat(checks, names=["model"]),
    "scores": scores,
    "blend": curves["Blend"].sel(bound="estimate", drop=True).to_dataframe(),
    "observed": curves["Data"].to_dataframe(),
}
plots = {"series": series_plot, "network": network_plot, "spectra": spectra_plot}
plots |= {"check": check_plot, "blend": blend_plot}

if out:
    folder = Path(str(out)).expanduser()
    folder.mkdir(parents=True, exist_ok=True)
    keeper = Keeper(folder)  # it sets aside any file that you have changed
    for title, table in tables.items():
        with keeper.writing(f"tables/banks_{title}.csv") as path:
            write_csv(path, table.reset_index(), index=False)
    for title, axes in plots.items():
        with keeper.writing(f"figures/banks_{title}.png") as path:
            np.ravel(axes)[0].figure.savefig(path, format="png")
    print(f"Wrote {len(tables)} tables and {len(plots)} figures to {out}.")

# %% [markdown]
# ## Where next
#
# - For other banks, set `prices` or `tickers` at the top, and run all cells again.
# - For other series on a network that you know, copy [the starter notebook](starter.ipynb).
# - To see which findings survive other choices, read [chapter 8](08_robustness.ipynb).
# - For every step in full, begin with [the overview](00_overview.ipynb).
