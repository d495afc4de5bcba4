"""The members of a blend with their weights and data, from which any pair can be read."""

from typing import NamedTuple

import numpy as np

from netspec._checks import Array
from netspec.selection.candidates import Candidates
from netspec.selection.holdout import Problem
from netspec.selection.weights import Weights


class Mixture(NamedTuple):
    """`candidates` on all rows, their `weights`, and which values were `seen` and not filled in.

    Its methods take `places`, the positions of the two series of each pair, as (pair, 2).
    """

    candidates: Candidates
    weights: Weights
    seen: Array

    @classmethod
    def of(cls, problem: Problem, weights: Weights) -> "Mixture":
        """Return the mixture of the estimators on all the rows of a problem."""
        return cls(problem.final, weights, problem.series.notna().to_numpy())

    def member(self, name: str, places: Array, frequencies: Array) -> Array:
        """Return one member's spectral matrices, as (frequency, pair, 2, 2)."""
        nodes = np.unique(places)
        among = np.searchsorted(nodes, places)
        matrices = self.candidates.density(name)(frequencies, nodes)
        return matrices[:, among[:, :, None], among[:, None, :]]

    def matrices(self, places: Array, frequencies: Array) -> Array:
        """Return the weighted sum of the members, as (frequency, pair, 2, 2)."""
        total = np.zeros((len(frequencies), len(places), 2, 2), dtype=complex)
        weights = self.weights.at(frequencies)
        for name in self.weights.used:
            weight = weights[name].to_numpy()
            if (counts := weight > 0).any():
                member = self.member(name, places, frequencies[counts])
                total[counts] += weight[counts, None, None, None] * member
        return total

    def share_seen(self, places: Array) -> Array:
        """Return the share of the rows at which a pair has both its values, and never zero."""
        return self.seen[:, places].all(axis=2).mean(axis=0).clip(1 / len(self.seen))


def pair_coherency(matrices: Array) -> Array:
    """Return the complex coherency of 2 × 2 spectral matrices."""
    return matrices[..., 0, 1] / np.sqrt(matrices[..., 0, 0].real * matrices[..., 1, 1].real)
