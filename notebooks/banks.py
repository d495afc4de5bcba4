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

# %%
import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns

source = {"study": study, "prices": prices, "tickers": tickers, "start": start, "end": end}
p = ns.set_up(**source, drop_failures=drop_failures, horizon=horizon, stages=stages)
banks = ns.load_banks(p)

# %% [markdown]
# ## From prices to volatility
#
# *Volatility* is the standard deviation of a day's price change. It cannot be seen, but a rough day
# leaves a wide gap between its highest and lowest price. The *Garman–Klass* formula turns a day's
# open, high, low and close into an estimate of that day's variance
# ([chapter 1](01_volatility.ipynb)). The paper's file holds these variances already.

# %%
variances = banks.variances if banks.prices is None else ns.garman_klass(banks.prices)

# %% [markdown]
# A few days have a hundred times the usual variance, so we work with the logarithm of volatility.
# A holiday repeats the day before, and only the span that all banks share is kept.

# %%
logs = ns.log_volatility(variances)
shared = logs.ffill(limit_area="inside").dropna()
print(f"{shared.shape[1]} banks share {len(shared):,} of {len(logs):,} days.")
print(f"Gaps that had to be filled here: {logs.loc[shared.index].isna().sum().sum():,}.")

# %% [markdown]
# ## Keep the stationary banks
#
# One model can describe a series only if it is *stationary*: it may wander, but the way in which it
# wanders must stay the same. `ns.screen` tests whether the fluctuations of any speed grow or shrink
# over time ([chapter 2](02_stationarity.ipynb)). The banks that pass are kept, and centred.

# %%
passed = ns.screen(shared)["stationary"]
kept = shared.loc[:, passed] if p.drop_failures else shared
if kept.shape[1] < 3:
    kept = shared
    print("A network needs 3 banks, so none is dropped. The results average over their changes.")
series = kept - kept.mean()
print(f"{passed.sum()} of {len(passed)} banks pass, and {series.shape[1]} are kept.")

# %%
nodes = banks.nodes.loc[series.columns]
series_plot = ns.plots.series(kept.iloc[:, :3].rename(columns=nodes["name"]), "Log volatility")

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
# generalised forecast error variance decomposition, or GFEVD ([chapter 3](03_network.ipynb)). Here
# is one corner of the table, in percent.

# %%
shares = ns.gfevd(var, p.horizon, first_step=1)  # the paper leaves out the shock's own day
(100 * shares.iloc[:5, :5]).rename(index=nodes["name"]).round(1)

# %% [markdown]
# Two banks become *neighbours*, joined by an *edge*, if the share of either in the other reaches a
# threshold. The paper takes the largest threshold that leaves the network in one piece.

# %%
graph = ns.spillover_network(shares)
print(f"A threshold of {graph.graph['threshold']:.1%} leaves {len(graph.edges)} edges.")
network_plot = ns.plots.network(graph, nodes["group"])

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
fit = ns.fit_gnar(series, graph, stages=p.stages)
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
# - The **phase** is 0 where the two are in step, and ±π where one rises as the other falls. The
#   shape of the network largely decides a model's phase, so it does not show which bank leads.
# - The **squared coherence** is their squared correlation at that frequency, from 0 to 1.
# - The **squared partial coherence** is what remains of it once all other banks are accounted for.
#
# We draw the paper's nine pairs, or on other data some near and some distant ones. The legend gives
# each pair's stage $r$.

# %%
chosen = ns.pairs_to_draw(graph, nodes)
pairs = list(zip(chosen["row"], chosen["col"], strict=True))
modelled = fit.spectrum().pairs(pairs)
spectra_plot = ns.plots.pair_spectra(modelled, chosen["kind"], chosen["label"], log=True)

# %% [markdown] tags=["banks"]
# > **Fixed text, on the paper's banks.** The neighbours within one country (red) cohere most on
# average, those across a border (blue) less, and the distant pairs (grey) hardly at all. Neighbours
# cohere most in slow cycles: JPMorgan and Bank of America have 0.82 in the slowest, and 0.26 in the
# fastest. Their partial coherence stays under 0.05, so most of what they share, they share with
# other banks too. Mizuho and Woori are neighbours in the paper, but not in this network.

# %% [markdown]
# ## Does the network help?
#
# `ns.network_gain` fits the model to 70% of the days, and scores its spectrum on the rest. The
# rival is the same model with the mean of *all* other banks in place of the neighbours' mean
# ([chapter 6](06_estimators.ipynb)). The second row does this for a model with a longer *memory*,
# which looks back up to a quarter of a year. A point of `gain` is about 1% of the variance of
# forecast errors. A gain is clear beyond two standard errors `se`, and matters from one point on.

# %%
gain = ns.network_gain(series, graph)
gain.round(2)

# %% [markdown] tags=["banks"]
# > **Fixed text, on the paper's banks.** The network gains 1.15 points in the paper's model, so it
# helps. With memory it gains 0.13, which is too small to matter.

# %% [markdown]
# ## Does anything pass between the banks?
#
# It is usual to read $\beta$ as a *spillover*, as if roughness passed from bank to bank. But if all
# banks merely hear the same news, and each is measured with noise, their mean still helps to
# predict each one. `ns.no_spillover_panel` simulates such a *control*, which has the data's
# correlations although nothing passes. A finding that it matches is no evidence of spillover, and
# none against it. [Chapter 12](12_spillover.ipynb) goes on to test which banks lead.

# %%
control = ns.no_spillover_panel(series, seed=0)
control_fit = ns.fit_gnar(control - control.mean(), graph, stages=fit.stages)
coefficients = pd.DataFrame({"Data": fit.params, "Control": control_fit.params})
coefficients.round(2)

# %% [markdown] tags=["banks"]
# > **Fixed text, on the paper's banks.** The control's `beta1.1` is 0.23, against 0.25 in the data.

# %% [markdown]
# ## Does the model fit?
#
# The four plots are only as true as the model. `ns.check_fit` compares it with the data in bands of
# periods, in power and in *coherency*, which is coherence and phase in one number
# ([chapter 10](10_fit.ipynb)). A mark is the data, and its bar shows how far it would stray by
# chance if the model were true. A cross rejects the model in that band.

# %%
common = nx.density(graph) < 1  # the mean of all other banks, unless they are all neighbours
memory = ns.fit_gnar(series, graph, windows=(1, 5, 22, 66), common=common)
name = "Paper's model" if fit.stages == (1, 1) else fit.name
checks = {name: ns.check_fit(fit), "Model with memory": ns.check_fit(memory)}
check_plot = ns.plots.adequacy(checks)

# %% [markdown] tags=["banks"]
# > **Fixed text, on the paper's banks.** The paper's model is rejected in all five bands. In cycles
# of over 250 days, the data have 5.8 times its power. The model with memory is not rejected here,
# but it fails stricter tests in chapter 10.

# %% [markdown]
# The *blend* averages several estimates, with the weights that predict unseen days best. Here is
# its coherence with a 95% confidence interval. All pairs share its weights, so read it beside the
# points, which are each pair's own data.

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
# in the paper's model. Over 250 days, however, the drawn neighbours' data lie nearer to the paper's
# model. A decade holds few such cycles, and no estimate here settles them.

# %% [markdown]
# ## Save the results
#
# If `out` names a folder, the tables and figures go there, with the scores of some rival estimates.
# The one row of `banks_summary.csv` lets you compare runs with different settings.

# %%
if out:
    summary = {"data": banks.credit, "start": p.start, "end": p.end}
    summary |= {"drop_failures": p.drop_failures, "horizon": p.horizon, "model": fit.name}
    summary |= {"banks": len(graph), "edges": len(graph.edges)}
    summary |= {"rejected bands": (checks[name]["verdict"] == "rejected").sum(), **fit.params}
    rivals = ["VAR", "Smoothed, tuned span", "Memory", "Memory, no network", "Blend"]
    tables = {
        "summary": pd.DataFrame([summary]).set_index("data"),
        "nodes": nodes,
        "shares": shares,
        "edges": nx.to_pandas_edgelist(graph).set_index("source"),
        "gnar": fit.table(),
        "spectra": modelled.to_dataframe(),
        "gain": gain,
        "control": coefficients,
        "checks": pd.concat(checks, names=["model"]),
        "scores": ns.score_estimators(series, graph, estimators=rivals),
        "blend": curves["Blend"].sel(bound="estimate", drop=True).to_dataframe(),
        "observed": curves["Data"].to_dataframe(),
    }
    plots = {"series": series_plot, "network": network_plot, "spectra": spectra_plot}
    plots |= {"check": check_plot, "blend": blend_plot}
    ns.save_results(out, tables, plots, prefix="banks_")

# %% [markdown]
# ## Where next
#
# - For other banks, set `prices` or `tickers` at the top, and run all cells again.
# - For other series on a network that you know, copy [the starter notebook](starter.ipynb).
# - To see which findings survive other choices, read [chapter 8](08_robustness.ipynb).
# - For every step in full, begin with [the overview](00_overview.ipynb).
