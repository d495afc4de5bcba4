"""The stages of the analysis, each computed when first needed from the one before."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from netspec import __version__
from netspec._checks import Array, row_name
from netspec._graphs import match_labels
from netspec.errors import NetspecError, listing, suggestion
from netspec.io import ddly
from netspec.io.networks import load_network, load_nodes
from netspec.io.sheets import ReadOptions
from netspec.models.gnar import GnarFit, fit_gnar
from netspec.models.var import VarFit, fit_var
from netspec.series.calendars import align
from netspec.series.quality import Findings
from netspec.series.stationarity import screen
from netspec.spectra.spectrum import fourier_frequencies
from netspec.spillovers.shares import connectedness, gfevd, spillover_network
from netspec.stages import diameter
from netspec.workflow import pairs as pairing
from netspec.workflow.cache import Entry, fingerprint, remembered
from netspec.workflow.parameters import Parameters
from netspec.workflow.sample import sample_banks
from netspec.workflow.source import Source, load, locate, read_options

FEWEST_SERIES = 3
FEWEST_ROWS = 40
SUMMARY_FORMAT = 1


def _span(panel: pd.DataFrame) -> str:
    return f"{row_name(panel.index[0])} to {row_name(panel.index[-1])}"


class Analysis:
    """All results for one set of parameters `p`. Costly ones are kept in `cache`."""

    def __init__(self, p: Parameters, cache: Path | None = None) -> None:
        self.p = p
        self.cache = cache

    @cached_property
    def source(self) -> Source:
        """Where the data come from."""
        return locate(self.p)

    @cached_property
    def _loaded(self) -> Entry:
        p = self.p
        inputs = {name: getattr(p, name) for name in ("kind", "start", "end", "calendar")}
        inputs |= {"min_coverage": p.min_coverage, "data": self.source.fingerprint}
        return remembered(self.cache, "panel", inputs | asdict(read_options(p)), self._load)

    def _load(self) -> Entry:
        p, findings = self.p, Findings()
        raw, kind = load(self.source, p, findings)
        dated = isinstance(raw.index, pd.DatetimeIndex)
        if (p.start or p.end) and not dated:
            raise NetspecError(f"{self.source.credit}: start and end need a column of dates.")
        chosen = raw.loc[p.start : p.end]
        panel = align(chosen, p.calendar, p.min_coverage, findings)
        if len(panel) < FEWEST_ROWS or panel.shape[1] < FEWEST_SERIES:
            dropped = [
                f"{row[0]} ({row[2]})" for row in findings.rows if row[2].startswith("series")
            ]
            raise NetspecError(
                f"{self.source.credit}: {len(panel)} rows of {panel.shape[1]} series are usable, "
                f"and the analysis needs {FEWEST_ROWS} rows of {FEWEST_SERIES}. The data have "
                f"{raw.shape[1]} series from {_span(raw)}. "
                + (f"Dropped: {listing(dropped, 4)}. " if dropped else "")
                + "Bring more data, widen start and end, or relax calendar and min_coverage."
            )
        empty = [row[0] for row in findings.rows if row[2].startswith("series")]
        facts = {"kind": kind, "read": list(dict.fromkeys([*raw.columns, *empty]))}
        return {"values": panel, "findings": findings.table()}, facts

    def variant(self, p: Parameters, panel: pd.DataFrame | None = None) -> "Analysis":
        """Return an analysis of the same data, or of a `panel` made from them, under `p`."""
        other = Analysis(p, self.cache)
        other.source, (tables, facts) = self.source, self._loaded
        other._loaded = tables | {"values": self.panel if panel is None else panel}, facts
        other._described = self._described
        return other

    @property
    def panel(self) -> pd.DataFrame:
        """Every usable series on one calendar: log volatility, or the levels that were given."""
        return self._loaded[0]["values"]

    @property
    def kind(self) -> str:
        """What the data held: prices, variances or levels."""
        return self._loaded[1]["kind"]

    @cached_property
    def quality(self) -> Findings:
        """All that was dropped, filled, changed or flagged in the data, nodes and network."""
        rows = list(self._loaded[0]["findings"].itertuples(index=False, name=None))
        return Findings(rows + self._described[1].rows + self._known[1].rows)

    @cached_property
    def _described(self) -> tuple[pd.DataFrame, Findings]:
        given, findings, labels = self.p.nodes, Findings(), self.panel.columns
        table = pd.DataFrame(index=labels)
        if self.source.name in ("ddly", "sample"):
            table = ddly.banks() if self.source.name == "ddly" else sample_banks(self.p.seed).nodes
        if given is not None:
            if isinstance(given, str):
                options = ReadOptions(encoding=self.p.encoding)
                table = load_nodes(Path(given).expanduser(), options, findings)
            else:
                table = pd.Series(given, name="group").to_frame()
            if not labels.isin(table.index).any():
                raise NetspecError(
                    f"No label in `nodes` ({listing(table.index, 5)}) is that of a series "
                    f"({listing(labels, 5)})."
                )
            for label in labels.difference(table.index):
                findings.add(label, "flagged", "not in the table of nodes, so in group 'other'")
            for label in table.index.difference(self._loaded[1]["read"]):
                findings.add(label, "flagged", "in the table of nodes, but not in the data")
        table = table.reindex(labels).dropna(axis=1, how="all")
        groups = table.get("group", table.get("country", pd.Series("all", labels))).fillna("other")
        table = table.assign(name=table.get("name", labels.to_series()), group=groups)
        table["name"] = table["name"].fillna(labels.to_series())
        return table.filter(["name", "group", "country"]).rename_axis("node"), findings

    @property
    def nodes(self) -> pd.DataFrame:
        """Each series' `name`, `group` and, if known, `country`."""
        return self._described[0]

    @cached_property
    def screen(self) -> pd.DataFrame:
        """The stationarity test of every series."""
        return screen(self.panel, self.p.level)

    @cached_property
    def series(self) -> pd.DataFrame:
        """The centred series that are analysed."""
        passed = self.screen["stationary"].to_numpy()
        if self.p.screening == "drop" and passed.sum() < FEWEST_SERIES:
            raise NetspecError(
                f"Only {passed.sum()} of {len(passed)} series pass the stationarity screen "
                f"({self.span}), and a network needs {FEWEST_SERIES}. Either choose a shorter or "
                "calmer period with `start` and `end`, or keep all series and flag the failures "
                "with `-p screening report`."
            )
        kept = self.panel.loc[:, passed] if self.p.screening == "drop" else self.panel
        return kept - kept.mean()

    def preflight(self) -> list[str]:
        """Read every file and check every label; return what the user should hear at once."""
        self._require_analysed([node for pair in self.p.pairs for node in pair], "pairs")
        self._require_analysed(self.p.highlight, "highlight")
        _ = self.quality
        return []

    @property
    def span(self) -> str:
        """The first and last row, in words."""
        return _span(self.panel)

    def fit_var(
        self, panel: pd.DataFrame, lags: int | str, folds: Any, max_lags: int = 10
    ) -> VarFit:
        """Return `netspec.fit_var` with the Lasso, remembered for exactly these arguments."""

        def compute() -> Entry:
            fit = fit_var(panel, lags, "lasso", folds, max_lags=max_lags)
            table = pd.DataFrame(np.hstack(list(fit.coefs))).rename(columns=str)
            tables = {"coefs": table.assign(intercept=fit.intercept, penalty=fit.penalties)}
            return tables if fit.selection is None else tables | {"bic": fit.selection}, {}

        inputs = {"panel": fingerprint(panel), "lags": lags, "folds": np.asarray(folds).tolist()}
        inputs["max_lags"] = max_lags if lags == "bic" else None
        tables = remembered(self.cache, "var", inputs, compute)[0]
        values, size = tables["coefs"].to_numpy(), panel.shape[1]
        coefs = values[:, :-2].reshape(size, -1, size).transpose(1, 0, 2)
        return VarFit(panel, coefs, values[:, -2], values[:, -1], tables.get("bic"))

    @cached_property
    def var(self) -> VarFit:
        """The Lasso VAR of the analysed series."""
        return self.fit_var(self.series, self.p.lags, self.p.folds, self.p.max_lags)

    @cached_property
    def shares(self) -> pd.DataFrame:
        """The VAR's variance decomposition."""
        return gfevd(self.var, self.p.horizon, self.p.first_step)

    @cached_property
    def _known(self) -> tuple[nx.Graph | None, Findings]:
        findings = Findings()
        if self.p.network is None:
            return None, findings
        options = ReadOptions(decimal=self.p.decimal, encoding=self.p.encoding)
        graph = load_network(Path(self.p.network).expanduser(), options, findings)
        unused = [name for name in self._loaded[1]["read"] if name not in self.panel]
        graph.remove_nodes_from(unused)
        try:
            match_labels(graph, self.panel.columns)
        except NetspecError as error:
            raise NetspecError(
                f"{self.p.network}: {error} Make the labels agree; in an edge list, a node "
                "without neighbours gets a row with an empty target."
            ) from None
        return graph, findings

    @cached_property
    def graph(self) -> nx.Graph:
        """The network of the analysed series, given or estimated, weighted as `weights` says."""
        full = self._known[0]
        if full is None:
            full = spillover_network(self.shares, self.p.threshold)
        graph = nx.empty_graph(self.series.columns)
        graph.graph.update(full.graph)
        keep = self.p.weights == "edge"
        graph.add_edges_from(
            (a, b, data if keep else {})
            for a, b, data in full.edges(data=True)
            if a in graph and b in graph
        )
        return graph

    @cached_property
    def fit(self) -> GnarFit:
        """The GNAR model."""
        return fit_gnar(self.series, self.graph, self.p.stages)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The pairs to draw: those asked for, else the paper's, else some by group and stage."""
        self._require_analysed([node for pair in self.p.pairs for node in pair], "pairs")
        chosen = list(self.p.pairs)
        if not chosen and self.source.name == "ddly":
            chosen = [pair for pair in pairing.PAPER_PAIRS if set(pair) <= set(self.graph)]
            chosen = chosen if len(chosen) >= 3 else []
        return pairing.describe(
            chosen or pairing.choose(self.graph, self.nodes), self.graph, self.nodes
        )

    @property
    def pair_list(self) -> list[tuple[str, str]]:
        """The pairs, as `Spectrum.pairs` takes them."""
        return list(zip(self.pairs["row"], self.pairs["col"], strict=True))

    @cached_property
    def highlight(self) -> list[str]:
        """The nodes whose series are drawn: those asked for, else each group's best connected."""
        self._require_analysed(self.p.highlight, "highlight")
        ranked = pd.Series(dict(self.graph.degree)).sort_values(ascending=False, kind="stable")
        turn = ranked.groupby(self.nodes.loc[ranked.index, "group"]).cumcount()
        return list(dict.fromkeys(self.p.highlight or turn.sort_values(kind="stable").index[:4]))

    def _require_analysed(self, labels: Sequence[str], parameter: str) -> None:
        for label in labels:
            if label in self.panel and label not in self.series:
                raise NetspecError(
                    f"{parameter} names {label!r}, which failed the stationarity screen. "
                    "Choose another, or set screening to report."
                )
            if label not in self.panel:
                raise NetspecError(
                    f"{parameter} names {label!r}, which is not among the usable series."
                    + suggestion(label, self.panel.columns)
                )

    @cached_property
    def frequencies(self) -> Array:
        """The Fourier frequencies; on large data a selection, closer together near zero."""
        every = fourier_frequencies(len(self.series))
        most = int(np.clip(4e8 / self.series.shape[1] ** 3, 48, 1500))
        if len(every) <= most:
            return every
        return every[
            np.unique((np.linspace(0, 1, most) ** 2 * (len(every) - 1)).round()).astype(int)
        ]

    def summary(self) -> dict[str, Any]:
        """Return the content of summary.json."""
        estimated = self.p.network is None
        return {
            "format": SUMMARY_FORMAT,
            "netspec": __version__,
            "data": self.p.data if self.source.name == "file" else self.source.name,
            "simulated": self.source.name == "sample",
            "span": self.span,
            "rows": len(self.panel),
            "nodes": self.panel.shape[1],
            "stationary": list(self.screen.index[self.screen["stationary"]]),
            "analysed": list(self.series.columns),
            "var_lags": self.var.lags if estimated else None,
            "total_connectedness": connectedness(self.shares)["from"].mean() if estimated else None,
            "threshold": self.graph.graph.get("threshold"),
            "edges": self.graph.number_of_edges(),
            "components": nx.number_connected_components(self.graph),
            "diameter": diameter(self.graph),
            "stages": list(self.fit.stages),
            "gnar": self.fit.params.to_dict(),
            "spectral_radius": self.fit.spectral_radius,
            "parameters": self.p.plain(),
        }
