"""The linear regression behind GNAR and NAR.

A term is the data or a weighted mean of other nodes, at one lag or averaged over a window of lags.
Its coefficient is shared by all nodes, by those of a group, or by none. Everything is solved from
cross-products, so the stacked design matrix, with a column for each parameter, is never built.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError, listing
from netspec.models._recursion import Blocks
from netspec.stages import neighbour_means

_MOST_PARAMETERS = 6000
_LARGEST_DESIGN = 2 * 2**30


class Term(NamedTuple):
    """A regressor: the mean of the `width` lags that end with `lag`.

    `stage` 0 is the node itself, and r is layer r of the weights. A `local` coefficient is each
    node's own, or with `ties` is shared by the nodes that have the same entry there.
    """

    name: str
    lag: int
    stage: int
    local: bool = False
    width: int = 1
    ties: tuple[str, ...] = ()


def lag_matrices(terms: Sequence[Term], effects: Array, weights: Array) -> Blocks:
    """Return the lag matrices from each term's coefficient at each node."""
    size = weights.shape[1]
    ends = sorted({term.lag for term in terms})
    matrices = np.zeros((len(ends), size, size))
    for term, effect in zip(terms, effects, strict=True):
        matrix = weights[term.stage - 1] if term.stage else np.eye(size)
        matrices[ends.index(term.lag)] += np.reshape(effect, (-1, 1)) / term.width * matrix
    return Blocks(np.array([0, *ends]), matrices)


def _design(values: Array, weights: Array, terms: Sequence[Term], lags: int) -> Array:
    """Return the response and then each term, as (1 + term, row, node).

    A window's mean is that of the values that it has.
    """
    rows, present = len(values), np.isfinite(values)
    windowed, counts = any(term.width > 1 for term in terms), None
    if windowed and present.all():  # summing commutes with the weights, so one sum serves all
        sums = neighbour_means(np.pad(values, ((1, 0), (0, 0))).cumsum(axis=0), weights)
    else:
        means = neighbour_means(values, weights)
        if windowed:
            sums = np.pad(np.nan_to_num(means), ((0, 0), (1, 0), (0, 0))).cumsum(axis=1)
            counts = np.pad(present, ((1, 0), (0, 0))).cumsum(axis=0)
    design = np.empty((1 + len(terms), rows - lags, values.shape[1]))
    design[0] = values[lags:]
    for out, term in zip(design[1:], terms, strict=True):
        early = slice(lags - term.lag, rows - term.lag)
        if not windowed:
            out[:] = means[term.stage, early]
            continue
        late = slice(early.start + term.width, early.stop + term.width)
        np.subtract(sums[term.stage, late], sums[term.stage, early], out=out)
        if counts is None or term.stage:
            out *= 1 / term.width
        else:
            count = counts[late] - counts[early]
            out /= np.where(count > 0, count, np.nan)
    return design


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
        if len(terms) * values.nbytes > _LARGEST_DESIGN:
            raise NetspecError(
                f"{len(terms)} terms on {rows} rows of {size} series would take "
                f"{len(terms) * values.nbytes / 2**30:.1f} GB, and the limit is 2. Use fewer lags, "
                "stages or groups."
            )
        self.stack = _design(values, weights, terms, self.lags)
        self.response, self.design = self.stack[0], self.stack[1:]
        self.used = np.isfinite(self.response)
        if not np.isfinite(values).all():
            self.used &= np.isfinite(self.design).all(axis=0)
            self.stack[:, ~self.used] = 0
        if not self.used.any(axis=0).all():
            raise NetspecError(
                f"These series never have a value together with its {self.lags} lags: "
                f"{listing(nodes[~self.used.any(axis=0)])}. Remove them or fill their gaps."
            )

        # slots[term, node] is the parameter that applies there, or −1 where none does:
        # a node without neighbours has no network effect of its own to estimate.
        self.slots = np.full((len(terms), size), -1)
        self.names: list[str] = []
        for slot, term in zip(self.slots, terms, strict=True):
            if term.local:
                having = weights[term.stage - 1].any(axis=1) if term.stage else np.full(size, True)
                owners = np.array(term.ties) if term.ties else nodes
                numbers, labels = pd.factorize(owners[having])
                slot[having] = len(self.names) + numbers
                self.names += [f"{term.name}[{label}]" for label in labels]
            else:
                slot[:] = len(self.names)
                self.names.append(term.name)
        if len(self.names) > _MOST_PARAMETERS:
            raise NetspecError(
                f"The model has {len(self.names)} parameters, and the limit is "
                f"{_MOST_PARAMETERS}. Use fewer lags, or shared coefficients."
            )

    def _normal_equations(self, precision: Array | None) -> tuple[Array, Array]:
        """Return Xᵀ(I ⊗ Ω)X and Xᵀ(I ⊗ Ω)y, for the inverse error covariance Ω or the identity."""
        if precision is None and not any(term.local for term in self.terms):
            # BLAS is slow on so few and so long rows, unless they come in pieces that fit a cache.
            flat = self.stack.reshape(len(self.stack), -1)
            pieces = (flat[:, at : at + 2048] for at in range(0, flat.shape[1], 2048))
            both = np.sum([piece[1:] @ piece.T for piece in pieces], axis=0)
            return both[:, 1:], both[:, 0]
        weighted = self.response if precision is None else self.response @ precision
        by_term_and_node = np.einsum("mti,ti->mi", self.design, weighted)
        return self.cross(self, precision), self.gather(by_term_and_node)

    def cross(self, other: "Regression", precision: Array | None = None) -> Array:
        """Return Xᵀ(I ⊗ Ω)Z, where Z is the design of the same terms on `other` data."""
        # Each product of two terms at two nodes is added to the entry of their two parameters.
        # A term that has no parameter at a node is given a dummy one, which is dropped at the end.
        dummy = len(self.names)
        slots = np.where(self.slots >= 0, self.slots, dummy)
        total = np.zeros((dummy + 1, dummy + 1))
        if precision is None:  # only the terms of one node meet
            left = np.ascontiguousarray(self.design.transpose(2, 0, 1))  # (node, term, row)
            right = left if other is self else np.ascontiguousarray(other.design.transpose(2, 0, 1))
            products = left @ right.transpose(0, 2, 1)  # (node, term, term)
            rows = slots.T[:, :, None]
            columns = slots.T[:, None, :]
            np.add.at(total, (rows, columns), products)
        else:
            for rows, left in zip(slots, self.design, strict=True):
                for columns, right in zip(slots, other.design, strict=True):
                    products = left.T @ right * precision  # (node, node)
                    np.add.at(total, np.ix_(rows, columns), products)
        return total[:dummy, :dummy]

    def gather(self, values: Array) -> Array:
        """Sum term × node values into one for each parameter."""
        return np.bincount(self.slots[self.slots >= 0], values[self.slots >= 0])

    def scores(self, errors: Array) -> Array:
        """Return each row's regressors times `errors`, summed over nodes, as row × parameter."""
        columns = [
            (regressor * errors) @ (slot[:, None] == np.unique(slot[slot >= 0]))
            for slot, regressor in zip(self.slots, self.design, strict=True)
        ]
        return np.hstack(columns)

    def solve(self, precision: Array | None = None, ridge: float = 0.0) -> tuple[Array, Array]:
        """Return the parameters, and the inverse of the (penalised) Gram matrix."""
        gram, totals = self._normal_equations(precision)
        gram = gram + ridge * len(self.response) * np.eye(len(self.names))
        scale = np.sqrt(np.diag(gram)).clip(1e-150)
        values, vectors = np.linalg.eigh(gram / np.outer(scale, scale))
        if values[0] < 1e-11 or (not ridge and self.used.sum() <= len(self.names)):
            involved = np.abs(vectors[:, 0]) > 0.1 * np.abs(vectors[:, 0]).max()
            raise NetspecError(
                f"The data ({len(self.response)} usable rows) cannot tell these parameters apart: "
                f"{listing(np.array(self.names)[involved])}. Use a smaller model or more rows."
            )
        inverse = (vectors / values) @ vectors.T / np.outer(scale, scale)
        return inverse @ totals, inverse

    def residuals(self, params: Array) -> Array:
        """Return the residuals, with zero where a row was dropped."""
        if not any(term.local for term in self.terms):
            return self.response - np.tensordot(params, self.design, 1)
        return self.response - np.einsum("mti,mi->ti", self.design, self._effects(params))

    def coefs(self, params: Array) -> Blocks:
        """Return the lag matrices that the parameters stand for."""
        return lag_matrices(self.terms, self._effects(params), self.weights)

    def _effects(self, params: Array) -> Array:
        """Return the coefficient of each term at each node, which is 0 where none applies."""
        return np.append(params, 0.0)[self.slots]
