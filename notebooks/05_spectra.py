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
# # 5. Spectra
#
# **At which periods do two series move together, are they in step, and is the tie direct?**
#
# If spectra are new to you, read [the primer](11_primer.ipynb) first. The spectrum says how much
# variance lies in cycles of each length, and how much of it two series share. This chapter turns
# the GNAR fit of [chapter 4](04_gnar.ipynb) into the paper's four plots, and asks how sure they
# are.
#
# The parameter `pairs` chooses the pairs that are drawn, and `resamples` sets the size of the
# bootstrap.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
pairs = []  # as in "jpm.us:bac.us,bnp.fr:aca.fr"
resamples = 200  # for confidence bands and checks

# Shared with other chapters
data = "auto"  # auto, sample, ddly, chickenpox, or a file or folder of your own
tickers = []  # or download these from Yahoo
prepare = "none"  # auto for logs, differences, seasons and units by rule
start = None  # first date
end = None  # last date, inclusive
kind = "auto"  # what a file holds: prices, variances or levels
columns = None  # names that cannot be guessed, as in {"Open": "Erster"}
dayfirst = None  # True if 01/02 is 1 February
decimal = None  # "." or ","
encoding = None  # such as "cp1250"
timezone = None  # the exchange's, such as "Asia/Tokyo"
missing = None  # codes for no value, as in [-200]; [] for none
series_in = None  # "rows" if time runs across the columns
sheet = None  # of a workbook, by name
calendar = "majority"  # dates to keep: majority, common or union
min_coverage = 0.9  # drop a series that has less of the usual dates
nodes = None  # a table of names and groups
network = None  # a known network, in place of the estimated one
distances = None  # True if the network's numbers are distances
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
windows = []  # the last lag of each window, as in [1, 5, 22, 66]
common = "none"  # a term for the mean of other series: none, all or groups
effort = "light"  # light or full
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from netspec import explore
from netspec.book import Book, workload

book = Book.open(globals())
series, graph, unit, seed = book.series, book.graph, book.unit, book.p.seed
fit = book.fit  # the model of chapter 4
pairs, chosen = book.pair_list, book.pairs
frequencies, slow_grid = book.frequencies, book.slow_frequencies()  # even, and even in log period
resamples, confidence_grid = workload.resamples(book)

# %% [markdown]
# ## Four readings of one matrix
#
# The spectrum is the Fourier transform of the autocovariance
# $\Gamma(h) = \mathrm{Cov}(X_{t+h}, X_t)$. For an autoregression it has a closed form. Write the
# model as $X_t - \sum_k \Phi_k X_{t-k} = u_t$. For a cycle of frequency $\omega$, a delay of $k$
# steps is a multiplication by $e^{-2\pi i k\omega}$, so the left side becomes $U(\omega)$ times the
# cycle of $X$. The shocks have the covariance $V$ at every frequency. Solving for $X$ gives
#
# $$f(\omega) = U(\omega)^{-1}\, V\, \left(U(\omega)^{-1}\right)^*, \qquad U(\omega) = I - \sum_k \Phi_k e^{-2\pi i k\omega}, \qquad (5.1)$$
#
# where the star is the conjugate transpose. The diagonal of $f$ holds each series' own spectrum, or
# *power*. With the *precision matrix* $S = f^{-1}$, the other entries are read in four ways:
#
# | Reading | Formula | Says |
# |---|---|---|
# | Modulus | $\lvert f_{ij} \rvert$ | How much variance the two share, in their own units |
# | Phase | $\mathrm{arg}\, f_{ij}$ | The shift between their cycles: positive if $i$ is ahead, $\pm\pi$ if opposite |
# | Squared coherence | $\lvert f_{ij} \rvert^2 / (f_{ii} f_{jj})$ | How strong the tie is, from 0 to 1 |
# | Squared partial coherence | $\lvert S_{ij} \rvert^2 / (S_{ii} S_{jj})$ | What remains when all other series are allowed for |
#
# ## By hand, on a case with a known answer
#
# A is white noise. B is the last value of A plus noise of equal variance, and C is the last value
# of B plus the same again. So A and B have a squared coherence of ½, and A and C of ⅓. A delay of
# $k$ steps gives a phase of $2\pi\omega k$. And all that ties A to C passes through B, so their
# partial coherence is zero. Here is (5.1) at one frequency.

# %%
Phi, V, omega = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0]]), np.eye(3), 0.1
U = np.eye(3) - Phi * np.exp(-2j * np.pi * omega)
f = np.linalg.inv(U) @ V @ np.linalg.inv(U).conj().T

relay = ns.Model([Phi], V, nodes=["A", "B", "C"])
assert np.allclose(f, relay.spectrum([omega]).density[0])
assert np.isclose(abs(f[0, 2]) ** 2 / (f[0, 0] * f[2, 2]), 1 / 3)
assert np.isclose(np.angle(f[0, 2]), 2 * np.pi * omega * 2)

# %% [markdown]
# The library agrees. Any model has a `spectrum()`, whose `pairs` gives the four readings at every
# frequency.

# %%
known = relay.spectrum().pairs([("A", "B"), ("A", "C")])
relay_plot = ns.plots.pair_spectra(known, unit="step")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "The four readings for a relay A to B to C: flat coherence, and phase rising in a line."
book.figure(relay_plot, "5_relay", alt, example=True)

# %% [markdown]
# A pure delay leaves the coherence flat and makes the phase a straight line, twice as steep for
# twice the delay. Phase curves are drawn without their jumps of $2\pi$, so they may pass $\pm\pi$.
#
# ## What α, β and the graph do
#
# Now take a GNAR(1,[1]) on a path of six nodes. Positive coefficients move power to the slow cycles
# on the left. Coherence weakens with each hop, and partial coherence stops altogether after two. In
# JupyterLab, sliders appear below the figure: push $\alpha + \beta$ past one to see the model lose
# its spectrum.

# %%
path = ns.gnar_model(nx.path_graph(6), alpha=[0.3], beta=[[0.4]])
along = path.spectrum().pairs([(0, 1), (0, 2), (0, 3)])
path_plot = ns.plots.pair_spectra(along, labels=["One hop", "Two hops", "Three hops"], unit="step")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "The spectra of a path's first node with the nodes one, two and three hops away."
book.figure(path_plot, "5_model_explorer", alt, example=True)
book.explore(explore.model_explorer)

# %% [markdown]
# ## One series
#
# Before the pairs, look at the power of one series in the fitted model and in the raw periodogram.
# Each dot is very noisy, but if the model is right, the dots scatter around the curve at every
# period, with about 63% of them below it.

# %%
node, spectrum = pairs[0][0], fit.spectrum(frequencies)
fourier = np.fft.rfft(series[node])[np.rint(frequencies * len(series)).astype(int)]
own = spectrum.pairs([(node, node)], partial=False)["modulus"][:, 0].to_pandas()
power = pd.DataFrame({"Model": own, "Raw periodogram": abs(fourier) ** 2 / len(series)})
power_plot = ns.plots.power(power, unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(power_plot, "5_power", f"The power of {book.name(node)}, with and without the model.")

# %% [markdown]
# Averaging removes most of that noise. A *band* is a range of periods, and in each band the
# periodogram divided by the model should average about 1. The slowest band has few frequencies, so
# it strays most by chance.

# %%
ratio = power["Raw periodogram"] / power["Model"]
band = pd.cut(1 / frequencies, [2, 5, 20, 100, np.inf])
ratio.groupby(band, observed=True).agg(["mean", "count"]).rename_axis(f"period in {unit}s")

# %% [markdown] tags=["banks"]
# Among the paper's 57 banks, JPMorgan Chase has 0.4 times the model's power at periods of 20 to 100
# days, and 3.7 times at longer ones. So the curves below describe the model, and only roughly the
# banks. [Chapter 10](10_fit.ipynb) makes a test of this comparison.

# %% [markdown]
# ## The pairs
#
# By default these are the paper's nine pairs on its data, and otherwise some strong edges and some
# distant pairs. A pair's *stage* $r$ is the number of hops between its ends in this run's network.

# %% jupyter={"source_hidden": true} tags=["prose"]
names = book.nodes["name"]
named = chosen.assign(first=chosen["row"].map(names), second=chosen["col"].map(names))
book.table(named[["first", "second", "stage", "kind"]], "pairs")

# %% [markdown]
# Here is the paper's figure. Where the kinds of pair have colours, red is an adjacent pair within a
# country or group, blue another adjacent pair, and grey a distant one. The phase is the model's,
# and the shape of the graph gives a GNAR leads of its own, so do not read it as a lead in the data.

# %%
values = spectrum.pairs(pairs)
pairs_plot = ns.plots.pair_spectra(values, chosen["kind"], chosen["label"], unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(values.to_dataframe().drop(columns=["row", "col"]), "spectra")
alt = "Modulus, phase, coherence and partial coherence of the chosen pairs; r counts the hops."
book.figure(pairs_plot, "5_pairs", alt)

# %% [markdown]
# The table gives the mean squared coherence of each kind of pair, at the two ends of the axis.

# %%
coherence = values["coherence"].to_pandas()
ends = pd.DataFrame({"slowest cycle": coherence.iloc[0], "fastest cycle": coherence.iloc[-1]})
ends.groupby(chosen["kind"], sort=False).mean()

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the model gives the paper's picture. In the slowest cycle, squared
# coherence averages 0.86 for the pairs within a country, 0.78 across countries and 0.006 for the
# distant ones. In the fastest it is 0.20, 0.09 and 0.002.

# %% [markdown]
# Be careful with the phase. It is faded where coherence is near zero, because the angle of a number
# near zero means nothing. Neither a clear phase nor high coherence shows that one series drives the
# other. [Chapter 12](12_spillover.ipynb) shows how much of this picture shared news alone can give,
# and how to test for a lead.
#
# ## The most distant pairs
#
# Weak ties are lost at the bottom of those panels, so the three most distant pairs get their own,
# on a logarithmic axis of period that gives slow cycles more room. $V$ is estimated from $T$ rows,
# so even unrelated series show a squared coherence of about $1/T$. That is the *noise floor*.
# Chance gives four times the floor in one pair of twenty, and the shape of a curve that stays below
# that is only noise.

# %%
slow, floor = fit.spectrum(slow_grid), 1 / len(series)
far = chosen.sort_values("stage", kind="stable").tail(3)
distant = slow.pairs(list(zip(far["row"], far["col"], strict=True)))
distant_plot = ns.plots.pair_spectra(distant, None, far["label"], unit, log=True, floor=floor)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(distant_plot, "5_distant_pairs", "The same readings for the most distant of the pairs.")

# %% [markdown]
# ## All pairs, by stage
#
# A few pairs can be picked to show anything. The mean over every pair at each stage cannot. High
# coherence with partial coherence near the floor says that two series follow the same movements
# without a tie of their own.

# %%
by_stage = slow.by_stage(graph)
if graph.number_of_edges():
    stage_plot = ns.plots.stage_coherence(by_stage, unit, log=True, floor=floor)

# %% jupyter={"source_hidden": true} tags=["prose"]
if graph.number_of_edges():
    book.save(by_stage.to_dataframe(), "coherence_by_stage")
    book.figure(stage_plot, "5_stages", "Mean coherence and partial coherence at each stage.")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the model's mean squared coherence in the slowest cycle falls from 0.69
# at stage 1 to 0.38 at stage 2 and 0.06 at stage 3. [Chapter 6](06_estimators.ipynb) sets these
# curves beside estimates that use no model.

# %% [markdown]
# ## How sure is it?
#
# The paper shows that this estimate, with coefficients from GLS, is *consistent*: with enough data
# it converges to the true spectrum. That needs a stationary process that really follows the model
# on a known network, with independent shocks of finite fourth moment. It says nothing about the
# error in a sample of a given size.
#
# The *residual bootstrap* measures that error. Draw whole rows of residuals at random, which keeps
# the correlation between nodes. If calm and rough times cluster, draw blocks of rows, which is a
# *block bootstrap*. Run the fitted model on them, fit it again, and see how far the curves move.

# %%
confidence = ns.bootstrap_bands(fit, pairs, resamples, frequencies=confidence_grid, seed=seed)

# %% [markdown]
# A *pointwise* confidence band aims to cover the truth at any one frequency 95% of the time, and a
# *simultaneous* one to cover the whole curve. Each figure has three pairs, and each panel its own
# scale.

# %%
confidence_plots = []
for first in range(0, len(pairs), 3):
    three = slice(first, first + 3)
    titles = chosen["label"].iloc[three]
    confidence_plots.append(ns.plots.bands(confidence.isel(pair=three), titles, unit, log=True))

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(confidence.to_dataframe().drop(columns=["row", "col"]), "spectra_bands")
for number, confidence_plot in enumerate(confidence_plots, 1):
    drawn = ", ".join(chosen.index[3 * number - 3 : 3 * number])
    alt = f"Confidence bands from {confidence.attrs['resamples']} resamples for {drawn}."
    book.figure(confidence_plot, f"5_bands_{number}", alt)

# %% [markdown]
# These confidence bands take the model and the network to be right. If the model is wrong, they
# show only how precisely its curve is estimated, and the true curve may lie far outside them.
#
# ## Any two nodes
#
# In JupyterLab, pick any two nodes to see a shortest path between them and their four panels. All
# pairs share the model's few parameters, and differ only by their place in the network and by $V$.

# %% jupyter={"source_hidden": true} tags=["prose"]
pair_plot = explore.draw_pair(slow, graph, book.groups, *pairs[-1], unit)
book.figure(pair_plot, "5_pair_explorer", f"{chosen.index[-1]} in the network, and their spectra.")
credit = f"Data: {book.source.credit}"
book.explore(lambda: explore.pair_explorer(slow, graph, book.groups, pairs[-1], unit, credit))

# %% [markdown]
# ## Summary
#
# - A model's lag matrices and the covariance of its shocks give the whole spectrum, by (5.1).
# - Coherence measures a tie at each period, phase its delay, and partial coherence the part that no
#   other series accounts for.
# - The bootstrap shows how precisely the model's curves are estimated, but not whether the model is
#   right.
#
# ## Exercises

# %% [markdown]
# **1.** On a path with independent shocks, why is the partial coherence of nodes two hops apart not
# zero?
#
# <details><summary>Solution</summary>
#
# Both feed the node between them. Once that node is known, learning about one says something about
# the other. In $S = U^* U$ two one-hop terms multiply, so the output is zero only at three hops.
#
# ```python
# print(along["partial_coherence"].max("frequency").to_pandas().round(6))
# ```
#
# </details>

# %% [markdown]
# **2.** The paper's simulations take $V$ to be the identity. How much of the first pair's coherence
# in `series` is left if the shocks are uncorrelated?
#
# <details><summary>Solution</summary>
#
# Keep the coefficients, and only the diagonal of $V$. The second curve is the part that the model
# puts down to $\beta$, which need not be anything that passes between the series.
#
# ```python
# apart = ns.Model(fit.coefs, np.diag(np.diag(fit.covariance)), series.columns)
# both = {"Fitted": slow, "Uncorrelated shocks": apart.spectrum(slow_grid)}
# curves = {name: one.pairs(pairs[:1], partial=False) for name, one in both.items()}
# axes = ns.plots.compare(curves, "coherence", unit=unit, log=True)
# ```
#
# </details>

# %% [markdown] tags=["banks"]
# <details><summary>Solution for the paper's 57 banks</summary>
#
# For JPMorgan Chase and Bank of America, squared coherence in the slowest cycle falls from 0.82 to
# 0.14, and in the fastest it all but vanishes. So most of it needs the correlation of the shocks.
#
# </details>

# %% [markdown]
# **3.** Four times the data should halve the width of a confidence band. Does it? And what happens
# to its coverage if the model is wrong?
#
# <details><summary>Solution</summary>
#
# The width about halves, as standard errors fall with $\sqrt{T}$. That of a wrong model shrinks
# just as fast, but around the wrong curve, so more data make its coverage worse.
#
# ```python
# for length in (400, 1600):
#     fitted = ns.fit_gnar(path.simulate(length, seed=1), nx.path_graph(6), stages=[1])
#     ends = ns.bootstrap_bands(fitted, [(0, 1)], 200, frequencies=[0.1])["coherence"]
#     print(f"{length} rows: {(ends.sel(bound='upper') - ends.sel(bound='lower')).item():.3f}")
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Brockwell and Davis (1991), [*Time Series: Theory and
#   Methods*](https://doi.org/10.1007/978-1-4419-0320-4), chapter 11, on the spectra of several
#   series.
# - Dahlhaus (2000), [Graphical interaction models for multivariate time
#   series](https://doi.org/10.1007/s001840000055), *Metrika* 51(2), on partial coherence and
#   graphs.
# - Kreiss and Paparoditis (2011), [Bootstrap methods for dependent data: a
#   review](https://doi.org/10.1016/j.jkss.2011.08.009), *Journal of the Korean Statistical Society*
#   40(4).
