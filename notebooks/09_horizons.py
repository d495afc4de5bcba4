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
# # 9. Horizons and time
#
# **Are the series connected in their quick cycles or their slow ones, and were they always so
# connected?**
#
# [Chapter 3](03_network.ipynb) gave one share for each pair, for a fixed run of steps and for the
# whole sample. Baruník and Křehlík (2018) split the share by *band*, a range of periods of the
# cycle. This chapter does so, and then lets it change over time. [The primer](11_primer.ipynb)
# explains periods and Fourier transforms.
#
# The parameter `periods` sets the cuts between the bands, and `window` the number of rows in a
# rolling window.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
periods = [5, 20]  # cuts between the bands
window = 250  # rows in a rolling window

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
import numpy as np
import pandas as pd

import netspec as ns
from netspec.book import Book, workload

book = Book.open(globals())
series, graph, groups, unit = book.series, book.graph, book.groups, book.unit
periods, folds, stages = book.p.periods, book.p.folds, book.fit.stages
windows, common = book.model_options["windows"], book.model_options["common"]
use_var = book.estimated and book.var.is_stable()
model = book.var if use_var else book.fit
window, step = workload.windows(book)  # the window suits the data, and the step the effort
spread = series.rolling(window).max() - series.rolling(window).min()
moving = series.loc[:, spread.min() > 0]  # a series that stands still cannot be fitted
moving_graph = graph.subgraph(moving.columns).copy()

# %% [markdown]
# ## Shares by band
#
# Chapter 3 had the impulse responses $B_h$ and the shocks' covariance $V$. The Fourier transform of
# the responses,
#
# $$R(\omega) = \sum_{h \ge 0} B_h e^{-2\pi \sqrt{-1}\, h \omega},$$
#
# says how much the model amplifies a cycle of frequency $\omega$ in the shocks. By Parseval's
# identity, the sum of squared responses over all steps is an integral over all frequencies, and an
# integral can be cut into bands. The share of source $j$ in receiver $i$ is
#
# $$\psi_{ij}(\text{band}) \propto \frac{1}{V_{jj}} \int_{\text{band}} \left| \left( R(\omega) V \right)_{ij} \right|^2 d\omega. \qquad (9.1)$$
#
# Each receiver's shares are scaled to sum to one over all sources *and* all bands. So the bands add
# up to the variance decomposition from step 0, with an endless horizon. The paper's shares start at
# step 1 and stop after ten, so their totals differ from those here.
#
# ## By hand, on a case with a known answer
#
# Let X be white noise, and Y the last value of X plus noise of equal variance. Half of Y's variance
# comes from X, and white noise spreads evenly over frequencies. Periods of 2 to 5 steps cover 60%
# of the frequencies, 5 to 20 cover 30%, and the rest 10%. So the shares must be 30, 15 and 5%.
#
# With one lag matrix $\Phi$, the responses are $B_h = \Phi^h$, and their sum $R(\omega)$ is the
# inverse of $I - \Phi e^{-2\pi \sqrt{-1}\, \omega}$. Here $V = I$, and the integral in (9.1) is a
# sum over a fine grid.


# %%
def from_x_to_y(persistence):
    """Return the percentage of Y's variance that comes from X, by band."""
    Phi, omega = np.array([[persistence, 0], [1, 0]]), (np.arange(2000) + 0.5) / 4000
    R = np.linalg.inv(np.eye(2) - Phi * np.exp(-2j * np.pi * omega)[:, None, None])
    power = abs(R[:, 1]) ** 2  # frequency × source, for the receiver Y
    by_hand = np.bincount(np.digitize(1 / omega, [5, 20]), power[:, 0]) / power.sum()

    shares = ns.band_connectedness(ns.Model([Phi], nodes=["X", "Y"]), periods=(5, 20))
    assert np.allclose(by_hand, shares.sel(receiver="Y", source="X"), atol=1e-5)
    return 100 * shares.sel(receiver="Y", source="X").to_pandas()


pd.DataFrame({"X is white noise": from_x_to_y(0), "X is persistent": from_x_to_y(0.9)})

# %% [markdown]
# When X is persistent, its shocks last, and what Y gets from it moves to the long band.
#
# ## The data, by band
#
# `model` is the Lasso VAR of chapter 3, or the GNAR if a network was given or that VAR is unstable.
# *Variance* is the percentage of all variance that lies in a band, and *total* the part of it that
# is assigned to other series. *Within* is their ratio: how connected the series are in those
# cycles, however much or little variance the cycles carry.

# %%
print(f"The model is {model.name}.")
bands = ns.band_connectedness(model, periods=periods)  # band, receiver, source
flows = {band.band.item(): ns.connectedness(band) for band in bands}
means = pd.DataFrame({name: table.mean() for name, table in flows.items()}).T
totals = pd.DataFrame({"variance": means["own"] + means["from"], "total": means["from"]})
totals.loc["all"] = totals.sum()
totals["within"] = 100 * totals["total"] / totals["variance"]
totals = totals.rename_axis(f"period ({unit}s)")
totals

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(totals, "bands")
book.save(pd.concat(flows, names=["band"]), "bands_by_node")

# %% [markdown]
# The split is the model's. One with too short a memory puts variance in the wrong band, which
# [chapter 10](10_fit.ipynb) tests.

# %% [markdown]
# Here are the net senders in the band with the largest total. The table has the largest net flows
# between two series.

# %%
strongest = totals["total"].drop("all").idxmax()
net_plot = ns.plots.ranking(flows[strongest]["net"], f"Net at periods {strongest} (%)", groups)
pairwise = ns.net_pairwise(bands.sel(band=strongest))
pairwise.stack().nlargest(3).to_frame("Net flow (%)")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(pairwise, "net_pairwise")
book.figure(net_plot, "9_net", f"Net connectedness at periods {strongest}; senders are positive.")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, total connectedness is 81%, and 80% of that lies in cycles of over 20
# days. In such cycles, 91% of a bank's variance is assigned to other banks, against 44% in those of
# 2 to 5 days. The five largest net senders of slow swings are all in the United States.

# %% [markdown]
# High connectedness in slow cycles does not show that shocks travel slowly between series. Lasting
# news that reaches all of them at once, measured with noise, gives it too.
# [Chapter 12](12_spillover.ipynb) builds such a panel, and tests for direction.

# %% [markdown]
# ## Through time
#
# Now slide a *rolling window* along the data, and fit the same kind of model in each position. The
# VAR keeps the lag that it has on all rows, and the GNAR keeps the network.


# %%
def fit_gnar(rows):
    """Fit the GNAR to one window, on the network of the whole sample."""
    return ns.fit_gnar(rows, moving_graph, stages=stages, windows=windows, common=common)


def fit_model(rows):
    """Fit the model whose shares are split by band to one window."""
    return ns.fit_var(rows, lags=model.lags, folds=folds) if use_var else fit_gnar(rows)


# %% [markdown]
# Each value is drawn at the *end* of its window. A series that stands still for a whole window is
# left out.

# %%
connected = ns.rolling_connectedness(moving, fit_model, window=window, step=step, periods=periods)
connected_plot = ns.plots.lines(
    connected.add_prefix(f"Period ({unit}s): "), "End of the window", "Total connectedness (%)"
)
print(f"There are {len(connected)} windows of {window} {unit}s, {step} apart.")
print(f"They use {moving.shape[1]} of the {series.shape[1]} series.")


# %% jupyter={"source_hidden": true} tags=["prose"]
def mark_crises(ax, dates):
    """On the study's data, name two crises above the plot, if they lie among its `dates`."""
    crises = {"Lehman fails": "2008-09-15", "Euro crisis deepens": "2011-08-01"}
    for name, date in pd.to_datetime(pd.Series(crises)).items():
        if book.source.name == "ddly" and dates[0] <= date <= dates[-1]:
            ax.axvline(date, color="grey", linewidth=0.8, zorder=1)
            ax.text(date, 1, name, ha="center", va="bottom", transform=ax.get_xaxis_transform())


mark_crises(connected_plot, connected.index)
book.save(connected, "rolling_connectedness")
book.figure(connected_plot, "9_rolling_connectedness", "Total connectedness by band, over time.")

# %% [markdown]
# A shock stays in every window that contains it, so one event appears as a plateau one window long.
# Short windows also make a model noisier and less persistent, so compare rolling values with each
# other, not with the static one. The first exercise shows how far they move by chance.
#
# The same can be done for the GNAR's squared coherence, which [chapter 5](05_spectra.ipynb)
# defined, averaged over each band and over all pairs.

# %%
coherent = ns.rolling_coherence(moving, fit_gnar, window=window, step=step, periods=periods)
coherent_plot = ns.plots.lines(
    coherent.add_prefix(f"Period ({unit}s): "), "End of the window", "Mean squared coherence"
)

# %% jupyter={"source_hidden": true} tags=["prose"]
mark_crises(coherent_plot, coherent.index)
book.save(coherent, "rolling_coherence")
book.figure(coherent_plot, "9_rolling_coherence", "Mean squared coherence by band, over time.")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, connectedness is a little over 50% in the windows that end before August
# 2007. It peaks at over 85% in the year from September 2008, when Lehman Brothers failed, and never
# returns to its old level. The rise lies mostly in the long band, where it is over threefold; in
# the short band, connectedness even falls. Coherence in the long band tells the same story, and is
# high again in the year from August 2011, during the euro debt crisis.

# %% [markdown]
# ## Summary
#
# - The shares of chapter 3 can be split by band, and the bands add up to the ordinary variance
#   decomposition.
# - Connectedness in any band measures how much the series have in common, and not whether anything
#   passes between them.
# - Rolling windows show change over time, but their curves also move by chance.

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** How much of the movement in rolling connectedness is chance? Simulate a panel as long as
# `series` from `model`, which never changes, and roll the same windows over it.
#
# <details><summary>Solution</summary>
#
# The simulated curve moves too, in waves about one window long. Only movements of the data that are
# clearly larger are evidence of change.
#
# ```python
# steady = model.simulate(len(series), seed=1).set_axis(series.index)[moving.columns]
# by_chance = ns.rolling_connectedness(steady, fit_model, window=window, step=step, periods=periods)
# both = pd.DataFrame({"Data": connected["all"], "A constant model": by_chance["all"]})
# ax = ns.plots.lines(both, "End of the window", "Total connectedness (%)")
# ```
#
# </details>

# %% [markdown]
# **2.** Check that the bands add up to the ordinary decomposition. How long must its horizon be?
#
# <details><summary>Solution</summary>
#
# The gap vanishes once the horizon is long enough for the responses to die out, which here takes
# well over ten steps.
#
# ```python
# toy = ns.Model([[[0.5, 0.2], [0.1, 0.8]]], covariance=[[1, 0.3], [0.3, 2]])
# summed = ns.band_connectedness(toy).sum("band").to_pandas()
# for steps in (2, 10, 100):
#     gap = (summed - ns.gfevd(toy, horizon=steps, first_step=0)).abs().max(axis=None)
#     print(f"Horizon {steps}: the largest gap is {gap:.2%}.")
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Baruník and Křehlík (2018), [Measuring the frequency dynamics of financial connectedness and
#   systemic risk](https://doi.org/10.1093/jjfinec/nby001), *Journal of Financial Econometrics*
#   16(2).
# - Diebold and Yilmaz (2012), [Better to give than to
#   receive](https://doi.org/10.1016/j.ijforecast.2011.02.006), *International Journal of
#   Forecasting* 28(1), on the directional measures and rolling windows.
