"""The one model type: lag matrices and an innovation covariance.

A VAR, a GNAR and a NAR differ only in how their matrices are found, so stability, the moving
average form, forecasts, simulation and the spectrum are written here once.
"""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from netspec._checks import Array, whole
from netspec._display import Tabular
from netspec.errors import NetspecError
from netspec.spectra.spectrum import Spectrum, as_frequencies


def recurse(coefs: Array, path: Array) -> Array:
    """Add Σ_k Φ_k x_(t−k) in place to each row of `path` after the first `lags` rows.

    `path` is (time, node), or (time, copy, node) to run many copies at once.
    """
    for t in range(len(coefs), len(path)):
        for lag, matrix in enumerate(coefs, 1):
            path[t] += path[t - lag] @ matrix.T
    return path


class Model(Tabular):
    """The process X_t = c + Σ_k coefs[k−1] X_(t−k) + u_t, with Cov(u_t) = covariance.

    `coefs` is (lag, receiver, source). The covariance defaults to the identity, the node
    labels to 0, 1, …, and the intercept c to zero.
    """

    def __init__(
        self,
        coefs: Any,
        covariance: Any = None,
        nodes: Iterable[Hashable] | None = None,
        intercept: Any = None,
    ) -> None:
        self.coefs: Array = np.array(coefs, dtype=float)
        shape = self.coefs.shape
        if len(shape) != 3 or shape[1] != shape[2] or not self.coefs.size:
            raise NetspecError(f"coefs must have the shape (lag, node, node), not {shape}.")
        size = shape[1]
        self.nodes = pd.RangeIndex(size) if nodes is None else pd.Index(nodes, tupleize_cols=False)
        self.covariance: Array = np.eye(size) if covariance is None else np.array(covariance, float)
        self.intercept: Array = np.zeros(size) if intercept is None else np.array(intercept, float)
        if len(self.nodes) != size or self.nodes.has_duplicates:
            raise NetspecError(f"The model needs {size} distinct node labels.")
        if self.covariance.shape != (size, size) or self.intercept.shape != (size,):
            raise NetspecError(f"covariance must be {size} × {size}, and intercept {size} long.")
        if not all(np.isfinite(a).all() for a in (self.coefs, self.covariance, self.intercept)):
            raise NetspecError("The model's coefs, covariance and intercept must all be finite.")
        if (
            np.any(np.diag(self.covariance) <= 0)
            or not np.allclose(self._correlation, self._correlation.T)
            or self._eigen[0][0] < -1e-8
        ):
            raise NetspecError("covariance must be symmetric and positive semidefinite.")

    @property
    def lags(self) -> int:
        """The number of lag matrices."""
        return len(self.coefs)

    @cached_property
    def spectral_radius(self) -> float:
        """The largest eigenvalue modulus of the companion matrix; below 1 means stable."""
        size = len(self.nodes)
        companion = np.eye(self.lags * size, k=-size)
        companion[:size] = np.hstack(list(self.coefs))
        return float(np.abs(np.linalg.eigvals(companion)).max())

    def moving_average(self, steps: int) -> Array:
        """Return B_0 = I, B_1, …, B_steps of X_t = Σ_h B_h u_(t−h), as (step, receiver, source)."""
        size = len(self.nodes)
        path = np.zeros((self.lags + whole(steps, "steps", 0), size, size))
        path[self.lags - 1] = np.eye(size)
        return recurse(self.coefs, path)[self.lags - 1 :].transpose(0, 2, 1)

    def simulate(
        self, n: int, seed: int | np.random.Generator | None = None, burn_in: int | None = None
    ) -> pd.DataFrame:
        """Return `n` steps driven by Gaussian innovations.

        The default burn-in is 50 steps, or as many as a persistent model needs to forget its start.
        """
        self._require_stable("stationary path to simulate")
        if burn_in is None:
            forgetting = np.log(1e-4) / np.log(max(self.spectral_radius, 0.1))
            burn_in = int(np.clip(forgetting, 50, 100_000))
        length = whole(n, "n") + whole(burn_in, "burn_in", 0)
        noise = np.random.default_rng(seed).standard_normal((length, len(self.nodes)))
        path = np.vstack([np.zeros((self.lags, len(self.nodes))), noise @ self._root.T])
        mean = np.linalg.solve(np.eye(len(self.nodes)) - self.coefs.sum(axis=0), self.intercept)
        return pd.DataFrame(recurse(self.coefs, path)[-n:] + mean, columns=self.nodes)

    def spectrum(self, frequencies: Any = None) -> Spectrum:
        """Return f = U⁻¹ V U⁻ᴴ, where U(ω) = I − Σ_k Φ_k e^(−2πiωk).

        The default frequencies are the Fourier frequencies of the fitted data, or of 512 steps.
        """
        self._require_stable("spectrum")
        grid = as_frequencies(frequencies, self._length())
        return Spectrum(
            grid,
            self.nodes,
            lambda part, nodes: self._density(grid[part], nodes),
            lambda part, nodes: self._inverse_density(grid[part], nodes),
            name=f"Spectrum of {self.name}",
        )

    def table(self) -> pd.DataFrame:
        """Return, per node, its own and others' coefficients summed over lags, and its noise."""
        total = self.coefs.sum(axis=0)
        columns = {
            "own lags": np.diag(total),
            "other nodes": total.sum(axis=1) - np.diag(total),
            "non-zero": np.count_nonzero(self.coefs, axis=(0, 2)),
            "innovation sd": self._deviation,
        }
        return pd.DataFrame(columns, index=self.nodes)

    @property
    def name(self) -> str:
        """The kind and order of the model."""
        return f"VAR({self.lags})"

    def _title(self) -> str:
        return f"{self.name} on {len(self.nodes)} nodes"

    def _length(self) -> int:
        return 512

    @cached_property
    def _terms_of_u(self) -> Array:
        return np.concatenate([np.eye(len(self.nodes))[None], -self.coefs])

    def _polynomial(self, frequencies: Array) -> Array:
        """Return U(ω) at each frequency."""
        turns = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(self.lags + 1)))
        return np.tensordot(turns, self._terms_of_u, 1)

    def _density(self, frequencies: Array, nodes: Array | None = None) -> Array:
        """Return f, solving only for the rows of U⁻¹ that `nodes` need."""
        wanted = np.eye(len(self.nodes))[:, slice(None) if nodes is None else nodes]
        transposed = self._polynomial(frequencies).transpose(0, 2, 1)
        rows = np.linalg.solve(transposed, wanted[None]).transpose(0, 2, 1) @ self._root
        return rows @ rows.conj().transpose(0, 2, 1)

    def _inverse_density(self, frequencies: Array, nodes: Array | None = None) -> Array:
        """Return f⁻¹ = Uᴴ V⁻¹ U, a trigonometric polynomial that needs no solve."""
        terms = self._whitener @ (
            self._terms_of_u if nodes is None else self._terms_of_u[:, :, nodes]
        )
        gaps, width = np.arange(self.lags + 1), terms.shape[2]
        ahead = np.array(
            [
                terms[: len(terms) - g].reshape(-1, width).T @ terms[g:].reshape(-1, width)
                for g in gaps
            ]
        )
        both = np.concatenate([ahead, ahead[1:].transpose(0, 2, 1)])
        turns = np.exp(-2j * np.pi * np.outer(frequencies, [*gaps, *-gaps[1:]]))
        return np.tensordot(turns, both, 1)

    def _is_stable(self) -> bool:
        # Absolute row sums below 1 prove stability, and spare the eigenvalues.
        small = np.abs(self.coefs).sum(axis=(0, 2)).max() < 1 - 1e-9
        return bool(small) or self.spectral_radius < 1 - 1e-10

    def _require_stable(self, what: str) -> None:
        if not self._is_stable():
            raise NetspecError(
                f"The {self.name} model is unstable (spectral radius "
                f"{self.spectral_radius:.4f}, not below 1), so it has no {what}. "
                "Remove trends from the data, or use a smaller model."
            )

    @cached_property
    def _deviation(self) -> Array:
        return np.sqrt(np.diag(self.covariance))

    @cached_property
    def _correlation(self) -> Array:
        return self.covariance / np.outer(self._deviation, self._deviation)

    @cached_property
    def _eigen(self) -> tuple[Array, Array]:
        """Eigenvalues and vectors of the correlation matrix, which the units do not touch."""
        return np.linalg.eigh(self._correlation)

    @cached_property
    def _root(self) -> Array:
        """R with R Rᵀ = V, from the symmetric root, which is the same on every machine."""
        values, vectors = self._eigen
        return self._deviation[:, None] * (vectors * np.sqrt(values.clip(0))) @ vectors.T

    @cached_property
    def _whitener(self) -> Array:
        """M with Mᵀ M = V⁻¹."""
        values, vectors = self._eigen
        if values[0] < 1e-11:
            raise NetspecError(
                "Partial coherence does not exist: the innovation covariance is singular. "
                "Use more rows than nodes, and no series that is a combination of others."
            )
        return (vectors / np.sqrt(values)).T / self._deviation


class Fit(Model):
    """A model with the `data` that it was fitted to and its `residuals`."""

    def __init__(
        self, data: pd.DataFrame, coefs: Array, residuals: Array, intercept: Array | None = None
    ) -> None:
        # With gaps, scaling by each node's own count keeps the matrix positive semidefinite.
        scaled = np.nan_to_num(residuals) / np.sqrt(np.isfinite(residuals).sum(axis=0))
        super().__init__(coefs, scaled.T @ scaled, data.columns, intercept)
        self.data = data
        self.residuals = pd.DataFrame(residuals, data.index[self.lags :], data.columns)

    def forecast(self, steps: int = 1) -> pd.DataFrame:
        """Return forecasts for 1, …, `steps` steps after the data end."""
        return self._forecast(self.coefs, steps)

    def _forecast(self, coefs: Array, steps: int) -> pd.DataFrame:
        recent = self.data.iloc[-self.lags :]
        if recent.isna().any(axis=None):
            raise NetspecError(
                f"A forecast starts from the last {self.lags} rows, and series "
                f"{recent.columns[recent.isna().any()][0]!r} has a gap there."
            )
        path = np.vstack([recent, np.tile(self.intercept, (whole(steps, "steps"), 1))])
        index = pd.RangeIndex(1, steps + 1, name="step")
        return pd.DataFrame(recurse(coefs, path)[self.lags :], index, self.nodes)

    def _length(self) -> int:
        return len(self.data)

    def _refit(self, data: pd.DataFrame) -> "Fit":
        """Return the same kind of fit to other data."""
        raise NotImplementedError


def log_determinant(covariance: Array) -> Array:
    """Return log det of one or many covariance matrices, with −∞ for a singular one."""
    sign, value = np.linalg.slogdet(covariance)
    return np.where(sign > 0, value, -np.inf)
