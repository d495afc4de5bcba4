"""A simulated panel of fictional banks whose true network is known."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from netspec.models.gnar import gnar_model
from netspec.models.model import Model

_DAYS = 2100
# Region, then each of its two countries with three banks.
_BANKS = {
    "Northmark": {"Avaria": "Alder Aspen Acorn", "Borland": "Birch Beech Bramble"},
    "Eastmere": {"Caldera": "Cedar Clover Cypress", "Dunmark": "Dahlia Damson Dogwood"},
    "Southvale": {"Elandia": "Elm Ebony Erica", "Fenwick": "Fern Fennel Foxglove"},
    "Westreach": {"Galdor": "Gorse Ginkgo Gentian", "Halland Isles": "Hazel Holly Heather"},
}
_CHANGING = ("BRAMBLE", "DOGWOOD", "HEATHER")


class Sample(NamedTuple):
    """Simulated `prices`, the `nodes` table, and the true `graph` and `model` of log volatility.

    The banks with `stationary` false in `nodes` have extra noise from half-way through.
    """

    prices: pd.DataFrame
    nodes: pd.DataFrame
    graph: nx.Graph
    model: Model


def simulate_bars(volatility: pd.DataFrame, seed: int | np.random.Generator = 0) -> pd.DataFrame:
    """Return daily bars of Brownian log prices whose daily standard deviations are given.

    Parameters
    ----------
    volatility : DataFrame
        Day × ticker, as the standard deviation of a day's change in log price.
    seed : int or Generator
        Of the price paths.

    Returns
    -------
    DataFrame
        Day × (field, ticker), as `read_prices` gives. Prices start at 100, and each day opens at
        the last close.

    Examples
    --------
    >>> bars = ns.simulate_bars(pd.DataFrame({"A": np.full(5000, 0.02)}))
    >>> round(float(ns.garman_klass(bars)["A"].mean()) ** 0.5, 3)
    0.02
    """
    rng, steps = np.random.default_rng(seed), 8
    sigma = volatility.to_numpy() / np.sqrt(steps)
    moves = sigma * rng.standard_normal((steps, *sigma.shape))
    ends = moves.cumsum(axis=0)
    # The extremes inside each step follow the law of a Brownian bridge, so no range is missed.
    reach = np.sqrt(moves**2 + 2 * sigma**2 * rng.standard_exponential((2, *moves.shape))) / 2
    middles = ends - moves / 2
    opening = np.log(100) + ends[-1].cumsum(axis=0) - ends[-1]
    logs = {
        "Open": opening,
        "High": opening + (middles + reach[0]).max(axis=0),
        "Low": opening + (middles - reach[1]).min(axis=0),
        "Close": opening + ends[-1],
    }
    tables = {
        k: pd.DataFrame(np.exp(v), volatility.index, volatility.columns) for k, v in logs.items()
    }
    return pd.concat(tables, axis=1, names=["field", "ticker"])


def sample_banks(seed: int = 0) -> Sample:
    """Return 24 fictional banks in four regions, whose log volatility is a GNAR(2,[1,1]).

    Parameters
    ----------
    seed : int
        Of the volatility, the prices and the holidays. The network and the model are fixed.

    Returns
    -------
    Sample
        A named tuple: `prices` for 2,100 days, as `read_prices` gives them; a table of `nodes`;
        and the true `graph` and `model`. Three banks, marked in `nodes`, are not stationary.

    Examples
    --------
    >>> sample = ns.sample_banks()
    >>> sample.prices["Close"].shape, int(sample.nodes["stationary"].sum())
    ((2100, 24), 21)
    """
    rows = [
        (name.upper(), f"{name} Bank (fictional)", country, region)
        for region, countries in _BANKS.items()
        for country, names in countries.items()
        for name in names.split()
    ]
    nodes = pd.DataFrame(rows, columns=["node", "name", "country", "group"]).set_index("node")
    nodes["stationary"] = ~nodes.index.isin(_CHANGING)

    graph = nx.empty_graph(nodes.index)
    regions = nodes.index.to_numpy().reshape(len(_BANKS), 2, 3)
    for home, abroad in regions:
        nx.add_cycle(graph, home)
        nx.add_cycle(graph, abroad)
        graph.add_edges_from(zip(home[:2], abroad[:2], strict=True))
    graph.add_edges_from((left[1, 0], right[0, 0]) for left, right in pairwise(regions))

    same = [nodes[c].to_numpy()[:, None] == nodes[c].to_numpy() for c in ("group", "country")]
    covariance = 0.35**2 * (0.05 + 0.05 * same[0] + 0.1 * same[1] + 0.8 * np.eye(len(nodes)))
    model = gnar_model(graph, [0.25, 0.1], [[0.45], [0.08]], covariance)

    rng = np.random.default_rng(seed)
    logs = model.simulate(_DAYS, rng).set_axis(pd.bdate_range("2011-01-03", periods=_DAYS))
    late = logs.index[_DAYS // 2 :]
    logs.loc[late, list(_CHANGING)] += 0.55 * rng.standard_normal((len(late), len(_CHANGING)))
    prices = simulate_bars(0.01 * np.exp(logs.rename_axis("Date")), rng)
    for _, members in nodes.groupby("country"):
        holidays = rng.choice(np.arange(1, _DAYS - 1), 16, replace=False)
        prices.loc[prices.index[holidays], (slice(None), members.index)] = np.nan
    return Sample(prices, nodes, graph, model)
