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
# # 6. Estimators
#
# **What does knowing the network buy, when a spectrum has to be estimated?**
#
# GNAR is precise because it assumes a great deal. The periodogram assumes almost nothing, and is
# noisy. Between the two lies the paper's main idea: keep a *nonparametric* estimate, one without a
# model, but force to zero the partial coherences that the network rules out. This chapter builds
# all seven of the paper's estimators, scores them on the data, and measures the network's part.
#
# The parameter `pairs` chooses the pairs that are drawn, and `seed` the simulated samples.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
pairs = []  # as in "jpm.us:bac.us,bnp.fr:aca.fr"
seed = 0  # of everything random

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
out = "output"  # folder for figures, tables and the cache

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import netspec as ns
from netspec.book import Book, say, workload

book = Book.open(globals())
series, graph, unit, seed = book.series, book.graph, book.unit, book.p.seed
shown = book.pairs.drop_duplicates("kind").head(3)  # a pair of each kind
part, span = workload.smoothable(book)  # all series, unless a periodogram cannot carry so many
some_series, some_graph, fit = part.series, part.graph, part.fit
scores = book.scores  # ns.score_estimators(series, graph), which other chapters quote too
gains = book.network_gain  # ns.network_gain(series, graph)

# %% [markdown]
# ## Without a model
#
# Take the Fourier transform $J(\omega_l)$ of the data at $\omega_l = l/T$, as in [the
# primer](11_primer.ipynb). The periodogram matrix $J J^*$ has about the right mean, but an error
# that never shrinks. So average it over neighbouring frequencies, with weights $\kappa_m$:
#
# $$\tilde f(\omega_l) = \sum_m \kappa_m\, J(\omega_{l+m})\, J(\omega_{l+m})^*.$$
#
# The number of frequencies in the average is the *span*, or *bandwidth*. Try three spans on one
# series whose true spectrum has two peaks.

# %%
peaked = ns.Model([[[0.95]], [[-0.72]], [[0.68]]])  # an AR(3)
x = peaked.simulate(2000, seed=seed).to_numpy()


def power(spectrum):
    """Return the power of a single series, by frequency."""
    return pd.Series(spectrum.density.data[:, 0, 0].real, spectrum.frequencies)


smoothed = {width: power(ns.smoothed_periodogram(x, spans=width)) for width in (4, 40, 400)}
true_power = power(peaked.spectrum(smoothed[4].index))

# %%
spans_plot, axes = plt.subplots(1, 3, sharey=True, figsize=(9, 2.8))
for ax, (width, curve) in zip(axes, smoothed.items(), strict=True):
    ax.semilogy(curve, label="Estimate")
    ax.semilogy(true_power, "k--", label="Truth")
    ax.set(title=f"Span {width}", xlabel="Frequency (cycles per step)")
ax.yaxis.set_major_formatter("{x:g}")
ax.minorticks_off()
axes[0].set_ylabel("Power")
legend = ax.legend()

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(spans_plot, "6_spans", "Too little, enough and too much smoothing.", example=True)

# %% [markdown]
# The narrow span leaves noise, and the wide one flattens both peaks. Smoothing harms a flat
# spectrum least, which suggests *prewhitening*: fit a simple model, smooth the periodogram of its
# residuals, and multiply by the model's spectrum. Try it with the widest span and an AR(1), on a
# persistent series that is really an AR(2).

# %%
persistent = ns.Model([[[0.75]], [[0.2]]])
y = persistent.simulate(2000, seed=seed).to_numpy()

ar1 = ns.fit_var(y, lags=1, penalty=None)
flat = power(ns.smoothed_periodogram(ar1.residuals, spans=400))
prewhitened = flat * power(ns.Model(ar1.coefs).spectrum(flat.index))

# %%
mended = pd.DataFrame(
    {
        "Truth": power(persistent.spectrum(flat.index)),
        "Span 400": power(ns.smoothed_periodogram(y, spans=400)),
        "Prewhitened": prewhitened,
    }
)
prewhitened_plot = ns.plots.power(mended, "step", log=False)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(prewhitened_plot, "6_prewhitening", "A wide span after prewhitening.", example=True)

# %% [markdown]
# Although its model is wrong, the prewhitened estimate follows the slow peak far better.
#
# ## With the network
#
# The paper's *Assumption A* is that the process is Gaussian and has no long memory: its
# autocovariances are absolutely summable. In a long sample, the $J(\omega_l)$ are then independent
# complex normal vectors with covariance $f(\omega_l)$. At one frequency their log likelihood, the
# *Whittle likelihood*, is up to constants
#
# $$\log\det f^{-1} - \operatorname{tr}\left(f^{-1} \tilde f\right). \qquad (6.1)$$
#
# Unconstrained, it is largest at $\tilde f$ itself. Now choose a *reach*, and allow a direct tie
# only to pairs at most that many hops apart. The maximum $\hat f$ is then fixed by two conditions:
#
# $$\hat f_{ij} = \tilde f_{ij} \quad \text{within reach}, \qquad (\hat f^{-1})_{ij} = 0 \quad \text{beyond it}.$$
#
# The paper proves that $\hat f$ is consistent if those zeros are true, and the span grows with the
# sample but more slowly.
#
# ## By hand, on three nodes
#
# On the path 0–1–2 with reach 1, the only forbidden pair is 0–2. Its entry in the precision matrix
# $f^{-1}$ vanishes when $\hat f_{02} = \tilde f_{01} \tilde f_{12} / \tilde f_{11}$. Everything
# else stays as it is.

# %%
path = pd.DataFrame([[0, 1, 0], [1, 0, 1], [0, 1, 0]])  # an adjacency matrix
three = ns.gnar_model(path, [0.3], [[0.4]]).simulate(500, seed=seed)
estimate = ns.smoothed_periodogram(three).at([0.1])

f = estimate.density.data[0].copy()
f[0, 2] = f[0, 1] * f[1, 2] / f[1, 1]
f[2, 0] = f[0, 2].conjugate()

assert np.isclose(np.linalg.inv(f)[0, 2], 0)
assert np.allclose(f, estimate.constrain(path, reach=1).density[0])

# %% [markdown]
# A larger graph has no such formula, so `constrain` regresses each node on its allowed partners in
# turn, until nothing moves. The paper solves the same problem in a real matrix of twice the size.
#
# ## Why the zeros follow 2r*
#
# For a GNAR whose deepest stage is $r^*$, the matrix $U$ of (5.1) links nodes up to $r^*$ hops
# apart. With independent shocks of variance one, $f^{-1} = U^* U$, and entry $(i, j)$ sums over the
# nodes that respond to both $i$ and $j$. There are such nodes only if $i$ and $j$ are at most
# $2r^*$ hops apart. Reach $2r^*$ is the paper's $A_{HO}$, and reach 1 its $A_1$. Its model M1 has
# $r^* = 1$, and runs on this network:

# %%
ten, model = ns.study.study_graph(10), ns.study.study_model("M1", 10)
graph_plot = ns.plots.network(ten)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(graph_plot, "6_graph", "The paper's network of ten nodes.", example=True)

# %%
hops = ns.stage_table(ten).to_numpy()
largest = model.spectrum().partial_coherence().max("frequency").to_numpy()
by_hops = {r: largest[hops == r].max().round(12) for r in range(1, 5)}
pd.Series(by_hops, name="largest partial coherence").rename_axis("hops").to_frame()

# %% [markdown]
# The partial coherence is exactly zero from three hops on. Correlated shocks put $V^{-1}$ between
# the two factors, and then these zeros hold only as far as $V^{-1}$ has zeros too.
#
# ## Seven estimators against a known truth
#
# The paper calls them EM1 to EM7. The models have two lags, and the periodogram is smoothed twice
# with the span $\sqrt{T}$.

# %%
toy = model.simulate(500, seed=seed)
gnar = ns.fit_gnar(toy, ten, stages=(1, 1)).spectrum()
var = ns.fit_var(toy, lags=2, penalty=None).spectrum()
smooth = ns.smoothed_periodogram(toy)
seven = {
    "EM1 GNAR": gnar,
    "EM2 VAR": var,
    "EM3 VAR, reach 2": var.constrain(ten, reach=2),
    "EM4 VAR, reach 1": var.constrain(ten, reach=1),
    "EM5 smoothed, reach 2": smooth.constrain(ten, reach=2),
    "EM6 smoothed, reach 1": smooth.constrain(ten, reach=1),
    "EM7 smoothed": smooth,
}
true = model.spectrum(smooth.frequencies)

# %%
ends, titles = [(3, 4), (3, 9), (3, 2)], ["One hop", "Two hops", "Three hops"]
curves = [(name, one.pairs(ends)) for name, one in ({"Truth": true} | seven).items()]
models_plot = ns.plots.compare(dict(curves[:5]), "partial_coherence", titles, unit="step")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "True partial coherence and its estimates from models, at one, two and three hops."
book.figure(models_plot, "6_parametric", alt, example=True)

# %% [markdown]
# Beyond one hop the truth is nearly zero, so what the estimates show there is mostly noise. The
# nonparametric ones have far more of it for the constraint to remove:

# %%
rough_plot = ns.plots.compare(
    dict(curves[:1] + curves[5:]), "partial_coherence", titles, unit="step"
)

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "True partial coherence and its smoothed estimates, at one, two and three hops."
book.figure(rough_plot, "6_smoothed", alt, example=True)

# %% [markdown]
# ## What reach does
#
# Each zero removes the noise of one entry, and adds bias if that entry was not truly zero. Here is
# the root mean square error (RMSE) of the smoothed partial coherence as its reach grows.


# %%
def error(estimate):
    """Return the root mean square error of partial coherence, times 100."""
    miss = estimate.partial_coherence() - true.partial_coherence()
    return 100 * float((miss**2).mean()) ** 0.5


by_reach = pd.Series({reach: error(smooth.constrain(ten, reach)) for reach in range(7)})
reach_plot = ns.plots.lines(by_reach.to_frame(), "Reach (hops)", "RMSE × 100")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Error of the constrained smoothed estimate of partial coherence against its reach."
book.figure(reach_plot, "6_reach", alt, example=True)

# %% [markdown]
# The true reach is 2. A reach that is too short can still win, when the ties that it cuts are
# smaller than the noise in their estimates. Its bias stays as the sample grows, while the noise
# goes.
#
# ## The data: with and without a model
#
# Now set the GNAR curves beside the smoothed periodogram, unconstrained and constrained. On a wide
# panel, this section uses only the series nearest to the drawn pairs.

# %%
grid = np.geomspace(1 / len(series), 0.5, 48)
free = ns.smoothed_periodogram(some_series, spans=(span, span)).at(grid)
estimates = {
    "GNAR": fit.spectrum(free.frequencies),
    "Smoothed": free,
    "Reach 1": free.constrain(some_graph, reach=1, tolerance=1e-5),
    "Reach 2": free.constrain(some_graph, reach=2, tolerance=1e-5),
}
print(f"{some_series.shape[1]} of {series.shape[1]} series, smoothed twice with the span {span}.")

# %%
chosen = list(zip(shown["row"], shown["col"], strict=True))
drawn = {name: one.pairs(chosen, partial=False) for name, one in estimates.items()}
line = free.coherence_threshold()
free_plot = ns.plots.compare(drawn, "coherence", shown["label"], line, unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(free_plot, "6_data_coherence", "GNAR and smoothed coherence for a pair of each kind.")

# %% [markdown]
# Within reach, the constrained coherence *is* the unconstrained one, so their curves coincide. Two
# unrelated series exceed the dotted line at 5% of frequencies, if their spectra are nearly flat
# across the span. With long memory that fails at the longest periods, where they cross it far more
# often (exercise 2).
#
# Partial coherence inverts the matrix, and so needs clearly more frequencies (*ordinates*) in the
# average than there are series. If it has too few, a warning says so, and the estimate is mostly
# noise.

# %%
drawn = {name: one.pairs(chosen) for name, one in estimates.items()}
line = free.coherence_threshold(partial=True)
partial_plot = ns.plots.compare(drawn, "partial_coherence", shown["label"], line, unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(partial_plot, "6_data_partial_coherence", "The same estimates of partial coherence.")

# %% [markdown]
# The next table has the mean squared coherence of all pairs, by stage and by period. Smoothing adds
# some coherence everywhere, and with long memory much more at long periods, so only a large gap to
# the model means anything.


# %%
def by_band(estimate):
    """Return mean squared coherence for each stage and band of periods."""
    means = estimate.by_stage(some_graph)["coherence"].to_pandas()
    band = pd.cut(1 / means.index, [0, 5, 20, np.inf], labels=["2 to 5", "5 to 20", "over 20"])
    return means.groupby(band, observed=True).mean().rename_axis("period").unstack()


compared = pd.DataFrame({name: by_band(one) for name, one in estimates.items()})
compared.head(12)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(compared, "estimators_compared")

# %% [markdown]
# ## Which estimate is best? A score by hand
#
# Real data have no truth to measure an error against. But a good spectrum should make *new* rows
# likely. So fit each estimator to the first 70% of the rows, and take the Fourier transform $J$ of
# the held-out rest, the *test set*. The *score* is minus (6.1) on those rows, the out-of-sample
# *Whittle loss*:
#
# $$\text{loss} = \frac{100}{n} \times \text{mean over } \omega \text{ of } \left[\log\det f(\omega) + J(\omega)^* f(\omega)^{-1} J(\omega)\right].$$
#
# The first term punishes an estimate that expects too much variation, and the second one that
# expects too little. Its unit is the *point*, and for small differences a point is about 1% of the
# variance of one-step forecast errors. Each part is centred and scaled by itself, so that a calm or
# a wild stretch does not decide.


# %%
def standardise(part):
    """Centre some rows, and divide them by the spread of their changes."""
    return (part - part.mean()) / np.diff(part, axis=0).std()


def taper(rows):
    """Return weights of 1 that fade to zero over a tenth of the rows at each end."""
    edge = np.minimum(np.arange(rows), np.arange(rows)[::-1]) + 0.5
    return np.sin(np.pi / 2 * np.minimum(edge / (rows // 10), 1)) ** 2


def loss(estimator, training, test):
    """Fit on some rows, and return the Whittle loss on others."""
    rows, n = test.shape
    fade = taper(rows)[:, None]
    cycles = np.arange(1, (rows + 1) // 2)
    J = np.fft.rfft(standardise(test) * fade, axis=0)[cycles] / np.linalg.norm(fade)
    f = estimator(standardise(training)).spectrum(cycles / rows).density.data
    quadratic = np.einsum("li,lij,lj->l", J.conj(), np.linalg.inv(f), J).real
    return 100 / n * np.mean(np.linalg.slogdet(f)[1] + quadratic)


# %% [markdown]
# Do it again with the first 30% as the test set, and average the two losses. On the ten nodes, GNAR
# is the truth, and the VAR has 196 coefficients too many.

# %%
splits = [(toy[:350], toy[350:]), (toy[150:], toy[:150])]
of_gnar = np.mean([loss(lambda x: ns.fit_gnar(x, ten), *split) for split in splits])
of_var = np.mean([loss(lambda x: ns.fit_var(x, 2, penalty=None), *split) for split in splits])

library = ns.score_estimators(toy, ten, estimators=["VAR"]).loc["VAR"]
assert abs(of_var - of_gnar - library["loss"]) < 0.3  # it lets near frequencies share one f
print(f"The VAR loses {of_var - of_gnar:.1f} points, with a standard error of {library['se']:.1f}.")

# %% [markdown]
# ## The scores on the data
#
# `ns.score_estimators(series, graph)` does this on the data. Beside the paper's seven estimators,
# the table has two more.
# *Smoothed, tuned span* chooses its span on the training rows. *No coherence* gives each series an
# autoregression with a long memory, and sets all coherences to zero. [Chapter 10](10_fit.ipynb) has
# further rivals.
#
# Every loss is a difference from the paper's model, GNAR(2,[1,1]), and lower is better. A
# difference is *clear* if it exceeds two standard errors, and *matters* from one point on.

# %%
extra = scores.index.isin(["Smoothed, tuned span", "No coherence"])
ranked = scores[(scores["paper"] != "") | extra]
ranked[["paper", "loss", "se"]]

# %% jupyter={"source_hidden": true} tags=["prose"]
say(*(f"{name} has no score. {note}" for name, note in ranked["note"].items() if note))

# %% [markdown]
# An overall loss of hundreds of points usually comes from inverting a nearly singular matrix.

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, its model is the best of these estimators, and reach 1 takes 7 points off
# the VAR's loss. At the paper's span the smoothed periodogram loses by 361 points, and reach 1
# brings that down to 15. But a tuned span brings it down to 9 with no network at all. So nearly all
# of that gap is the cost of too narrow a span.

# %% [markdown]
# Most frequencies belong to short periods, which therefore decide the overall loss. So look at it
# band by band too. The slowest band rests on few frequencies, and is the least sure.

# %%
ranked.filter(regex="^loss ").rename(columns=lambda name: name.removeprefix("loss "))

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, No coherence loses to the paper's model in every band but the slowest,
# where it wins by 192 points. The score there mostly judges each bank's own power, and is weak
# evidence for any curve of coherence. The tuned span flattens that power, and loses heavily there.

# %% [markdown]
# ## Does this network help?
#
# A win over the VAR does not show it, since any model with few coefficients has less noise, whether
# or not its edges mean anything. A fair rival has as many coefficients and no network: it is the
# same model with the mean of *all* other series in place of the neighbours' mean.
# `ns.network_gain(series, graph)` scores the two on the same rows, and is positive if the network
# helps. Its second row asks whether the neighbours add anything to [chapter 10](10_fit.ipynb)'s
# model with memory, which has the mean of all already.

# %%
gains

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(gains, "network_gain")
say(*gains.attrs["notes"])

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the network gains 1.15 points in the paper's model, which is clear and
# just enough to matter. So it accounts for a tenth of that model's lead of 11 points over the VAR.
# With memory it gains 0.13, which is too small to matter.

# %% [markdown]
# A gain is no sign of spillover, because news that neighbours share more than others gives one too
# ([chapter 12](12_spillover.ipynb)). It judges only the lags: what series share within a row is
# left to $V$ in both models. And a network that has seen the test set flatters itself. One that
# netspec estimated is therefore estimated again, and any other is assumed not to come from these
# rows.
#
# ## Summary
#
# - A smoothed periodogram trades noise against bias through its span, and prewhitening lessens the
#   bias.
# - A network constraint sets the partial coherence of distant pairs to zero, which removes noise
#   and adds bias if the zeros are false.
# - The Whittle loss on a test set ranks estimators when the truth is unknown. A network helps if it
#   beats the mean of all other series.
#
# ## Exercises

# %% [markdown]
# **1.** Permute the labels of `graph`, so that it keeps its shape but joins other series. What does
# it gain now?
#
# <details><summary>Solution</summary>
#
# Expect no clear gain, or a loss, since the mean of some random series is a noisy copy of the mean
# of all. Passing the function `subgraph` keeps the network from being estimated again.
#
# ```python
# import networkx as nx
#
# order = np.random.default_rng(1).permutation(len(graph))
# permuted = nx.relabel_nodes(graph, dict(zip(series.columns, series.columns[order], strict=True)))
# print(ns.network_gain(series, permuted.subgraph).round(2))
# ```
#
# </details>

# %% [markdown]
# **2.** Simulate forty independent series with long memory, $d = 0.45$. How often do pairs of them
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
# print(f"{crossing[0].mean():.0%} at the period 500, and {crossing[1].mean():.0%} at 3.3")
# ```
#
# </details>

# %% [markdown]
# **3.** The NAR model of [chapter 4](04_gnar.ipynb) gives each node its own $\alpha$ and $\beta$.
# Where does it rank on M1?
#
# <details><summary>Solution</summary>
#
# It ranks between GNAR and the VAR. It is correct too, with 40 coefficients against their 4 and
# 200.
#
# ```python
# of_nar = np.mean([loss(lambda x: ns.fit_nar(x, ten, (2, 2)), *split) for split in splits])
# print(f"Against GNAR: NAR {of_nar - of_gnar:+.1f}, VAR {of_var - of_gnar:+.1f}")
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Dempster (1972), [Covariance selection](https://doi.org/10.2307/2528966), *Biometrics* 28(1),
#   where the two conditions first appear.
# - Hastie, Tibshirani and Friedman (2009), [*The Elements of Statistical
#   Learning*](https://doi.org/10.1007/978-0-387-84858-7), section 17.3, on the iterated
#   regressions.
# - Brillinger (2001), [*Time Series: Data Analysis and
#   Theory*](https://doi.org/10.1137/1.9780898719246), chapters 7 and 8, on smoothed periodograms
#   and partial coherence.
