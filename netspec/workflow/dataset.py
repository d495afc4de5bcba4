"""The data of one analysis: read, put on a calendar, labelled and screened. Nothing is fitted.

Each stage is computed when it is first read, from the parameters and from these:

    source    the parameters alone
    given     source
    nodes     given, and the table of nodes
    panel     given, and the steps in `preparation`
    screen    panel
    gaps      given, and whether `panel` is differenced
    series    panel, screen, and a given network, whose edges `screening = auto` protects
"""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import pandas as pd

from netspec._checks import constant_sum, row_name, unlike_scales
from netspec._graphs import by_position, match_labels, position_note
from netspec.errors import NetspecError, NetspecWarning, listing, suggestion
from netspec.io import ddly
from netspec.io.files import digest
from netspec.io.networks import load_network, load_nodes
from netspec.io.panels import CLOCK
from netspec.io.sheets import ReadOptions
from netspec.selection.holdout import quiet
from netspec.series.bars import PREVIOUS_CLOSE, SUBTRACTED
from netspec.series.calendars import align
from netspec.series.persistence import persistence
from netspec.series.preparation import prepare
from netspec.series.quality import Findings
from netspec.series.sampling import Step, step_of
from netspec.series.stationarity import screen
from netspec.workflow import verdict
from netspec.workflow.cache import Entry, fingerprint, remembered
from netspec.workflow.gaps import FilledGaps
from netspec.workflow.parameters import Parameters
from netspec.workflow.source import AS_LEVELS, Source, load, locate, network_options, read_options

FEWEST_SERIES = 3
FEWEST_ROWS = 40
MOST_COEFFICIENTS = 66 * 600**2  # of the lag matrices, which keeps a report near 4 GB


def _span(panel: pd.DataFrame) -> str:
    """Name the first and the last row."""
    return f"{row_name(panel.index[0])} to {row_name(panel.index[-1])}"


def _without_decimals(label: str) -> str:
    """Return 10 for 10.0 or 10,00, and any other label as it is."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", label)


def _commonest_loss(findings: Findings) -> str:
    """Say for what cause the reader dropped most rows, if it dropped any."""
    causes = Counter(cause for _, action, cause, _ in findings.rows if action == "dropped")
    if not causes:
        return ""
    cause, count = causes.most_common(1)[0]
    return f"The commonest cause of a loss in reading ({count} times): {cause}. "


class NodeTable(NamedTuple):
    """The series' names and groups, and what was noticed in reading them."""

    table: pd.DataFrame
    findings: Findings


class GivenNetwork(NamedTuple):
    """The network from a file, if there is one, and what was noticed in reading it."""

    graph: nx.Graph | None
    findings: Findings


@dataclass(frozen=True)
class Known:
    """Stages that are handed to a new analysis. It computes those that are None."""

    source: Source | None = None
    loaded: Entry | None = None
    node_table: NodeTable | None = None
    panel: pd.DataFrame | None = None  # takes the place of `given` too, and is not prepared
    screen: pd.DataFrame | None = None
    graph: nx.Graph | None = None


class Dataset:
    """The series that the parameters `p` lead to. Costly results are kept in `cache`."""

    def __init__(
        self, p: Parameters, cache: Path | None = None, known: Known | None = None
    ) -> None:
        self.p = p
        self.cache = cache
        self._known = known or Known()

    @cached_property
    def source(self) -> Source:
        """Where the data come from."""
        return self._known.source or locate(self.p)

    @cached_property
    def _loaded(self) -> Entry:
        """The tables `values`, `filled` and `findings`, and some facts on them."""
        if self._known.loaded is not None:
            return self._known.loaded
        p = self.p
        inputs = {name: getattr(p, name) for name in ("kind", "start", "end", "calendar")}
        inputs |= {"min_coverage": p.min_coverage, "data": self.source.fingerprint}
        return remembered(self.cache, "panel", inputs | asdict(read_options(p)), self._load)

    def _load(self) -> Entry:
        """Read the data, cut them to the dates asked for, and put them on one calendar."""
        p, findings = self.p, Findings()
        raw, kind = load(self.source, p, findings)
        dated = isinstance(raw.index, pd.DatetimeIndex)
        if (p.start or p.end) and not dated:
            raise NetspecError(f"{self.source.credit}: start and end need a column of dates.")
        chosen = raw.loc[p.start : p.end]
        lost_in_reading = _commonest_loss(findings)
        panel = align(chosen, p.calendar, p.min_coverage, findings)
        if len(panel) < FEWEST_ROWS or panel.shape[1] < FEWEST_SERIES:
            dropped = [f"{name} ({cause})" for name, cause in findings.lost().items()]
            raise NetspecError(
                f"{self.source.credit}: {len(panel)} rows of {panel.shape[1]} series are usable, "
                f"and the analysis needs {FEWEST_ROWS} rows of {FEWEST_SERIES}. The data have "
                f"{raw.shape[1]} series from {_span(raw)}. "
                + (f"Dropped: {listing(dropped, 4)}. " if dropped else "")
                + lost_in_reading
                + "Bring more data, widen start and end, or relax calendar and min_coverage."
            )
        read = list(dict.fromkeys([*raw.columns, *findings.lost()]))
        facts: dict[str, Any] = {"kind": kind, "read": read}
        facts["rows_left_out"] = len(chosen[panel.columns].dropna(how="all")) - len(panel)
        filled = chosen.loc[panel.index, panel.columns].isna()
        return {"values": panel, "filled": filled, "findings": findings.table()}, facts

    @property
    def given(self) -> pd.DataFrame:
        """Every usable series on one calendar: log volatility, or the levels that were given."""
        return self._loaded[0]["values"] if self._known.panel is None else self._known.panel

    @cached_property
    def preparation(self) -> dict[str, Any] | None:
        """The arguments of `prepare`, or None if the series stay as they are."""
        asked = self.p.prepare
        if asked == "none" or self._known.panel is not None:
            return None
        return asked if isinstance(asked, dict) else {}

    @cached_property
    def panel(self) -> pd.DataFrame:
        """The given series, prepared if this run prepares them."""
        return self.given if self.preparation is None else prepare(self.given, **self.preparation)

    @property
    def rows_left_out(self) -> int:
        """How many rows of the usable series were dropped to put them on one calendar."""
        return self._loaded[1]["rows_left_out"]

    @cached_property
    def gaps(self) -> FilledGaps:
        """The gaps that were filled to make `given`."""
        filled = self._loaded[0]["filled"]
        return FilledGaps(filled, differenced=len(self.panel) < len(filled))

    @property
    def prepared(self) -> str:
        """What was done to prepare the series, in words; empty if nothing was."""
        if self.preparation is None:
            return ""
        why = "The series were prepared (chapter 2)."
        if self.p.prepare == "none":
            why = (
                "As the series were given, the fitted model is unstable and has no spectrum, so "
                "this run prepared them by itself (chapter 2)."
            )
        return " ".join([why, *self.panel.attrs["steps"]])

    @cached_property
    def unprepared(self) -> str:
        """Advice in words, if this run does not prepare the series and that would matter."""
        if self.preparation is not None:
            return ""
        dates = self.given.index.astype(str).tolist()  # seasons lie on the calendar
        inputs = {"panel": fingerprint(self.given), "dates": digest(dates)}
        entry = remembered(self.cache, "unprepared", inputs, lambda: ({}, {"words": self._trial()}))
        return entry[1]["words"]

    def _trial(self) -> str:
        """Prepare the series on trial, and give advice if that changes them much."""
        try:
            with quiet():
                ready = prepare(self.given)
        except NetspecError:
            return ""
        if ready.corrwith(self.given).median() > 0.95 and not unlike_scales(self.given):
            return ""
        return (
            "These series are not in the form that the models suppose, so first run again with "
            "`-p prepare auto`. A trial of that reports: " + " ".join(ready.attrs["steps"])
        )

    @property
    def kind(self) -> str:
        """What the data held: prices, variances or levels."""
        return self._loaded[1]["kind"]

    @cached_property
    def quality(self) -> Findings:
        """All that was dropped, filled, changed or flagged in the data, nodes and network."""
        rows = list(self._loaded[0]["findings"].itertuples(index=False, name=None))
        return Findings(rows + self._node_table.findings.rows + self._given_network.findings.rows)

    @property
    def assumed(self) -> list[str]:
        """What was assumed about the files, or casts doubt on a whole series."""
        causes = [SUBTRACTED, PREVIOUS_CLOSE]
        # Negative values can be neither prices nor variances, so taking them as levels is safe.
        if not (self.given < 0).any(axis=None):
            causes.append(AS_LEVELS)
        doubts = [row for row in self.quality.rows if row[2] in causes]
        doubts += [row for row in self._given_network.findings.rows if row[1] == "flagged"]
        return list(dict.fromkeys(f"{row[0]}: {row[2].rstrip('.')}." for row in doubts))[:12]

    @cached_property
    def _node_table(self) -> NodeTable:
        if self._known.node_table is not None:
            return self._known.node_table
        given, findings, labels = self.p.nodes, Findings(), self.given.columns
        table = pd.DataFrame(index=labels)
        if self.source.name == "ddly":
            table = ddly.banks()
        elif self.source.name == "sample":
            from netspec.workflow.sample import sample_banks  # slow to import

            table = sample_banks(self.p.seed).nodes
        if given is not None:
            if isinstance(given, str):
                options = ReadOptions(encoding=self.p.encoding)
                table = load_nodes(Path(given).expanduser(), options, findings)
            else:
                table = pd.Series(given, name="group").to_frame()
            table = table.rename(index=self._label)
            if not labels.isin(table.index).any():
                raise NetspecError(
                    f"No label in `nodes` ({listing(table.index, 5)}) is that of a series "
                    f"({listing(labels, 5)})."
                )
            for label in labels.difference(table.index):
                findings.add(label, "flagged", "not in the table of nodes, so in group 'other'")
            for label in table.index.difference(self.read):
                findings.add(label, "flagged", "in the table of nodes, but not in the data")
        table = table.reindex(labels).dropna(axis=1, how="all")
        groups = table.get("group", table.get("country", pd.Series("all", labels))).fillna("other")
        table = table.assign(name=table.get("name", labels.to_series()), group=groups)
        table["name"] = table["name"].fillna(labels.to_series())
        return NodeTable(table.filter(["name", "group", "country"]).rename_axis("node"), findings)

    @property
    def nodes(self) -> pd.DataFrame:
        """Each series' `name`, `group` and, if known, `country`."""
        return self._node_table.table

    @cached_property
    def screen(self) -> pd.DataFrame:
        """The stationarity test of every series."""
        known = self._known.screen
        return screen(self.panel, self.p.level) if known is None else known

    @property
    def failures(self) -> list[str]:
        """The series that fail the stationarity screen."""
        return list(self.screen.index[~self.screen["stationary"]])

    @cached_property
    def why_kept(self) -> str:
        """A sentence if `screening = auto` keeps series that fail, because dropping would harm."""
        failed, size = self.failures, self.panel.shape[1]
        if self.p.screening != "auto" or not failed:
            return ""
        network = self._given_network.graph
        if size - len(failed) < FEWEST_SERIES:
            harm = f"leave fewer than {FEWEST_SERIES}"
        elif network is not None and (cut := len(network.edges(failed))):
            harm = f"cut {cut} of the network's {len(network.edges)} edges"
        else:
            return ""
        return (
            f"{len(failed)} of {size} series fail the stationarity screen. They are kept, since "
            f"dropping them would {harm}; `-p screening drop` insists."
        )

    @property
    def screening(self) -> str:
        """What is done with the series that fail: "drop" or "report"."""
        return "report" if self.p.screening == "report" or self.why_kept else "drop"

    @property
    def read(self) -> list[str]:
        """Every series that the data hold, usable or not."""
        return self._loaded[1]["read"]

    def _label(self, given: str) -> str:
        """Return the label of the series that is meant, as 10 and 10.0 mean the same one."""
        if given in self.read:
            return given
        return self._short_labels.get(_without_decimals(given), given)

    @cached_property
    def _short_labels(self) -> dict[str, str]:
        """Each series' label, under its form without needless decimals."""
        return {_without_decimals(name): name for name in self.read}

    @property
    def losses(self) -> str:
        """How many series were read and kept, and why the others were not, in words."""
        causes = self.quality.lost()
        unusable = [
            f"{name} ({causes.get(name, 'see chapter 1')})"
            for name in self.read
            if name not in self.panel
        ]
        return verdict.losses(
            len(self.read), unusable, [name for name in self.panel if name not in self.series]
        )

    @cached_property
    def persistent(self) -> list[str]:
        """The analysed series whose level wanders, trends or shifts."""
        table = persistence(self.series)
        return list(table.index[table["caution"]])

    @cached_property
    def series(self) -> pd.DataFrame:
        """The centred series that are analysed."""
        passed = self.screen["stationary"].to_numpy()
        if self.screening == "drop" and passed.sum() < FEWEST_SERIES:
            raise NetspecError(
                f"Only {passed.sum()} of {len(passed)} series pass the stationarity screen "
                f"({self.span}), and a network needs {FEWEST_SERIES}. Either choose a shorter or "
                "calmer period with `start` and `end`, or keep all series and flag the failures "
                "with `-p screening report`."
            )
        kept = self.panel.loc[:, passed] if self.screening == "drop" else self.panel
        return kept - kept.mean()

    @cached_property
    def unfilled(self) -> pd.DataFrame:
        """The analysed series with their gaps left open, as the test of direction needs them."""
        return self.gaps.reopened(self.series)

    @property
    def span(self) -> str:
        """The first and last row, in words."""
        return _span(self.panel)

    @cached_property
    def step(self) -> Step:
        """What one row spans."""
        return step_of(self.given.index)

    @property
    def noun(self) -> str:
        """What to call the nodes."""
        nouns = {"ddly": "banks", "sample": "banks", "chickenpox": "counties"}
        return nouns.get(self.source.name, "series")

    @property
    def unit(self) -> str:
        """What to call one row."""
        return self.step.name

    @property
    def estimated(self) -> bool:
        """Whether the network is estimated, as none is given and the data bring none."""
        return self._network_file is None

    @property
    def _network_file(self) -> Path | None:
        return Path(self.p.network).expanduser() if self.p.network else self.source.network

    @cached_property
    def _given_network(self) -> GivenNetwork:
        findings = Findings()
        if (path := self._network_file) is None:
            return GivenNetwork(None, findings)
        graph = load_network(path, network_options(self.p), findings)
        graph = nx.relabel_nodes(graph, self._label)
        lost = self._loaded[0]["findings"]
        clocks = set(lost["series"][lost["cause"] == CLOCK])
        if renamed := by_position(graph, pd.Index([n for n in self.read if n not in clocks])):
            findings.add(path.name, "flagged", position_note(renamed))
            graph = nx.relabel_nodes(graph, renamed)
        unused = [name for name in self.read if name not in self.given]
        graph.remove_nodes_from(unused)
        try:
            match_labels(graph, self.given.columns)
        except NetspecError as error:
            raise NetspecError(
                f"{path}: {error} Make the labels agree; in an edge list, a node "
                "without neighbours gets a row with an empty target."
            ) from None
        return GivenNetwork(graph, findings)

    def preflight(self) -> list[str]:
        """Read every file and check every label; return what the user should hear at once."""
        _ = self.given
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", NetspecWarning)
            _ = self.panel
        drift = [str(one.message) for one in caught if one.category is NetspecWarning]
        self._require_analysed([node for pair in self.p.pairs for node in pair], "pairs")
        self._require_analysed(self.p.highlight, "highlight")
        _ = self.quality
        rows, longest = len(self.series), max(self.p.windows, default=0)
        if 3 * longest > rows:
            raise NetspecError(
                f"A window of {longest} needs {3 * longest} rows, and there are {rows}. Windows "
                f"that suit these data: -p windows {','.join(map(str, self.step.windows))}"
            )
        most = int((MOST_COEFFICIENTS / max(longest, 1)) ** 0.5)
        if self.series.shape[1] > most:
            raise NetspecError(
                f"With a window of {longest}, the limit is {most} series, and there are "
                f"{self.series.shape[1]}. Use shorter windows or fewer series."
            )
        lost = self.losses if self.series.shape[1] < len(self.read) else ""
        with_sum = constant_sum(self.series)
        lines = (self.prepared, *drift, lost, self.why_kept, with_sum, *self.assumed)
        return [line for line in lines if line]

    def _require_analysed(self, labels: Sequence[str], parameter: str) -> None:
        """Refuse a label in `parameter` that is not that of an analysed series."""
        for label in map(self._label, labels):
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
