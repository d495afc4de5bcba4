"""Find whether the ties that one part of the rows shows are of use in the other."""

from contextlib import suppress

import numpy as np

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.selection.candidates import BASELINE, PAPER
from netspec.selection.holdout import Fold
from netspec.selection.weights import Weights, weigh

NOTHING_CARRIES_OVER = (
    "No estimate carries over from one part of the rows to the other: a spectrum without any "
    "coherence predicts both parts better than the blend. The series are unrelated, their ties "
    "change over time, or some are nearly copies of others. Leave out near copies, or take fewer "
    "rows; as it is, do not rely on the coherences."
)
_TIES_CHANGE = (
    "The ties between the series seem to change over time. The blend predicts the {won} 30% of the "
    "rows better than a spectrum without any coherence does, but it loses more than that on the "
    "{lost} 30%. Series that are nearly copies of others make this worse. Leave those out, and "
    "read the curves as an average over unlike times, or analyse the parts apart."
)
# By the fold that the blend wins. The first fold scores the last rows.
WINS_ONE_FOLD = (
    _TIES_CHANGE.format(won="last", lost="first"),
    _TIES_CHANGE.format(won="first", lost="last"),
)
DOUBTS = (NOTHING_CARRIES_OVER, *WINS_ONE_FOLD)


def failure_to_transfer(folds: list[Fold], weights: Weights) -> str:
    """Return a warning if no coherence at all predicts held-out rows better, or else ""."""
    # Unrelated series would tie with it, so the baseline must win by a point.
    baseline = _losses_of(BASELINE, folds) + [fold.point for fold in folds]
    if _losses_of(PAPER, folds).sum() < baseline.sum():
        return ""
    blended = _losses_with_swapped_weights(folds, weights)
    if blended.sum() < baseline.sum():
        return ""
    wins = blended < baseline
    return WINS_ONE_FOLD[wins.argmax()] if wins.any() else NOTHING_CARRIES_OVER


def _losses_of(name: str, folds: list[Fold]) -> Array:
    """Return an estimator's loss in each fold, which is infinite where it has none."""
    losses = np.full(len(folds), np.inf)
    for at, fold in enumerate(folds):
        with suppress(NetspecError):
            losses[at] = fold.loss(fold.matrices(name))
    return losses


def _losses_with_swapped_weights(folds: list[Fold], weights: Weights) -> Array:
    """Return the blend's loss in each fold, with the weights that the other fold chooses.

    Weights flatter the rows that chose them.
    """
    names, knots = list(weights.knots), weights.knots.index.to_numpy()
    losses = np.full(len(folds), np.inf)
    for at, (fold, other) in enumerate(zip(folds, folds[::-1], strict=True)):
        with suppress(NetspecError):
            losses[at] = fold.loss(weigh([other], names, knots).mix(fold))
    return losses
