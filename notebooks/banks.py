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
# # The paper in one plain notebook
#
# When one bank's share price turns rough, others follow. Some of that passes within days, and some
# lasts for years. **Which banks move together, and over what spans of time?**
#
# Jiménez-Varón and Knight ([2025](https://arxiv.org/abs/2510.06157)) answer in three moves. They
# find a network among the banks, fit a small model in which each bank responds to its neighbours,
# and read from that model how closely two banks move in fast and in slow cycles. This notebook does
# the same, then tests the model, and ends with a better estimate. Each step links to a chapter that
# does it by hand.
#
# As it stands, the notebook runs on a *sample* of fictional banks, and downloads nothing. The
# paper's own data are those of Demirer, Diebold, Liu and Yilmaz
# ([2018](https://doi.org/10.1002/jae.2585)). To use them, save
# [ddly-data.csv](https://raw.githubusercontent.com/cfjimenezv07/GNAR_Spectral_Analysis/d66613fa945831a5fd6ae58cd837a3042944c17f/ddly-data.csv)
# and set `study` to its path. Each finding below names the data that it is about.

# %% tags=["parameters"]
study = None  # the path of ddly-data.csv, for the paper's banks
prices = None  # or a file or folder of your own daily prices; with neither, the sample
start = None  # first date, as in "2010-01-04"
end = None  # last date, inclusive
drop_failures = True  # False keeps the banks that fail the test of stationarity

# %%
import warnings
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns

ns.plots.use_style()
warnings.showwarning = lambda message, *_, **__: print("Warning:", message)

if study and prices:
    raise ValueError("Give study or prices, not both.")
source = Path(study or prices).absolute().name if study or prices else "the simulated sample"
print(f"This copy was run on {source}, with {start=}, {end=} and {drop_failures=}.")

# %% [markdown]
# ## From prices to volatility
#
# *Volatility* is the standard deviation of a day's price change. It cannot be seen, but a rough day
# leaves a wide gap between its highest and lowest price. The *Garman–Klass* formula turns a day's
# open, high, low and close into an estimate of that day's variance
# ([chapter 1](01_volatility.ipynb)). The study's file holds these variances already.

# %%
if study:
    variances = ns.read_panel(study).iloc[:, :96]  # the other ten columns are bonds
else:
    bars = ns.read_prices(prices) if prices else ns.sample_banks().prices
    variances = ns.garman_klass(bars)

# %% [markdown]
# A few days have a hundred times the usual variance, so we work with the logarithm of volatility.
# The analysis needs a value for every bank on every day. A holiday therefore repeats the day
# before, and only the span that all banks share is kept.

# %%
first, last = (None if day is None else str(day) for day in (start, end))
logs = ns.log_volatility(variances).loc[first:last]
shared = logs.ffill(limit_area="inside").dropna()
if shared.empty:
    raise ValueError("The banks share no day in this span. Widen it, or leave out some banks.")
print(f"{shared.shape[1]} banks share {len(shared):,} of {len(logs):,} days.")
print(f"{logs.loc[shared.index].isna().sum().sum():,} gaps were filled.")
axes = ns.plots.series(shared.iloc[:, :3], "Log volatility")

# %% [markdown]
# Slow swings lie under a quick jitter. Telling the two apart is what a spectrum is for.
#
# ## Keep the stationary banks
#
# One spectrum can describe a series only if it is *stationary*: it may wander, but the way in which
# it wanders must stay the same. `ns.screen` applies the wavelet test of Nason (2013), which asks
# whether the fluctuations of any speed grow or shrink over time
# ([chapter 2](02_stationarity.ipynb)). The banks that pass are kept, and their means subtracted.

# %%
passed = ns.screen(shared, level=0.05)["stationary"]
print(f"{passed.sum()} of {len(passed)} banks pass.")
kept = shared.loc[:, passed] if drop_failures else shared
if kept.shape[1] < 3:
    raise ValueError("A network needs three banks. Shorten the span, or set drop_failures=False.")
series = kept - kept.mean()

# %% [markdown] tags=["banks"]
# Of the paper's 96 banks, 57 pass, as they do in the paper.

# %% [markdown]
# ## Find the network
#
# First predict each bank from the recent past of all banks. That is a *vector autoregression*
# (VAR). It has thousands of coefficients, so the *Lasso* sets the weak ones to zero, and the
# Bayesian information criterion (BIC) decides how many past days, or *lags*, it uses.

# %%
var = ns.fit_var(series, lags="bic")
print(f"BIC chooses {var.lags} lag(s), and {np.mean(var.coefs != 0):.0%} of the coefficients stay.")

# %% [markdown]
# What the VAR cannot predict is a *shock*. Follow each bank's shocks through the next ten days, and
# ask what *share* of every bank's response they account for. This is the generalised forecast error
# variance decomposition (GFEVD), which the paper counts from the day after the shock
# ([chapter 3](03_network.ipynb)). Here is one corner of the table, in percent.

# %%
shares = ns.gfevd(var, horizon=10, first_step=1)
(100 * shares.iloc[:5, :5]).round(1)

# %% [markdown]
# Two banks become *neighbours*, joined by an *edge*, if the share of either in the other reaches a
# threshold. The paper takes the largest threshold that leaves the network in one piece. The colours
# mark clusters of closely tied banks, found from the edges alone.

# %%
graph = ns.spillover_network(shares)
clusters = sorted(nx.community.louvain_communities(graph, seed=0), key=len, reverse=True)
groups = pd.Series({bank: f"Cluster {k}" for k, some in enumerate(clusters, 1) for bank in some})
axes = ns.plots.network(graph, groups)
print(f"A threshold of {graph.graph['threshold']:.1%} leaves {len(graph.edges)} edges.")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the network has 506 edges. Nothing told the method where a bank is, yet
# the clusters follow the map. Most labels end in the bank's exchange: the 7 banks in Tokyo (`.to`)
# form one cluster, the 2 in Shanghai (`.sh`) another, and 16 in continental Europe a third. The
# rest gather around the American banks.

# %% [markdown]
# ## Fit the model
#
# The *generalised network autoregression* (GNAR) replaces the VAR's thousands of coefficients with
# four, which all banks share ([chapter 4](04_gnar.ipynb)). Let $X_t$ be a bank's value on day $t$,
# and $M_t$ the mean of its neighbours' values, weighted by the strength of their edges. Then
#
# $$X_t = \alpha_1 X_{t-1} + \beta_1 M_{t-1} + \alpha_2 X_{t-2} + \beta_2 M_{t-2} + \text{shock}_t.$$
#
# The shocks of different banks on one day may be correlated. Banks that are $r$ edges apart are
# said to be at *stage* $r$. This model has two lags and reaches stage 1 at each, so its name is
# GNAR(2,[1,1]). In the table, `beta2.1` is $\beta$ at lag 2 and stage 1, and `lower` and `upper`
# bound a 95% interval.

# %%
fit = ns.fit_gnar(series, graph, stages=(1, 1))
fit.table()[["estimate", "lower", "upper"]].round(3)

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, a bank carries over 0.33 of yesterday's value, and takes on 0.25 of its
# neighbours'. The four coefficients add up to 0.90, so a rise in all banks fades only slowly.

# %% [markdown]
# ## Read the spectrum
#
# A stationary series is a sum of cycles of every length. A cycle's *period* is the days that it
# takes, and its *frequency* is one over that. The *spectrum* says how much variance, or *power*,
# each frequency carries, and how the cycles of two series are related
# ([the primer](11_primer.ipynb)). A model implies a spectrum, so those four coefficients and the
# shocks' covariance give one for every pair of banks ([chapter 5](05_spectra.ipynb)).
#
# The paper draws nine pairs. On other data, we take the three strongest edges and three of the
# pairs that lie farthest apart.

# %%
pairs = {
    "JPMorgan – Bank of America": ("jpm", "bac"),
    "BNP – Crédit Agricole": ("bnp.fr", "aca.fr"),
    "Mizuho – Resona": ("X8411.to", "X8308.to"),
    "JPMorgan – Standard Chartered": ("jpm", "stan.ln"),
    "BNP – Santander": ("bnp.fr", "san.mc"),
    "Mizuho – Woori": ("X8411.to", "X053000.se"),
    "JPMorgan – Resona": ("jpm", "X8308.to"),
    "China Merchants – Mediobanca": ("X600036.sh", "mb.mi"),
    "China Merchants – Shizuoka": ("X600036.sh", "X8355.to"),
}
kinds = 3 * ["same country"] + 3 * ["cross-country"] + 3 * ["distant"]

# %%
stage = dict(nx.shortest_path_length(graph))
if not all(a in graph and b in graph for a, b in pairs.values()):
    strongest = sorted(graph.edges, key=lambda edge: -graph.edges[edge]["weight"])[:3]
    apart = [(a, b) for a, b in combinations(graph, 2) if stage[a][b] > 1]
    farthest = sorted(apart, key=lambda pair: -stage[pair[0]][pair[1]])[:3]
    pairs = {f"{a} – {b}": (a, b) for a, b in strongest + farthest}
    kinds = len(strongest) * ["adjacent"] + len(farthest) * ["distant"]
labels = [f"{name}, stage {stage[a][b]}" for name, (a, b) in pairs.items()]

# %% [markdown]
# These are the paper's four plots. Slow cycles are on the left of each, and fast ones on the right.
#
# - The **modulus** is the size of the two banks' covariance at that frequency.
# - The **phase** says how far one bank's cycle runs ahead of the other's. At 0 they are in step,
#   and at ±π one rises as the other falls.
# - The **squared coherence** is their squared correlation at that frequency, from 0 to 1.
# - The **squared partial coherence** is what remains of it once all other banks are accounted for.

# %%
modelled = fit.spectrum().pairs(list(pairs.values()))
axes = ns.plots.pair_spectra(modelled, kinds, labels)

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the pairs within one country (red) cohere most on average, those across a
# border (blue) less, and the distant ones (grey) hardly at all. Neighbours cohere most in slow
# cycles: JPMorgan and Bank of America have 0.82 in the slowest, and 0.26 in the fastest. Their
# partial coherence stays under 0.05, so most of what they share, they share with other banks too.
# Mizuho and Woori are neighbours in the paper, but not in this network, and behave like a distant
# pair. Where a phase is drawn faint, the two banks have so little in common that it means nothing.

# %% [markdown]
# ## Check the model
#
# The paper stops here. But these curves are the model's, and are only as true as it is.
# `ns.check_fit` compares the model with the data in bands of periods, on two counts: their power,
# and their *coherency*, which is coherence and phase in one number. It then simulates panels from
# the model, to see how large a gap chance alone would leave. A band is *rejected*, *borderline* or
# *not rejected* ([chapter 10](10_fit.ipynb)).
#
# For comparison, a second model gets a longer *memory*. It uses the means of the last day, week,
# month and quarter, and adds a *common* term, the mean of all other banks.

# %%
common = nx.density(graph) < 1  # if all banks are neighbours, the network already has that term
memory = ns.fit_gnar(series, graph, windows=(1, 5, 22, 66), common=common)
checks = {"Paper's model": ns.check_fit(fit), "With memory": ns.check_fit(memory)}
pd.DataFrame({name: check["verdict"] for name, check in checks.items()})

# %% [markdown]
# In the figure, a bar holds 95% of the simulated panels, and a mark is the data. A cross above a
# band means that it rejects the model.

# %%
axes = ns.plots.adequacy(checks)

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, its model is rejected in all five bands. In cycles of over 250 days, the
# data have 5.8 times the model's power, and in those of 20 to 60 days only 0.37 times. Two lags
# cannot make swings that last for years. The model with memory is not rejected by this check,
# although its slowest band is borderline. That does not show it to be right.

# %% [markdown] tags=["sample"]
# On the sample, the paper's model is rejected too, although the sample's volatility is simulated
# from that very model. The reason is that we never see volatility itself. The Garman–Klass estimate
# adds noise that is new each day ([chapter 1](01_volatility.ipynb) measures it), and the best
# forecast of a noisy series averages over many days. So noise looks like memory, and it will do so
# in real banks too. Here is the check on the sample's true network, without that noise and with it.

# %%
sample = ns.sample_banks()
true_logs = sample.model.simulate(2000, seed=1)
seen_logs = ns.log_volatility(ns.garman_klass(ns.simulate_bars(0.01 * np.exp(true_logs))))
known = {"True volatility": true_logs, "Garman–Klass estimate": seen_logs}
fits = {name: ns.fit_gnar(x - x.mean(), sample.graph, stages=(1, 1)) for name, x in known.items()}
pd.DataFrame({name: ns.check_fit(one)["verdict"] for name, one in fits.items()})

# %% [markdown]
# ## Find a better estimate
#
# A rejected model may still be the best one at hand, since a freer one is also noisier. So let the
# estimators compete. `ns.score_estimators` fits each to 70% of the days, and measures how well its
# spectrum describes the rest. The `loss` is counted from that of the paper's model, so below zero
# is better; a point is about 1% of the variance of forecast errors, and `se` is its standard error.
#
# The column `paper` marks the paper's seven estimators: its model, a plain VAR, the *smoothed*
# periodogram, which uses no model at all, and forms of those two in which only banks within a
# *reach* of one or two edges have partial coherence ([chapter 6](06_estimators.ipynb)). *Factor V*
# is the paper's model with a simpler covariance of the shocks, and *Local memory* gives each bank
# its own $\alpha$. *No coherence* treats the banks as unrelated, and the *blend* comes next.

# %%
scores = ns.score_estimators(series, graph)
scores[["loss", "se", "paper", "note"]].round(1)

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, its model beats its six other estimators. The model with memory is better
# still, by 7.3 points, and by 7.2 with its common term and no network. Given memory and that term,
# the neighbours add little. The best score, a gain of 8.1, is that of the blend.

# %% [markdown]
# One estimator may be best in slow cycles and another in fast ones. `ns.blend` averages six of
# them, with weights that change with the period, and that are chosen on days left out of the fits.

# %%
best = ns.blend(series, graph, frequencies=np.geomspace(1 / len(series), 0.5, 100))
axes = ns.plots.curves(best.weights, "Weight in the blend", log=True)

# %% [markdown]
# Here is the coherence of the same pairs once more. The shade spans the six members of the blend.
# It is not a confidence interval, but where it is wide, the answer depends on the method.

# %%
blended = best.pairs(list(pairs.values()), partial=False)
plain = fit.spectrum(best.frequencies).pairs(list(pairs.values()), partial=False)
axes = ns.plots.compare({"Blend": blended, "Paper's model": plain}, labels=labels, log=True)

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the two estimates are close in fast cycles, and both rank the pairs much
# as the paper does. They part in cycles of about a year. There, the paper's model gives the five
# pairs of neighbours a mean squared coherence of 0.82, and the blend gives them 0.62. The other
# four pairs get 0.01 from the model, and 0.13 from the blend. So the paper's model seems to
# overstate how much slow co-movement depends on distance in the network. But a decade holds few
# such cycles, and the shade is wide.

# %% [markdown]
# ## Where next
#
# - For your own daily prices, set `prices` at the top, and run all cells again.
# - For other series on a network that you know, copy [the starter notebook](starter.ipynb).
# - To see which findings survive other choices, read [chapter 8](08_robustness.ipynb).
# - For every step in full, begin with [the overview](00_overview.ipynb).
