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
# # 3. The network
#
# **When a shock hits one series, whose future does it make less certain?**
#
# The spectral method takes a network as known. Often nobody knows it, so the paper builds one from
# the data in three steps: fit a sparse vector autoregression (VAR), ask how much of each series'
# response is due to each shock, and keep the largest shares as edges.
#
# The parameter `lags` sets the VAR's order, `horizon` and `first_step` the steps that are summed,
# and `threshold` the smallest share that makes an edge. A `network` of your own replaces the
# estimate, and `highlight` names the series that are drawn with it.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
lags = "bic"  # of the VAR: a number, or the best up to max_lags
horizon = 10  # steps that the variance decomposition sums
first_step = 1  # 1 as in the paper, 0 as in Pesaran and Shin
threshold = None  # default: the largest that keeps the network connected
network = None  # a known network, in place of the estimated one
highlight = []  # nodes whose series are drawn with the network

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
from netspec import plots
from netspec.book import Book, say

book = Book.open(globals())
p, series, groups = book.p, book.series, book.groups

# %% [markdown]
# ## The three steps
#
# **A sparse VAR.** Regress each series on the last $p$ values of all series:
#
# $$X_t = c + \Pi_1 X_{t-1} + \dots + \Pi_p X_{t-p} + \varepsilon_t, \qquad \operatorname{Cov}(\varepsilon_t) = V.$$
#
# With $d$ series that is $pd^2$ coefficients. The Lasso adds a penalty
# $\lambda \lVert \pi \rVert_1$ to each equation's squared error, which sets the weak ones to zero.
# Cross-validation chooses each $\lambda$, and BIC chooses $p$.
#
# **The moving-average form.** Substituting the equation into itself gives
# $X_t = \mu + \sum_h B_h \varepsilon_{t-h}$, where $B_0 = I$ and $B_h = \sum_k \Pi_k B_{h-k}$.
# Entry $(i, j)$ of $B_h$ is what a shock to $j$ does to $i$, $h$ steps later.
#
# **Shares.** Shocks are correlated, so a shock to $j$ brings along the shocks that usually come
# with it, $V e_j / \sqrt{V_{jj}}$. The generalised forecast error variance decomposition (GFEVD)
# sums the squared responses,
#
# $$\psi_{ij} \propto \frac{1}{V_{jj}} \sum_h \left(e_i^\top B_h V e_j\right)^2,$$
#
# and scales each row to sum to one. With $h = 0, \dots, H-1$, as in Pesaran and Shin, these are
# shares of the variance of a forecast error. The paper sums $h = 1, \dots, H$. That leaves out the
# immediate response, which is most of a series' own share, so its shares are those of the *delayed*
# response only.
#
# Two nodes are joined if $\max(\psi_{ij}, \psi_{ji}) \ge \tau$, with weight
# $(\psi_{ij} + \psi_{ji})/2$. The threshold $\tau^*$ is the largest that leaves the graph in one
# piece.
#
# ## By hand, on a case with a known answer
#
# Five series form a chain, A–B–C–D–E, in which each responds only to its neighbours. The three
# steps should find those four edges and no others. With one lag, $B_h$ is simply $\Pi_1^h$.

# %%
toy = ns.gnar_model(nx.path_graph("ABCDE"), alpha=[0.3], beta=[[0.4]]).simulate(3000, seed=p.seed)
toy_var = ns.fit_var(toy, lags=1)
Pi, V = toy_var.coefs[0], toy_var.covariance

psi = sum((np.linalg.matrix_power(Pi, h) @ V) ** 2 for h in range(1, 11)) / np.diag(V)
psi /= psi.sum(axis=1, keepdims=True)

toy_shares = ns.gfevd(toy_var, horizon=10, first_step=1)
assert np.allclose(psi, toy_shares)
axes = plots.annotated(100 * toy_shares, "Share of the receiver's delayed response (%)")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("3_chain", "Estimated shares from step 1 in a chain of five series.", example=True)
say(
    f"B accounts for {toy_shares.loc['A', 'B']:.0%} of A's delayed response. Counted from step 0,",
    f"it accounts for only {ns.gfevd(toy_var).loc['A', 'B']:.0%} of A's forecast error variance.",
    "Either way the neighbours stand out. To find τ*, try every share as the threshold:",
)

# %%
strength = np.maximum(psi, psi.T)
tau = max(t for t in strength.flat if nx.is_connected(nx.from_numpy_array(strength >= t)))

toy_graph = ns.spillover_network(toy_shares)
assert np.isclose(tau, toy_graph.graph["threshold"])
nx.to_pandas_edgelist(toy_graph)

# %% [markdown]
# These are the edges found. The library needs no search, because $\tau^*$ is the weakest edge of
# the maximum spanning tree.
#
# ## The VAR and its lag
#
# Now the data. `book.var` is `ns.fit_var(series, lags="bic")`, kept on disk because comparing all
# lags takes a few seconds. Once the lag is chosen, a fit is quick.

# %%
var = ns.fit_var(series, lags=book.var.lags, folds=p.folds)

# %% jupyter={"source_hidden": true} tags=["prose"]
if not book.estimated:
    say(
        "These data come with a known network, and every later chapter uses that one. The",
        "estimate on this page shows what the three steps would have found.",
        note=True,
    )
chosen = "chosen by BIC" if book.var.selection is not None else "which was not searched for"
say(
    f"The VAR has lag {var.lags}, {chosen}. {p.folds}-fold cross-validation keeps",
    f"{np.count_nonzero(var.coefs):,} of its {var.coefs.size:,} coefficients.",
)
if book.var.selection is not None:
    book.save(book.var.selection, "var_bic")
    drawn = plots.lines(book.var.selection[["bic"]], "Lags", "BIC (lower is better)")
    book.figure(drawn, "3_bic", "BIC of the Lasso VAR at each lag, all on the same rows.")

# %% [markdown]
# ## How shocks fade
#
# The moving-average form shows how a unit shock to one series lives on, in that series and, summed,
# in all the others.

# %%
B = var.moving_average(book.first_step + p.horizon - 1)  # step, receiver, source
own, everywhere = np.einsum("hii->hi", B).mean(axis=1), B.sum(axis=1).mean(axis=1)
fading = pd.DataFrame({"In itself": own, "In all others": everywhere - own})
axes = plots.lines(fading, f"{book.unit.title()}s after the shock", "Mean response to a unit shock")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("3_responses", "The mean response to a shock in the steps that follow it.")
say(
    f"After one {book.unit}, {own[min(1, len(own) - 1)]:.2f} of a shock is left in the series that",
    f"it hit. After {len(own) - 1}, {own[-1]:.2f} is left there, and"
    f" {everywhere[-1] - own[-1]:.2f}",
    "in all others together. The more that is left, the more the shares depend on `horizon`.",
)

# %% [markdown]
# ## Who sends, and who receives
#
# A row of the matrix is a receiver and a column is a source. Bright blocks are groups of series
# that share their shocks.

# %%
shares = ns.gfevd(var, p.horizon, book.first_step)
axes = plots.matrix(100 * shares, f"Share of the response from step {book.first_step} (%)", groups)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(shares, "gfevd")
book.caption("3_shares", "Shares from each source to each receiver.")
say(book.why_step_zero, note=True)

# %% [markdown]
# *From* is the percentage of a node's row that comes from others, and its mean is the *total
# connectedness*. *To* adds up the percentages that the node contributes to the others, so it can
# pass 100. *Net* is to minus from. The table has the largest net senders and receivers.

# %%
flows = book.nodes[["name", "group"]].join(ns.connectedness(shares), how="right")
flows = flows.sort_values("net", ascending=False)
flows if len(flows) <= 12 else pd.concat([flows.head(5), flows.tail(5)])

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(flows, "connectedness")
usual = ns.connectedness(ns.gfevd(var, p.horizon))["from"].mean()
say(
    f"On average {usual:.1f}% of a node's forecast error variance comes from others.",
    f"Counted from step {book.first_step}, as in the table, the figure is"
    f" {flows['from'].mean():.1f}%;"
    " that one cannot be compared with totals published elsewhere." * (book.first_step > 0),
    f"The largest net sender is {book.name(flows.index[0])}, and the largest net receiver is",
    f"{book.name(flows.index[-1])}. tables/connectedness.csv has every node.",
)

# %% [markdown]
# The *net pairwise* flow is what one node sends to another, less what it gets back. It has a
# direction, so it can be drawn as an arrow. The table after the figure sums the shares by group,
# where `own` is all that stays inside a group.

# %%
axes = plots.arrows(ns.net_pairwise(shares), groups)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("3_arrows", "The largest net flows, from sender to receiver.")

# %%
by_group = ns.connectedness(shares, groups)
by_group

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(by_group, "connectedness_by_group")
say(
    f"{by_group['net'].idxmax()} is the largest net sender, and {by_group['net'].idxmin()} the"
    " largest net receiver. These are sums, so a large group has large figures."
    if len(by_group) > 1
    else "All series are in one group, so everything stays inside it. `nodes` can name groups."
)

# %% [markdown]
# ## The threshold
#
# As $\tau$ rises, edges fall away, until at $\tau^*$ one more would cut the network in two. So
# $\tau^*$ is set by the weakest *bridge*: the best link of whichever node, or whole cluster, is
# most loosely attached to the rest.

# %%
estimate = ns.spillover_network(shares, p.threshold)
axes = plots.connectivity(ns.connectivity_curve(shares), estimate.graph["threshold"])

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("3_threshold", "The number of edges and of parts against the threshold.")
say(f"The threshold is {estimate.graph['threshold']:.4f}{', as set' * (p.threshold is not None)}.")
if p.threshold is None:
    cut = ns.spillover_network(shares, min(1, np.nextafter(estimate.graph["threshold"], 1)))
    a, b = next(iter(nx.difference(estimate, cut).edges))
    hanging = min(map(len, nx.connected_components(cut)))
    say(
        f"It is set by the bridge from {book.name(a)} to {book.name(b)}, which alone attaches",
        f"{hanging} of the {book.noun}. A small change in that one share changes the density of",
        "the whole network.",
    )

# %% [markdown]
# ## The network
#
# Nodes lie near each other on the page when few hops separate them. The small panels show the
# series at the nodes that `highlight` names, by default the best connected of each group.

# %%
graph = book.graph  # the estimate above, unless a network was given
axes = plots.network_with_series(graph, book.panel[book.highlight], groups, book.quantity)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(graph, "network")
book.caption("3_network", f"The network of {len(graph)} {book.noun}, with some of their series.")
inside = sum(groups[a] == groups[b] for a, b in graph.edges)
pieces = nx.number_connected_components(graph)
say(
    f"There are {graph.number_of_edges():,} edges, {nx.density(graph):.0%} of all possible ones.",
    f"{inside:,} of them lie within a group." if groups.nunique() > 1 else "",
    f"The network has {pieces} separate parts; {nx.number_of_isolates(graph)} nodes have no"
    " neighbour, and get no network effect." * (pieces > 1),
)
truth = ns.sample_banks(p.seed).graph.subgraph(graph) if book.source.name == "sample" else graph
if truth is not graph or not book.estimated:
    say(
        "The true network is known. The estimate has"
        f" {sum(e in estimate.edges for e in truth.edges)}",
        f"of its {len(truth.edges)} edges, among {len(estimate.edges)} of its own.",
    )
hops, present = ns.stage_table(graph), groups[list(graph)]
distance = hops.clip(upper=len(graph)).mean().groupby(present).mean()
apart = "Asia" if "Asia" in distance else distance.idxmax()
if (present != apart).sum() >= 2:
    say(f"The group {apart} lies apart from the rest, which is easier to read without it.")
    drawn = plots.network(graph.subgraph(present.index[present != apart]), groups)
    book.figure(drawn, "3_network_without", f"The network without the group {apart}.")

# %% [markdown]
# ## Stages
#
# Two nodes are *stage-$r$ neighbours* if the shortest path between them has exactly $r$ hops. The
# next chapter's model gives each stage a coefficient of its own.

# %%
hops = ns.stage_table(graph)
axes = plots.stage_map(graph, groups)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.save(hops, "stages")
book.caption("3_stages", "The stage of every pair of nodes.")
counts = pd.Series(hops.to_numpy()[np.triu_indices(len(hops), 1)]).value_counts().sort_index()
listed = "; ".join(f"{n:,} at stage {r:g}" for r, n in counts.items())
say(f"The numbers of pairs are: {listed.replace('at stage inf', 'with no path')}.")

# %% [markdown]
# ## How to read it
#
# An estimated edge says that two series help to forecast each other or are hit together. It does
# not show a channel between them. It is also uncertain, and [chapter 8](08_robustness.ipynb)
# measures how many edges would appear again in another sample.

# %% [markdown] tags=["finance"]
# Markets that are open at the same hours share the same day's news, so time zones shape the
# clusters as well.

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** Two series have no dynamics, and their shocks have correlation 0.5. What are their variance
# shares from step 0? And from step 1?
#
# <details><summary>Solution</summary>
#
# Before scaling, a row is $(1, \rho^2)$. So each series gets $0.25/1.25$, a fifth, from the other.
# From step 1 there is no response at all, and the shares do not exist.
#
# ```python
# static = ns.Model(np.zeros((1, 2, 2)), covariance=[[1, 0.5], [0.5, 1]])
# assert np.allclose(ns.gfevd(static, first_step=0), [[0.8, 0.2], [0.2, 0.8]])
# ```
#
# </details>

# %% [markdown]
# **2.** Add a sixth series of independent AR(1) noise to the chain. Predict what happens to
# $\tau^*$ and to the edges among the other five, and then try it.
#
# <details><summary>Solution</summary>
#
# The rule insists on attaching the stranger, so $\tau^*$ falls to the level of noise, and false
# edges appear in the chain.
#
# ```python
# stranger = ns.Model([[[0.3]]]).simulate(3000, seed=99)[0]
# wider = ns.spillover_network(ns.gfevd(ns.fit_var(toy.assign(F=stranger), lags=1), 10, 1))
# assert wider.graph["threshold"] < tau / 5 and len(wider.subgraph("ABCDE").edges) > 4
# ```
#
# </details>

# %% [markdown]
# **3.** Do the shares depend on the order of the columns, as those of a Cholesky decomposition do?
#
# <details><summary>Solution</summary>
#
# No, and that is what "generalised" means here. The price is that correlated shocks are counted
# more than once, which is why the rows must be rescaled.
#
# ```python
# backwards = ns.gfevd(ns.fit_var(toy[list("EDCBA")], lags=1), horizon=10, first_step=1)
# assert np.allclose(backwards.loc[toy.columns, toy.columns], toy_shares)
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Pesaran and Shin (1998), Generalized impulse response analysis in linear multivariate models,
#   *Economics Letters* 58(1).
# - Diebold and Yilmaz (2014), On the network topology of variance decompositions, *Journal of
#   Econometrics* 182(1).
# - Hastie, Tibshirani and Wainwright, *Statistical Learning with Sparsity*, chapter 2, on the
#   Lasso.
