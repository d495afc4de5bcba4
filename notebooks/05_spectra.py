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
# # 5. Spectra
#
# **At which periods do two series move together, which moves first, and is the tie direct?**
#
# Any stationary series is a sum of cycles of all lengths. The spectrum says how much variance each
# length carries, and for two series, how much of it they share. This chapter turns the GNAR fit
# into the paper's four plots, and puts error bands on them.

# %% tags=["parameters"]
data = "auto"  # auto, sample, ddly, or a file or folder of your own
tickers = []  # or download these from Yahoo
start = None  # first date
end = None  # last date, inclusive
kind = "auto"  # what a file holds: prices, variances or levels
columns = None  # names that cannot be guessed, as in "Open=Erster"
dayfirst = None  # True if 01/02 is 1 February
decimal = None  # "." or ","
encoding = None  # such as "cp1250"
timezone = None  # the exchange's, such as "Asia/Tokyo"
calendar = "majority"  # days to keep: majority, common or union
min_coverage = 0.9  # drop a series that has less of the usual days
nodes = None  # a table of names and groups
network = None  # a known network, in place of the estimated one
level = 0.05  # of the stationarity test
screening = "drop"  # drop the series that fail, or only report them
lags = "bic"  # of the VAR: a number, or the best up to max_lags
max_lags = 10
folds = 10  # of the cross-validation
horizon = 10  # steps that the variance decomposition sums
first_step = 1  # 1 as in the paper, 0 as in Pesaran and Shin
threshold = None  # default: the largest that keeps the network connected
weights = "edge"  # edge or equal
stages = [1, 1]  # the GNAR depth at each lag, or "bic"
pairs = []  # as in "jpm.us:bac.us,bnp.fr:aca.fr"
resamples = 200  # for the error bands
effort = "light"  # light or full
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import numpy as np

import netspec as ns
from netspec import explore, plots
from netspec.book import Book, budgets, say

book = Book.open(globals())

# %% [markdown]
# ## Four readings of one matrix
#
# A model with lag matrices $\Phi_k$ and innovation covariance $V$ has the spectral matrix
#
# $$f(\omega) = U(\omega)^{-1} V U(\omega)^{-H}, \qquad U(\omega) = I - \sum_k \Phi_k e^{-2\pi i k\omega},$$
#
# where $H$ is the conjugate transpose. The frequency $\omega$ runs from 0 to ½ cycles per step,
# and $1/\omega$ is the period: for daily data, 0.2 is a trading week and 0.05 about a month. With
# $S = f^{-1}$:
#
# | Reading | Formula | Says |
# |---|---|---|
# | Modulus | $\lvert f_{ij} \rvert$ | How much variance the two share, in their own units |
# | Phase | $\mathrm{arg}\, f_{ij}$ | Which leads: positive if $i$ does, 0 in step, $\pm\pi$ opposite |
# | Squared coherence | $\lvert f_{ij} \rvert^2 / (f_{ii} f_{jj})$ | How strong the tie is, from 0 to 1 |
# | Squared partial coherence | $\lvert S_{ij} \rvert^2 / (S_{ii} S_{jj})$ | What remains when all other series are allowed for |
#
# ## A case with a known answer
#
# A is white noise. B is yesterday's A plus noise of equal variance, and C is yesterday's B plus
# the same again. So A and B have a squared coherence of ½, and A and C of ⅓. A delay of $k$ steps
# gives a phase of $2\pi\omega k$, a straight line. And all that ties A to C passes through B, so
# their partial coherence is zero.

# %%
relay = ns.Model([[[0, 0, 0], [1, 0, 0], [0, 1, 0]]], nodes=["A", "B", "C"])
known = relay.spectrum().pairs([("A", "B"), ("A", "C")])
book.figure(
    plots.pair_spectra(known, unit="step"),
    "5_relay",
    "The four readings for a relay A to B to C: flat coherence, and phase rising in a line.",
    example=True,
)

# %% [markdown]
# ## What α, β and the graph do
#
# Now a GNAR(1,[1]). Positive coefficients move power to the slow cycles on the left. Coherence
# weakens with each hop, and partial coherence stops altogether after two. In JupyterLab, move the
# sliders; push $\alpha + \beta$ past one to see the model lose its spectrum.

# %%
book.figure(
    explore.draw_model(alpha=0.3, beta=0.4, graph="path"),
    "5_model_explorer",
    "A path of six nodes, and the spectra of node 0 with the nodes one, two and three hops away.",
    example=True,
)
book.explore(explore.model_explorer)

# %% [markdown]
# ## The pairs
#
# On the study's data these are the paper's nine pairs. On other data they are those that `pairs`
# names, or else the strongest edges within and between groups and a pair from each of the deepest
# stages. Stage and kind are computed from this run's network, so they may differ from the paper's
# labels.

# %%
chosen = book.pairs
names = book.nodes["name"]
named = chosen.assign(first=chosen["row"].map(names), second=chosen["col"].map(names))
book.table(named[["first", "second", "stage", "kind"]], "pairs")

# %%
spectrum = book.fit.spectrum(book.frequencies)
values = spectrum.pairs(book.pair_list)
book.save(values.to_dataframe().drop(columns=["row", "col"]), "spectra")
book.figure(
    plots.pair_spectra(values, chosen["kind"], chosen["label"], book.unit),
    "5_pairs",
    "Modulus, phase, coherence and partial coherence of the chosen pairs; r counts the hops.",
)

# %% jupyter={"source_hidden": true} tags=["prose"]
mean = values["coherence"].integrate("frequency") / np.ptp(book.frequencies)
by_kind = mean.to_pandas().groupby(chosen["kind"], sort=False).mean()
falling = int((values["coherence"][0] > values["coherence"][-1]).sum())
say(
    "Squared coherence, averaged over frequency, by kind of pair:",
    "; ".join(f"{name} {value:.3f}" for name, value in by_kind.items()) + ".",
    f"In {falling} of {len(chosen)} pairs it is higher in the slowest cycle than in the fastest.",
    "Where kinds have colours, red is a pair within a country or group, blue another adjacent",
    "pair, and grey a distant one.",
)

# %% [markdown]
# ## The distant pairs
#
# Pairs without an edge are lost at the bottom of those panels, so the last three of them get their
# own. Beyond the model's deepest stage, two nodes have no lagged effect on each other: what they
# share comes along paths, or from shocks that hit both on the same day.

# %%
far = chosen[chosen["stage"] > 1].tail(3)
if len(far):
    drawn = plots.pair_spectra(values.sel(pair=list(far.index)), None, far["label"], book.unit)
    book.figure(drawn, "5_distant_pairs", "The same four readings for the distant pairs alone.")
else:
    say("All chosen pairs are adjacent.")

# %% [markdown]
# ## All pairs, by stage
#
# A few pairs can be picked to show anything. The mean over every pair at each stage cannot.

# %%
by_stage = spectrum.by_stage(book.graph)
if by_stage.sizes["stage"]:
    book.save(by_stage.to_dataframe(), "coherence_by_stage")
    drawn = plots.stage_coherence(by_stage, book.unit)
    book.figure(
        drawn, "5_stages", "Mean coherence and partial coherence of all pairs at each stage."
    )
    overall = by_stage["coherence"].integrate("frequency") / np.ptp(book.frequencies)
    say(
        "Mean squared coherence from stage 1 on:", ", ".join(f"{v:.2g}" for v in overall.data) + "."
    )

# %% [markdown]
# ## How sure is it?
#
# The paper draws no error bands. To get them, draw whole days of residuals at random, which keeps
# the correlation between nodes; run the fitted model on them; fit it again; and see how far the
# curves move. A *pointwise* band covers the truth at any one frequency 95% of the time. A
# *simultaneous* band covers the whole curve.
#
# The bands take the network and the order as given. They show sampling error within this model,
# not the doubt about the model itself, which [chapter 8](08_robustness.ipynb) takes up.

# %%
count, grid = budgets.resamples(book)
bands = ns.bootstrap_bands(book.fit, book.pair_list, count, frequencies=grid, seed=book.p.seed)
book.save(bands.to_dataframe().drop(columns=["row", "col"]), "spectra_bands")
for first in range(0, len(chosen), 3):
    three = slice(first, first + 3)
    drawn = plots.bands(bands.isel(pair=three), chosen["label"].iloc[three], book.unit)
    alt = f"Estimates with 95% bands for {', '.join(chosen.index[three])}."
    book.figure(drawn, f"5_bands_{first // 3 + 1}", alt)

# %% jupyter={"source_hidden": true} tags=["prose"]
clear = (bands["coherence"].sel(bound="lower_simultaneous") > 0).all("frequency")
arc = bands["phase"].sel(bound="upper") - bands["phase"].sel(bound="estimate")
say(
    f"These bands rest on {bands.attrs['resamples']} resamples",
    "(a light setting: `-f full` uses 500)." if count < 500 else "of the residuals.",
    f"For {int(clear.sum())} of {len(chosen)} pairs, the simultaneous band keeps coherence above",
    f"zero at every frequency. For {int((arc > np.pi / 2).any('frequency').sum())}, the phase is",
    "somewhere uncertain by more than a quarter of a cycle.",
)

# %% [markdown]
# ## Any two nodes
#
# In JupyterLab, pick any two to see a shortest path between them and their four panels.

# %%
example = book.pair_list[-1]
book.figure(
    explore.draw_pair(spectrum, book.graph, book.groups, *example, book.unit),
    "5_pair_explorer",
    f"A shortest path from {example[0]} to {example[1]}, and the spectra of the two.",
)
caption = f"Data: {book.source.credit}"
book.explore(
    lambda: explore.pair_explorer(spectrum, book.graph, book.groups, example, book.unit, caption)
)

# %% [markdown]
# ## How to read it
#
# Start with coherence, and trust a phase only where coherence is clearly above zero: the angle of
# a number near zero means nothing. High coherence with low partial coherence says that two series
# ride the same wave without a tie of their own. Phase curves are drawn without their jumps of
# $2\pi$, so they may pass $\pm\pi$.
#
# The curves are smooth because the model has few parameters. All pairs share them, and differ only
# by their place in the network and by $V$. [Chapter 6](06_estimators.ipynb) checks these shapes
# against an estimate that has no model.

# %% [markdown]
# ## Exercises
#
# **1.** In the relay, recover the delay from A to C from the phase.
#
# <details><summary>Solution</summary>
#
# The slope of the unwrapped phase against frequency is $2\pi$ times the delay.
#
# ```python
# phase = np.unwrap(known["phase"].sel(pair="A–C"))
# assert np.isclose(np.polyfit(known["frequency"], phase, 1)[0] / (2 * np.pi), 2)
# ```
#
# </details>

# %% [markdown]
# **2.** On a path with independent shocks, why is the partial coherence of nodes two hops apart
# not zero?
#
# <details><summary>Solution</summary>
#
# Both feed the node between them. Once that node is known, learning about one says something about
# the other. In $S = U^H U$ two one-hop terms multiply, so the zeros begin at three hops.
#
# ```python
# import networkx as nx
#
# path = ns.gnar_model(nx.path_graph(4), [0.3], [[0.4]]).spectrum()
# partial = path.pairs([(0, 2), (0, 3)])["partial_coherence"].max("frequency")
# assert partial[0] > 1e-4 and partial[1] < 1e-20
# ```
#
# </details>

# %% [markdown]
# **3.** Four times the data should halve the width of a band. Does it?
#
# <details><summary>Solution</summary>
#
# About so, as standard errors fall with $\sqrt{T}$.
#
# ```python
# line = nx.path_graph(4)
# widths = []
# for length in (400, 1600):
#     fitted = ns.fit_gnar(ns.gnar_model(line, [0.3], [[0.4]]).simulate(length, 1), line, [1])
#     band = ns.bootstrap_bands(fitted, [(0, 1)], 200, frequencies=[0.1])["coherence"]
#     widths.append((band.sel(bound="upper") - band.sel(bound="lower")).item())
# assert 1.4 < widths[0] / widths[1] < 2.8
# ```
#
# </details>
