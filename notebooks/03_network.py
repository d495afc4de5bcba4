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
# The spectral method takes a network as known. Nobody publishes one for the world's banks, so the
# paper builds it from the data in three steps: fit a sparse vector autoregression, ask how much of
# each forecast error is due to each shock, and keep the largest shares as edges. If you give a
# `network` of your own, it replaces these steps.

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
highlight = []  # nodes whose series are drawn with the network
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
p, estimated = book.p, book.p.network is None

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
# **Shares of variance.** Shocks are correlated, so a shock to $j$ brings along the shocks that
# usually come with it, $V e_j / \sqrt{V_{jj}}$. The generalised forecast error variance
# decomposition (GFEVD) sums the squared responses,
#
# $$\psi_{ij} \propto \frac{1}{V_{jj}} \sum_h \left(e_i^\top B_h V e_j\right)^2,$$
#
# and scales each row to sum to one. The paper sums $h = 1, \dots, H$. Pesaran and Shin, and
# Diebold and Yilmaz after them, start at $h = 0$, which counts the same-day response too;
# `first_step` chooses.
#
# Two nodes are joined if $\max(\psi_{ij}, \psi_{ji}) \ge \tau$, with weight
# $(\psi_{ij} + \psi_{ji})/2$. The threshold $\tau^*$ is the largest that leaves the graph in one
# piece. It is the weakest edge of the maximum spanning tree, so no search is needed.
#
# ## A case with a known answer
#
# Five series form a chain, A–B–C–D–E, in which each responds only to its neighbours. The three
# steps should find those four edges and no others.

# %%
chain = nx.path_graph("ABCDE")
toy = ns.gnar_model(chain, alpha=[0.3], beta=[[0.4]]).simulate(3000, seed=p.seed)
toy_shares = ns.gfevd(ns.fit_var(toy, lags=1), horizon=10, first_step=1)
book.figure(
    plots.annotated(100 * toy_shares, "Share of the receiver's variance (%)"),
    "3_chain",
    "Estimated variance shares in a simulated chain of five series.",
    example=True,
)
say(
    "The edges found:",
    ", ".join(a + "–" + b for a, b in ns.spillover_network(toy_shares).edges) + ".",
)

# %% [markdown]
# ## The VAR and its lag
#
# `book.fit_var` is `ns.fit_var` with a memory: it reuses a stored fit only if the data and all
# arguments are the same.

# %%
if estimated:
    var = book.fit_var(book.series, p.lags, p.folds, p.max_lags)
    say(
        f"The VAR has lag {var.lags}, {'chosen by BIC' if p.lags == 'bic' else 'as set'}.",
        f"{p.folds}-fold cross-validation keeps {np.count_nonzero(var.coefs):,} of its",
        f"{var.coefs.size:,} coefficients, and its spectral radius is {var.spectral_radius:.3f}.",
    )
    if var.selection is not None:
        book.save(var.selection, "var_bic")
        drawn = plots.lines(var.selection[["bic"]], "Lags", "BIC (lower is better)")
        book.figure(drawn, "3_bic", "BIC of the Lasso VAR at each lag, all on the same rows.")
else:
    say("A known network was given, so the VAR, the shares and the threshold are left out.")

# %% [markdown]
# ## How shocks fade
#
# The moving-average form shows how a unit shock to one series lives on, in that series and,
# summed, in all the others.

# %%
if estimated:
    responses = var.moving_average(p.first_step + p.horizon - 1)
    own = np.einsum("hii->hi", responses).mean(axis=1)
    fading = pd.DataFrame(
        {"In itself": own, "In all others": responses.sum(axis=1).mean(axis=1) - own}
    )
    drawn = plots.lines(
        fading, f"{book.unit.title()}s after the shock", "Mean response to a unit shock"
    )
    book.figure(drawn, "3_responses", "The mean response to a shock in the steps that follow it.")

# %% [markdown]
# ## Who sends, and who receives
#
# A row of the matrix is a receiver and a column a source. *From* is the percentage of a node's
# variance that comes from others. *To* adds up the percentages that it contributes to the others,
# so it can pass 100. *Net* is to minus from.

# %%
if estimated:
    shares = ns.gfevd(var, p.horizon, p.first_step)
    book.save(shares, "gfevd")
    drawn = plots.matrix(100 * shares, "Share of the receiver's variance (%)", book.groups)
    book.figure(drawn, "3_shares", "Variance shares from each source to each receiver, by group.")

# %%
if estimated:
    flows = ns.connectedness(shares).sort_values("net", ascending=False)
    book.table(book.nodes[["name", "group"]].join(flows, how="right"), "connectedness")
    say(
        f"On average {flows['from'].mean():.1f}% of a node's forecast error variance comes from",
        f"others. The largest net sender is {flows.index[0]}, and the largest net receiver",
        f"{flows.index[-1]}.",
    )

# %% [markdown]
# ## The threshold
#
# As $\tau$ rises, edges fall away, until at $\tau^*$ one more would cut the network in two.

# %%
if estimated:
    curve, used = ns.connectivity_curve(shares), book.graph.graph["threshold"]
    drawn = plots.connectivity(curve, used)
    book.figure(drawn, "3_threshold", "The number of edges and of parts against the threshold.")
    say(f"The threshold is {used:.4f}, {'which is τ*' if p.threshold is None else 'as set'}.")

# %% [markdown]
# ## The network
#
# Nodes lie near each other on the page when few hops separate them. The small panels show the
# series at the nodes that `highlight` names, by default the best connected of each group.

# %%
graph = book.graph
book.save(graph, "network")
book.figure(
    plots.network_with_series(graph, book.panel[book.highlight], book.groups, book.quantity),
    "3_network",
    f"The network of {len(graph)} {book.noun}, coloured by group, with the series of chosen nodes.",
)

# %% jupyter={"source_hidden": true} tags=["prose"]
inside = sum(book.groups[a] == book.groups[b] for a, b in graph.edges)
pieces = nx.number_connected_components(graph)
say(
    f"There are {graph.number_of_edges():,} edges, {nx.density(graph):.0%} of all possible ones.",
    f"{inside:,} of them lie within a group." if book.groups.nunique() > 1 else "",
    f"The network has {pieces} separate parts; {nx.number_of_isolates(graph)} nodes have no"
    " neighbour, and get no network effect." * (pieces > 1),
)
if book.source.name == "sample":
    truth = ns.sample_banks(p.seed).graph.subgraph(graph)
    found = sum(graph.has_edge(*edge) for edge in truth.edges)
    say(f"The sample's true network is known: {found} of its {len(truth.edges)} edges are here.")

# %% [markdown]
# The paper also draws the network without Asia, which lies apart and squeezes the rest. On other
# data, the group that is furthest from the others is left out.

# %%
hops = ns.stage_table(graph)
present = book.groups[list(graph)]
distance = hops.clip(upper=len(graph)).mean().groupby(present).mean()
apart = "Asia" if "Asia" in distance else distance.idxmax()
if (present != apart).sum() >= 2:
    drawn = plots.network(graph.subgraph(present.index[present != apart]), book.groups)
    book.figure(drawn, "3_network_without", f"The network without the group {apart}.")
else:
    say("There are too few groups to leave one out.")

# %% [markdown]
# ## Stages
#
# Two nodes are *stage-$r$ neighbours* if the shortest path between them has exactly $r$ hops. The
# next chapter's model gives each stage a coefficient of its own.

# %%
book.save(hops, "stages")
book.figure(plots.stage_map(graph, book.groups), "3_stages", "The stage of every pair of nodes.")
counts = pd.Series(hops.to_numpy()[np.triu_indices(len(hops), 1)]).value_counts().sort_index()
say(
    "Pairs by stage:",
    "; ".join(f"{n:,} at {r:g}" for r, n in counts.items()).replace("at inf", "with no path") + ".",
)

# %% [markdown]
# ## How to read it
#
# An edge says that two series help to forecast each other or are hit together, not that one lends
# to the other. Markets that are open at the same hours share the same day's news, so time zones
# shape the clusters as well. And $\tau^*$ is set by the single most isolated node: one bank more
# or less can change the density of the whole network. [Chapter 8](08_robustness.ipynb) varies
# these choices.

# %% [markdown]
# ## Exercises
#
# **1.** Two series have no dynamics, and their shocks have correlation 0.5. What are their
# variance shares from step 0?
#
# <details><summary>Solution</summary>
#
# Before scaling, a row is $(1, \rho^2)$. So each series gets $0.25/1.25$, a fifth, from the other.
#
# ```python
# static = ns.Model(np.zeros((1, 2, 2)), covariance=[[1, 0.5], [0.5, 1]])
# assert np.allclose(ns.gfevd(static, first_step=0), [[0.8, 0.2], [0.2, 0.8]])
# ```
#
# </details>

# %% [markdown]
# **2.** Show that any threshold above $\tau^*$ breaks the chain's network.
#
# <details><summary>Solution</summary>
#
# Raise it by a hair, and the weakest edge of the spanning tree goes.
#
# ```python
# tau = ns.spillover_network(toy_shares).graph["threshold"]
# assert nx.is_connected(ns.spillover_network(toy_shares, tau))
# assert not nx.is_connected(ns.spillover_network(toy_shares, tau * 1.000001))
# ```
#
# </details>

# %% [markdown]
# **3.** Do the shares depend on the order of the columns, as those of a Cholesky decomposition do?
#
# <details><summary>Solution</summary>
#
# No, and that is what "generalised" buys.
#
# ```python
# backwards = ns.gfevd(ns.fit_var(toy[list("EDCBA")], lags=1), horizon=10, first_step=1)
# assert np.allclose(backwards.loc[toy.columns, toy.columns], toy_shares)
# ```
#
# </details>
