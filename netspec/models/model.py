"""The one model type: lag matrices and an innovation covariance.

A VAR, a GNAR and a NAR differ only in how their matrices are found, so stability, the moving
average form, forecasts, simulation and the spectrum are written here once.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from netspec._checks import Array, complain, constant_sum_in, whole_number
from netspec._display import Tabular
from netspec.errors import NetspecError
from netspec.models._recursion import Blocks, companion_radius, plainly_stable, recurse
from netspec.spectra.spectrum import Spectrum, as_frequencies, on_grid


class Model(Tabular):
    """The process X_t = c + Σ_k coefs[k−1] X_(t−k) + u_t, with Cov(u_t) = covariance.

    A model does not change: its arrays are read-only, and the arguments are its attributes.

    Parameters
    ----------
    coefs : array
        The lag matrices, as (lag, receiver, source).
    covariance : array, optional
        That of the shocks u, node × node. The default is the identity.
    nodes : list, optional
        The labels, by default 0, 1, ….
    intercept : array, optional
        The constant c of each node, by default zero.

    Attributes
    ----------
    lags : int
        The number of lag matrices.
    name : str
        The kind and order.
    spectral_radius : float
        Below 1 if the model is stable.
    covariance_root : array
        R with R Rᵀ = covariance.
    blocks : (edges, matrices)
        The lag matrices without repeats: ``matrices[k]`` applies after lag ``edges[k]``, up to
        ``edges[k + 1]``.

    References
    ----------
    Lütkepohl (2005), New Introduction to Multiple Time Series Analysis, Springer.

    Examples
    --------
    >>> model = ns.Model([[[0.5, 0.0], [0.3, 0.2]]], nodes=["a", "b"])  # b depends on a's past
    >>> model.name, model.spectral_radius
    ('VAR(1)', 0.5)
    """

    def __init__(
        self,
        coefs: Any,
        covariance: Any = None,
        nodes: Iterable[Hashable] | None = None,
        intercept: Any = None,
    ) -> None:
        # Long windows come as blocks, since they would repeat each matrix many times.
        matrices = coefs.matrices if isinstance(coefs, Blocks) else np.array(coefs, dtype=float)
        shape = matrices.shape
        if len(shape) != 3 or shape[1] != shape[2] or not matrices.size:
            raise NetspecError(f"coefs must have the shape (lag, node, node), not {shape}.")
        size = shape[1]
        self.nodes = pd.RangeIndex(size) if nodes is None else pd.Index(nodes, tupleize_cols=False)
        self.covariance: Array = np.eye(size) if covariance is None else np.array(covariance, float)
        self.intercept: Array = np.zeros(size) if intercept is None else np.array(intercept, float)
        if len(self.nodes) != size or self.nodes.has_duplicates:
            raise NetspecError(f"The model needs {size} distinct node labels.")
        if self.covariance.shape != (size, size) or self.intercept.shape != (size,):
            raise NetspecError(f"covariance must be {size} × {size}, and intercept {size} long.")
        if not all(np.isfinite(a).all() for a in (matrices, self.covariance, self.intercept)):
            raise NetspecError("The model's coefs, covariance and intercept must all be finite.")
        if (
            np.any(np.diag(self.covariance) <= 0)
            or not np.allclose(self._correlation, self._correlation.T)
            or self._eigen[0][0] < -1e-8
        ):
            raise NetspecError("covariance must be symmetric and positive semidefinite.")
        self.blocks = coefs if isinstance(coefs, Blocks) else Blocks.of(matrices)
        self._freeze()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle. Release 0.1 stored `coefs`, and 0.2 that, `_blocks` or both."""
        vars(self).update(state)
        if "blocks" not in state:
            self.blocks = state.get("_blocks") or Blocks.of(state["coefs"])
        self._freeze()

    def _freeze(self) -> None:
        """Results are remembered, so a model that was written into would contradict itself."""
        for array in (self.blocks.matrices, self.covariance):
            array.flags.writeable = False

    @property
    def coefs(self) -> Array:
        """The lag matrices, as (lag, receiver, source). To change them, make a new `Model`."""
        coefs = self.blocks.expanded()
        coefs.flags.writeable = False
        return coefs

    @property
    def lags(self) -> int:
        """The number of lag matrices."""
        return int(self.blocks.edges[-1])

    @cached_property
    def spectral_radius(self) -> float:
        """The largest eigenvalue modulus of the companion matrix; below 1 means stable."""
        return companion_radius(self.blocks)

    def moving_average(self, steps: int) -> Array:
        """Return B_0 = I, B_1, …, B_steps of X_t = Σ_h B_h u_(t−h): the responses to a shock.

        Parameters
        ----------
        steps : int
            The last step.

        Returns
        -------
        array
            As (step, receiver, source).

        Examples
        --------
        >>> ns.Model([[[0.5]]]).moving_average(3).ravel().tolist()
        [1.0, 0.5, 0.25, 0.125]
        """
        coefs = self.blocks.expanded(
            max(1, whole_number(steps, "steps", 0))
        )  # later lags never act
        path = np.zeros((len(coefs) + steps, *coefs.shape[1:]))
        path[len(coefs) - 1] = np.eye(len(self.nodes))
        return recurse(coefs, path)[len(coefs) - 1 :].transpose(0, 2, 1)

    def simulate(
        self, n: int, seed: int | np.random.Generator | None = None, burn_in: int | None = None
    ) -> pd.DataFrame:
        """Return a path of a stable model, driven by Gaussian shocks.

        Parameters
        ----------
        n : int
            The number of rows.
        seed : int, Generator or None
            None gives other draws at each call.
        burn_in : int, optional
            The rows dropped at the start: 50, or as many as a persistent model needs to forget it.

        Returns
        -------
        DataFrame
            Time × node.

        Examples
        --------
        >>> model = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]])
        >>> model.simulate(200, seed=1).shape
        (200, 6)
        """
        require_stable(self, "stationary path to simulate")
        if burn_in is None:
            steps_to_forget = np.log(1e-4) / np.log(max(self.spectral_radius, 0.1))
            burn_in = int(np.clip(steps_to_forget, 50, 100_000))
        length = whole_number(n, "n") + whole_number(burn_in, "burn_in", 0)
        noise = np.random.default_rng(seed).standard_normal((length, len(self.nodes)))
        path = np.vstack([np.zeros((self.lags, len(self.nodes))), noise @ self.covariance_root.T])
        mean = np.linalg.solve(self.polynomial(np.zeros(1))[0].real, self.intercept)
        return pd.DataFrame(recurse(self.blocks, path)[-n:] + mean, columns=self.nodes)

    def spectrum(self, frequencies: Any = None) -> Spectrum:
        """Return f = U⁻¹ V (U⁻¹)^* of a stable model, where U(ω) = I − Σ_k Φ_k e^(−2πiωk).

        Parameters
        ----------
        frequencies : list of float, optional
            In cycles a step, from 0 to ½. The default is the Fourier frequencies of the fitted
            data, or of 512 steps.

        Returns
        -------
        Spectrum
            Its matrices are computed when they are asked for.

        References
        ----------
        Jiménez-Varón and Knight (2025), Frequency-domain analysis of time series with
        network-structured dependence, arXiv:2510.06157.

        Examples
        --------
        >>> ns.Model([[[0.5]]]).spectrum([0]).density.item()  # 1 / (1 − 0.5)²
        (4+0j)
        """
        require_stable(self, "spectrum")
        grid = as_frequencies(frequencies, self._default_rows())
        return Spectrum(
            grid,
            self.nodes,
            partial(on_grid, self.density, grid),
            partial(on_grid, self._inverse_density, grid),
            name=f"Spectrum of {self.name}",
            caution=self._partial_coherence_caution(),
            constant_sum=self._constant_sum,
        )

    def table(self) -> pd.DataFrame:
        """Return each node's coefficients, summed over lags, and its noise.

        Returns
        -------
        DataFrame
            Node × `own lags`, `other nodes`, the count of `non-zero` ones, and `innovation sd`.

        Examples
        --------
        >>> model = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]])
        >>> model.table().loc[0].round(6).tolist()
        [0.3, 0.4, 3.0, 1.0]
        """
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

    def _default_rows(self) -> int:
        """Return the number of rows whose Fourier frequencies are the default."""
        return 512

    def _partial_coherence_caution(self) -> str:
        """Return what stands against this model's partial coherence, if anything."""
        return ""

    def _constant_sum(self) -> str:
        """Return a warning if the shocks of some series add up to zero."""
        return constant_sum_in(self._correlation, self.nodes)

    def polynomial(self, frequencies: Array) -> Array:
        """Return U(ω) = I − Σ_k Φ_k e^(−2πiωk).

        Parameters
        ----------
        frequencies : array
            In cycles a step.

        Returns
        -------
        array
            Complex, as (frequency, receiver, source).

        Examples
        --------
        >>> ns.Model([[[0.25]]]).polynomial(np.array([0, 0.5])).real.ravel().tolist()
        [0.75, 1.25]
        """
        gains, matrices = self.blocks.gains(frequencies), self.blocks.matrices
        return np.eye(len(self.nodes)) - np.tensordot(gains, matrices, 1)

    def density(self, frequencies: Array, nodes: Array | None = None) -> Array:
        """Return the matrices of `spectrum` as a plain array, with no check of stability.

        Parameters
        ----------
        frequencies : array
            In cycles a step.
        nodes : array of int, optional
            The positions of the rows and columns that are wanted, by default all.

        Returns
        -------
        array
            Complex, as (frequency, row, col).

        Examples
        --------
        >>> ns.Model([[[0.5]]]).density(np.array([0.0])).item()
        (4+0j)
        """
        polynomial, rows = self.polynomial(frequencies), self.covariance_root[None]
        if nodes is None:
            rows = np.linalg.solve(polynomial, rows)
        else:
            wanted = np.eye(len(self.nodes))[None, :, nodes]
            rows = np.linalg.solve(polynomial.transpose(0, 2, 1), wanted).transpose(0, 2, 1)
            rows = rows @ self.covariance_root
        return rows @ rows.conj().transpose(0, 2, 1)

    def inverse_density(self, frequencies: Array, nodes: Array | None = None) -> Array:
        """Return f⁻¹ = U^* V⁻¹ U as a plain array, with no check of stability.

        Parameters
        ----------
        frequencies : array
            In cycles a step.
        nodes : array of int, optional
            The positions of the rows and columns that are wanted, by default all.

        Returns
        -------
        array
            Complex, as (frequency, row, col).

        Examples
        --------
        >>> ns.Model([[[0.5]]]).inverse_density(np.array([0.0])).item()
        (0.25+0j)
        """
        if warning := self._constant_sum():
            complain(warning)
        return self._inverse_density(frequencies, nodes)

    def _inverse_density(self, frequencies: Array, nodes: Array | None = None) -> Array:
        """Do `inverse_density` without its warning, which a spectrum gives once for all parts."""
        used = slice(None) if nodes is None else nodes
        if self.lags > 8:
            gains, matrices = self.blocks.gains(frequencies), self.blocks.matrices
            whitened = self._whitener @ matrices[:, :, used]
            columns = self._whitener[:, used] - np.tensordot(gains, whitened, 1)
            return columns.conj().transpose(0, 2, 1) @ columns
        # With few lags it is cheaper as Σ_h C_h e^(−2πiωh), with the inverse autocovariances C_h.
        identity = np.eye(len(self.nodes))[None]
        terms = self._whitener @ np.concatenate([identity, -self.coefs])[:, :, used]
        lags, width = np.arange(self.lags + 1), terms.shape[2]
        forwards = [
            terms[: len(terms) - h].reshape(-1, width).T @ terms[h:].reshape(-1, width)
            for h in lags
        ]
        backwards = [matrix.T for matrix in forwards[1:]]
        phasors = np.exp(-2j * np.pi * np.outer(frequencies, [*lags, *-lags[1:]]))
        return np.tensordot(phasors, np.array(forwards + backwards), 1)

    _density = density  # its name in pickled spectra of 0.2

    def is_stable(self) -> bool:
        """Return whether shocks die out, mostly without the cost of `spectral_radius`.

        Returns
        -------
        bool
            True if the spectral radius is below 1.

        Examples
        --------
        >>> ns.Model([[[0.99]]]).is_stable(), ns.Model([[[1.0]]]).is_stable()
        (True, False)
        """
        if plainly_stable(self.blocks):
            return True
        if "spectral_radius" not in vars(self) and self.lags > 10:
            # A rough radius will do, unless its power for all the lags is within 2% of 1.
            rough = companion_radius(self.blocks, 1e-3)
            if abs(self.lags * np.log(max(rough, 1e-300))) > 0.02:
                return rough < 1
        return self.spectral_radius < 1 - 1e-10

    @cached_property
    def _deviation(self) -> Array:
        """The standard deviation of each node's shocks."""
        return np.sqrt(np.diag(self.covariance))

    @cached_property
    def _correlation(self) -> Array:
        """The correlation matrix of the shocks."""
        return self.covariance / np.outer(self._deviation, self._deviation)

    @cached_property
    def _eigen(self) -> tuple[Array, Array]:
        """Eigenvalues and vectors of the correlation matrix, which the units do not touch."""
        return np.linalg.eigh(self._correlation)

    @cached_property
    def covariance_root(self) -> Array:
        """R with R Rᵀ = V, from the symmetric root, which is the same on every machine."""
        values, vectors = self._eigen
        return self._deviation[:, None] * (vectors * np.sqrt(values.clip(0))) @ vectors.T

    @cached_property
    def _whitener(self) -> Array:
        """M with Mᵀ M = V⁻¹."""
        require_regular(self)
        values, vectors = self._eigen
        return (vectors / np.sqrt(values)).T / self._deviation


def is_singular(model: Model) -> bool:
    """Return whether the model's shocks have a singular covariance."""
    return bool(model._eigen[0][0] < 1e-11)


def require_regular(model: Model) -> None:
    """Refuse a model whose shocks have a singular covariance."""
    if is_singular(model):
        raise NetspecError(
            "The innovation covariance is singular, so there is no partial coherence, and gaps "
            "cannot be filled. Use more rows than nodes, and no series that is a combination of "
            "others, as in series that add up to a constant."
        )


def require_stable(model: Model, what: str) -> None:
    """Refuse an unstable model, which has no `what`."""
    if not model.is_stable():
        raise NetspecError(
            f"The {model.name} model is unstable (spectral radius "
            f"{model.spectral_radius:.4f}, not below 1), so it has no {what}. "
            "Remove trends from the data, or use a smaller model."
        )
