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
# GNAR is precise because it supposes a great deal. The periodogram supposes almost nothing, and is
# noisy. Between the two lies the paper's main idea: keep an estimate that has no model, but force
# to zero the partial coherences that the network rules out. This chapter builds all seven of the
# paper's estimators, and then asks whether the data agree with the GNAR curves.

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
seed = 0  # of everything random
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
# Take the Fourier transform $J(\omega_l)$ of the detrended, tapered data at $\omega_l = l/T$. The
# matrix $J J^H$ has about the right mean, but rank one and an error that never shrinks. So average
# it over neighbouring frequencies, with weights $k_m$:
#
# $$\tilde f(\omega_l) = \sum_m k_m\, J(\omega_{l+m})\, J(\omega_{l+m})^H.$$
#
# Wider *spans* give less noise and more blur. Partial coherence needs the inverse, which needs
# clearly more frequencies in the average than there are nodes.
#
# ## With the network
#
# Choose a *reach*, and allow a direct tie only to pairs at most that many hops apart. The
# constrained estimate $\hat f$ is the likeliest one under that rule, and two conditions fix it:
#
# $$\hat f_{ij} = \tilde f_{ij} \quad \text{within reach}, \qquad (\hat f^{-1})_{ij} = 0 \quad \text{beyond it}.$$
#
# It is found by regressing each node on its allowed partners in turn, until nothing moves. Any
# spectrum can be constrained in this way.
#
# ## Why the zeros follow 2r*
#
# For a GNAR whose deepest stage is $r^*$, the matrix $U$ links nodes up to $r^*$ hops apart. With
# independent shocks, $f^{-1} = U^H U$, and entry $(i, j)$ sums over the nodes that listen to both
# $i$ and $j$. There are such nodes exactly when $i$ and $j$ are at most $2r^*$ hops apart. Reach
# $2r^*$ is the paper's $A_{HO}$, and reach 1 its $A_1$. Model M1 of the paper has $r^* = 1$:

# %%
graph, model = study_graph(10), study_model("M1", 10)
hops = ns.stage_table(graph).to_numpy()
largest = model.spectrum().partial_coherence().max("frequency").to_numpy()
by_hops = {r: largest[hops == r].max().round(12) for r in range(1, 5)}
book.table(pd.Series(by_hops, name="largest partial coherence").rename_axis("hops").to_frame())
book.figure(plots.network(graph), "6_graph", "The paper's network of ten nodes.", example=True)

# %% [markdown]
# Correlated shocks put $V^{-1}$ between the two factors, and then these zeros hold only as far as
# $V^{-1}$ has zeros too.
#
# ## Seven estimators against a known truth
#
# Each is one line, and all return the same kind of `Spectrum`. The models estimate $V$ as well,
# whose noise is why even GNAR shows some partial coherence beyond two hops.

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
three, titles = [(3, 4), (3, 9), (3, 2)], ["One hop", "Two hops", "Three hops"]
for name, members in {"parametric": slice(4), "smoothed": slice(4, 7)}.items():
    shown = {"Truth": true, **dict(list(seven.items())[members])}
    curves = {label: estimate.pairs(three) for label, estimate in shown.items()}
    drawn = plots.compare(curves, "partial_coherence", titles, unit="step")
    alt = f"True partial coherence and its {name} estimates, at one, two and three hops."
    book.figure(drawn, f"6_{name}", alt, example=True)

# %% [markdown]
# ## What reach does
#
# Each zero removes the noise of one entry, and adds bias if that entry was not truly zero. Here is
# the error of partial coherence for each estimator on this one sample, and then for the smoothed
# estimate as its reach grows.


# %%
def error(estimate):
    """Return the root mean square error of partial coherence, times 100."""
    return (
        100 * float(((estimate.partial_coherence() - true.partial_coherence()) ** 2).mean()) ** 0.5
    )


book.table(pd.Series({name: error(e) for name, e in seven.items()}, name="RMSE × 100").to_frame())
by_reach = pd.Series({reach: error(smooth.constrain(graph, reach)) for reach in range(7)})
book.figure(
    plots.lines(by_reach.to_frame(), "Reach (hops)", "RMSE × 100"),
    "6_reach",
    "Error of the constrained smoothed estimate of partial coherence against its reach.",
    example=True,
)

# %% jupyter={"source_hidden": true} tags=["prose"]
say(
    f"The true reach is 2, and in this sample the error is least at reach {by_reach.idxmin()}.",
    "A reach that is too short can win when the ties that it cuts are smaller than the noise in",
    "their estimates. Its bias stays as the sample grows, while the noise goes.",
)

# %% [markdown]
# ## The data: with and without a model
#
# Now set the GNAR curves beside the smoothed periodogram, free and constrained. The dotted line is
# the coherence that two unrelated series would exceed 5% of the time at any one frequency; it
# applies to the free estimate.

# %%
part, span = budgets.smoothable(book)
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
    f"So many series are more than it can carry: this section uses the {len(part.graph)} nearest"
    " to the drawn pairs, with a GNAR fitted to those." * (part is not book),
)

# %%
one_of_each = book.pairs.drop_duplicates("kind").head(3)
ends = list(zip(one_of_each["row"], one_of_each["col"], strict=True))
curves = {name: estimate.pairs(ends) for name, estimate in estimates.items()}
for quantity, line in {"coherence": free.coherence_threshold(), "partial_coherence": None}.items():
    drawn = plots.compare(curves, quantity, one_of_each["label"], line, book.unit)
    alt = f"GNAR and smoothed estimates of {quantity.replace('_', ' ')} for a pair of each kind."
    book.figure(drawn, f"6_data_{quantity}", alt)

# %% [markdown]
# Within reach, the constrained coherence *is* the free one, so their curves coincide. To see where
# the model and the data disagree, compare them over all pairs, by stage and by period.

# %%
means = pd.concat(
    {name: e.by_stage(part.graph)["coherence"].to_pandas() for name, e in estimates.items()}, axis=1
)
period = pd.cut(1 / means.index, [0, 5, 20, np.inf], labels=["2 to 5", "5 to 20", "over 20"])
compared = (
    means.groupby(period, observed=True)
    .mean()
    .rename_axis("period")
    .stack()
    .swaplevel()
    .sort_index()
)
book.table(compared, "estimators_compared", rows=18)

# %% jupyter={"source_hidden": true} tags=["prose"]
if len(compared):
    gap = compared["Reach 1"] - compared["GNAR"]
    stage, band = gap.abs().idxmax()
    say(
        f"GNAR and the reach-1 estimate differ most at stage {stage}, for periods {band}:",
        f"their mean squared coherences are {compared['GNAR'][stage, band]:.3f} and",
        f"{compared['Reach 1'][stage, band]:.3f}. Even for unrelated series, smoothing leaves a",
        f"coherence of about {free.coherence_threshold(np.exp(-1)):.3f}.",
    )

# %% [markdown]
# ## How to read it
#
# Where the curves agree, the shape is in the data and not only in the model. Where the smoothed
# estimate lies above GNAR by no more than its floor of noise, nothing is amiss. A larger gap has
# two likely causes: four shared parameters cannot give each pair its own dynamics, and smoothing
# blurs the sharp peak at frequency zero. A gap between the free and the constrained estimate for
# distant pairs says that they share more than the network's paths can carry.

# %% [markdown]
# ## Exercises
#
# **1.** Check the two conditions that define the constrained estimate.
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
# **2.** Constrain the *true* spectrum of M1 to reach 2, and to reach 1. Which comes back unchanged?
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
# **3.** The NAR model of Yin, Safikhani and Michailidis gives each node its own $\alpha$ and
# $\beta$. Where does it rank on M1?
#
# <details><summary>Solution</summary>
#
# Between GNAR and the VAR. It is correct too, with 40 coefficients against their 4 and 200.
#
# ```python
# long = model.simulate(500, seed=1)
# fits = ns.fit_gnar(long, graph), ns.fit_nar(long, graph, (2, 2)), ns.fit_var(long, 2, None)
# errors = [error(fit.spectrum()) for fit in fits]
# assert errors == sorted(errors)
# ```
#
# </details>
