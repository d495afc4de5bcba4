"""The passage that opens a report: what was analysed, and what was found, in plain sentences."""

import re

import networkx as nx
import numpy as np
import pandas as pd

from netspec.errors import NetspecError
from netspec.inference.coherency import band_coherency, within
from netspec.selection.candidates import BLEND, PAPER
from netspec.selection.holdout import is_estimated
from netspec.spectra.spectrum import band_edges, fourier_frequencies
from netspec.workflow import advice, verdict
from netspec.workflow.analysis import Analysis

_SLIGHT = 0.15  # a correlation, or a difference of two
_FEW_CYCLES = 20
_MANY_ZEROS = 0.2


def answers(run: Analysis) -> dict[str, str]:
    """Return a paragraph each on the data, the cycles, the network's help and the model's fit."""
    parts = {"data": _data, "cycles": _cycles, "network": _network_help, "fit": _fit}
    return {name: " ".join(filter(None, sentences(run))) for name, sentences in parts.items()}


def _rows(run: Analysis) -> str:
    """Return the unit to follow a number: "days", or "steps of 5 minutes"."""
    return re.sub(r"(\S+)-(\w+) steps", r"steps of \1 \2s", f"{run.unit}s")


def _data(run: Analysis) -> list[str]:
    """Say what the series are, and what was left out or filled."""
    size = run.series.shape[1]
    extent = f"over {len(run.series):,} {_rows(run)}, {run.span}"
    if run.source.name == "chickenpox":
        what = f"the square roots of chickenpox cases in {size} counties, {extent}."
    elif run.kind == "levels":
        what = f"the values of {size} series in {run.source.credit}, {extent}."
    else:
        simulated = "simulated " if run.source.name == "sample" else ""
        what = (
            f"the volatility of {size} {simulated}{run.noun}, {extent}. Volatility is how much a "
            f"price swings within a {run.unit}, and we take its logarithm."
        )
    words = [f"This run analyses {what}"]
    if steps := run.panel.attrs.get("steps"):
        clauses = [re.split(r"[,.] | \(|\.$", step)[0] for step in steps]
        done = [clause[0].lower() + clause[1:] for clause in clauses]
        words.append(f"The run first {verdict.joined(done, 'and')}.")
    if size < len(run.read):
        words.append(run.losses)
    if run.screening == "report" and run.failures:
        words.append(
            f"A test finds that the behaviour of {len(run.failures)} of the {size} changes over "
            "time. None was dropped for that, so the results average over those changes."
        )
    words += _holes(run)
    if run.unprepared:
        words.append(
            "The series have a trend, a season, a skew or unlike units that the models do not "
            "allow for, so run again with `-p prepare auto` before you rely on what follows."
        )
    return words


def _holes(run: Analysis) -> list[str]:
    """Say how many rows were left out, how many values were filled, and whether many are zero."""
    words = []
    names = run.series.columns
    if run.rows_left_out:
        words.append(f"Rows that too few series share were left out, {run.rows_left_out:,} in all.")
    if filled := run.gaps.where[names].to_numpy().sum():
        words.append(f"Missing values, {filled:,} in all, were filled with the value before them.")
    if run.source.name == "ddly":
        words.append("On a holiday, the file repeats the day before.")
    zeros = (run.given[names] == 0).mean(axis=None)
    if run.kind == "levels" and zeros >= _MANY_ZEROS:
        words.append(f"{zeros:.0%} of the values are zero, which these models describe poorly.")
    return words


def _cycles(run: Analysis) -> list[str]:
    """Say what the network is, and in which cycles the neighbours' own data move together most."""
    edges = run.graph.number_of_edges()
    origin = "estimated" if run.estimated else "given"
    words = [f"The {origin} network joins {edges:,} pairs of {run.noun} as neighbours."]
    if (parts := nx.number_connected_components(run.graph)) > 1:
        cut = not run.estimated and len(run.graph) < len(run.read)
        subject = "Without the series that were left out, it" if cut else "It"
        words.append(f"{subject} falls into {parts} separate parts.")
    table = correlations_by_band(run.series, run.graph, run.step.cuts)
    if table.empty:
        return words

    size = table["neighbours"].abs()
    most = table.loc[size.idxmax()]
    least = table.loc[size.idxmin()]
    span = f"from {table['neighbours'].min():z.2f} to {table['neighbours'].max():z.2f}"
    if size.max() < _SLIGHT:
        return [*words, f"They hardly move in step in any cycle: their mean correlation is {span}."]
    how = "together" if most["neighbours"] > 0 else "against each other"
    if np.ptp(table["neighbours"]) < _SLIGHT:
        alike = f"They move {how} about equally in short and long cycles"
        return [*words, f"{alike}, with a mean correlation {span}."]

    others = "" if np.isnan(most["others"]) else f", and {most['others']:z.2f} for other pairs"
    words.append(
        f"They move {how} most in cycles of {most.name} {_rows(run)}, where their mean correlation "
        f"is {most['neighbours']:.2f}{others}. It is weakest in cycles of {least.name} "
        f"{_rows(run)}, at {least['neighbours']:z.2f}."
    )
    if size.max() - size.min() <= advice.CLEAR * np.hypot(most["se"], least["se"]):
        words.append("That difference may be chance.")
    elif min(most["frequencies"], least["frequencies"]) < _FEW_CYCLES:
        words.append("The data hold few long cycles, so the figure for those is rough.")
    return words


def correlations_by_band(
    series: pd.DataFrame, graph: nx.Graph, cuts: tuple[int, ...]
) -> pd.DataFrame:
    """Return the mean correlation of neighbours, and of other pairs, in each band of periods.

    Unlike squared coherence, it is not raised by chance where a band has few frequencies. Its `se`
    is that of a single pair, since the pairs may all err alike.
    """
    upper = np.triu(np.ones((len(graph), len(graph)), dtype=bool), 1)
    linked = nx.to_numpy_array(graph, list(series.columns)) > 0
    frequencies = fourier_frequencies(len(series))
    rows = {}
    for band, (low, high) in band_edges(cuts).items():
        try:
            coherency = band_coherency(series, (1 / high, 1 / low if low else np.inf))
        except NetspecError:  # some series has no power there
            continue
        correlations = coherency.to_numpy().real
        neighbours = pd.Series(correlations[upper & linked]).mean()
        count = len(within(frequencies, low, high))
        rows[band] = {
            "neighbours": neighbours,
            "others": pd.Series(correlations[upper & ~linked]).mean(),
            "se": (1 - neighbours**2) / np.sqrt(2 * count),
            "frequencies": count,
        }
    return pd.DataFrame(rows).T.dropna(thresh=3)


def _network_help(run: Analysis) -> list[str]:
    """Say whether the neighbours' mean predicts better than the mean of all other series."""
    gains = run.network_gain.dropna()
    if PAPER not in gains.index:
        return ["Whether the network helps could not be measured; chapter 6 says why."]
    gain, error = gains.loc[PAPER]
    judgement = advice.judged(gain, error)
    answer = "The network does not clearly help"
    if judgement != "unclear":
        helps = "helps" if judgement == "clear" else "helps a little"
        answer = f"The network {helps if gain > 0 else 'does not help'}"
    words = [
        f"{answer} the paper's model, which predicts each series from its own past and that of its "
        f"neighbours. On unseen rows, the model scores {advice.difference(gain, error)} "
        f"than if all {run.noun} were neighbours{advice.CAVEATS[judgement]}."
    ]
    if "Memory" in gains.index:
        gain, error = gains.loc["Memory"]
        words.append(
            f"A model that looks further back scores {advice.difference(gain, error)} with the "
            f"network than without{advice.CAVEATS[advice.judged(gain, error)]}."
        )
    quoted = pd.concat([gains["gain"], run.scores["loss"].filter([BLEND])])
    words.append(advice.gloss(quoted))
    if not is_estimated(run.graph):
        words.append("We assume that the network was not derived from these rows.")
    elif not run.estimated:
        words.append("The network's file marks it as estimated, so this test estimated it again.")
    return words


def _fit(run: Analysis) -> list[str]:
    """Say whether the run's model fits, and which curves to use."""
    is_papers = run.fit.stages == (1, 1) and not run.has_memory
    model = "The paper's model" if is_papers else f"This run's model, {run.fit.name},"
    outcome = verdict.outcome(run.check)
    judged = run.check.dropna(subset="pvalue")
    bands = list(judged.index[judged["verdict"] == outcome])
    place = (
        "every length"
        if len(bands) == len(judged)
        else f"{verdict.joined(bands, 'and')} {_rows(run)}"
    )
    findings = {
        "rejected": f"does not fit: in cycles of {place}, the data differ from it beyond chance.",
        "borderline": f"only just fits, and is close to being rejected in cycles of {place}.",
        "not rejected": "fits, in that a check cannot tell it from the data.",
        verdict.UNCHECKED: "could not be checked against the data; chapter 10 says why.",
    }
    return [f"{model} {findings[outcome]}", advice.choice(run.scores, run.blend.notes, run.series)]
