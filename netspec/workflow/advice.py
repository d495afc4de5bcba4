"""Say which estimate scored best, and what follows from that and from the check."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netspec.selection.candidates import BASELINE, BLEND, MEMBERS, PAPER
from netspec.selection.transfer import NOTHING_CARRIES_OVER
from netspec.workflow.verdict import LEVEL, misfits


def _named(estimator: str) -> str:
    plain = {PAPER: "the paper's model", BLEND: "the blend", "Smoothed": "the smoothed periodogram"}
    return plain.get(estimator, f"“{estimator}”")


def _gains(scores: pd.DataFrame, estimator: str) -> bool:
    """Whether an estimator beats the reference by a point, and by two standard errors."""
    return bool(scores["loss"][estimator] < -max(1, 2 * scores["se"][estimator]))


def ranking(scores: pd.DataFrame) -> str:
    """Say what scored best in a table of `score_estimators`, and by how much."""
    loss, reference = scores["loss"].dropna(), scores.attrs["reference"]
    if loss.empty:
        return f"No estimate could be scored on held-out rows. {scores['note'][PAPER]}"
    words = [f"On held-out rows, {_named(loss.index[0])} scores best of {len(loss)} estimates."]
    if reference != PAPER:
        words.append("The paper's model has no score, as a part of the rows gives it no spectrum.")
    others = [name for name in dict.fromkeys([loss.index[0], BLEND, "Smoothed"]) if name in loss]
    sizes = [
        f"{_named(name)} has {loss[name]:+.1f} (standard error {scores['se'][name]:.1f})"
        for name in others
        if name != reference
    ]
    if sizes:
        words.append(f"In points of loss against {_named(reference)}, {'; '.join(sizes)}.")
    return " ".join(words)


def choice(scores: pd.DataFrame, notes: Sequence[str], series: pd.DataFrame) -> str:
    """Say which curves to use. `notes` are the blend's."""
    loss = scores["loss"].dropna()
    if BLEND not in loss:
        return "The blend could not be scored, so nothing here shows that its curves hold."
    if NOTHING_CARRIES_OVER in notes or loss.get(BASELINE, loss[BLEND]) < loss[BLEND] - 1:
        changes = series.diff().corr().abs().mask(np.eye(series.shape[1], dtype=bool)).stack()
        first, second = changes.idxmax()
        return (
            f"{NOTHING_CARRIES_OVER} The closest two are {first} and {second}, whose changes have "
            f"a correlation of size {changes.max():.3f}."
        )
    if loss.get(PAPER) == 0 and not any(_gains(scores, name) for name in loss.index):
        return (
            "No estimate is clearly better than the paper's model, so its curves are as good as "
            "these data give. The blend, in `tables/blend.csv`, is a check on them."
        )
    members = loss.filter(MEMBERS)
    if members.min() < loss[BLEND] - max(1, 2 * scores["se"][BLEND]):
        return (
            f"Weights that suit one part of the rows suit the other badly, so take the blend in "
            f"`tables/blend.csv` lightly. Its member {_named(str(members.idxmin()))} does better "
            "alone, and chapter 10 has it in best.members."
        )
    return "Use the blend's curves, which are in `tables/blend.csv`."


def remedies(check: pd.DataFrame, scores: pd.DataFrame, memory_flags: str) -> list[str]:
    """Say what would mend a rejected model. `memory_flags` is empty if it has memory already."""
    failed = check.loc[misfits(check)]
    if failed.empty:
        return []
    words, loss = [], scores["loss"]
    right_power = (failed["power_pvalue"] > LEVEL) | failed["power_ratio"].between(0.8, 1.25)
    wrong_ties = failed["coherency_error"] > 1.5 * failed["coherency_upper"]
    if (failed["power_pvalue"] > LEVEL).all() or (right_power & wrong_ties).any():
        words.append(
            "In some rejected bands the mean power is about right, and it is the ties between "
            "series that are wrong. More lags or preparation seldom mend that: coefficients that "
            "all series share cannot make one place lead another, for instance."
        )
    if memory_flags and _gains(scores, "Memory"):
        words.append(
            f"A longer memory gains {-loss['Memory']:.1f} points, and {memory_flags} uses it in "
            "every chapter."
        )
    if _gains(scores, "Local memory") and loss["Local memory"] < loss["Memory"] - 1:
        words.append(
            "“Local memory” beats “Memory”, so each series needs its own α, or the second lag its "
            "own coefficient."
        )
    if _gains(scores, "Factor V"):
        words.append(
            "A simpler covariance of the shocks helps, so much of the estimated one is noise or "
            "changes over time. Read partial coherence with care."
        )
    return words
