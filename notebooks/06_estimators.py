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
out = "output"  # folder for figures, tables and the cache

# %%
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
three = ns.gnar_model(path, [0.3], [[0.4]]).simulate(500, seed=seed)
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
# splits $f = C + iQ$ and works with a symmetric matrix of size $2n \times 2n$, for $n$ nodes. That
# matrix is inverted just as $f$ is, so each forbidden pair gives a zero in all four blocks, and
# both forms have the same solution.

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
# The paper calls them EM1 to EM7. Each is one line, and all return the same kind of `Spectrum`.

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
# The models give smooth curves. They estimate $V$ as well, and its noise is why even GNAR shows
# some partial coherence at three hops. The constraint removes that. The estimates without a model
# are rougher, so the constraint has more noise to remove:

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
# the root mean square error (RMSE) of partial coherence for each estimator on this one sample, and
# then for the smoothed estimate as its reach grows.


# %%
def error(estimate):
    """Return the root mean square error of partial coherence, times 100."""
    miss = estimate.partial_coherence() - true.partial_coherence()
    return 100 * float((miss**2).mean()) ** 0.5


pd.Series({name: error(one) for name, one in seven.items()}, name="RMSE × 100").to_frame()

# %%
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
# Now set the GNAR curves beside the smoothed periodogram, free and constrained. A periodogram can
# be inverted only for a limited number of series, so on a wide panel this section uses those
# nearest to the drawn pairs.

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
drawn = {name: one.pairs(chosen) for name, one in estimates.items()}
line = free.coherence_threshold()
free_plot = ns.plots.compare(drawn, "coherence", shown["label"], line, unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(free_plot, "6_data_coherence", "GNAR and smoothed coherence for a pair of each kind.")

# %% [markdown]
# Within reach, the constrained coherence *is* the free one, so their curves coincide. The smoother
# has one width in frequency, so on the left it blurs all slow cycles into one value. The dotted
# line is the value that the free estimate of two unrelated series exceeds at 5% of frequencies. It
# assumes that the spectrum is nearly flat across the smoother. With long memory that fails at the
# longest periods, where a few large cycles dominate the average and unrelated series cross the line
# far more often (exercise 3).
#
# Partial coherence has its own, higher line, since each further series uses up a degree of freedom.

# %%
line = free.coherence_threshold(partial=True)
partial_plot = ns.plots.compare(drawn, "partial_coherence", shown["label"], line, unit, log=True)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(partial_plot, "6_data_partial_coherence", "The same estimates of partial coherence.")

# %% [markdown]
# A free estimate that stays under that line is noise, whatever its shape. The next table has the
# mean squared coherence of all pairs, by stage and by period. Smoothing adds a little coherence
# everywhere, so a small gap to the model means nothing. A large gap between the free and the
# constrained estimate for distant pairs says that they share more than the network's paths can
# carry.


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
# likely. So fit each estimator to 70% of the rows, take the Fourier transform $J$ of the rest, and
# compute minus the Whittle likelihood for each of the $n$ series:
#
# $$\text{loss} = \frac{100}{n} \times \text{mean over } \omega \text{ of } \left[\log\det f(\omega) + J(\omega)^H f(\omega)^{-1} J(\omega)\right].$$
#
# The first term punishes an estimate that expects too much variation, and the second one that
# expects too little. The true spectrum has the least expected loss, and a *point* is about 1% of
# the variance of one-step forecast errors. Each part is centred and scaled by itself, so that a
# calm or a wild stretch does not decide. Then the ends change places, and the two losses are
# averaged.
#
# On the ten nodes, GNAR is the truth, and the VAR has 196 coefficients too many.


# %%
def loss(estimator, training, held_out):
    """Fit on some rows, and return Whittle's loss on others."""
    training, held_out = ((x - x.mean()) / np.diff(x, axis=0).std() for x in (training, held_out))
    rows, n = held_out.shape
    edge = np.minimum(np.arange(rows), np.arange(rows)[::-1]) + 0.5
    taper = np.sin(np.pi / 2 * np.minimum(edge / (rows // 10), 1)) ** 2  # a tenth at each end
    cycles = np.arange(1, (rows + 1) // 2)
    J = np.fft.rfft(held_out.T * taper).T[cycles] / np.linalg.norm(taper)
    f = estimator(training).spectrum(cycles / rows).density.data
    quadratic = np.einsum("li,lij,lj->l", J.conj(), np.linalg.inv(f), J).real
    return 100 / n * np.mean(np.linalg.slogdet(f)[1] + quadratic)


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
# `ns.score_estimators(series, graph)` does this for the paper's seven estimators and six more. If
# the network was estimated, each training part estimates its own, so nothing has seen the rows that
# score it.
#
# | Estimator | What it is |
# |---|---|
# | Memory | A GNAR on the means of ever longer stretches of the past, with a term for the mean of all series ([chapter 10](10_fit.ipynb)). It is also scored without the network. |
# | Local memory | The same, with each series' own $\alpha$ |
# | Factor V | The paper's model, with only those principal components of $V$ that stand out of the noise |
# | No coherence | Each series by itself. If this wins, no tie that one part of the rows shows holds in the other. |
# | Blend | A mixture of six of the others, with weights that vary by period ([chapter 10](10_fit.ipynb)) |
#
# Every loss is a difference from the paper's model. Its standard error covers the chance in the
# held-out rows, but not all of that in the fit, so take a gap of under three standard errors
# lightly.

# %%
scores[["paper", "loss", "se"]]

# %% jupyter={"source_hidden": true} tags=["prose"]
say(*(f"{name} has no score. {note}" for name, note in scores["note"].items() if note))
say(*scores.attrs["notes"])

# %% [markdown]
# An overall loss weighs all frequencies alike, and most frequencies belong to short periods. So
# look at it band by band too. The slowest band rests on few frequencies, and is the least sure.

# %%
scores.filter(regex="^loss ").dropna().rename(columns=lambda name: name[5:])

# %% [markdown]
# ## What does knowing the network buy?
#
# Compare each estimator that uses the network with its twin that does not. A negative number is a
# gain.

# %%
twins = {
    "Smoothed, reach 1": "Smoothed",
    "Smoothed, reach 2": "Smoothed",
    "VAR, reach 1": "VAR",
    "VAR, reach 2": "VAR",
    "Paper's model": "VAR",
    "Memory": "Memory, no network",
}
bought = pd.DataFrame({"without the network": twins})
bought["change in loss"] = [scores["loss"][a] - scores["loss"][b] for a, b in twins.items()]
bought.dropna()

# %% [markdown]
# The first five rows mix two things. Any rule that removes parameters removes noise, whether or not
# its edges mean anything (exercise 1). The last row is the fairer test: two models of nearly the
# same size, which differ only in whether a series listens to its neighbours.

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the paper's model is the best of its seven estimators, although the check
# rejects it. The constraint helps just as the paper says: reach 1 takes 7 points off the VAR's
# loss, and 345 off the smoothed periodogram's. But memory gains 7 points over the paper's model, in
# every band, and once it is there the network adds 0.1. So the network is a good way to save
# parameters, and says little about tomorrow that the mean of all banks does not.

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** Deal the series to the nodes of `graph` at random, and score again. How much of the gain
# belongs to *this* network?
#
# <details><summary>Solution</summary>
#
# The free VAR uses no network, so it is the fixed point of comparison. What a shuffled graph also
# gains comes from having fewer parameters. `subgraph` hands both graphs over as they are, so an
# estimated one has the advantage of having seen all rows.
#
# ```python
# import networkx as nx
#
# order = np.random.default_rng(1).permutation(len(graph))
# shuffled = nx.relabel_nodes(graph, dict(zip(series.columns, series.columns[order], strict=True)))
# for name, one in {"This network": graph, "Shuffled": shuffled}.items():
#     found = ns.score_estimators(series, one.subgraph, estimators=["VAR", "VAR, reach 1"])["loss"]
#     print(name, (found - found["VAR"]).round(1).to_dict())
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
# for reach in (2, 1):
#     print(f"Reach {reach}: RMSE × 100 is {error(true.constrain(ten, reach)):.3f}")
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
# print(f"{crossing[0].mean():.0%} at the period 500, and {crossing[1].mean():.0%} at 3.3")
# ```
#
# </details>

# %% [markdown]
# **4.** The NAR model of [chapter 4](04_gnar.ipynb) gives each node its own $\alpha$ and $\beta$.
# Where does it rank on M1?
#
# <details><summary>Solution</summary>
#
# Between GNAR and the VAR. It is correct too, with 40 coefficients against their 4 and 200. The
# function `loss` can score any model.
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
