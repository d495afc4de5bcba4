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
resamples = 200  # for error bands and checks
effort = "light"  # light or full
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import networkx as nx

import netspec as ns
from netspec import plots
from netspec.book import Book, budgets, say

book = Book.open(globals())
series, graph, fit = book.series, book.graph, book.fit

# %% [markdown]
# ## The verdict

# %% jupyter={"source_hidden": true} tags=["prose"]
summary = book.summary()
book.save_summary()
say(book.losses, book.why_kept, book.why_step_zero if book.estimated else "", *book.assumed)
advice = "Its curves below are what the model implies, and should not be taken for the data's."
if not book.has_memory:
    suited = ",".join(map(str, book.step.windows))
    option = "`-f memory`" if suited == "1,5,22,66" else f"`-p windows {suited} -p common all`"
    advice += f" Chapter 10 tries a model with longer memory; {option} uses it throughout."
say(summary["verdict"], "" if summary["fits"] else advice, note=True)
if book.persistent:
    say(
        f"Caution: in {len(book.persistent)} of the {len(graph)} {book.noun} analysed, the level",
        "wanders, trends, shifts or has a strong season, which the"
        " stationarity screen does not test (chapter 2).",
        "Results for the longest periods are then the least reliable.",
    )

# %% [markdown]
# The verdict comes from this comparison of the model with the data, one band of periods at a time.
# If the model were right, the marks would lie inside the bars.

# %%
axes = plots.adequacy(book.check, book.unit)  # book.check is ns.check_fit(fit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("0_fit", "The model against the data, in power and in coherency, by band of periods.")
say(f"The bars hold 95% of {book.simulations} panels that were simulated from the model.")

# %% [markdown]
# ## The main picture
#
# First comes the network, and then the spectra of pairs at different distances in it.

# %%
axes = plots.network(graph, book.groups)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("0_network", f"The network of {len(graph)} {book.noun}.")
say(
    f"The network is {'estimated from the data' if book.estimated else 'given'}. It has",
    f"{summary['edges']:,} edges, and its most distant nodes are {summary['diameter']} hops apart.",
)

# %%
values = fit.spectrum(budgets.slow_frequencies(book)).pairs(book.pair_list)
axes = plots.pair_spectra(values, book.pairs["kind"], book.pairs["label"], book.unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "0_spectra",
    "Modulus, phase, coherence and partial coherence by period; r counts the hops in a pair.",
)
slow, fast = (values["coherence"].isel(frequency=at).mean() for at in (0, -1))
say(
    f"These curves come from {fit.name}, with {len(fit.params)} parameters. In it, the drawn pairs",
    f"have a mean squared coherence of {slow:.2f} in the slowest cycle and {fast:.2f} in the",
    "fastest. Where kinds of pair have colours, red is an adjacent pair within one country or",
    "group, blue another adjacent pair, and grey a pair without an edge.",
)

# %% [markdown]
# Slow cycles are on the left of each panel. The modulus is the size of the variation that two
# series share, and coherence is that size on a scale from 0 to 1. Phase says which of the two moves
# first, and partial coherence is what remains when all other series are allowed for. None of them
# shows cause.
#
# ## The idea in one formula
#
# Let each series depend on its own past and on the past of its neighbours. Collect those effects in
# matrices $\Phi_k$, one for each lag, and let $V$ be the covariance of each step's shocks. The
# spectrum at frequency $\omega$ is then
#
# $$f(\omega) = U(\omega)^{-1} V U(\omega)^{-H}, \qquad U(\omega) = I - \sum_k \Phi_k e^{-2\pi i k\omega}.$$
#
# *Squared coherence*, $|f_{ij}|^2 / (f_{ii} f_{jj})$, is a squared correlation for cycles of one
# length. Take a chain A–B–C with independent shocks. A and C never meet, yet they must cohere,
# because both respond to B. Since influence needs time to travel, they should cohere most in slow
# cycles.

# %%
chain = ns.gnar_model(nx.path_graph("ABC"), alpha=[0.3], beta=[[0.5]])
shared = chain.spectrum().pairs([("A", "B"), ("A", "C")])["coherence"].to_pandas()
axes = plots.curves(shared, "Squared coherence", unit="step")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "0_chain",
    "Coherence by frequency in a chain of three nodes, for two neighbours and for the two ends.",
    example=True,
)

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
# | [2. Stationarity](02_stationarity.ipynb) | Which series keep their character over time? | The series to analyse |
# | [3. The network](03_network.ipynb) | Whose shocks reach whom? | A weighted graph |
# | [4. GNAR](04_gnar.ipynb) | Can a few numbers describe them all? | A fitted model |
# | [11. A primer on spectra](11_primer.ipynb) | What is a spectrum? | The periodogram, coherence and phase |
# | [5. Spectra](05_spectra.ipynb) | At which periods do two series move together? | The paper's plots, with bands |
# | [6. Estimators](06_estimators.ipynb) | What does knowing the network buy? | Seven estimators |
# | [7. Simulation study](07_simulation.ipynb) | How large are their errors? | The paper's tables |
# | [8. Robustness](08_robustness.ipynb) | Which findings survive other choices? | A verdict on each claim |
# | [9. Horizons and time](09_horizons.ipynb) | Do spillovers last, and when were they strong? | Bands and rolling windows |
# | [10. Does the model fit?](10_fit.ipynb) | Are the curves those of the data? | A model with memory, and conclusions |
#
# ## Exercises

# %% [markdown]
# **1.** Set β to zero in the chain. What happens to the coherence of A and B?
#
# <details><summary>Solution</summary>
#
# With no network effect and independent shocks, nothing ties them at any frequency.
#
# ```python
# import numpy as np
#
# apart = ns.gnar_model(nx.path_graph("ABC"), alpha=[0.3], beta=[[0.0]])
# assert np.allclose(apart.spectrum().pairs([("A", "B")])["coherence"], 0)
# ```
#
# </details>

# %% [markdown]
# **2.** A spectrum splits variance by frequency. Check that the mean of A's spectrum is its
# variance.
#
# <details><summary>Solution</summary>
#
# Simulate a long path and compare. The two agree up to sampling error.
#
# ```python
# power = chain.spectrum().density.sel(row="A", col="A").real.mean()
# assert abs(chain.simulate(50_000, seed=1)["A"].var() / power - 1) < 0.05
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
# - Jiménez-Varón and Knight, *Frequency-Domain Analysis of Time Series with Network-Structured
#   Dependence: Application to Global Bank Connectedness*, arXiv:2510.06157, is the source of the
#   method.
# - Demirer, Diebold, Liu and Yilmaz (2018), *Journal of Applied Econometrics* 33(1), is the source
#   of the paper's data.
# - Shumway and Stoffer, *Time Series Analysis and Its Applications*, chapter 4, introduces spectra.
