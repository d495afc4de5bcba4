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
# # 12. Spillover, or shared news?
#
# **When one series helps to predict another, has anything passed between them?**
#
# Chapters 3 to 5 predicted each series from the past of the others, and drew a network and its
# spectra from that. It is usual to call such a lagged effect a *spillover*, as if a disturbance
# travelled from one series to the next. There is a rival story: all series hear the same news at
# the same time, and each is measured with noise. This chapter asks which findings can tell the two
# apart, and then tests for a direction, which shared news cannot forge if all series digest it
# alike.
#
# The doubt is about a reading that the whole literature on connectedness shares. The paper's own
# subject, estimating a spectrum on a network, does not depend on it. The `seed` chooses the
# simulated panels.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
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
import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from netspec.book import Book, say

book = Book.open(globals())
series, graph, fit, groups, seed = book.series, book.graph, book.fit, book.groups, book.p.seed
unfilled = book.unfilled  # the series, with the gaps that this run has filled left open
findings = book.controls  # the table that the second section builds
from_step = findings.attrs["first_step"]  # 1, unless the past predicts nothing of some series
draws = 19 if len(graph) <= 150 else 4  # how many controls show the range of chance

# %% [markdown]
# ## Two series that predict each other
#
# Let two series each have a slow part $S$, which depends on its own past alone, and let us observe
# it through white noise $e$:
#
# $$S_{i,t} = \phi\, S_{i,t-1} + u_{i,t}, \qquad X_{i,t} = S_{i,t} + e_{i,t}. \qquad (12.1)$$
#
# The two shocks $u$ of one step have the correlation $\rho$. That is the shared news, and it is the
# only tie between the series.

# %%
phi, rho = 0.9, 0.8
rng = np.random.default_rng(seed)
news = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], 20_000)

slow = np.zeros_like(news)
for t in range(1, len(slow)):
    slow[t] = phi * slow[t - 1] + np.sqrt(1 - phi**2) * news[t]  # so that its variance is 1

# %% [markdown]
# Regress each slow part on the last values of both.


# %%
def regress_on_past(values):
    """Return the coefficients of a VAR(1) by least squares, with a row for each equation."""
    coefs = np.linalg.lstsq(values[:-1], values[1:])[0].T
    return pd.DataFrame(coefs, ["A", "B"], ["past of A", "past of B"]).round(2)


regress_on_past(slow)

# %% [markdown]
# The regression finds the truth: each keeps about 0.9 of its own past, and takes nothing from the
# other. Now add noise of variance 1, and ask again.

# %%
noisy = slow + rng.standard_normal(slow.shape)
regress_on_past(noisy)

# %% [markdown]
# Each series now seems to act on the other. To see why, write $\Gamma(h)$ for the covariance matrix
# of $X_t$ with $X_{t-h}$. Noise of variance $\sigma^2$ adds to each variance, and to nothing else:
#
# $$\Gamma(0) = \begin{pmatrix} 1 + \sigma^2 & \rho \\ \rho & 1 + \sigma^2 \end{pmatrix}, \qquad \Gamma(1) = \phi \begin{pmatrix} 1 & \rho \\ \rho & 1 \end{pmatrix}. \qquad (12.2)$$
#
# Least squares estimates $\Gamma(1)\, \Gamma(0)^{-1}$. Multiply that out, and the coefficient on
# the other series' past is
#
# $$\frac{\phi\, \rho\, \sigma^2}{(1 + \sigma^2)^2 - \rho^2}. \qquad (12.3)$$

# %%
predicted = phi * rho / (2**2 - rho**2)
assert np.allclose(regress_on_past(noisy).loc["A", "past of B"], predicted, atol=0.05)
print(f"Equation 12.3 gives {predicted:.2f}.")

# %% [markdown]
# It is zero only if there is no memory, no shared news or no noise. B's past is a second noisy
# reading of nearly the same slow part, so a forecast of A does well to average the two. The
# prediction is real, and nothing has passed.

# %% [markdown] tags=["finance"]
# Volatility has all three ingredients. It is persistent, markets share their news, and one day's
# estimate of it is noisy ([chapter 1](01_volatility.ipynb)).

# %% [markdown]
# ## A control for the data
#
# An experiment needs a *control*, which is treated alike but lacks the cause in question.
# `no_spillover_panel` fits equation 12.1 to all series at once, with one $\phi$, and draws a new
# panel from it. The noise may be correlated within a step too, so news comes at two speeds.

# %%
control = ns.no_spillover_panel(series, seed)
control -= control.mean()
panels = {"Data": series, "Control": control}

# %% [markdown]
# First see how well it imitates the data. Where these columns differ much, any later difference may
# be due to that.

# %%
others = ~np.eye(len(graph), dtype=bool)
likeness = pd.DataFrame()
for name, values in panels.items():
    likeness.loc["mean correlation of two series", name] = values.corr().where(others).mean().mean()
    for lag in (1, 5, 10):
        autocorrelations = values.corrwith(values.shift(lag))
        likeness.loc[f"mean autocorrelation at lag {lag}", name] = autocorrelations.mean()
likeness.round(2)

# %% [markdown]
# Now give both panels the procedure of [chapter 3](03_network.ipynb): a Lasso VAR(1), its variance
# shares, and the sparsest network that stays connected.

# %%
networks = {}
for name, values in panels.items():
    shares = ns.gfevd(ns.fit_var(values, lags=1), first_step=from_step)
    networks[name] = ns.spillover_network(shares)

# %%
networks_plot, axes = plt.subplots(1, 2, figsize=(9, 4.8), layout="constrained")
for ax, (name, drawn) in zip(axes, networks.items(), strict=True):
    ns.plots.network(drawn, groups, ax=ax, layout=networks["Data"])
    ax.set_title(f"{name}: {drawn.number_of_edges():,} edges", y=-0.07)
legend = axes[1].legend([])  # one legend serves both

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "The network that the data give, beside that of a control without spillover, on one layout."
book.figure(networks_plot, "12_networks", alt)

# %% [markdown]
# Each series stands at the same place in both pictures. No edge on the right is a spillover, but
# the control was fitted to the data's correlations, and its network follows them.
#
# The table goes on to the paper's model, fitted on each panel's own network unless one was given.
# Its controls have the data's gaps, filled alike. Running the data *backwards* turns every true
# sender into a receiver, so a finding that survives it says nothing about direction.
#
# - `beta1.1` is the coefficient on the neighbours' last mean. Connectedness leaves out a shock's
#   own step, as the paper does, so it is no share of variance.
# - The coherences are the neighbours' mean squared coherence in the model, at the periods 3 and 120
#   (or an eighth of the rows, if that is less).
# - `same net senders` is the correlation with the data's net connectedness.
# - The leads come from the test below. Chance gives about 5%.

# %%
shown = findings.drop(columns="same edges (%)").dropna(axis=1, how="all")
shown.rename(columns={"connectedness (%)": f"connectedness from step {from_step} (%)"})

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(findings, "control")
say(*findings.attrs["notes"], note=True)

# %% [markdown]
# Read down each column. If the controls come close to the data, that finding is no evidence of
# spillover. If they do not, the data hold something that equation 12.1 lacks, which may be
# spillover, and may be a season, a change of level or a memory of another shape.

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the controls have a β of 0.21 to 0.22 against 0.25, and nearly the same
# connectedness and net senders. Their fast coherence is higher, at 0.06 against 0.05. Their
# networks have 264 to 288 edges, of which 95% to 98% are among the data's 506. So shared news alone
# gives about half of the network, and none of these findings shows that volatility passes.

# %% [markdown]
# ### What the shocks alone give
#
# Without β, every series of a GNAR is the same filter of its own shocks. The filter cancels from
# the coherence, which is then the squared correlation of the shocks at every period.

# %%
own_lags = ns.fit_gnar(series, graph, stages=(0, 0))
linked = nx.to_numpy_array(graph, list(series.columns)) > 0
flat = (own_lags.residuals.corr() ** 2).where(linked).mean(axis=None)
print(f"Without β, neighbours have a mean squared coherence of {flat:.2f} at every period.")

# %% [markdown]
# So the model, with its one covariance matrix $V$, needs β to describe news that is shared more in
# slow cycles than in fast ones.

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, β takes this coherence from 0.07 to 0.62 at 120 days. In the controls it
# reaches 0.63 to 0.66.

# %% [markdown]
# ## A match does not rule out spillover
#
# Here is the opposite case. On a ring of twelve, each series really does take 0.45 of its two
# neighbours' mean, and the shocks are independent. Add noise, and make a control.

# %%
ring = nx.cycle_graph(12)
spilling = ns.gnar_model(ring, alpha=[0.5], beta=[[0.45]]).simulate(2500, seed)
spilling += rng.standard_normal(spilling.shape)

cases = {"True spillover": spilling, "Its control": ns.no_spillover_panel(spilling, seed)}
pd.DataFrame({name: ns.fit_gnar(x - x.mean(), ring).params for name, x in cases.items()}).round(2)

# %% [markdown]
# The control matches here too. Spillover has made the neighbours correlated, and the control copies
# that correlation without asking where it came from. A match therefore means that *these numbers
# cannot tell*. It does not mean that nothing passes.

# %% [markdown] tags=["finance"]
# The simulated sample of fictional banks is such a case: it has true spillover, and its controls
# give its β and its edges.

# %% [markdown]
# ## Direction can be tested
#
# In equation 12.2, $\Gamma(1)$ is symmetric: A's past is as correlated with B as B's past is with
# A. That holds at every lag, for any white noise, and for any mix of fast and slow news that all
# series digest alike. A wave that travels one way breaks the symmetry. Send two along a line of
# five noisy stations: in one each station raises the next, and in the other it lowers it.

# %%
line = nx.path_graph("ABCDE", nx.DiGraph)
waves = {}
for name, effect in {"C raises D": 0.45, "C lowers D": -0.45}.items():
    wave = ns.gnar_model(line, alpha=[0.5], beta=[[effect]]).simulate(2500, seed)
    waves[name] = wave + rng.standard_normal(wave.shape)

# %%
examples = waves | {"Shared news": pd.DataFrame(noisy, columns=["C", "D"])}
cross = pd.DataFrame(index=range(-10, 11))
for name, values in examples.items():
    cross[name] = [values["D"].corr(values["C"].shift(lag)) for lag in cross.index]
cross_plot = ns.plots.lines(cross, "Steps by which C is earlier than D", "Correlation")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "Cross-correlations by lag: symmetric for shared news, and lopsided for two travelling waves."
book.figure(cross_plot, "12_wave", alt, example=True)

# %% [markdown]
# Both waves are lopsided, but the higher side does not name the leader. Where C lowers D, the left
# side is higher, as if D raised C. So `lead_lag` weights the lopsidedness at each lag by the sign
# and size of the pair's effect. It takes those from a VAR fitted to $\Gamma(h) + \Gamma(h)^\top$,
# which favours neither direction. The result is standard normal where nothing leads, and positive
# where the row leads the column.

# %%
ns.lead_lag(waves["C lowers D"], lags=12).round(1)

# %% [markdown]
# Each station leads the next, far beyond the 1.96 that marks the 5% level.
#
# ### What fools it, and what it cannot see
#
# In the first pair below, one series is recorded half a step later than the other, and so knows
# half of the other's next value. In the second, one digests the same news more slowly. The third
# are neighbours on the ring with true spillover.

# %%
halves = rng.standard_normal(5001)  # two pieces of news in each step
clocks = pd.DataFrame({"late": halves[1::2] + halves[2::2], "early": halves[:-1:2] + halves[1::2]})
speeds = ns.Model([np.diag([0.95, 0.5])], [[1, rho], [rho, 1]]).simulate(2500, seed)

limits = {"Later clock": clocks, "More persistent": speeds, "Equal both ways": spilling[[0, 1]]}
pd.Series({name: ns.lead_lag(x).iloc[0, 1] for name, x in limits.items()}).to_frame("lead").round(1)

# %% [markdown]
# The first two lead although nothing passes, and a season that is shifted between series gives a
# lead too. An effect that runs equally both ways leaves $\Gamma(h)$ symmetric. One that is over
# within a step is hidden as well, so averaging over steps can hide or reverse a lead.
#
# The *phase* of a fitted GNAR is no substitute for this test. A node responds to the mean of its
# neighbours, so a hub is a large part of a leaf's mean, and the leaf a small part of the hub's. The
# shape of the graph thus gives the model leads of its own, whatever the data do. Count how often
# the end of an edge with more neighbours leads, at periods of 5 to 20.

# %%
degree = linked.sum(axis=1)
hub_first = linked & (degree[:, None] > degree)
hub_leads = {}
for name, source in {"Data": series, fit.name: fit}.items():
    ahead = ns.band_coherency(source, (5, 20)).to_numpy().imag > 0
    hub_leads[name] = 100 * pd.Series(ahead[hub_first]).mean()
pd.Series(hub_leads).to_frame("the hub leads (%)")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the hub leads on 91% of these edges in the model, and on 66% in the data.

# %% [markdown]
# ## Who leads in the data?
#
# A filled gap would forge leads, so the test gets the series `unfilled`. Set the pairs `flagged`
# beside those expected `by_chance`. Those beyond Benjamini and Hochberg's stricter `threshold`
# `stand_out`, and only about 5% of them are false.

# %%
leads = ns.lead_lag(unfilled)
pd.DataFrame([leads.attrs])

# %% [markdown]
# The mean of a series' row says whether it tends to lead or to follow.

# %%
mean_lead = leads.where(others).mean(axis=1)
leads_plot = ns.plots.ranking(mean_lead, "Mean lead over the others (z)", groups)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(leads, "lead_lag")
book.figure(leads_plot, "12_leads", f"The {book.noun}, from those that lead to those that follow.")

# %% [markdown]
# Summing over two groups can bring out a lead that is too weak in any one pair. Without groups,
# this table is a single zero.

# %%
group_leads = ns.lead_lag(unfilled, groups)
group_leads.round(1)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(group_leads, "lead_lag_groups")

# %% [markdown]
# Series of one group are the most likely to share a clock, so count their pairs apart. More
# controls show the range of chance. Some files fill their own gaps, so the last column takes
# repeated values for gaps; ignore it for counts.

# %%
i, j = np.triu_indices(len(graph), 1)
homes = groups[series.columns].to_numpy()
place = np.where(homes[i] == homes[j], "within", "between")


def percent_flagged(values):
    """Return the percentage of pairs beyond ±1.96, within and between groups."""
    beyond = abs(ns.lead_lag(values).to_numpy()[i, j]) > 1.96
    return 100 * pd.Series(beyond).groupby(place).mean()


# %%
chance = pd.DataFrame(
    percent_flagged(ns.no_spillover_panel(unfilled, seed + k)) for k in range(draws)
)
counts = pd.DataFrame({"pairs": pd.Series(place).value_counts()})
counts["flagged in the data (%)"] = percent_flagged(unfilled)
counts["least in a control"] = chance.min()
counts["most in a control"] = chance.max()
counts["without repeats (%)"] = percent_flagged(unfilled.mask(unfilled.diff() == 0))
counts

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(counts, "lead_counts")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, 104 of the 1,596 pairs are flagged where chance gives 80, which is within
# the controls' range. The file repeats its holidays, and with those as gaps only 85 are left.
# Among the regions, only the Americas' lead over Australia (2.5) is flagged, and Australia closes
# many hours earlier. So no direction is found that the clocks do not explain, though a weak effect
# could be missed.

# %% [markdown]
# For contrast, take Haslett and Raftery's daily wind speeds at twelve Irish stations, which R's
# package gstat has as `wind`. There, 86% of the pairs are flagged. The west coast leads and Dublin
# follows, since the weather travels east.
#
# ## Summary
#
# - Shared news and noise are enough to make series predict each other, and to give a network.
# - A finding that a control gives too is no evidence of spillover, and no evidence against it.
# - A direction can be tested, but clocks, seasons and unlike persistence give one too.
#
# ## Exercises

# %% [markdown]
# **1.** At what variance of the noise is the false effect of equation 12.3 largest?
#
# <details><summary>Solution</summary>
#
# The derivative is zero at $\sigma^2 = \sqrt{1 - \rho^2}$, which is 0.6 here, and the search below
# agrees. With less noise a series needs no help, and with more the other is of little help.
#
# ```python
# variances = np.linspace(0, 5, 501)
# effect = phi * rho * variances / ((1 + variances) ** 2 - rho**2)
# print(f"{effect.max():.2f} at a variance of {variances[effect.argmax()]:.2f}")
# ```
#
# </details>

# %% [markdown]
# **2.** Let one slow part, or one series of a control, lose a fifth of its values. Test it with the
# gaps open, and filled.
#
# <details><summary>Solution</summary>
#
# A filled value is old news, so the filled slow part follows. Noise can hide that.
#
# ```python
# for whole in (pd.DataFrame(slow), ns.no_spillover_panel(series, seed=1)):
#     holed = whole.copy()
#     holed.iloc[5::5, 0] = np.nan
#     print([f"{ns.lead_lag(x).iloc[0, 1:].mean():.1f}" for x in (holed, holed.ffill())])
# ```
#
# </details>

# %% [markdown]
# **3.** What data could tell spillover that runs equally both ways from shared news?
#
# <details><summary>Answer</summary>
#
# It takes something beyond these covariances, such as a shock that is known to have struck one
# series alone, or readings so frequent that each shock can be seen to start somewhere.
#
# </details>

# %% [markdown]
# ## Read on
#
# - Haslett and Raftery (1989), [Space-time modelling with long-memory dependence: assessing
#   Ireland's wind power resource](https://doi.org/10.2307/2347679), *Applied Statistics* 38(1).
# - Winkler, Panknin, Bartz, Müller and Haufe (2016), [Validity of time reversal for testing Granger
#   causality](https://doi.org/10.1109/TSP.2016.2531628), *IEEE Transactions on Signal Processing*
#   64(11).
# - Benjamini and Hochberg (1995), [Controlling the false discovery
#   rate](https://doi.org/10.1111/j.2517-6161.1995.tb02031.x), *Journal of the Royal Statistical
#   Society B* 57(1).
