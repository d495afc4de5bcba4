"""Choose the weights of a mixture of spectra, by its loss on held-out rows."""

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.selection.candidates import MEMBERS, PAPER, Candidates
from netspec.selection.holdout import Fold

KNOTS = 5
# A whole weight that moves from one knot to the next costs this much likelihood for each series.
STIFFNESS = 1.0
ALONE = 2.0  # the weight of the series' own losses beside the joint one


class Weights(NamedTuple):
    """Each member's weight at the `knots`, and `notes` on those that were left out."""

    knots: pd.DataFrame
    notes: list[str]

    @property
    def used(self) -> list[str]:
        """The members that have any weight."""
        return list(self.knots.columns[self.knots.any()])

    def main_members(self) -> "Weights":
        """Return these weights without the members that are below an equal share at every knot."""
        main = self.knots.loc[:, self.knots.max() >= 1 / self.knots.shape[1] - 1e-9]
        return self._replace(knots=main.div(main.sum(axis=1), axis=0))

    def at(self, frequencies: Array) -> pd.DataFrame:
        """Return the weights as frequency × member."""
        values = _hats(frequencies, self.knots.index.to_numpy()) @ self.knots.to_numpy()
        return pd.DataFrame(values, pd.Index(frequencies, name="frequency"), self.knots.columns)

    def mix(self, fold: Fold) -> Array:
        """Return the mixture of a fold's candidates, for each of its groups."""
        shares = self.at(fold.centres).items()
        return np.sum([w.to_numpy()[:, None, None] * fold.matrices(str(k)) for k, w in shares], 0)


def _hats(frequencies: Array, knots: Array) -> Array:
    """Return each knot's share of each frequency: linear in log frequency, and flat beyond."""
    logs = np.log(np.maximum(frequencies, knots[0]))
    return np.array([np.interp(logs, np.log(knots), one) for one in np.eye(len(knots))]).T


def choose_weights(folds: list[Fold], final: Candidates) -> Weights:
    """Weigh the members that exist in every fold and in `final`, the rows that they will use."""
    names, notes = [], []
    for name in MEMBERS:
        try:
            for candidates in (*(fold.candidates for fold in folds), final):
                candidates.density(name)
            names.append(name)
        except NetspecError as error:
            notes.append(f"{name} is left out of the blend. {error}")
    knots = np.geomspace(4 / len(final.series), 0.5, KNOTS)
    with suppress(NetspecError):  # the members that are left may all be singular
        if names:
            return weigh(folds, names, knots)._replace(notes=notes)
    alone = "Weights could not be chosen, since no member can be scored. This is the paper's model."
    return papers_model_alone([*notes, alone])


def papers_model_alone(notes: list[str]) -> Weights:
    """Return the weights of a blend that has no other member."""
    return Weights(pd.DataFrame({PAPER: 1.0}, np.geomspace(0.01, 0.5, KNOTS)), notes)


def weigh(folds: list[Fold], names: list[str], knots: Array) -> Weights:
    """Return the best weights for these members."""
    values = _Objective(folds, names, knots).least().reshape(KNOTS, -1)
    return Weights(pd.DataFrame(values, knots, pd.Index(names, name="member")), [])


class _Objective:
    """What the weights minimise, in points. They are laid out knot by knot.

    It is the held-out loss, plus that of each series alone, plus a penalty on rough weights. In
    the first, a cycle that all n series share is only one direction of n, although it decides
    their coherence. The second counts it in every series.
    """

    def __init__(self, folds: list[Fold], names: list[str], knots: Array) -> None:
        self.folds, self.count = folds, len(names)
        self.members = [np.stack([fold.matrices(name) for name in names], 1) for fold in folds]
        self.hats = [_hats(fold.centres, knots) for fold in folds]
        size, jumps = self.members[0].shape[-1], np.diff(np.eye(KNOTS), axis=0)
        self.penalty = STIFFNESS * size * np.kron(jumps.T @ jumps, np.eye(self.count))
        self.points = 1 / sum(fold.point for fold in folds)

    def mixtures(self, weights: Array) -> list[Array]:
        return [
            np.einsum("gk,gkij->gij", hats @ weights.reshape(KNOTS, -1), members)
            for hats, members in zip(self.hats, self.members, strict=True)
        ]

    def value(self, weights: Array) -> float:
        total = weights @ self.penalty @ weights
        for fold, mixture in zip(self.folds, self.mixtures(weights), strict=True):
            power = np.einsum("gii->gi", mixture).real.repeat(fold.counts, axis=0)
            alone = np.log(power) + np.abs(np.vstack(fold.groups)) ** 2 / power
            total += fold.loss(mixture) + ALONE * alone.sum()
        return self.points * total

    def slope_and_curvature(self, weights: Array) -> tuple[Array, Array]:
        slope, curvature = 2 * self.penalty @ weights, 2 * self.penalty
        parts = zip(self.folds, self.hats, self.members, self.mixtures(weights), strict=True)
        for fold, *groups in parts:
            for fourier, hat, members, mixture in zip(fold.groups, *groups, strict=True):
                gradient, information = _derivatives(fourier, members, mixture)
                slope = slope + np.kron(hat, gradient)
                curvature = curvature + np.kron(np.outer(hat, hat), information)
        return self.points * slope, self.points * curvature

    def least(self) -> Array:
        """Take scoring steps from equal weights, each halved until it gains."""
        weights = np.full(KNOTS * self.count, 1 / self.count)
        value = self.value(weights)
        for _ in range(30):
            step = _best_step(weights, *self.slope_and_curvature(weights))
            for share in 0.5 ** np.arange(12):
                try:
                    gain = value - self.value(weights + share * step)
                except NetspecError:  # all weight went to singular members
                    continue
                if gain > 0:
                    weights, value = weights + share * step, value - gain
                    break
            else:
                break
            if gain < 0.005:
                break
        return weights


def _derivatives(fourier: Array, members: Array, mixture: Array) -> tuple[Array, Array]:
    """Return one group's gradient in the members' weights, and its Fisher information."""
    inverse, count = np.linalg.inv(mixture), len(fourier)
    solved, ratios = fourier @ inverse.T, inverse @ members
    gradient = np.tensordot(members, count * inverse.T - solved.conj().T @ solved).real
    information = count * np.tensordot(ratios, ratios, ([1, 2], [2, 1])).real

    power = mixture.diagonal().real
    shares = np.einsum("kii->ki", members).real / power
    gradient += ALONE * shares @ (count - (np.abs(fourier) ** 2).sum(axis=0) / power)
    return gradient, information + ALONE * count * shares @ shares.T


def _best_step(weights: Array, slope: Array, curvature: Array) -> Array:
    """Minimise the quadratic, with weights that stay non-negative and sum to one at each knot."""
    totals = np.kron(np.eye(KNOTS), np.ones(len(weights) // KNOTS))
    scale = max(1.0, np.abs(slope).max())  # the solver's tolerance is absolute
    slope, curvature = slope / scale, curvature / scale
    with warnings.catch_warnings():
        # Older SciPy warns when SLSQP passes a bound by a rounding error, which it then clips.
        warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
        step = minimize(
            lambda step: (slope @ step + step @ curvature @ step / 2, slope + curvature @ step),
            np.zeros(len(weights)),
            method="SLSQP",
            jac=True,
            bounds=[(-weight, 1) for weight in weights],
            constraints={"type": "eq", "fun": lambda step: totals @ step, "jac": lambda _: totals},
            options={"ftol": 1e-10},
        ).x
    target = np.where(weights + step > 1e-9, weights + step, 0)
    return target / (totals.T @ totals @ target) - weights
