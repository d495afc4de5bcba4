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
# # 6. Estimators
#
# **What does knowing the network buy, when a spectrum has to be estimated?**
#
# GNAR is precise because it assumes a great deal. The periodogram assumes almost nothing, and is
# noisy. Between the two lies the paper's main idea: keep an estimate that has no model, but force
# to zero the partial coherences that the network rules out. This chapter builds all seven of the
# paper's estimators, and then asks whether the data agree with the GNAR curves.
#
# The parameter `pairs` chooses the pairs that are drawn, and `seed` the simulated sample.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
pairs = []  # as in "jpm.us:bac.us,bnp.fr:aca.fr"
seed = 0  # of everything random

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
out = "output"  # folder for figures, tables and the cache

# %%
import numpy as np
import pandas as pd

import netspec as ns
from netspec import plots
from netspec.book import Book, budgets, say
from netspec.study import study_graph, study_model

book = Book.open(globals())

# %% [markdown]
# ## Without a model
#
# Take the Fourier transform $J(\omega_l)$ of the detrended, tapered data at $\omega_l = l/T$, as in
# [the primer](11_primer.ipynb). The periodogram matrix $J J^H$ has about the right mean, but rank
# one and an error that never shrinks. So average it over neighbouring frequencies, with weights
# $k_m$:
#
# $$\tilde f(\omega_l) = \sum_m k_m\, J(\omega_{l+m})\, J(\omega_{l+m})^H.$$
#
# Wider *spans* give less variance and more bias. Partial coherence needs the inverse of this
# matrix, and so needs clearly more frequencies in the average than there are nodes.
#
# ## With the network
#
# The paper's *Assumption A* is that the process is Gaussian, and that its autocovariances are
# absolutely summable, which rules out long memory. In a long sample, the $J(\omega_l)$ are then
# independent complex normal vectors with covariance $f(\omega_l)$. At one frequency their log
# likelihood, the *Whittle likelihood*, is up to constants
#
# $$\log\det f^{-1} - \operatorname{tr}\left(f^{-1} \tilde f\right).$$
#
# With no restriction, $\tilde f$ itself maximises it. Now choose a *reach*, and allow a direct tie
# only to pairs at most that many hops apart. The maximum $\hat f$ under that rule is fixed by two
# conditions:
#
# $$\hat f_{ij} = \tilde f_{ij} \quad \text{within reach}, \qquad (\hat f^{-1})_{ij} = 0 \quad \text{beyond it}.$$
#
# The paper proves that $\hat f$ is consistent under Assumption A. This needs a smoother that takes
# in more frequencies as the sample grows, but a smaller share of them, and it needs the zeros to be
# true. A false zero leaves a bias that no amount of data removes.
#
# ## By hand, on three nodes
#
# On the path 0–1–2 with reach 1, the only forbidden pair is 0–2. The entry of the inverse vanishes
# when all that ties 0 to 2 passes through 1, that is, when
# $\hat f_{02} = \tilde f_{01} \tilde f_{12} / \tilde f_{11}$. Everything else stays as it is.

# %%
path = pd.DataFrame([[0, 1, 0], [1, 0, 1], [0, 1, 0]])  # an adjacency matrix
three = ns.gnar_model(path, [0.3], [[0.4]]).simulate(500, seed=book.p.seed)
estimate = ns.smoothed_periodogram(three).at([0.1])

f = estimate.density.data[0].copy()
f[0, 2] = f[0, 1] * f[1, 2] / f[1, 1]
f[2, 0] = f[0, 2].conjugate()

assert np.isclose(np.linalg.inv(f)[0, 2], 0)
assert np.allclose(f, estimate.constrain(path, reach=1).density[0])

# %% [markdown]
# A larger graph has no such formula. The library regresses each node on its allowed partners in
# turn, until nothing moves.
#
# The paper states the problem in real numbers, so that software for real matrices can solve it. It
# splits $f = C + iQ$ and works with a symmetric matrix of size $2d \times 2d$. That matrix is
# inverted just as $f$ is, so each forbidden pair gives a zero in all four blocks, and both forms
# have the same solution.

# %%
real = np.block([[f.real, -f.imag], [f.imag, f.real]])
S = np.linalg.inv(f)
assert np.allclose(np.linalg.inv(real), np.block([[S.real, -S.imag], [S.imag, S.real]]))

# %% [markdown]
# ## Why the zeros follow 2r*
#
# For a GNAR whose deepest stage is $r^*$, the matrix $U$ links nodes up to $r^*$ hops apart. With
# independent shocks, $f^{-1} = U^H U$, and entry $(i, j)$ sums over the nodes that respond to both
# $i$ and $j$. There are such nodes exactly when $i$ and $j$ are at most $2r^*$ hops apart. Reach
# $2r^*$ is the paper's $A_{HO}$, and reach 1 its $A_1$. Model M1 of the paper has $r^* = 1$, and
# runs on this network:

# %%
graph, model = study_graph(10), study_model("M1", 10)
axes = plots.network(graph)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("6_graph", "The paper's network of ten nodes.", example=True)

# %%
hops = ns.stage_table(graph).to_numpy()
largest = model.spectrum().partial_coherence().max("frequency").to_numpy()
by_hops = {r: largest[hops == r].max().round(12) for r in range(1, 5)}
pd.Series(by_hops, name="largest partial coherence").rename_axis("hops").to_frame()

# %% [markdown]
# The partial coherence is exactly zero from three hops on. Correlated shocks put $V^{-1}$ between
# the two factors, and then these zeros hold only as far as $V^{-1}$ has zeros too.
#
# ## Seven estimators against a known truth
#
# Each is one line, and all return the same kind of `Spectrum`.

# %%
toy = model.simulate(500, seed=book.p.seed)
gnar = ns.fit_gnar(toy, graph, stages=(1, 1)).spectrum()
var = ns.fit_var(toy, lags=2, penalty=None).spectrum()
smooth = ns.smoothed_periodogram(toy)
seven = {
    "EM1 GNAR": gnar,
    "EM2 VAR": var,
    "EM3 VAR, reach 2": var.constrain(graph, reach=2),
    "EM4 VAR, reach 1": var.constrain(graph, reach=1),
    "EM5 smoothed, reach 2": smooth.constrain(graph, reach=2),
    "EM6 smoothed, reach 1": smooth.constrain(graph, reach=1),
    "EM7 smoothed": smooth,
}
true = model.spectrum(smooth.frequencies)

# %%
ends, titles = [(3, 4), (3, 9), (3, 2)], ["One hop", "Two hops", "Three hops"]
curves = [(name, one.pairs(ends)) for name, one in ({"Truth": true} | seven).items()]
axes = plots.compare(dict(curves[:5]), "partial_coherence", titles, unit="step")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "True partial coherence and its {} estimates, at one, two and three hops."
book.caption("6_parametric", alt.format("parametric"), example=True)

# %% [markdown]
# The models give smooth curves. They estimate $V$ as well, and its noise is why even GNAR shows
# some partial coherence at three hops. The constraint removes that. The estimates without a model
# are rougher, so the constraint has more noise to remove:

# %%
axes = plots.compare(dict(curves[:1] + curves[5:]), "partial_coherence", titles, unit="step")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("6_smoothed", alt.format("smoothed"), example=True)

# %% [markdown]
# ## What reach does
#
# Each zero removes the noise of one entry, and adds bias if that entry was not truly zero. Here is
# the root mean square error (RMSE) of partial coherence for each estimator on this one sample, and
# then for the smoothed estimate as its reach grows.


# %%
def error(estimate):
    """Return the root mean square error of partial coherence, times 100."""
    miss = estimate.partial_coherence() - true.partial_coherence()
    return 100 * float((miss**2).mean()) ** 0.5


pd.Series({name: error(one) for name, one in seven.items()}, name="RMSE × 100").to_frame()

# %%
by_reach = pd.Series({reach: error(smooth.constrain(graph, reach)) for reach in range(7)})
axes = plots.lines(by_reach.to_frame(), "Reach (hops)", "RMSE × 100")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "6_reach",
    "Error of the constrained smoothed estimate of partial coherence against its reach.",
    example=True,
)
say(
    f"The true reach is 2, and in this sample the error is least at reach {by_reach.idxmin()}.",
    "A reach that is too short can win when the ties that it cuts are smaller than the noise in",
    "their estimates. Its bias stays as the sample grows, while the noise goes.",
)

# %% [markdown]
# ## The data: with and without a model
#
# Now set the GNAR curves beside the smoothed periodogram, free and constrained.

# %%
part, span = budgets.smoothable(book)  # all series, unless they are too many to invert
free = ns.smoothed_periodogram(part.series, spans=(span, span)).at(np.linspace(0, 0.5, 101))
reach = max(1, 2 * max(book.fit.stages))
estimates = {"GNAR": part.fit.spectrum(free.frequencies), "Smoothed": free}
estimates |= {f"Reach {r}": free.constrain(part.graph, r) for r in sorted({1, reach})}

# %% jupyter={"source_hidden": true} tags=["prose"]
linked = ns.stage_table(part.graph).to_numpy()[np.triu_indices(len(part.graph), 1)]
say(
    f"The periodogram is smoothed twice with span {span}, and read at {len(free.frequencies)}",
    f"frequencies. Reach 1 allows {(linked <= 1).mean():.0%} of all pairs, and reach {reach}",
    f"allows {(linked <= reach).mean():.0%}.",
    "There are too many series for a smoothed periodogram of this length to be inverted. So this"
    f" section uses the {len(part.graph)} nearest to the drawn pairs, with a GNAR fitted to those."
    * (part is not book),
)

# %%
shown = book.pairs.drop_duplicates("kind").head(3)
chosen = list(zip(shown["row"], shown["col"], strict=True))
curves = {name: one.pairs(chosen) for name, one in estimates.items()}
axes = plots.compare(curves, "coherence", shown["label"], free.coherence_threshold(), book.unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("6_data_coherence", "GNAR and smoothed coherence for a pair of each kind.")

# %% [markdown]
# Within reach, the constrained coherence *is* the free one, so their curves coincide. The dotted
# line is the value that the free estimate of two unrelated series exceeds at 5% of frequencies. It
# assumes that the spectrum is nearly flat across the smoother. With long memory that fails at the
# longest periods, where a few large cycles dominate the average and unrelated series cross the line
# far more often (exercise 3).
#
# Partial coherence has its own, higher line, since each further series uses up a degree of freedom.

# %%
line = free.coherence_threshold(partial=True)
axes = plots.compare(curves, "partial_coherence", shown["label"], line, book.unit)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("6_data_partial_coherence", "The same estimates of partial coherence.")

# %% [markdown]
# A free estimate that stays under that line is noise, whatever its shape. To see where the model
# and the data disagree, compare their mean squared coherence over all pairs, by stage and by
# period.


# %%
def by_band(estimate):
    """Return mean squared coherence for each stage and band of periods."""
    means = estimate.by_stage(part.graph)["coherence"].to_pandas()
    band = pd.cut(1 / means.index, [0, 5, 20, np.inf], labels=["2 to 5", "5 to 20", "over 20"])
    return means.groupby(band, observed=True).mean().rename_axis("period").unstack()


compared = pd.DataFrame({name: by_band(one) for name, one in estimates.items()})
compared.head(15)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(compared, "estimators_compared")
if len(compared):
    cell = (compared["Smoothed"] - compared["GNAR"]).abs().idxmax()
    low, high = {"2 to 5": (0.2, 0.5), "5 to 20": (0.05, 0.2), "over 20": (0, 0.05)}[cell[1]]
    inside = free.frequencies[(free.frequencies >= low) & (free.frequencies < high)]
    rows, paths = len(part.series), part.fit.simulate(9 * len(part.series), book.p.seed)
    draws = [
        by_band(ns.smoothed_periodogram(paths[at : at + rows], (span, span)).at(inside))[cell]
        for at in range(0, 9 * rows, rows)
    ]
    seen = compared["Smoothed"][cell]
    say(
        f"The two differ most at stage {cell[0]}, for periods of {cell[1]} {book.unit}s: the",
        f"smoothed estimate is {seen:.3f}, and the model has {compared['GNAR'][cell]:.3f}. Could",
        "smoothing explain that? Nine panels simulated from the model and smoothed in the same",
        f"way give {min(draws):.3f} to {max(draws):.3f}.",
        "The data lie well outside that range, so the gap is misfit, which chapter 10 examines."
        if abs(seen - np.mean(draws)) > 4 * np.std(draws, ddof=1)
        else "The data are not far from that range, so smoothing and chance may explain the gap.",
    )

# %% [markdown]
# ## How to read it
#
# Where the curves agree, the shape is in the data and not only in the model. Smoothing adds a
# little coherence everywhere and flattens sharp peaks, so judge a gap against panels simulated from
# the model, not against its curve. A gap between the free and the constrained estimate for distant
# pairs says that they share more than the network's paths can carry.
#
# ## Exercises

# %% [markdown]
# **1.** Check the two conditions that define the constrained estimate on the ten nodes.
#
# <details><summary>Solution</summary>
#
# It equals the input within reach, and its inverse is zero beyond.
#
# ```python
# banded = smooth.constrain(graph, reach=1).density.to_numpy()
# assert np.allclose(banded[:, hops <= 1], smooth.density.to_numpy()[:, hops <= 1])
# assert np.abs(np.linalg.inv(banded)[:, hops > 1]).max() < 1e-6
# ```
#
# </details>

# %% [markdown]
# **2.** Constrain the *true* spectrum of M1 to reach 2, and to reach 1. Predict which comes back
# unchanged.
#
# <details><summary>Solution</summary>
#
# Reach 2 does, since the truth already has those zeros. The change under reach 1 is its bias.
#
# ```python
# assert np.allclose(true.constrain(graph, 2).density, true.density, atol=1e-6)
# assert not np.allclose(true.constrain(graph, 1).density, true.density, atol=1e-3)
# ```
#
# </details>

# %% [markdown]
# **3.** Simulate forty independent series with long memory, $d = 0.45$. How often do pairs of them
# cross the 5% line at a long period, and at a short one?
#
# <details><summary>Solution</summary>
#
# Shape white noise so that its power falls as $\omega^{-2d}$. The line holds at short periods, and
# is crossed several times too often at long ones.
#
# ```python
# noise = np.fft.rfft(np.random.default_rng(1).standard_normal((8000, 40)), axis=0)
# long = np.fft.irfft(noise * np.arange(1, 4002)[:, None] ** -0.45, axis=0)[:2000]
# unrelated = ns.smoothed_periodogram(long).at([0.002, 0.3])
# i, j = np.triu_indices(40, 1)
# crossing = unrelated.coherence().data[:, i, j] > unrelated.coherence_threshold()
# assert crossing[0].mean() > 0.15 and crossing[1].mean() < 0.08
# ```
#
# </details>

# %% [markdown]
# **4.** The NAR model of [chapter 4](04_gnar.ipynb) gives each node its own $\alpha$ and $\beta$.
# Where does it rank on M1?
#
# <details><summary>Solution</summary>
#
# Between GNAR and the VAR. It is correct too, with 40 coefficients against their 4 and 200.
#
# ```python
# sample = model.simulate(500, seed=1)
# fits = ns.fit_gnar(sample, graph), ns.fit_nar(sample, graph, (2, 2)), ns.fit_var(sample, 2, None)
# errors = [error(fit.spectrum()) for fit in fits]
# assert errors == sorted(errors)
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Dempster (1972), Covariance selection, *Biometrics* 28(1), where the two conditions first
#   appear.
# - Hastie, Tibshirani and Friedman, *The Elements of Statistical Learning*, section 17.3, on the
#   iterated regressions.
# - Brillinger, *Time Series: Data Analysis and Theory*, chapters 7 and 8, on smoothed periodograms
#   and partial coherence.
