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
# # 0. Overview
#
# **When one series in a network is disturbed, which others follow, and over what span of time?**
#
# A correlation gives one number for two series. It cannot say whether they share the slow swings
# that last for months or the jolts that are gone by the next observation, nor whether they are tied
# directly or through others. A *spectrum* splits the dependence by the length of the cycle, and a
# *network* says who stands next to whom. Jiménez-Varón and Knight put the two together. These
# chapters follow their method from the data to the pictures, and then test whether its model
# describes the data.
#
# You need regression, covariance matrices and a little Python. Every chapter builds its idea by
# hand on a small case with a known answer before it meets the data, and every chapter runs on its
# own. The folded cell below holds the parameters: `data` chooses the data set, and `pairs` the
# pairs that are drawn.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
data = "auto"  # auto, sample, ddly, chickenpox, or a file or folder of your own
pairs = []  # as in "jpm.us:bac.us,bnp.fr:aca.fr"

# Shared with other chapters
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
resamples = 200  # for error bands and checks
effort = "light"  # light or full
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import networkx as nx

import netspec as ns
from netspec.book import Book, say

book = Book.open(globals())
series, graph, groups, unit = book.series, book.graph, book.groups, book.unit
pairs, kinds, labels = book.pair_list, book.pairs["kind"], book.pairs["label"]
fit, check = book.fit, book.check  # ns.fit_gnar(series, graph), and ns.check_fit(fit)
scores, best = book.scores, book.blend  # ns.score_estimators and ns.blend(series, graph)

# %% [markdown]
# ## The verdict
#
# The paper's model is called GNAR(2,[1,1]). In it, each series depends on its own last two values,
# and on the last two means of its neighbours in the network. Its spectrum gives the *power* of each
# series, which is its variance at each period, and the *coherency* of each pair, which is their
# correlation at each period with any delay allowed for. The square of coherency's size is the
# *squared coherence*.
#
# Two questions come before any curve is read. A *check* asks whether the data could have come from
# the model. A *score* asks which estimate of the spectrum best predicts rows that it has not seen.
# Its unit is the *point*, about 1% of the variance of forecast errors, and lower is better. The
# *blend* is a mixture of estimates, with the weights that this score chooses.

# %% jupyter={"source_hidden": true} tags=["prose"]
summary = book.summary()
book.save_summary()
say(book.losses, book.why_kept, book.why_step_zero if book.estimated else "", *book.assumed)
say(summary["verdict"], note=True)
say(summary["ranking"], *summary["advice"], note=True)

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the model is rejected in every band. The data have 5.8 times its power at
# periods over 250 days, and 0.37 times at 20 to 60, because two lags are too short a memory. The
# blend scores 8 points better. Yet the rejected model is still far better than no model: the
# smoothed periodogram scores over 300 points worse.

# %% [markdown] tags=["finance"]
# A rejection need not mean that volatility itself follows another model. It is estimated from
# prices, with noise, and that noise looks like a longer memory. So even the simulated sample is
# rejected, although its true volatility follows the paper's model. [Chapter 10](10_fit.ipynb) shows
# the effect.

# %% [markdown]
# Here is the check, one band of periods at a time. Each bar holds 95% of the panels that were
# simulated from the model, and each mark is the data. A mark outside its bar is filled, and a cross
# stands above a band that rejects the model.

# %%
check_plot = ns.plots.adequacy(check, unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(check_plot, "0_fit", "The model against the data, in power and coherency, by period.")

# %% [markdown]
# And here are the scores. `loss` is the difference from the paper's model, and a difference of less
# than two or three times its standard error `se` may be chance. [Chapter 6](06_estimators.ipynb)
# describes each estimate, and gives its score by band.

# %%
scores[["loss", "se"]].dropna()

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(scores, "scores")

# %% [markdown]
# ## The network and the paper's picture
#
# An edge joins two series that are neighbours, and $r$ counts the edges on the shortest path
# between any two.

# %%
network_plot = ns.plots.network(graph, groups)

# %% jupyter={"source_hidden": true} tags=["prose"]
origin = "estimated" if book.estimated else "given"
alt = f"The {origin} network of {len(graph)} {book.noun}, with {summary['edges']:,} edges."
book.figure(network_plot, "0_network", alt)

# %% [markdown]
# The paper reads four things from its model's spectrum, for pairs at different distances. The
# *modulus* is the size of the variation that two series share, and coherence is that size on a
# scale from 0 to 1. The *phase* says which of the two moves first, and *partial coherence* is what
# remains when all other series are allowed for. Slow cycles are on the left. None of the four shows
# cause.

# %%
modelled = fit.spectrum(best.frequencies).pairs(pairs)
spectra_plot = ns.plots.pair_spectra(modelled, kinds, labels, unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = f"Modulus, phase, coherence and partial coherence under {fit.name}."
book.figure(spectra_plot, "0_spectra", alt)

# %% [markdown]
# ## The blend beside the model
#
# The same pairs follow, with the blend in black. The shade spans the estimates that it mixes. That
# is no confidence interval, but where it is wide the answer depends on the method, and the data
# cannot tell. A ragged blend holds much of the periodogram, and its small wiggles may be noise.

# %%
blended = best.pairs(pairs, partial=False)
curves = {"Blend": blended, fit.name: modelled}
blend_plot = ns.plots.compare(curves, "coherence", labels, unit=unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(blended.to_dataframe().drop(columns=["row", "col"]), "blend")
book.save(best.weights, "blend_weights")
book.figure(blend_plot, "0_blend", "Squared coherence of the pairs, in the blend and in the model.")
say(*best.notes)

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, both agree on the paper's main finding: neighbours move together most in
# slow cycles. They part on the rest. At periods of 60 to 250 days, the adjacent pairs have a mean
# squared coherence of 0.8 in the model and 0.6 in the blend, and the distant pairs 0.005 and 0.1. A
# driver that all banks share ties even those that the network keeps apart. In the slowest cycles
# the shade is wide, since ten years hold only a few of them.

# %% [markdown]
# ## The idea in one formula
#
# Collect the effects of each series' past on all the others in matrices $\Phi_k$, one for each lag
# $k$, and let $V$ be the covariance of each step's shocks. At the frequency $\omega$, which is one
# over the period, the spectrum is the matrix
#
# $$f(\omega) = U(\omega)^{-1} V U(\omega)^{-H}, \qquad U(\omega) = I - \sum_k \Phi_k e^{-2\pi i k\omega},$$
#
# where $H$ is the conjugate transpose. Power is $f_{ii}$, and squared coherence is $|f_{ij}|^2 /
# (f_{ii} f_{jj})$. Take a chain A–B–C with independent shocks, in which each node keeps α of its
# own last value and takes β of its neighbours' mean. A and C never meet, yet they must cohere,
# because both respond to B. Since influence needs time to travel, they should cohere most in slow
# cycles.

# %%
chain = ns.gnar_model(nx.path_graph("ABC"), alpha=[0.3], beta=[[0.5]])
shared = chain.spectrum().pairs([("A", "B"), ("A", "C")])["coherence"].to_pandas()
chain_plot = ns.plots.curves(shared, "Squared coherence", unit="step")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Coherence by frequency in a chain of three nodes, for two neighbours and for the two ends."
book.figure(chain_plot, "0_chain", alt, example=True)

# %% [markdown]
# Both pairs cohere strongly in slow cycles, and the two ends less than the neighbours. One
# correlation would have averaged all of this into a single number.
#
# ## The route
#
# If spectra are new to you, read the primer before chapter 5.
#
# | Chapter | Question | Hands on |
# |---|---|---|
# | [1. The series](01_volatility.ipynb) | What exactly is analysed, and what had to be repaired? | A panel on one calendar |
# | [2. Stationarity](02_stationarity.ipynb) | Which series keep their character, and do they need preparing? | The series to analyse |
# | [3. The network](03_network.ipynb) | Whose shocks reach whom? | A weighted graph |
# | [4. GNAR](04_gnar.ipynb) | Can a few numbers describe them all? | A fitted model |
# | [11. A primer on spectra](11_primer.ipynb) | What is a spectrum? | The periodogram, coherence and phase |
# | [5. Spectra](05_spectra.ipynb) | At which periods do two series move together? | The paper's plots, with bands |
# | [6. Estimators](06_estimators.ipynb) | What does knowing the network buy? | A score for each estimator |
# | [7. Simulation study](07_simulation.ipynb) | How large are their errors? | The paper's tables |
# | [8. Robustness](08_robustness.ipynb) | Which findings survive other choices? | A verdict on each claim |
# | [9. Horizons and time](09_horizons.ipynb) | Do spillovers last, and when were they strong? | Bands and rolling windows |
# | [10. Does the model fit?](10_fit.ipynb) | Are the curves those of the data? | A model with memory, and the blend |
#
# ## Exercises

# %% [markdown]
# **1.** How much does one correlation hide in `series`? Set each pair's squared correlation beside
# its squared coherence in the blend's slowest and fastest cycle.
#
# <details><summary>Solution</summary>
#
# A correlation averages over all periods, and counts only what happens at the same time.
#
# ```python
# import pandas as pd
#
# ends = blended["coherence"].to_numpy()[[0, -1]].T
# table = pd.DataFrame(ends, labels, ["slowest cycle", "fastest cycle"])
# table["correlation²"] = [series[a].corr(series[b]) ** 2 for a, b in pairs]
# print(table.round(2))
# ```
#
# </details>

# %% [markdown]
# **2.** A spectrum splits variance by frequency. Check that the mean of A's spectrum in the chain
# is its variance.
#
# <details><summary>Solution</summary>
#
# Simulate a long path and compare. The two agree up to sampling error.
#
# ```python
# power = chain.spectrum().density.sel(row="A", col="A").real
# print(f"{power.mean():.2f} against {chain.simulate(50_000, seed=1)['A'].var():.2f}")
# ```
#
# </details>

# %% [markdown]
# **3.** Two series have a correlation of zero. Can their coherence be high at every period? Think
# of an example.
#
# <details><summary>Answer</summary>
#
# Yes. Let B repeat the white noise A one step later. At equal times they are uncorrelated, yet
# every cycle of B is a delayed copy of A's, so the coherence is 1. The delay appears in the phase.
#
# </details>

# %% [markdown]
# ## Read on
#
# - Jiménez-Varón and Knight (2025), [Frequency-domain analysis of time series with
#   network-structured dependence: application to global bank
#   connectedness](https://arxiv.org/abs/2510.06157), is the source of the method.
# - Demirer, Diebold, Liu and Yilmaz (2018), [Estimating global bank network
#   connectedness](https://doi.org/10.1002/jae.2585), *Journal of Applied Econometrics* 33(1), is
#   the source of the paper's data.
# - Shumway and Stoffer (2017), [*Time Series Analysis and Its
#   Applications*](https://doi.org/10.1007/978-3-319-52452-8), chapter 4, introduces spectra.
