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
# length carries, and for two series, how much of it they share. If that is new to you, read
# [the primer](11_primer.ipynb) first. This chapter turns the GNAR fit into the paper's four plots,
# puts error bands on them, and says whether the bands can be believed.
#
# The parameter `pairs` chooses the pairs that are drawn, and `resamples` sets the work that goes
# into the bands.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
pairs = []  # as in "jpm.us:bac.us,bnp.fr:aca.fr"
resamples = 200  # for error bands and checks

# Shared with other chapters
data = "auto"  # auto, sample, ddly, chickenpox, or a file or folder of your own
tickers = []  # or download these from Yahoo
start = None  # first date
end = None  # last date, inclusive
kind = "auto"  # what a file holds: prices, variances or levels
columns = None  # names that cannot be guessed, as in {"Open": "Erster"}
dayfirst = None  # True if 01/02 is 1 February
decimal = None  # "." or ","
encoding = None  # such as "cp1250"
timezone = None  # the exchange's, such as "Asia/Tokyo"
calendar = "majority"  # dates to keep: majority, common or union
min_coverage = 0.9  # drop a series that has less of the usual dates
nodes = None  # a table of names and groups
network = None  # a known network, in place of the estimated one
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
import numpy as np
import pandas as pd

import netspec as ns
from netspec import explore, plots
from netspec.book import Book, budgets, say, verdict

book = Book.open(globals())
series, graph, fit = book.series, book.graph, book.fit

# %% [markdown]
# ## Four readings of one matrix
#
# Write the model as $X_t - \sum_k \Phi_k X_{t-k} = u_t$. For a cycle of frequency $\omega$, a delay
# of $k$ steps is a multiplication by $e^{-2\pi i k\omega}$, so the left side becomes $U(\omega)$
# times the cycle of $X$. The shocks have the covariance $V$ at every frequency. Solving for $X$
# gives the spectral matrix
#
# $$f(\omega) = U(\omega)^{-1} V U(\omega)^{-H}, \qquad U(\omega) = I - \sum_k \Phi_k e^{-2\pi i k\omega},$$
#
# where $H$ is the conjugate transpose. The frequency $\omega$ runs from 0 to ½ cycles per step, and
# $1/\omega$ is the period. The diagonal of $f$ holds each series' own spectrum, or *power*. With
# $S = f^{-1}$, the other entries are read in four ways:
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
# partial coherence is zero. Here is the formula at one frequency.

# %%
Phi, V, omega = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0]]), np.eye(3), 0.1
U = np.eye(3) - Phi * np.exp(-2j * np.pi * omega)
f = np.linalg.inv(U) @ V @ np.linalg.inv(U).conj().T

relay = ns.Model([Phi], V, nodes=["A", "B", "C"])
assert np.allclose(f, relay.spectrum([omega]).density[0])
assert np.isclose(abs(f[0, 2]) ** 2 / (f[0, 0] * f[2, 2]), 1 / 3)
assert np.isclose(np.angle(f[0, 2]), 2 * np.pi * omega * 2)

# %%
known = relay.spectrum().pairs([("A", "B"), ("A", "C")])
axes = plots.pair_spectra(known, unit="step")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "5_relay",
    "The four readings for a relay A to B to C: flat coherence, and phase rising in a line.",
    example=True,
)

# %% [markdown]
# A pure delay leaves the coherence flat and makes the phase a straight line, twice as steep for
# twice the delay. Phase curves are drawn without their jumps of $2\pi$, so they may pass $\pm\pi$.
#
# ## What α, β and the graph do
#
# Now take a GNAR(1,[1]). Positive coefficients move power to the slow cycles on the left. Coherence
# weakens with each hop, and partial coherence stops altogether after two. In JupyterLab, move the
# sliders, and push $\alpha + \beta$ past one to see the model lose its spectrum.

# %%
axes = explore.draw_model(alpha=0.3, beta=0.4, graph="path")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "5_model_explorer",
    "A path of six nodes, and the spectra of node 0 with the nodes one, two and three hops away.",
    example=True,
)

# %%
book.explore(explore.model_explorer)

# %% [markdown]
# ## One series
#
# Before the pairs, look at the power of a single series: the fitted model's curve, and the raw
# periodogram, which is the same quantity measured without a model. Each dot is very noisy, but if
# the model is right, the dots scatter around the curve at every period, with about 63% of them
# below it. Both axes are logarithmic.

# %%
node, spectrum = book.pair_list[0][0], fit.spectrum(book.frequencies)
fourier = np.fft.rfft(series[node])[np.rint(book.frequencies * len(series)).astype(int)]
own = spectrum.pairs([(node, node)], partial=False)["modulus"][:, 0].to_pandas()
power = pd.DataFrame({"Model": own, "Raw periodogram": abs(fourier) ** 2 / len(series)})
axes = plots.power(power, book.unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("5_power", f"The power of {book.name(node)}: its periodogram, and the model's curve.")
say(
    f"In the model, the slowest cycle has {own.iloc[0] / own.iloc[-1]:.1f} times the power of the",
    "fastest. A stretch in which the dots run above or below the curve is a period that the",
    "model gets wrong.",
)

# %% [markdown]
# ## The pairs
#
# On the paper's data these are its nine pairs. On other data they are those that `pairs` names, or
# else the strongest edges within and between groups and a pair from each of the deepest stages.
# Stage and kind are computed from this run's network, so they may differ from the paper's labels.

# %% jupyter={"source_hidden": true} tags=["prose"]
chosen, names = book.pairs, book.nodes["name"]
named = chosen.assign(first=chosen["row"].map(names), second=chosen["col"].map(names))
book.table(named[["first", "second", "stage", "kind"]], "pairs")

# %%
values = spectrum.pairs(book.pair_list)
axes = plots.pair_spectra(values, book.pairs["kind"], book.pairs["label"], book.unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(values.to_dataframe().drop(columns=["row", "col"]), "spectra")
book.caption(
    "5_pairs",
    "Modulus, phase, coherence and partial coherence of the chosen pairs; r counts the hops.",
)
mean = values["coherence"].integrate("frequency") / np.ptp(book.frequencies)
by_kind = mean.to_pandas().groupby(chosen["kind"], sort=False).mean()
falling = int((values["coherence"][0] > values["coherence"][-1]).sum())
say(
    "Averaged over frequency, squared coherence is",
    ", ".join(f"{value:.3f} for the {name} pairs" for name, value in by_kind.items()) + ".",
    f"In {falling} of {len(chosen)} pairs it is higher in the slowest cycle than in the fastest.",
    "Where kinds have colours, red is an adjacent pair within a country or group, blue another",
    "adjacent pair, and grey a distant one.",
)

# %% [markdown]
# This is the paper's figure, with its linear axis of frequency. That axis gives all periods over 20
# steps a tenth of the width, although the curves move most there. The figures that follow use a
# logarithmic axis of period.
#
# Be careful with the phase. It is faded where coherence is near zero, because the angle of a number
# near zero means nothing. And even a clear phase need not mean that one series drives the other. In
# a GNAR the node with more neighbours tends to lead by construction, and a series that is recorded
# later in each step seems to lead one that is recorded earlier. [Chapter 10](10_fit.ipynb) shows
# both effects.
#
# ## The distant pairs
#
# Pairs without an edge are lost at the bottom of those panels, so the last three of them get their
# own. Beyond the model's deepest stage, two nodes share only what comes along paths, or from shocks
# that hit both at once. $V$ is estimated from $T$ rows, so even unrelated series show a squared
# coherence of about $1/T$. That is the *noise floor*.

# %%
slow = fit.spectrum(budgets.slow_frequencies(book))  # evenly spaced on a logarithmic axis
far = book.pairs.sort_values("stage", kind="stable").tail(3)
distant, floor = slow.pairs(list(zip(far["row"], far["col"], strict=True))), 1 / len(series)
axes = plots.pair_spectra(distant, None, far["label"], book.unit, log=True, floor=floor)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("5_distant_pairs", "The same four readings for the most distant of the chosen pairs.")
share = (distant["partial_coherence"].max("frequency") < 4 * floor).sum().item()
say(
    "Chance alone gives four times the floor in one pair of twenty. Partial coherence stays",
    f"below that for {share} of these {len(far)} pairs, and the shape of"
    " such a curve is only noise.",
)

# %% [markdown]
# ## All pairs, by stage
#
# A few pairs can be picked to show anything. The mean over every pair at each stage cannot.

# %%
by_stage = slow.by_stage(graph)
if by_stage.sizes["stage"]:  # a network without edges has no stages
    axes = plots.stage_coherence(by_stage, book.unit, log=True, floor=floor)

# %% jupyter={"source_hidden": true} tags=["prose"]
if by_stage.sizes["stage"]:
    book.save(by_stage.to_dataframe(), "coherence_by_stage")
    book.caption("5_stages", "Mean coherence and partial coherence of all pairs at each stage.")
    say(
        "In the slowest cycle, mean squared coherence from stage 1 on is",
        ", ".join(f"{v:.2g}" for v in by_stage["coherence"].data[0]) + ".",
        "High coherence with partial coherence near the floor says that two series follow the",
        "same movements without a tie of their own.",
    )

# %% [markdown]
# ## How sure is it?
#
# The paper shows that this estimate is *consistent*: with enough data it converges to the true
# spectrum at every frequency. That needs a stationary process that really follows the model, on a
# fixed and known network, with independent shocks of finite fourth moment. The proof is for
# coefficients estimated by GLS, while the fit here uses OLS. It says nothing about a model that is
# wrong, or about the error in a sample of a given size.
#
# To get that error, draw whole vectors of residuals at random, which keeps the correlation between
# nodes. Run the fitted model on them, fit it again, and see how far the curves move. A *pointwise*
# band covers the truth at any one frequency 95% of the time, and a *simultaneous* band covers the
# whole curve. Both take the model and the network to be right.

# %%
count, grid = budgets.resamples(book)
bands = ns.bootstrap_bands(fit, book.pair_list, count, frequencies=grid, seed=book.p.seed)

# %% jupyter={"source_hidden": true} tags=["prose"]
say(
    f"These bands cannot be believed at {verdict.where(book.check, book.unit)}, because there the"
    " model does not fit the data (chapter 10). They show how precisely the model's curve is"
    " estimated, and the data's curve may lie far outside them."
    if verdict.misfits(book.check)
    else "The check of chapter 10 does not reject this model at any period, so these bands are a"
    " fair guide to the error, given the network.",
    note=True,
)
book.save(bands.to_dataframe().drop(columns=["row", "col"]), "spectra_bands")
for first in range(0, len(chosen), 3):
    three = slice(first, first + 3)
    drawn = plots.bands(bands.isel(pair=three), chosen["label"].iloc[three], book.unit, log=True)
    alt = f"Estimates with 95% bands for {', '.join(chosen.index[three])}."
    book.figure(drawn, f"5_bands_{first // 3 + 1}", alt)
clear = (bands["coherence"].sel(bound="lower_simultaneous") > 0).all("frequency")
arc = bands["phase"].sel(bound="upper") - bands["phase"].sel(bound="estimate")
say(
    f"These bands rest on {bands.attrs['resamples']} resamples",
    "(a light setting: `-f full` uses 500)." if count < 500 else "of the residuals.",
    f"For {int(clear.sum())} of {len(chosen)} pairs, the simultaneous band keeps coherence above",
    f"zero at every frequency. For {int((arc > np.pi / 2).any('frequency').sum())}, the phase is",
    "somewhere uncertain by more than a quarter of a cycle. Mind that each"
    " panel has its own scale.",
)

# %% [markdown]
# ## Any two nodes
#
# In JupyterLab, pick any two nodes to see a shortest path between them and their four panels. The
# curves are smooth because the model has few parameters. All pairs share them, and differ only by
# their place in the network and by $V$.

# %%
example = book.pair_list[-1]
axes = explore.draw_pair(slow, graph, book.groups, *example, book.unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "5_pair_explorer",
    f"A shortest path from {example[0]} to {example[1]}, and the spectra of the two.",
)
credit = f"Data: {book.source.credit}"

# %%
book.explore(lambda: explore.pair_explorer(slow, graph, book.groups, example, book.unit, credit))

# %% [markdown]
# ## Exercises

# %% [markdown]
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
# **2.** On a path with independent shocks, why is the partial coherence of nodes two hops apart not
# zero?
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
# **3.** Four times the data should halve the width of a band. Does it? And what happens to the
# band's coverage if the model is wrong?
#
# <details><summary>Solution</summary>
#
# It about halves, as standard errors fall with $\sqrt{T}$. The band of a wrong model shrinks just
# as fast, but around the wrong curve, so more data make its coverage worse.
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

# %% [markdown]
# ## Read on
#
# - Brockwell and Davis, *Time Series: Theory and Methods*, chapter 11, on the spectra of several
#   series.
# - Dahlhaus (2000), Graphical interaction models for multivariate time series, *Metrika* 51(2), on
#   partial coherence and graphs.
# - Kreiss and Paparoditis (2011), Bootstrap methods for dependent data: a review, *Journal of the
#   Korean Statistical Society* 40(4).
