"""The linear regression behind GNAR and NAR.

A term is one lag of the data or of a stage's neighbour mean. Its coefficient is either shared
by all nodes or each node's own. Everything is solved from cross-products, so the stacked design
matrix, with a row for each node and day, is never built.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError, listing
from netspec.stages import neighbour_means

_MOST_PARAMETERS = 6000


class Term(NamedTuple):
    """A regressor: `stage` 0 is the node itself."""

    name: str
    lag: int
    stage: int
    local: bool = False


def lag_matrices(terms: Sequence[Term], effects: Array, weights: Array) -> Array:
    """Return (lag, receiver, source) from each term's coefficient at each node."""
    size = weights.shape[1]
    coefs = np.zeros((max(term.lag for term in terms), size, size))
    for term, effect in zip(terms, effects, strict=True):
        matrix = weights[term.stage - 1] if term.stage else np.eye(size)
        coefs[term.lag - 1] += np.reshape(effect, (-1, 1)) * matrix
    return coefs


class Regression:
    """The regressors of some terms on one panel, with the solvers that use them."""

    def __init__(
        self, values: Array, nodes: pd.Index, weights: Array, terms: Sequence[Term]
    ) -> None:
        rows, size = values.shape
        self.terms, self.weights = terms, weights
        self.lags = max(term.lag for term in terms)
        if rows < self.lags + 2:
            raise NetspecError(f"{rows} rows are too few for {self.lags} lags. Use fewer lags.")
        means = neighbour_means(values, weights)
        self.design = np.array([means[t.stage, self.lags - t.lag : rows - t.lag] for t in terms])
        self.response = values[self.lags :]
        self.used = np.isfinite(self.response) & np.isfinite(self.design).all(axis=0)
        if not self.used.all():
            self.design[:, ~self.used] = 0
            self.response = np.where(self.used, self.response, 0)
        if not self.used.any(axis=0).all():
            raise NetspecError(
                f"These series never have {self.lags + 1} values in a row: "
                f"{listing(nodes[~self.used.any(axis=0)])}. Remove them or fill their gaps."
            )

        # slots[term, node] is the parameter that applies there, or −1 where none does:
        # a node without neighbours has no network effect of its own to estimate.
        self.slots = np.full((len(terms), size), -1)
        self.names: list[str] = []
        for slot, term in zip(self.slots, terms, strict=True):
            if term.local:
                having = weights[term.stage - 1].any(axis=1) if term.stage else np.full(size, True)
                slot[having] = len(self.names) + np.arange(having.sum())
                self.names += [f"{term.name}[{node}]" for node in nodes[having]]
            else:
                slot[:] = len(self.names)
                self.names.append(term.name)
        if len(self.names) > _MOST_PARAMETERS:
            raise NetspecError(
                f"The model has {len(self.names)} parameters, and the limit is "
                f"{_MOST_PARAMETERS}. Use fewer lags, or shared coefficients."
            )

    def gram(self, precision: Array | None = None) -> Array:
        """Return Xᵀ(I ⊗ Ω)X for the inverse error covariance Ω (default: the identity)."""
        if precision is None and not any(term.local for term in self.terms):
            flat = self.design.reshape(len(self.terms), -1)
            return flat @ flat.T
        total = np.zeros((len(self.names) + 1,) * 2)  # slot −1 falls in the spare row and column
        for a, left in zip(self.slots, self.design, strict=True):
            for b, right in zip(self.slots, self.design, strict=True):
                if precision is None:
                    np.add.at(total, (a, b), np.einsum("ti,ti->i", left, right))
                else:
                    np.add.at(total, (a[:, None], b), left.T @ right * precision)
        return total[:-1, :-1]

    def scores(self, errors: Array) -> Array:
        """Return each day's regressors times `errors`, summed over nodes, as day × parameter."""
        columns = [
            (regressor * errors)[:, slot >= 0]
            if term.local
            else np.einsum("ti,ti->t", regressor, errors)[:, None]
            for term, slot, regressor in zip(self.terms, self.slots, self.design, strict=True)
        ]
        return np.hstack(columns)

    def solve(self, precision: Array | None = None, ridge: float = 0.0) -> tuple[Array, Array]:
        """Return the parameters, and the inverse of the (penalised) Gram matrix."""
        gram = self.gram(precision) + ridge * len(self.response) * np.eye(len(self.names))
        scale = np.sqrt(np.diag(gram)).clip(1e-150)
        values, vectors = np.linalg.eigh(gram / np.outer(scale, scale))
        if values[0] < 1e-11 or (not ridge and self.used.sum() <= len(self.names)):
            involved = np.abs(vectors[:, 0]) > 0.1 * np.abs(vectors[:, 0]).max()
            raise NetspecError(
                f"The data ({len(self.response)} usable rows) cannot tell these parameters apart: "
                f"{listing(np.array(self.names)[involved])}. Use a smaller model or more rows."
            )
        inverse = (vectors / values) @ vectors.T / np.outer(scale, scale)
        weighted = self.response if precision is None else self.response @ precision
        return inverse @ self.scores(weighted).sum(axis=0), inverse

    def residuals(self, params: Array) -> Array:
        """Return the residuals, with zero where a row was dropped."""
        return self.response - np.einsum("mti,mi->ti", self.design, self._effects(params))

    def coefs(self, params: Array) -> Array:
        """Return the lag matrices that the parameters stand for."""
        return lag_matrices(self.terms, self._effects(params), self.weights)

    def _effects(self, params: Array) -> Array:
        return np.append(params, 0.0)[self.slots]
