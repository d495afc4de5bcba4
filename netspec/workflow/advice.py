"""Say which estimate scored best, and what follows from that and from the check."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netspec.selection.candidates import BASELINE, BLEND, MEMBERS, PAPER, TUNED
from netspec.selection.transfer import DOUBTS
from netspec.workflow.verdict import LEVEL, misfits

# The one rule for a difference in the score, and what a sentence adds under each judgement.
CLEAR = 2  # standard errors
MATTERS = 1  # point
CAVEATS = {
    "clear": "",
    "small": ", which is too small to matter",
    "unclear": ", which may be chance",
}

_NAMES = {
    PAPER: "the paper's model",
    BLEND: "the blend",
    BASELINE: "a model of unrelated series",
    TUNED: "the smoothed periodogram with a tuned span",
}


def _named(estimator: str) -> str:
    """Return an estimator's name as it stands in a sentence."""
    return _NAMES.get(estimator, f"“{estimator}”")


def judged(gain: float, error: float) -> str:
    """Call a difference "unclear", "small" if it is clear but does not matter, or "clear"."""
    if not abs(gain) > CLEAR * error:
        return "unclear"
    return "clear" if abs(gain) >= MATTERS else "small"


def difference(gain: float, error: float) -> str:
    """Put a gain into words, as in "1.15 points better (standard error 0.21)"."""
    decimals = 2 if abs(gain) < 3 else 1 if abs(gain) < 100 else 0
    side = "better" if gain >= 0 else "worse"
    return f"{abs(gain):,.{decimals}f} points {side} (standard error {error:,.{decimals}f})"


def gloss(differences: pd.Series) -> str:
    """Say what a point is, unless a difference is too large for that approximation."""
    if differences.abs().max() > 30:
        return ""
    return "A point is about 1% of the variance of forecast errors."


def _gains(scores: pd.DataFrame, estimator: str) -> bool:
    """Return whether an estimator beats the reference clearly, and by enough to matter."""
    gain = -scores["loss"][estimator]
    return gain > 0 and judged(gain, scores["se"][estimator]) == "clear"


def _against_reference(scores: pd.DataFrame, estimator: str) -> str:
    """Say how an estimator scores, to follow its name."""
    gain = -scores["loss"][estimator]
    error = scores["se"][estimator]
    reference = _named(scores.attrs["reference"])
    return f"scores {difference(gain, error)} than {reference}{CAVEATS[judged(gain, error)]}."


def ranking(scores: pd.DataFrame) -> str:
    """Say what scored best in a table of `score_estimators`, and by how much."""
    loss, reference = scores["loss"].dropna(), scores.attrs["reference"]
    if loss.empty:
        return f"No estimate could be scored on held-out rows. {scores['note'][PAPER]}"
    words = [
        f"We fitted {len(loss)} estimates of the spectrum to part of the rows, and scored them on "
        f"the rest. The best score is that of {_named(loss.index[0])}."
    ]
    if reference != PAPER:
        words.append("The paper's model has no score, as a part of the rows gives it no spectrum.")
    shown = [name for name in dict.fromkeys([loss.index[0], BLEND, TUNED]) if name in loss]
    for name in (name for name in shown if name != reference):
        subject = _named(name)
        words.append(f"{subject[0].upper()}{subject[1:]} {_against_reference(scores, name)}")
    return " ".join(filter(None, [*words, gloss(loss[shown])]))


def choice(scores: pd.DataFrame, notes: Sequence[str], series: pd.DataFrame) -> str:
    """Say which curves to use. `notes` are the blend's."""
    loss = scores["loss"].dropna()
    if doubts := [note for note in notes if note in DOUBTS]:
        return f"{doubts[0]} {_closest_pair(series)}"
    if BLEND not in loss:
        return (
            "The blend could not be scored, so nothing here shows that its curves hold on rows "
            "that it has not seen. Compare them with the data's own points before you use them."
        )
    if loss.get(BASELINE, np.inf) < loss[BLEND] - MATTERS:
        return (
            "On the whole, a model of unrelated series predicts the held-out rows better than the "
            "blend does, so do not rely on the coherences. The ties between the series may be "
            f"weak or changing, or some series nearly copies of others. {_closest_pair(series)}"
        )
    if loss.get(PAPER) == 0 and not any(_gains(scores, name) for name in loss.index):
        return (
            "Use the curves of the paper's model, since no other estimate has a gain that is "
            "both clear and large enough to matter. The blend, an average of several estimates, "
            f"{_against_reference(scores, BLEND)}"
        )
    members = loss.filter(MEMBERS)
    if members.min() < loss[BLEND] - max(MATTERS, CLEAR * scores["se"][BLEND]):
        return (
            "The blend averages several estimates, but the weights that suit one part of the rows "
            "suit the other badly. Treat its curves in `tables/blend.csv` with caution. One of "
            f"its members, {_named(str(members.idxmin()))}, does better alone, and chapter 10 has "
            "it in `best.members`."
        )
    return (
        "Use the curves of the blend, an average of several estimates, which are in "
        f"`tables/blend.csv`. On unseen rows it {_against_reference(scores, BLEND)} Read it beside "
        "the data's own points, above all in the longest cycles."
    )


def _closest_pair(series: pd.DataFrame) -> str:
    """Name the two series that come nearest to being copies."""
    correlations = series.diff().corr().abs()
    between = correlations.mask(np.eye(series.shape[1], dtype=bool)).stack().dropna()
    if between.empty:
        return ""
    first, second = between.idxmax()
    return (
        f"The two series that are most alike are {first} and {second}, whose changes have a "
        f"correlation of size {between.max():.3f}."
    )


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
            "At some periods the model is about right on how much each series varies, but wrong "
            "on the ties between series. More lags seldom mend that, because all series share the "
            "same coefficients, which cannot describe pairs that differ from the rest."
        )
    if memory_flags and _gains(scores, "Memory"):
        words.append(
            "The model with memory, which looks further into the past, scores "
            f"{-loss['Memory']:.1f} points better. Add {memory_flags} to the command to use it in "
            "every chapter."
        )
    if _gains(scores, "Local memory") and loss["Local memory"] < loss["Memory"] - MATTERS:
        words.append(
            "The score improves further when each series has its own coefficients on its own "
            "past, and the second lag is kept apart (“Local memory”). The series may differ in how "
            "persistent they are."
        )
    if _gains(scores, "Factor V"):
        words.append(
            "The score improves when the shocks' covariance is simplified (“Factor V”), so much of "
            "the estimated one may be noise, or may change over time. Partial coherence depends "
            "on it most, so read that with care."
        )
    return words
