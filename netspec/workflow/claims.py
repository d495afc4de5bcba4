"""The paper's findings about the banks, each as a rule that a fitted model meets or does not."""

from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from netspec._checks import Array, Pair
from netspec.models.model import Model
from netspec.selection.candidates import MOST_SERIES
from netspec.stages import diameter
from netspec.workflow.pairs import PAPER_PAIRS, all_pairs, ends_in, first_word

RULES = {
    "57 banks": "Exactly 57 series pass the screen (the study's data only).",
    "Regional clusters": "Edges are at least twice as dense within groups as between them.",
    "Five stages": "The network's diameter is 5.",
    "Within > cross > distant": "Mean coherence ranks adjacent pairs of one country (or group) "
    "first, other adjacent pairs second, and all other pairs last.",
    "Modulus decays": "The cross-spectrum of every drawn pair has a larger modulus at periods over "
    "20 steps than at periods under 5.",
    "Coherence decays": "Squared coherence is larger at periods over 20 steps than at periods "
    "under 5, in every drawn pair where it reaches 0.01.",
    "Decay with stage": "Mean coherence falls from each stage to the next.",
    "Drawn neighbours in phase": "Every drawn adjacent pair has a mean absolute phase under π/8.",
    "All neighbours in phase": "At least 90% of all adjacent pairs have a mean absolute phase "
    "under π/8.",
    "Inversion at stage 5": "Pairs that are five hops apart have an absolute phase over 3π/4 at "
    "90% of the frequencies or more.",
    "Inversion of the paper's pair": "The pair cmb1.cn–shzb.jp has an absolute phase over 3π/4 at "
    "90% of the frequencies or more, however many hops apart it is.",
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


def frequencies_for(graph: nx.Graph) -> Array:
    """Return the frequencies at which the claims are judged, which are fewer on a large graph."""
    count = 50 if len(graph) <= MOST_SERIES else 10
    return (np.arange(count) + 0.5) / (2 * count)


def judge(
    model: Model, graph: nx.Graph, nodes: pd.DataFrame, drawn: list[Pair], passed: int | None
) -> dict[str, Verdict]:
    """Return a verdict for each of the RULES. `passed` is None unless the data are the study's."""
    frequencies = frequencies_for(graph)
    spectrum, pairs = model.spectrum(frequencies), all_pairs(graph, nodes)
    i, j = ends_in(model.nodes, pairs)
    modulus = np.abs(spectrum.density.data[:, i, j])  # first, so that the others reuse the matrices
    phase, coherence = np.abs(spectrum.phase().data[:, i, j]), spectrum.coherence().data[:, i, j]
    pairs["coherence"] = coherence.mean(axis=0)
    in_phase = phase.mean(axis=0) < np.pi / 8
    inverted = (phase > 0.75 * np.pi).mean(axis=0)  # each pair's share of the frequencies
    stage, depth = pairs["stage"].to_numpy(), diameter(graph)

    def among(chosen: list[Pair]) -> Array:
        """Mark the `chosen` pairs among all, in whichever order their ends are given."""
        marked = nx.compose(nx.empty_graph(model.nodes), nx.Graph(chosen))
        return nx.to_numpy_array(marked, list(model.nodes))[i, j] > 0

    def falls(values: Array) -> Array:
        """Mark the pairs whose values are larger at periods over 20 than under 5."""
        return values[frequencies < 0.05].mean(axis=0) > values[frequencies > 0.2].mean(axis=0)

    is_drawn, visible = among(drawn), coherence.max(axis=0) >= 0.01
    by_stage = pairs[np.isfinite(stage)].groupby("stage")["coherence"].mean()
    return {
        "57 banks": Verdict(None) if passed is None else Verdict(passed == 57, str(passed)),
        "Regional clusters": _clusters(pairs, nodes["group"]),
        "Five stages": Verdict(depth == 5, str(depth)),
        "Within > cross > distant": _ranking(pairs),
        "Modulus decays": _share(falls(modulus)[is_drawn], 1.0),
        "Coherence decays": _share(falls(coherence)[is_drawn & visible], 1.0),
        "Decay with stage": _falling(by_stage),
        "Drawn neighbours in phase": _share(in_phase[is_drawn & (stage == 1)], 1.0),
        "All neighbours in phase": _share(in_phase[stage == 1], 0.9),
        "Inversion at stage 5": _share(inverted[stage == 5], 0.9),
        "Inversion of the paper's pair": _share(inverted[among([PAPER_PAIRS[-1]])], 0.9),
    }


def _share(values: Array, needed: float) -> Verdict:
    """Judge whether the mean of `values`, a share, reaches the one that is `needed`."""
    if not len(values):
        return Verdict(None)
    return Verdict(bool(values.mean() >= needed), f"{values.mean():.0%}")


def _clusters(pairs: pd.DataFrame, groups: pd.Series) -> Verdict:
    """Compare the density of edges within groups with that between them."""
    together = groups[pairs["row"]].to_numpy() == groups[pairs["col"]].to_numpy()
    if together.all() or not together.any():
        return Verdict(None)
    linked = (pairs["stage"] == 1).to_numpy()
    within, between = linked[together].mean(), linked[~together].mean()
    return Verdict(bool(within >= 2 * between and within > 0), f"{within:.0%}, {between:.0%}")


def _ranking(pairs: pd.DataFrame) -> Verdict:
    """Judge whether mean coherence falls from pairs within a group to distant pairs."""
    kinds = first_word(pairs["kind"])
    means = pairs.groupby(kinds)["coherence"].mean().reindex(["same", "cross", "distant"])
    if means.isna().any():
        return Verdict(None)
    return Verdict(bool((np.diff(means) < 0).all()), ", ".join(f"{mean:.2f}" for mean in means))


def _falling(means: pd.Series) -> Verdict:
    """Judge whether the means fall from each stage to the next, and name the first that rises."""
    if len(means) < 2:
        return Verdict(None)
    rises = means.index[1:][np.diff(means) >= 0]
    return Verdict(not len(rises), f"rises at {rises[0]:.0f}" if len(rises) else "")
