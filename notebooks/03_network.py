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
# # 3. The network
#
# **Which series move together, or predict each other, enough to be joined by an edge?**
#
# The spectral method takes a network as known. Often nobody knows it, so the paper builds one from
# the data in three steps: fit a sparse vector autoregression (VAR), split each series' fitted
# response among the shocks, and keep the largest shares as edges.
#
# The parameter `lags` sets the VAR's order, `horizon` and `first_step` the steps that are summed,
# and `threshold` the smallest share that makes an edge. A `network` of your own replaces the
# estimate, and `highlight` names the series that are drawn with it.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
lags = "bic"  # of the VAR: a number, or the best up to max_lags
horizon = 10  # steps that the variance decomposition sums
first_step = 1  # 1 as in the paper, 0 as in Pesaran and Shin
threshold = None  # default: the largest that keeps the network connected
network = None  # a known network, in place of the estimated one
highlight = []  # nodes whose series are drawn with the network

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
distances = None  # True if the network's numbers are distances
level = 0.05  # of the stationarity test
screening = "auto"  # drop the series that fail, or only report them; auto decides
max_lags = 10
folds = 10  # of the cross-validation
weights = "edge"  # edge or equal
seed = 0  # of everything random
out = "output"  # folder for figures, tables and the cache

# %%
import networkx as nx
import numpy as np
import pandas as pd

import netspec as ns
from netspec.book import Book, say

book = Book.open(globals())
series, graph, groups, names = book.series, book.graph, book.groups, book.nodes["name"]
highlighted, quantity, unit = book.panel[book.highlight], book.quantity, book.unit
horizon, first_step, threshold = book.p.horizon, book.first_step, book.p.threshold
folds, seed = book.p.folds, book.p.seed
lags, bic = book.var.lags, book.var.selection  # the search for the lag is slow, and kept on disk

# %% [markdown]
# ## The three steps
#
# **A sparse VAR.** Let $X_t$ hold the values of all $n$ series at time $t$. Regress each series on
# the last $p$ values of all of them:
#
# $$X_t = c + \Phi_1 X_{t-1} + \dots + \Phi_p X_{t-p} + u_t, \qquad \operatorname{Cov}(u_t) = V.$$
#
# Here $c$ is a constant, and $u_t$ holds the *shocks*, which the past does not predict.
# The matrices $\Phi_k$ have $pn^2$ coefficients. The Lasso adds a penalty on their absolute values
# to each equation's squared error, which sets the weak ones to zero. Cross-validation chooses each
# penalty, and the Bayesian information criterion (BIC) chooses $p$.
#
# **Impulse responses.** Substituting the equation into itself writes $X_t$ as its mean plus
# $\sum_h B_h u_{t-h}$, where $B_0 = I$ and $B_h = \sum_k \Phi_k B_{h-k}$. Entry $(i, j)$ of $B_h$
# is an *impulse response*: how much a unit shock to series $j$ changes the forecast of series $i$,
# $h$ steps later.
#
# **Shares.** A shock to $j$ of one standard deviation usually comes with shocks to the others:
# column $j$ of $V$, divided by $\sqrt{V_{jj}}$. The generalised forecast error variance
# decomposition (GFEVD) sums the squared responses to them all,
#
# $$\psi_{ij} \propto \frac{1}{V_{jj}} \sum_h (B_h V)_{ij}^2, \qquad (3.1)$$
#
# and scales each row to sum to one. With a horizon $H$ and steps $h = 0, \dots, H-1$, as in Pesaran
# and Shin (1998), these are shares of the variance of a forecast error. The paper sums
# $h = 1, \dots, H$. That leaves out the immediate response, which is most of a series' own share.
# **So shares from step 1 are shares of the delayed response, and not of the forecast error
# variance.**
#
# Each series is a *node*. Two are joined by an *edge* if $\max(\psi_{ij}, \psi_{ji})$ reaches a
# threshold $\tau$, and it has the weight $(\psi_{ij} + \psi_{ji})/2$. The paper takes $\tau^*$, the
# largest threshold that leaves the graph in one piece.
#
# ## By hand, on a case with a known answer
#
# Five series form a chain, A–B–C–D–E, in which each responds only to itself and its neighbours. The
# three steps should find those four edges and no others. With one lag, $B_h$ in (3.1) is simply
# $\Phi_1^h$.

# %%
toy = ns.gnar_model(nx.path_graph("ABCDE"), alpha=[0.3], beta=[[0.4]]).simulate(3000, seed)
toy_var = ns.fit_var(toy, lags=1)
Phi, V = toy_var.coefs[0], toy_var.covariance

psi = sum((np.linalg.matrix_power(Phi, h) @ V) ** 2 for h in range(1, 11)) / np.diag(V)
psi /= psi.sum(axis=1, keepdims=True)

toy_shares = ns.gfevd(toy_var, horizon=10, first_step=1)
assert np.allclose(psi, toy_shares)
chain_plot = ns.plots.annotated(100 * toy_shares, "Share of the receiver's delayed response (%)")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(chain_plot, "3_chain", "Shares from step 1 in a chain of five series.", example=True)

# %% [markdown]
# The neighbours stand out. B accounts for most of A's delayed response, although from step 0 it
# would account for only about a fifth of A's forecast error variance. To find $\tau^*$, try every
# share as the threshold.

# %%
strength = np.maximum(psi, psi.T)
tau = max(t for t in strength.flat if nx.is_connected(nx.from_numpy_array(strength >= t)))

toy_graph = ns.spillover_network(toy_shares)
assert np.isclose(tau, toy_graph.graph["threshold"])
nx.to_pandas_edgelist(toy_graph)

# %% [markdown]
# These are the edges of the chain.
#
# ## The VAR and its lag
#
# `ns.fit_var(series, lags="bic")` searches for the lag. The set-up cell has fetched the result of
# that slow search, so one quick fit remains.

# %%
var = ns.fit_var(series, lags=lags, folds=folds)
if bic is not None:
    bic_plot = ns.plots.lines(bic[["bic"]], "Lags", "BIC (lower is better)")
print(f"With lag {var.lags}, the Lasso keeps {np.mean(var.coefs != 0):.0%} of the coefficients.")

# %% jupyter={"source_hidden": true} tags=["prose"]
if bic is not None:
    book.save(bic, "var_bic")
    book.figure(bic_plot, "3_bic", "BIC of the Lasso VAR at each lag, all on the same rows.")

# %% [markdown]
# ## Impulse responses
#
# Here is the mean response to a unit shock, in the series that it hit and, summed, in all the
# others. The more that is left at the last step, the more the shares depend on `horizon`.

# %%
B = var.moving_average(first_step + horizon - 1)  # step, receiver, source
own, everywhere = B.diagonal(axis1=1, axis2=2).mean(axis=1), B.sum(axis=1).mean(axis=1)
fading = pd.DataFrame({"In itself": own, "In all others": everywhere - own})
fading_plot = ns.plots.lines(fading, f"{unit.title()}s after the shock", "Mean response")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(fading_plot, "3_responses", "The mean response to a unit shock in the steps after it.")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, BIC chooses lag 1, and the Lasso keeps 57% of the coefficients, so the
# VAR is hardly sparse.

# %% [markdown]
# ## Connectedness
#
# The literature calls a row of the matrix a *receiver*, and a column a *source* or *sender*. We
# keep those names, but they describe forecasts and not causes. It also calls a share a "spillover",
# whence the name `ns.spillover_network`. In these chapters, *spillover* is an effect that passes
# from one series to another, which a share does not show. Bright blocks are groups of series with
# large shares in each other.

# %%
shares = ns.gfevd(var, horizon=horizon, first_step=first_step)
shares_plot = ns.plots.matrix(100 * shares, f"Share from step {first_step} (%)", groups)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(shares, "gfevd")
book.figure(shares_plot, "3_shares", "Shares from each source to each receiver.")
say(book.why_step_zero, note=True)

# %% [markdown]
# *From* adds up a node's row without its own share, and *to* does the same for its column, both in
# percent. *Net* is to minus from. Here are the largest net senders and receivers.

# %%
flows = pd.DataFrame({"name": names, "group": groups}).join(ns.connectedness(shares), how="right")
flows = flows.sort_values("net", ascending=False)
flows if len(flows) <= 12 else pd.concat([flows.head(5), flows.tail(5)])

# %% [markdown]
# Diebold and Yilmaz (2014) call the mean of *from* the *total connectedness*. They count from step
# 0, and only that figure can be compared with totals published elsewhere.

# %%
variance_shares = ns.gfevd(var, horizon=horizon, first_step=0)
print(f"Total connectedness, from step 0: {ns.connectedness(variance_shares)['from'].mean():.1f}%")
print(f"Mean of the table's `from`, from step {first_step}: {flows['from'].mean():.1f}%")

# %% [markdown]
# The *net pairwise* flow $\psi_{ij} - \psi_{ji}$ is drawn as an arrow from $j$ to $i$.

# %%
arrows_plot = ns.plots.arrows(ns.net_pairwise(shares), groups)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(flows, "connectedness")
book.figure(arrows_plot, "3_arrows", "The largest net flows, from sender to receiver.")

# %% [markdown]
# The shares can also be summed by group, so that `own` holds all those within a group. A large
# group has large sums.

# %%
by_group = ns.connectedness(shares, groups)
by_group

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(by_group, "connectedness_by_group")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, total connectedness is 78%. Of the delayed response, 91% is assigned to
# other banks. The five largest net senders are all in the United States, with Wells Fargo first,
# and Asia is the largest net receiver. That does not show who leads: the data run backwards in time
# give much the same ranking.

# %% [markdown]
# ## The threshold
#
# As $\tau$ rises, edges fall away, until at $\tau^*$ one more would cut the network in two.

# %%
estimate = ns.spillover_network(shares, threshold=threshold)
curve_plot = ns.plots.connectivity(ns.connectivity_curve(shares), estimate.graph["threshold"])
for ax in curve_plot:
    ax.set_xlabel(f"Threshold τ (share of the response from step {first_step})")
print(f"A threshold of {estimate.graph['threshold']:.4f} keeps {len(estimate.edges):,} edges.")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(curve_plot, "3_threshold", "The number of edges and of parts against the threshold.")

# %% [markdown]
# So $\tau^*$ is set by one *bridge*: the best link of whichever node, or whole cluster, is most
# loosely attached to the rest. That is the weakest edge of the *maximum spanning tree*, the
# strongest set of links that joins all nodes, and so the library needs no search. The first row
# below is that bridge. A small change in its share changes the density of the whole network.

# %%
tree = nx.maximum_spanning_tree(nx.from_pandas_adjacency(np.maximum(shares, shares.T)))
bridges = nx.to_pandas_edgelist(tree).set_axis(["one end", "other end", "share"], axis=1)
bridges.sort_values("share", ignore_index=True).head(3)

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, $\tau^*$ is 0.028. It is set by the bridge from JPMorgan Chase to the
# Bank of Yokohama, on which all 7 Japanese banks hang.

# %% [markdown]
# ## The network
#
# `graph` is the network that the later chapters use: the estimate at the parameter `threshold`, or
# the known network if the data come with one. The small panels show the nodes that `highlight`
# names.

# %%
network_plot = ns.plots.network_with_series(graph, highlighted, groups, quantity)
counts = {
    "edges": len(graph.edges),
    "within a group": sum(groups[a] == groups[b] for a, b in graph.edges),
    "also in the estimate": sum(edge in estimate.edges for edge in graph.edges),
    "separate parts": nx.number_connected_components(graph),
    "nodes without a neighbour": nx.number_of_isolates(graph),
}
pd.DataFrame([counts])

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(graph, "network")
book.figure(network_plot, "3_network", f"The network of {len(graph)} {book.noun} in the analysis.")

# %% [markdown]
# ## Stages
#
# Two nodes are *stage-$r$ neighbours* if the shortest path between them has exactly $r$ edges, or
# *hops*.

# %%
hops = ns.stage_table(graph)
stages_plot = ns.plots.stage_map(graph, groups)
each_pair = pd.Series(hops.to_numpy()[np.triu_indices(len(hops), 1)])
each_pair.value_counts().sort_index().rename("stage {:g}".format).to_frame("pairs").T

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(hops, "stages")
book.figure(stages_plot, "3_stages", "The stage of every pair of nodes.")

# %% [markdown]
# A remote group squeezes the rest of the picture, so here is the network without the group that
# lies furthest from all nodes.

# %%
remote = hops.clip(upper=len(graph)).mean().groupby(groups).mean().idxmax()
core = graph.subgraph(node for node in graph if groups[node] != remote)
if len(core) > 1:
    core_plot = ns.plots.network(core, groups)

# %% jupyter={"source_hidden": true} tags=["prose"]
if len(core) > 1:
    book.figure(core_plot, "3_network_without", f"The network without the group {remote}.")

# %% [markdown] tags=["banks"]
# On the paper's 57 banks, the network has 506 edges, 32% of all possible ones, and 309 of them lie
# within a region. No two banks are more than 5 hops apart.

# %% [markdown]
# ## How to read it
#
# An estimated edge says that two series help to forecast each other or are hit together. It does
# not show that anything passes between them. Noisy measures of the same news also predict each
# other, and [chapter 12](12_spillover.ipynb) shows that they too give edges, high connectedness and
# net senders. That does not rule out spillover. Nor does it harm the paper's method, which needs a
# network and not its cause. [Chapter 8](08_robustness.ipynb) measures how many edges would appear
# again in another sample.

# %% [markdown]
# ## Summary
#
# - A sparse VAR gives impulse responses, and their squares give each series' share in every other.
# - The network keeps the shares above a threshold, which one weak bridge sets.
# - Edges and net senders describe what predicts what, and do not show that anything passes between
#   series.

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** Fit a VAR with one lag to `series`, and draw the network that the usual shares, from step
# 0, give. How many of the edges of `graph` does it have?
#
# <details><summary>Solution</summary>
#
# The output counts the edges that both networks have. If that is nearly all of them, the paper's
# choice of step 1 finds little that the usual shares miss.
#
# ```python
# usual = ns.spillover_network(ns.gfevd(ns.fit_var(series, lags=1), horizon=10, first_step=0))
# common_edges = sum(edge in usual.edges for edge in graph.edges)
# print(f"It has {common_edges} of those {len(graph.edges)} edges, among {len(usual.edges)}.")
# ax = ns.plots.network(usual, groups)
# ```
#
# </details>

# %% [markdown] tags=["banks"]
# <details><summary>Solution for the paper's 57 banks</summary>
#
# The usual network has 504 of the 506 edges, among 737 in all. So starting at step 1 thins the
# network, and finds almost no new edge.
#
# </details>

# %% [markdown]
# **2.** Add a sixth, independent series to the chain. Predict what happens to $\tau^*$ and to the
# edges among the other five, and then try it.
#
# <details><summary>Solution</summary>
#
# The rule insists on attaching the stranger, so $\tau^*$ falls to the level of noise, and false
# edges appear in the chain.
#
# ```python
# stranger = ns.Model([[[0.3]]]).simulate(3000, seed=99)[0]
# wider = ns.spillover_network(ns.gfevd(ns.fit_var(toy.assign(F=stranger), lags=1), 10, 1))
# print(f"The threshold falls from {tau:.3f} to {wider.graph['threshold']:.3f}.")
# ax = ns.plots.network(wider)
# ```
#
# </details>

# %% [markdown]
# **3.** `ns.sample_banks()` gives simulated prices together with their true network. How much of it
# do the three steps find?
#
# <details><summary>Solution</summary>
#
# On that sample they find 35 of the 35 true edges, but add 25 false ones. The threshold must be low
# enough for the weakest bridge, and series two hops apart can share more than that.
#
# ```python
# sample = ns.sample_banks()
# logs = ns.log_volatility(ns.garman_klass(sample.prices)).ffill()
# found = ns.spillover_network(ns.gfevd(ns.fit_var(logs, lags=1), horizon=10, first_step=1))
# right = sum(edge in found.edges for edge in sample.graph.edges)
# print(f"{right} of {len(sample.graph.edges)} true edges, and {len(found.edges) - right} false.")
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Pesaran and Shin (1998), [Generalized impulse response analysis in linear multivariate
#   models](https://doi.org/10.1016/S0165-1765%2897%2900214-0), *Economics Letters* 58(1).
# - Diebold and Yilmaz (2014), [On the network topology of variance
#   decompositions](https://doi.org/10.1016/j.jeconom.2014.04.012), *Journal of Econometrics*
#   182(1).
# - Hastie, Tibshirani and Wainwright (2015), [*Statistical Learning with
#   Sparsity*](https://doi.org/10.1201/b18401).
