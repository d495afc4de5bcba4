"""The paper's findings about the banks, each as a rule that a fitted model meets or does not."""

from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from netspec._checks import Array, Pair
from netspec.models.model import Model
from netspec.stages import diameter
from netspec.workflow.pairs import PAPER_PAIRS, all_pairs

RULES = {
    "57 banks": "Exactly 57 series pass the screen (the study's data only).",
    "Regional clusters": "Edges are at least twice as dense within groups as between them.",
    "Five stages": "The network's diameter is 5.",
    "Within > cross > distant": "Mean coherence ranks adjacent pairs of one country (or group) "
    "first, other adjacent pairs second, and all other pairs last.",
    "Modulus decays": "Every drawn pair has a larger modulus at periods over 20 than under 5.",
    "Coherence decays": "The same for squared coherence, in the drawn pairs where it reaches 0.01.",
    "Decay with stage": "Mean coherence falls from each stage to the next.",
    "Drawn neighbours in phase": "Every drawn adjacent pair has a mean |phase| under π/8.",
    "All neighbours in phase": "The same for at least 90% of all adjacent pairs.",
    "Inversion at stage 5": "Stage-5 pairs have |phase| over 3π/4 at 90% of frequencies or more.",
    "Inversion of the paper's pair": "The same for cmb1.cn–shzb.jp, whatever its stage.",
}

# These quote figures or names from the study, and mean nothing on other data.
OF_THE_STUDY = ("Five stages", "Inversion at stage 5", "57 banks", "Inversion of the paper's pair")

# The others are about the fitted model.
ABOUT_THE_SCREEN: tuple[str, ...] = ("57 banks",)
ABOUT_THE_NETWORK = ("Regional clusters", "Five stages")


class Verdict(NamedTuple):
    """Whether a claim holds (None if it does not apply), and the figure that decides it."""

    holds: bool | None
    evidence: str = ""

    def __str__(self) -> str:
        word = {True: "yes", False: "no", None: "n/a"}[self.holds]
        return f"{word} ({self.evidence})" if self.evidence else word


def judge(
    model: Model, graph: nx.Graph, nodes: pd.DataFrame, drawn: list[Pair], passed: int | None
) -> dict[str, Verdict]:
    """Return a verdict for each of the RULES. `passed` is None unless the data are the study's."""
    count = 50 if len(graph) <= 150 else 10
    frequencies = (np.arange(count) + 0.5) / (2 * count)
    spectrum, pairs = model.spectrum(frequencies), all_pairs(graph, nodes)
    i, j = (model.nodes.get_indexer(pairs[end]) for end in ("row", "col"))
    modulus = np.abs(spectrum.density.data[:, i, j])  # first, so that the others reuse the matrices
    phase, coherence = np.abs(spectrum.phase().data[:, i, j]), spectrum.coherence().data[:, i, j]
    pairs["coherence"] = coherence.mean(axis=0)
    in_phase, inverted = phase.mean(axis=0) < np.pi / 8, (phase > 0.75 * np.pi).mean(axis=0)
    stage, depth = pairs["stage"].to_numpy(), diameter(graph)

    def among(chosen: list[Pair]) -> Array:
        marked = nx.compose(nx.empty_graph(model.nodes), nx.Graph(chosen))
        return nx.to_numpy_array(marked, list(model.nodes))[i, j] > 0

    def falls(values: Array) -> Array:
        return values[frequencies < 0.05].mean(axis=0) > values[frequencies > 0.2].mean(axis=0)

    verdicts = (
        Verdict(None) if passed is None else Verdict(passed == 57, str(passed)),
        _clusters(pairs, nodes["group"]),
        Verdict(depth == 5, str(depth)),
        _ranking(pairs),
        _share(falls(modulus)[among(drawn)], 1.0),
        _share(falls(coherence)[among(drawn) & (coherence.max(axis=0) >= 0.01)], 1.0),
        _falling(pairs[np.isfinite(stage)].groupby("stage")["coherence"].mean()),
        _share(in_phase[among(drawn) & (stage == 1)], 1.0),
        _share(in_phase[stage == 1], 0.9),
        _share(inverted[stage == 5], 0.9),
        _share(inverted[among([PAPER_PAIRS[-1]])], 0.9),
    )
    return dict(zip(RULES, verdicts, strict=True))


def _share(values: Array, needed: float) -> Verdict:
    if not len(values):
        return Verdict(None)
    return Verdict(bool(values.mean() >= needed), f"{values.mean():.0%}")


def _clusters(pairs: pd.DataFrame, groups: pd.Series) -> Verdict:
    together = groups[pairs["row"]].to_numpy() == groups[pairs["col"]].to_numpy()
    if together.all() or not together.any():
        return Verdict(None)
    linked = (pairs["stage"] == 1).to_numpy()
    within, between = linked[together].mean(), linked[~together].mean()
    return Verdict(bool(within >= 2 * between and within > 0), f"{within:.0%}, {between:.0%}")


def _ranking(pairs: pd.DataFrame) -> Verdict:
    kinds = pairs["kind"].str[:4]
    means = pairs.groupby(kinds)["coherence"].mean().reindex(["same", "cros", "dist"])
    if means.isna().any():
        return Verdict(None)
    return Verdict(bool((np.diff(means) < 0).all()), ", ".join(f"{mean:.2f}" for mean in means))


def _falling(means: pd.Series) -> Verdict:
    if len(means) < 2:
        return Verdict(None)
    rises = means.index[1:][np.diff(means) >= 0]
    return Verdict(not len(rises), f"rises at {rises[0]:.0f}" if len(rises) else "")
