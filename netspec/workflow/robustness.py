"""Repeat the analysis with one choice changed at a time, and judge the paper's claims each time."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from netspec.errors import NetspecError
from netspec.models._windows_and_common import Common
from netspec.models.gnar import GnarFit, gnar_name
from netspec.models.model import Model
from netspec.models.var import MOST_REGRESSORS
from netspec.selection.candidates import MOST_SERIES
from netspec.stages import diameter, stage_weights
from netspec.workflow.analysis import Analysis
from netspec.workflow.claims import ABOUT_THE_NETWORK, ABOUT_THE_SCREEN, OF_THE_STUDY, RULES, judge

AUTHORS = {"lags": 10, "threshold": 0.0121, "first_step": 1, "horizon": 10}
# Above this many series, a light run leaves out the choices that need another Lasso fit.
LIGHT_SERIES = MOST_SERIES


class Choice(NamedTuple):
    """A variant of the analysis, and how it gets its model."""

    name: str
    analysis: Callable[[], Analysis]
    model: Callable[[Analysis], Model] = lambda analysis: analysis.fit


class Robustness(NamedTuple):
    """For each choice: its `networks`, its `verdicts` as text, and `holds` as 1, 0 or NaN.

    NaN means that the claim does not apply, or that the choice left its subject as it was. The
    `rules` are those that suit the data. `judge_panels` is `control` for this analysis, and its
    effort allows `panel_count` panels.
    """

    networks: pd.DataFrame
    verdicts: pd.DataFrame
    holds: pd.DataFrame
    failures: dict[str, str]
    rules: pd.Series
    judge_panels: Callable[[Sequence[pd.DataFrame]], pd.DataFrame]
    panel_count: int


def vary(base: Analysis) -> Robustness:
    """Run every choice that applies to these data. One that cannot be computed says why."""
    _ = base.fit  # the data's own warnings are shown, but not those of removing holidays
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Many dates are missing")
        return _judged(base, _choices(base))


def control(base: Analysis, panels: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return `holds` for `panels` in place of the screened series, each with its own VAR(1)."""
    settings = replace(base.p, lags=1, screening="report")
    choices = [
        Choice(f"Panel {number}", partial(base.variant, settings, panel))
        for number, panel in enumerate(panels, 1)
    ]
    return _judged(base, choices).holds.drop(columns=list(ABOUT_THE_SCREEN))


def by_model(base: Analysis, models: Mapping[str, Model]) -> pd.DataFrame:
    """Return each model's verdicts on the claims about the spectrum that apply to the first."""
    rules = _rules(base).drop([*ABOUT_THE_SCREEN, *ABOUT_THE_NETWORK], errors="ignore")
    judged = [judge(m, base.graph, base.nodes, [*base.pair_list], None) for m in models.values()]
    words = pd.DataFrame(judged, list(models), rules.index).T.map(str)
    return words[words.iloc[:, 0] != "n/a"]


def _rules(base: Analysis) -> pd.Series:
    """Return the rules in words. Some mean nothing on other data than the study's."""
    rules = pd.Series(RULES, name="Holds if")
    return rules if base.source.name == "ddly" else rules.drop(list(OF_THE_STUDY))


def _judged(base: Analysis, choices: Iterable[Choice]) -> Robustness:
    """Run each choice, and gather its network and its verdicts."""
    networks, verdicts, holds, failures = {}, {}, {}, {}
    for name, run, fit in choices:
        try:
            analysis = run()
            graph, passed = analysis.graph, int(analysis.screen["stationary"].sum())
            study = passed if base.source.name == "ddly" else None
            judged = judge(fit(analysis), graph, analysis.nodes, [*base.pair_list], study)
        except NetspecError as error:
            failures[name] = str(error)
            continue
        untouched: list[str] = []  # claims whose subject this choice left as it was
        if name != "This run" and analysis.screen.equals(base.screen):
            untouched += ABOUT_THE_SCREEN
        if name != "This run" and graph.edges == base.graph.edges:
            untouched += ABOUT_THE_NETWORK
        verdicts[name] = {claim: str(verdict) for claim, verdict in judged.items()}
        holds[name] = {claim: judged[claim].holds for claim in RULES if claim not in untouched}
        networks[name] = {
            "series": len(graph),
            "VAR lags": analysis.var.lags if base.estimated else np.nan,
            "threshold": graph.graph.get("threshold", np.nan),
            "edges": graph.number_of_edges(),
            "parts": nx.number_connected_components(graph),
            "diameter": diameter(graph),
        }
    words, flags = (pd.DataFrame(table, list(RULES)).T for table in (verdicts, holds))
    tables = pd.DataFrame.from_dict(networks, "index"), words, flags.astype(float)
    panel_count = 5 if base.p.effort == "full" or len(base.graph) <= LIGHT_SERIES else 0
    return Robustness(*tables, failures, _rules(base), partial(control, base), panel_count)


def _choices(base: Analysis) -> Iterator[Choice]:
    """Yield this run, and then each change that applies to its data and its effort."""
    p, full = base.p, base.p.effort == "full"
    estimated, size = base.estimated, base.series.shape[1]
    refit = full or not estimated or base.panel.shape[1] <= LIGHT_SERIES
    # A light run keeps the lag that BIC chose here; a full one lets BIC choose again.
    held: dict[str, Any] = {"lags": base.var.lags} if estimated and not full else {}

    def variant(panel: pd.DataFrame | None = None, **changes: Any) -> Callable[[], Analysis]:
        """Put off the variant, so that one which fails does not stop the others."""
        return lambda: base.variant(replace(p, **(held | changes)), panel)

    yield Choice("This run", lambda: base)
    if estimated:
        tried = (1, 2, 4, 10) if full else (1, 2, 10)
        for lags in tried if refit else ():
            if lags != base.var.lags and lags * size <= MOST_REGRESSORS:
                yield Choice(f"VAR lag {lags}", variant(lags=lags))
        if refit:
            folds = 5 if p.folds != 5 else 10
            yield Choice(f"{folds} folds", variant(folds=folds))
        step = int(base.first_step == 0)
        yield Choice(f"First step {step}", variant(first_step=step))
        for factor in (0.5, 1.25):
            threshold = min(1.0, factor * base.graph.graph["threshold"])
            yield Choice(f"Threshold × {factor}", variant(threshold=threshold))
    other = "equal" if p.weights == "edge" else "edge"
    yield Choice(f"{other.title()} weights", variant(weights=other))
    yield Choice("Weights not normalised", variant(weights="edge"), _raw_weights)
    yield from _models(base)
    if refit:
        screening = "report" if base.screening == "drop" else "drop"
        name = "No screen" if screening == "report" else "With screen"
        yield Choice(name, variant(screening=screening))
        for level in (0.01, 0.1) if full else (0.01,):
            if level != p.level and base.screening == "drop":
                yield Choice(f"Screen at {level:.0%}", variant(level=level))
        repeated = base.panel.diff() == 0  # as filled holidays are
        if base.kind != "levels" and repeated.any(axis=None):
            yield Choice("Holidays interpolated", variant(base.panel.mask(repeated).interpolate()))
            yield Choice("Holidays removed", variant(base.panel[repeated.mean(axis=1) < 0.1]))
    if estimated and base.source.name == "ddly":
        yield Choice("Authors' lag and τ", variant(None, **AUTHORS))
        weighted = variant(None, **AUTHORS, weights="edge")
        yield Choice("Authors' lag, τ and weights", weighted, _mixed_weights)


def _models(base: Analysis) -> Iterator[Choice]:
    """Yield other orders, and models with and without memory, all on this run's network."""
    depth, ends = min(1, diameter(base.graph)), base.step.windows
    orders = [(depth,) * lags for lags in (1, 2, 5)]
    if diameter(base.graph) > 1:
        orders.append((2, 2))
    models: dict[str, dict[str, Any]] = {gnar_name(order): {"stages": order} for order in orders}
    memory = {"stages": (depth,) * len(ends), "windows": ends}
    models |= {"Memory": memory, "Memory and a common term": memory | {"common": "all"}}
    own = {"stages": base.fit.stages, "windows": base.p.windows, "common": base.p.common}
    for name, changes in models.items():
        changes = {"windows": (), "common": "none"} | changes
        if changes != own:
            yield Choice(name, lambda: base, partial(_refitted, changes))


def _refitted(changes: dict[str, Any], base: Analysis) -> Model:
    """Fit the model with these `changes` of the parameters to the same series and network."""
    settings = replace(base.p, screening=base.screening, **changes)
    return base.variant(settings, graph=base.graph).fit


def _raw_weights(analysis: Analysis) -> Model:
    """Fit with the edges' own weights, whose rows do not sum to one."""
    stages = analysis.fit.stages
    weights = stage_weights(analysis.graph, analysis.series.columns, max(stages), normalise=False)
    common = Common.of(analysis.model_options["common"], analysis.series.columns)
    return GnarFit(analysis.series, weights, stages, "global", "ols", analysis.fit.windows, common)


def _mixed_weights(analysis: Analysis) -> Model:
    """Fit with equal weights, then build the lag matrices with raw ones, as the authors do."""
    fit = analysis.variant(replace(analysis.p, weights="equal")).fit
    raw = stage_weights(analysis.graph, fit.nodes, max(fit.stages), normalise=False)
    return fit.variant(weights=raw)
