"""A stationary process built from Haar wavelets, which no autoregression describes exactly."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netspec._checks import Array, whole_number
from netspec._display import Tabular
from netspec._graphs import GraphLike, nodes_of, undirected
from netspec.errors import NetspecError
from netspec.spectra.spectrum import Spectrum, as_frequencies, on_grid, submatrix
from netspec.stages import hops


class WaveletProcess(Tabular):
    """X_t = Σ_j Σ_k ψ_j(t − k) ξ_jk, with independent ξ_jk ~ N(0, covariances[j − 1])."""

    def __init__(self, covariances: Array, nodes: pd.Index) -> None:
        self.covariances = covariances
        self.nodes = nodes

    def simulate(self, n: int, seed: int | np.random.Generator | None = None) -> pd.DataFrame:
        """Return a path of the process.

        Parameters
        ----------
        n : int
            The number of rows.
        seed : int, Generator or None
            None gives other draws at each call.

        Returns
        -------
        DataFrame
            Time × node.

        Examples
        --------
        >>> ns.wavelet_process(nx.cycle_graph(6)).simulate(128, seed=1).shape
        (128, 6)
        """
        rng, total = np.random.default_rng(seed), np.zeros((whole_number(n, "n"), len(self.nodes)))
        for scale, covariance in enumerate(self.covariances, 1):
            half = 2 ** (scale - 1)
            noise = rng.standard_normal((n + 2 * half, len(self.nodes)))
            sums = (noise @ np.linalg.cholesky(covariance).T).cumsum(axis=0)
            total += (sums[2 * half :] - 2 * sums[half:-half] + sums[:n]) / np.sqrt(2 * half)
        return pd.DataFrame(total, columns=self.nodes)

    def spectrum(self, frequencies: Any = None) -> Spectrum:
        """Return f(ω) = Σ_j S_j |ψ_j(ω)|².

        Parameters
        ----------
        frequencies : list of float, optional
            In cycles a step, above 0. The default is the Fourier frequencies of 512 steps.

        Returns
        -------
        Spectrum
            It is real, so no node leads.

        Examples
        --------
        >>> ns.wavelet_process(nx.cycle_graph(6)).spectrum().density.shape
        (255, 6, 6)
        """
        grid = as_frequencies(frequencies, 512)
        if not grid.all():
            raise NetspecError("A wavelet process has no power at frequency 0; start above it.")
        halves = 2.0 ** np.arange(len(self.covariances))
        angle = np.pi * grid[:, None]
        gains = 2 * np.sin(halves * angle) ** 4 / (halves * np.sin(angle) ** 2)
        density = partial(on_grid, self._density, gains)
        return Spectrum(grid, self.nodes, density, name="Spectrum of a wavelet process")

    def _density(self, gains: Array, nodes: Array | None) -> Array:
        """Return the spectral matrices, from each scale's squared gain at each frequency."""
        return submatrix(np.tensordot(gains, self.covariances, 1), nodes).astype(complex)

    def table(self) -> pd.DataFrame:
        """Return each node's variance at each scale.

        Returns
        -------
        DataFrame
            Node × scale.

        Examples
        --------
        >>> ns.wavelet_process(nx.cycle_graph(6)).table().shape
        (6, 4)
        """
        scales = pd.RangeIndex(1, len(self.covariances) + 1, name="scale")
        return pd.DataFrame(np.einsum("jii->ij", self.covariances), self.nodes, scales)

    def _title(self) -> str:
        return f"Haar wavelet process on {len(self.nodes)} nodes: variance by scale"


def wavelet_process(graph: GraphLike, strengths: Sequence[Any] = (0.3,) * 4) -> WaveletProcess:
    """Return a sum of Haar wavelets whose random amplitudes have a graph's precision matrices.

    The diagonal of each is 1, or 0.1 more than the row's other entries where that is needed.

    Parameters
    ----------
    graph : networkx graph or adjacency matrix
        The network.
    strengths : list
        For each scale, minus the precision on the edges: one number, or one for each edge in the
        order of ``graph.edges``.

    Returns
    -------
    WaveletProcess
        It has `simulate`, `spectrum` and the `covariances` by scale.

    References
    ----------
    Nason, von Sachs and Kroisandt (2000), Wavelet processes and adaptive estimation of the
    evolutionary wavelet spectrum, Journal of the Royal Statistical Society B 62(2).

    Jiménez-Varón and Knight (2025), Frequency-domain analysis of time series with
    network-structured dependence, arXiv:2510.06157.

    Examples
    --------
    >>> ns.wavelet_process(nx.cycle_graph(6), [0.3, 0.1]).covariances.shape
    (2, 6, 6)
    """
    graph = undirected(graph, "A wavelet process")
    nodes = nodes_of(graph)
    linked = hops(graph, nodes) == 1
    rows, cols = (nodes.get_indexer([edge[end] for edge in graph.edges]) for end in (0, 1))
    try:
        values = np.array([np.broadcast_to(np.asarray(s, float), len(rows)) for s in strengths])
    except (TypeError, ValueError):
        values = np.empty(0)
    if not 1 <= len(values) <= 20 or not np.isfinite(values).all():
        raise NetspecError(
            f"strengths needs an entry for each of 1 to 20 scales: one number, or {len(rows)}."
        )
    precisions = np.zeros((len(values), len(nodes), len(nodes)))
    precisions[:, rows, cols] = precisions[:, cols, rows] = -values
    precisions *= linked
    diagonal = np.maximum(1, 0.1 + np.abs(precisions).sum(axis=2))
    return WaveletProcess(np.linalg.inv(precisions + diagonal[:, None] * np.eye(len(nodes))), nodes)
