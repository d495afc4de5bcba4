"""The models of one analysis, which go on from the data of a `Dataset`.

Each stage is computed when it is first read, from the parameters and from these:

    var           series
    shares        var
    graph         shares, or else the given network
    fit           series, graph
    check         fit
    controls      series, gaps, and the given network
    scores        series, graph
    network_gain  series, graph; from the same fits as the scores
    blend         series, graph; its weights are chosen with the scores, from the same fits
    pairs         graph, nodes

`blend_bands` comes from the blend and the pairs. It never fails, and nor do the check, the scores
and the blend: `extras` has what stands in for them.

One step looks ahead: `preparation`, and so `panel`, depends on a trial fit. It says why.
"""

import json
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import xarray as xr

from netspec import __version__
from netspec._checks import Array
from netspec.errors import NetspecError, NetspecWarning
from netspec.inference.adequacy import check_fit
from netspec.inference.bootstrap import bootstrap_bands
from netspec.io.files import digest
from netspec.models.gnar import GnarFit, fit_gnar
from netspec.models.var import VarFit, fit_var
from netspec.selection.blending import MOST_RESAMPLES, Blend, held_out_weights
from netspec.selection.candidates import MOST_SERIES
from netspec.selection.gain import gains, no_gains
from netspec.selection.holdout import (
    ESTIMATED_AGAIN,
    TRAINING_SHARE,
    Problem,
    estimated_network,
    is_estimated,
    quiet,
)
from netspec.selection.mixture import Mixture
from netspec.selection.scoring import score
from netspec.selection.weights import Weights
from netspec.series.preparation import prepare
from netspec.spectra.spectrum import fourier_frequencies
from netspec.spillovers.direction import lead_lag
from netspec.spillovers.shares import connectedness, gfevd, spillover_network, usable_first_step
from netspec.stages import diameter
from netspec.workflow import advice, extras, verdict
from netspec.workflow import pairs as pairing
from netspec.workflow.cache import Entry, fingerprint, remembered
from netspec.workflow.controls import compared
from netspec.workflow.dataset import Dataset, Known
from netspec.workflow.folders import SUMMARY_FORMAT
from netspec.workflow.parameters import Parameters
from netspec.workflow.source import side_files


class Analysis(Dataset):
    """All results for one set of parameters."""

    def variant(
        self, p: Parameters, panel: pd.DataFrame | None = None, graph: nx.Graph | None = None
    ) -> "Analysis":
        """Return an analysis of the same data, or of a `panel` made from them, under `p`.

        No file of data is read again, and no series is prepared again. A `graph` is used as it is.
        """
        same_screen = panel is None and p.level == self.p.level
        known = Known(
            source=self.source,
            loaded=self._loaded,
            node_table=self._node_table,
            panel=self.panel if panel is None else panel,
            screen=self.screen if same_screen else None,
            graph=graph,
        )
        return Analysis(p, self.cache, known)

    @cached_property
    def preparation(self) -> dict[str, Any] | None:
        """The arguments of `prepare`: those asked for, or else the first that give a stable fit.

        An unstable fit has no spectrum, so most chapters could not run on it. Since all chapters
        must use the same series, this is settled before any sees `panel`, by fitting the model to
        the given series. The outcome and the trial's VAR are cached. Read `given` to fit nothing.
        """
        if self.p.prepare != "none" or self._known.panel is not None:
            return super().preparation

        def compute() -> Entry:
            for steps in (None, {}, {"difference": True}):
                if self._may_serve(steps):
                    return {}, {"steps": steps}
            return {}, {"steps": None}

        inputs = {"p": replace(self.p, out="", refresh=False).plain(), "files": side_files(self.p)}
        inputs["panel"] = fingerprint(self.given)
        inputs["dates"] = digest(self.given.index.astype(str).tolist())  # which place the seasons
        return remembered(self.cache, "preparation", inputs, compute)[1]["steps"]

    def _may_serve(self, steps: dict[str, Any] | None) -> bool:
        """Fit the model to the series prepared by `steps`, and say whether to go on with them."""
        try:
            with quiet():
                panel = self.given if steps is None else prepare(self.given, **steps)
                return self.variant(self.p, panel).fit.is_stable()
        except NetspecError:  # no preparation is the cure for that, and a chapter will name it
            return steps is None

    def fit_var(self, panel: pd.DataFrame, lags: Any, folds: Any, max_lags: int = 10) -> VarFit:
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
        # Beside a given network it only serves as a comparison, so it is kept small.
        lags = 1 if self.p.lags == "bic" and not self.estimated else self.p.lags
        return self.fit_var(self.series, lags, self.p.folds, self.p.max_lags)

    @cached_property
    def first_step(self) -> int:
        """The step from which shares are summed: as set, or 0 if that leaves a series nothing."""
        return usable_first_step(self.var, self.p.horizon, self.p.first_step)

    @property
    def why_step_zero(self) -> str:
        """A sentence if the shares do not start at the step that was set."""
        if self.first_step == self.p.first_step:
            return ""
        return (
            f"In the VAR some series depend on no past value, so from step {self.p.first_step} on "
            "they have no variance to share. The shares are therefore summed from step 0."
        )

    @cached_property
    def shares(self) -> pd.DataFrame:
        """The VAR's variance decomposition."""
        return gfevd(self.var, self.p.horizon, self.first_step)

    @cached_property
    def graph(self) -> nx.Graph:
        """The network of the analysed series, given or estimated, weighted as `weights` says."""
        if self._known.graph is not None:
            return self._known.graph
        full = self._given_network.graph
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

    @property
    def early_graph(self) -> nx.Graph:
        """The given network, or else one from the training rows, as the score estimates it."""
        early = self.series[: int(TRAINING_SHARE * len(self.series))]
        return estimated_network(early) if is_estimated(self.graph) else self.graph

    @property
    def has_memory(self) -> bool:
        """Whether the model goes beyond the paper's form, by windows or a common term."""
        return bool(self.p.windows) or self.p.common != "none"

    @property
    def model_options(self) -> dict[str, Any]:
        """The arguments `windows` and `common` of `fit_gnar`."""
        common = self.nodes["group"] if self.p.common == "groups" else self.p.common == "all"
        return {"windows": self.p.windows or None, "common": common}

    @cached_property
    def memory_options(self) -> dict[str, Any]:
        """The options of a model with windows and a common term, as far as the data allow.

        It is this run's own model if that has windows. A common term is left out where it repeats
        the network's, and the longest windows where they make the fit unstable.
        """
        if self.p.windows:
            return {"stages": self.fit.stages, **self.model_options}
        ends, depth = self.step.windows, min(1, diameter(self.graph))
        wanted = True if self.p.common == "none" else self.model_options["common"]
        for count, common in product(range(len(ends), 0, -1), (wanted, False)):
            options = {"stages": (depth,) * count, "windows": ends[:count], "common": common}
            with suppress(NetspecError):
                if fit_gnar(self.series, self.graph, **options).is_stable():
                    return options
        return {"stages": self.fit.stages, "windows": self.fit.windows, "common": False}

    @cached_property
    def fit(self) -> GnarFit:
        """The GNAR model. With windows, the default stages mean one stage for each."""
        stages: Any = self.p.stages
        if self.p.windows and stages == Parameters.stages:
            stages = (1,) * len(self.p.windows)
        return fit_gnar(self.series, self.graph, stages, **self.model_options)

    @property
    def simulations(self) -> int:
        """How many panels a check of fit simulates; a light run has fewer on large data."""
        light = int(np.clip(3.1e7 / self.series.size, 19, 200))
        return self.p.resamples if self.p.effort == "full" else min(self.p.resamples, light)

    def checked(self, fit: GnarFit) -> pd.DataFrame:
        """Return `netspec.check_fit` for a fit to the series, remembered for exactly that fit."""

        def compute() -> Entry:
            return {"table": check_fit(fit, self.step.cuts, self.simulations, self.p.seed)}, {}

        options = {"periods": self.step.cuts, "resamples": self.simulations, "seed": self.p.seed}
        model = digest(fit.blocks.matrices.tobytes(), fit.name, list(fit.params.index))
        inputs = options | {"panel": fingerprint(fit.data), "model": model}
        try:
            return remembered(self.cache, "check", inputs, compute)[0]["table"]
        except NetspecError as error:
            return extras.no_check(fit.name, len(fit.data), self.step.cuts, str(error))

    @cached_property
    def check(self) -> pd.DataFrame:
        """The comparison of this run's model with the data."""
        return self.checked(self.fit)

    @cached_property
    def _problem(self) -> Problem:
        """The series and the network, with the fits that the scores and the blend share."""
        with quiet():  # `fit` gives the same warnings
            return Problem.of(self.series, self.graph)

    @property
    def _problem_inputs(self) -> dict[str, Any]:
        """What the cache must know of the series and the network."""
        edges = digest(self.graph.graph, list(self.graph.edges(data="weight")))
        return {"panel": fingerprint(self.series), "graph": edges, "step": self.step}

    @cached_property
    def _held_out(self) -> Entry:
        """The scores, the network's gain and the blend's weights, or the `refusal` of all."""

        def compute() -> Entry:
            try:
                scores = score(self._problem)
                weights, _ = held_out_weights(self._problem)
            except NetspecError as error:
                return {}, {"refusal": str(error)}
            with quiet():  # its warnings are among its notes
                gain = gains(self._problem)
            tables = {"scores": scores, "gain": gain, "weights": weights.knots}
            return tables, {"scores": scores.attrs, "gain": gain.attrs, "notes": weights.notes}

        return remembered(self.cache, "scores", self._problem_inputs, compute)

    @cached_property
    def scores(self) -> pd.DataFrame:
        """`netspec.score_estimators` on the series; all NaN, with the reason, if it refuses."""
        tables, facts = self._held_out
        if "refusal" in facts:
            return extras.no_scores(self.step.cuts, facts["refusal"])
        tables["scores"].attrs = facts["scores"]
        return tables["scores"]

    @cached_property
    def network_gain(self) -> pd.DataFrame:
        """`netspec.network_gain` on the series; all NaN, with the reason, if it refuses."""
        tables, facts = self._held_out
        table = tables.get("gain", no_gains())
        table.attrs = facts.get("gain") or {"notes": [facts["refusal"]]}
        return table

    @cached_property
    def blend(self) -> Blend:
        """`netspec.blend` on the series; the paper's model alone, with a note, if it refuses.

        Its warning is among its notes, and in `advice`.
        """
        tables, facts = self._held_out
        if "refusal" in facts:
            mixture = extras.no_mixture(self.series, self.graph, facts["refusal"])
        else:
            mixture = Mixture.of(self._problem, Weights(tables["weights"], facts["notes"]))
        return Blend(mixture, self.slow_frequencies())

    @cached_property
    def blend_bands(self) -> xr.Dataset:
        """`netspec.bootstrap_bands` of the blend for the `pairs`, with NaN limits if it refuses.

        That reason, and any warning, is in ``attrs["notes"]``.
        """
        resamples = MOST_RESAMPLES if self.series.shape[1] <= MOST_SERIES else 10

        def compute() -> Entry:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", NetspecWarning)
                bands = bootstrap_bands(self.blend, self.pair_list, resamples, seed=self.p.seed)
            notes = [str(one.message) for one in caught if one.category is NetspecWarning]
            return {}, bands.assign_attrs(notes=notes).to_dict()

        inputs = self._problem_inputs | {"pairs": self.pair_list, "seed": self.p.seed}
        try:
            return xr.Dataset.from_dict(remembered(self.cache, "bands", inputs, compute)[1])
        except NetspecError as error:
            return extras.no_interval(self.blend, self.pair_list, str(error))

    @property
    def blend_table(self) -> pd.DataFrame:
        """The blend's curves for the `pairs`, with the limits of its interval."""
        with quiet():  # `blend_notes` says the same
            curves = self.blend.pairs(self.pair_list, partial=False)
        for limit in ("coherence_lower", "coherence_upper"):
            curves[limit] = self.blend_bands[limit]
        return curves.to_dataframe().drop(columns=["row", "col"])

    @property
    def blend_notes(self) -> list[str]:
        """What a reader of the blend's curves and interval must know."""
        notes = [*self.blend.notes, *self.blend_bands.attrs["notes"]]
        return [note for note in notes if note != ESTIMATED_AGAIN]  # which concerns only the score

    @cached_property
    def controls(self) -> pd.DataFrame:
        """The paper's findings in the data, in the data backwards, and in controls."""
        given = None if self.estimated else self.graph
        return compared(self.series, given, self.p.seed, self.cache, self.gaps)

    @property
    def ranking(self) -> str:
        """What scored best, in words."""
        return advice.ranking(self.scores)

    def advice(self, best: Blend) -> list[str]:
        """Say what to use and what to try, from the check, the scores and a blend's notes."""
        ends = ",".join(map(str, self.step.windows))
        flags = "`-f memory`" if ends == "1,5,22,66" else f"`-p windows {ends} -p common all`"
        remedies = advice.remedies(self.check, self.scores, "" if self.has_memory else flags)
        choice = advice.choice(self.scores, best.notes, self.series)
        # Unprepared series explain most failures, so other diagnoses would mislead.
        return (
            [self.unprepared, "What follows holds for the series as they are.", choice]
            if self.unprepared
            else [choice, *remedies]
        )

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The pairs to draw: those asked for, else the paper's, else some by group and stage."""
        self._require_analysed([node for pair in self.p.pairs for node in pair], "pairs")
        chosen = [(self._label(a), self._label(b)) for a, b in self.p.pairs]
        if chosen:
            return pairing.describe(chosen, self.graph, self.nodes)
        return pairing.pairs_to_draw(self.graph, self.nodes)

    @property
    def every_pair(self) -> pd.DataFrame:
        """`row`, `col`, `stage` and `kind` of every two series, the nearest kinds first."""
        table = pairing.all_pairs(self.graph, self.nodes)
        return table.sort_values("kind", key=pairing.nearness, kind="stable", ignore_index=True)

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
        asked = [self._label(node) for node in self.p.highlight]
        return list(dict.fromkeys(asked or turn.sort_values(kind="stable").index[:4]))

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

    def slow_frequencies(self, count: int = 72) -> Array:
        """Return frequencies evenly spaced on a logarithmic axis, from one cycle in all to ½."""
        rows, size = self.series.shape
        return np.geomspace(1 / rows, 0.4995, count if size <= MOST_SERIES else 12)

    def summary(self) -> dict[str, Any]:
        """Return the content of summary.json."""
        estimated = self.estimated
        curves = self.blend_bands.sel(bound="estimate")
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
            "kind": self.kind,
            "read": len(self.read),
            "kept": self.series.shape[1],
            "screening": self.screening,
            "persistent": self.persistent,
            "first_step": self.first_step if estimated else None,
            **verdict.record(self.check, self.fit.name, self.unit),
            "prepared": self.panel.attrs.get("steps", []),
            "best": next(iter(self.scores["loss"].dropna().index), None),
            "scores": json.loads(self.scores.to_json(orient="index")),  # with null for NaN
            "ranking": self.ranking,
            "advice": self.advice(self.blend),
            "blend": {
                "frequencies": self.blend.frequencies.tolist(),
                "weights": self.blend.weights.to_dict("list"),
                **{name: _as_lists(curves[name]) for name in curves},
                "notes": [*self.blend.notes, *curves.attrs["notes"]],
            },
            "controls": json.loads(self.controls.to_json(orient="index")),
            "control_notes": self.controls.attrs["notes"],
            "leads": lead_lag(self.unfilled).attrs,
            "network_gain": json.loads(self.network_gain.to_json(orient="index")),
        }


def _as_lists(curves: xr.DataArray) -> dict[str, list[float | None]]:
    """Return a list over the frequencies for each pair, with None for NaN, as JSON needs."""
    table = curves.to_pandas()
    return table.astype(object).where(table.notna(), None).to_dict("list")
