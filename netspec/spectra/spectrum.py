"""The spectral density matrix, and what is read from it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence, Sized
from contextlib import suppress
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from netspec._checks import (
    Array,
    Pair,
    check_significance,
    complain,
    positions,
    shown,
    whole_number,
)
from netspec._display import Tabular
from netspec._graphs import GraphLike, undirected
from netspec.errors import NetspecError
from netspec.stages import hops

# A source gives the matrices at some frequencies, cut down to some nodes (None is all).
Source = Callable[[slice, Array | None], Array]

_CHUNK_ENTRIES = 2**19
_LARGEST_ARRAY = 2 * 2**30
_ROUNDING = 1e-9  # the share of power that is added to an exact sum, as if it had been rounded


def fourier_frequencies(n: int) -> Array:
    """Return l / n strictly between 0 and ½, in cycles per observation."""
    return np.arange(1, (n + 1) // 2) / n


def as_frequencies(frequencies: Any, n: int) -> Array:
    """Return checked frequencies, or by default the Fourier frequencies of `n` observations."""
    if frequencies is None:
        return fourier_frequencies(n)
    values = np.atleast_1d(np.asarray(frequencies, dtype=float))
    if values.ndim != 1 or not len(values) or not np.all((values >= 0) & (values <= 0.5)):
        raise NetspecError("Frequencies are a list of cycles per observation, from 0 to 0.5.")
    return values


def band_edges(periods: Sequence[float]) -> dict[str, tuple[float, float]]:
    """Return each band's name and its lowest and highest frequency, shortest periods first."""
    cuts = np.atleast_1d(np.asarray(periods, dtype=float))
    if cuts.ndim != 1 or not np.all(np.diff([2, *cuts]) > 0) or np.isinf(cuts).any():
        raise NetspecError(
            f"periods must ascend and be longer than 2 steps, as (5, 20) is, not {shown(periods)}."
        )
    return {
        f"{short:g} to {long:g}" if long < np.inf else f"over {short:g}": (1 / long, 1 / short)
        for short, long in pairwise([2.0, *cuts, np.inf])
    }


def squared_correlation(matrices: Array) -> Array:
    """Return |m_ij|² / (m_ii m_jj): coherence from f, partial coherence from its inverse."""
    scale = 1 / np.einsum("...ii->...i", matrices).real
    return (matrices.real**2 + matrices.imag**2) * scale[..., :, None] * scale[..., None, :]


def submatrix(matrices: Array, nodes: Array | None) -> Array:
    """Cut a stack of matrices down to the rows and columns of some nodes."""
    return matrices if nodes is None else matrices[:, nodes[:, None], nodes]


def pair_places(pairs: Sequence[Pair], nodes: pd.Index) -> Array:
    """Return the positions of each pair's two nodes, as (pair, 2), or refuse what are no pairs."""
    sizes = {len(p) if isinstance(p, Sized) and not isinstance(p, str) else 1 for p in pairs}
    if sizes != {2}:
        raise NetspecError(f"Give pairs as a list such as [('a', 'b')], not {shown(pairs)}.")
    return positions([node for pair in pairs for node in pair], nodes).reshape(-1, 2)


def pair_labels(pairs: Sequence[Pair]) -> dict[str, Any]:
    """Return the coordinates of a dataset's dimension "pair"."""
    return {
        "pair": [f"{a}–{b}" for a, b in pairs],
        "row": ("pair", pd.Series([a for a, _ in pairs]).to_numpy()),
        "col": ("pair", pd.Series([b for _, b in pairs]).to_numpy()),
    }


def on_grid(
    matrices: Callable[[Array, Array | None], Array], grid: Array, part: slice, nodes: Array | None
) -> Array:
    """With its first two arguments bound by `partial`, this is a source that can be pickled."""
    return matrices(grid[part], nodes)


def _picked(source: Source, picks: Array, nodes: Array | None) -> Array:
    """Return a source's matrices at the frequencies in these places."""
    return np.concatenate([source(slice(pick, pick + 1), nodes) for pick in picks])


def _with_ridge(matrices: Array, share: float) -> Array:
    """Return a stack of matrices whose diagonals are larger by this share."""
    return matrices * (1 + share * np.eye(matrices.shape[1])) if share else matrices


class Spectrum(Tabular):
    """A spectral density matrix f(ω) = Σ_h Cov(X_(t+h), X_t) e^(−2πiωh), ω in cycles a step.

    Models and estimators return it; it is not built by hand. Matrices are computed when they are
    asked for, a few frequencies at a time, so `pairs` stays small in memory on any network.

    Attributes
    ----------
    frequencies : array
        From 0 to ½.
    nodes : Index
        The labels of the rows and columns.
    name : str
        What it is the spectrum of.
    density : xarray.DataArray
        The complex matrices, as (frequency, row, col). There is no factor 2π.

    References
    ----------
    Brockwell and Davis (1991), Time Series: Theory and Methods, Springer, chapter 11.

    Examples
    --------
    >>> spectrum = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]]).spectrum([0.05, 0.25])
    >>> spectrum.density.shape
    (2, 6, 6)
    """

    # Asked before any inverse is taken, it names series that add up to a constant.
    _constant_sum: Callable[[], str] | None = None  # the pickles of earlier releases lack it

    def __init__(
        self,
        frequencies: Array,
        nodes: pd.Index,
        source: Source,
        inverse: Source | None = None,
        *,
        name: str,
        ordinates: float | None = None,
        caution: str = "",
        constant_sum: Callable[[], str] | None = None,
    ) -> None:
        self.frequencies = frequencies
        self.nodes = nodes
        self.name = name
        self._source = source
        self._inverse = inverse
        self._ordinates = ordinates
        self._caution = caution
        self._constant_sum = constant_sum

    @cached_property
    def density(self) -> xr.DataArray:
        """The complex matrices, as (frequency, row, col)."""
        return self._cube("density", complex, lambda part: self._source(part, None))

    def coherence(self) -> xr.DataArray:
        """Return |f_ij|² / (f_ii f_jj): the share of variance at ω that two nodes have in common.

        Returns
        -------
        xarray.DataArray
            From 0 to 1, as (frequency, row, col).

        Examples
        --------
        >>> spectrum = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]]).spectrum([0.05, 0.25])
        >>> spectrum.coherence().sel(frequency=0.05, row=0).round(2).data.tolist()
        [1.0, 0.22, 0.03, 0.01, 0.03, 0.22]
        """
        return self._cube("coherence", float, lambda p: squared_correlation(self._matrices(p)))

    def partial_coherence(self) -> xr.DataArray:
        """Return the coherence that is left once all other nodes are allowed for.

        It is |g_ij|² / (g_ii g_jj) for g = f⁻¹. A warning says when that inverse is poorly known,
        or when some series add up to a constant, which makes their partial coherence 1.

        Returns
        -------
        xarray.DataArray
            From 0 to 1, as (frequency, row, col).

        References
        ----------
        Dahlhaus (2000), Graphical interaction models for multivariate time series, Metrika 51(2).

        Examples
        --------
        >>> spectrum = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]]).spectrum([0.05, 0.25])
        >>> spectrum.partial_coherence().sel(frequency=0.05, row=0).round(3).data.tolist()
        [1.0, 0.189, 0.004, 0.0, 0.004, 0.189]
        """
        inverse = self._inverse_source()
        return self._cube(
            "partial_coherence", float, lambda part: squared_correlation(inverse(part, None))
        )

    def phase(self) -> xr.DataArray:
        """Return arg f. If `col` repeats `row` k steps later, it is +2πωk.

        Returns
        -------
        xarray.DataArray
            In radians from −π to π, as (frequency, row, col).

        Examples
        --------
        >>> delayed = ns.Model([[[0, 0], [1, 0]]])  # node 1 repeats node 0 a step later
        >>> round(delayed.spectrum([0.1]).phase().sel(row=0, col=1).item() / (2 * np.pi), 6)
        0.1
        """
        return self._cube("phase", float, lambda part: np.angle(self._matrices(part)))

    def pairs(self, pairs: Sequence[Pair], partial: bool = True) -> xr.Dataset:
        """Return the cross-spectra of some pairs, without computing the whole array.

        Parameters
        ----------
        pairs : list of (node, node)
            By label.
        partial : bool
            False leaves out partial coherence, which needs an inverse.

        Returns
        -------
        xarray.Dataset
            `modulus`, `phase`, `coherence` and `partial_coherence`, as (frequency, pair).

        Examples
        --------
        >>> spectrum = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]]).spectrum([0.05, 0.25])
        >>> spectrum.pairs([(0, 1)])["coherence"].round(2).data.tolist()
        [[0.22], [0.01]]
        """
        values = self._pair_values(pairs, partial, resample=False)
        variables = {name: (("frequency", "pair"), array) for name, array in values.items()}
        return xr.Dataset(variables, {"frequency": self.frequencies, **pair_labels(pairs)})

    def by_stage(self, graph: GraphLike) -> xr.Dataset:
        """Return the mean coherences of the pairs that lie so many hops apart.

        Parameters
        ----------
        graph : networkx graph or adjacency matrix
            On the same nodes. Directions are dropped, with a warning.

        Returns
        -------
        xarray.Dataset
            `coherence` and `partial_coherence`, as (frequency, stage), with the count of `pairs`.

        Examples
        --------
        >>> spectrum = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]]).spectrum([0.05, 0.25])
        >>> spectrum.by_stage(nx.cycle_graph(6))["pairs"].data.tolist()
        [6, 6, 3]
        """
        upper = np.triu_indices(len(self.nodes), 1)
        stage = hops(undirected(graph, "by_stage", self.nodes), self.nodes)[upper]
        stages, counts = np.unique(stage[np.isfinite(stage)], return_counts=True)
        average = (stage[:, None] == stages) / counts
        means = {}
        sources = {"coherence": self._source, "partial_coherence": self._inverse_source()}
        for name, source in sources.items():
            parts = [
                squared_correlation(source(part, None))[:, upper[0], upper[1]] @ average
                for part in self._chunks()
            ]
            means[name] = (("frequency", "stage"), np.vstack(parts))
        coords = {"frequency": self.frequencies, "stage": stages.astype(int)}
        return xr.Dataset(means, coords={**coords, "pairs": ("stage", counts)})

    def constrain(
        self, graph: GraphLike, reach: int = 1, *, tolerance: float = 1e-9, max_sweeps: int = 2000
    ) -> Spectrum:
        """Return the likeliest spectrum whose inverse is zero for nodes over `reach` hops apart.

        Parameters
        ----------
        graph : networkx graph or adjacency matrix
            On the same nodes. Directions are dropped, with a warning.
        reach : int
            1 is the paper's A₁, and twice the deepest GNAR stage is its A_HO.
        tolerance : float
            Sweeps end when all coherencies move by less than this.
        max_sweeps : int
            After so many, or if no solution exists, an error names the frequency.

        Returns
        -------
        Spectrum
            It equals this one on the diagonal and for all pairs within reach.

        References
        ----------
        Dempster (1972), Covariance selection, Biometrics 28(1).

        Jiménez-Varón and Knight (2025), Frequency-domain analysis of time series with
        network-structured dependence, arXiv:2510.06157.

        Examples
        --------
        >>> spectrum = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]]).spectrum([0.05, 0.25])
        >>> sparse = spectrum.constrain(nx.cycle_graph(6), reach=1)
        >>> sparse.partial_coherence().sel(row=0, col=2).round(9).data.tolist()
        [0.0, 0.0]
        """
        from netspec._kernels.constrain import constrain

        skeleton = undirected(graph, "The constraint", self.nodes)
        allowed = hops(skeleton, self.nodes) <= whole_number(reach, "reach", 0)
        if not 0 < tolerance < 1:
            raise NetspecError(f"tolerance must lie between 0 and 1, not {shown(tolerance)}.")
        if allowed.all():
            return self
        sweeps = whole_number(max_sweeps, "max_sweeps")
        ridge = _ROUNDING if self._warn_of_constant_sum() else 0
        matrices = self._gathered(complex, lambda part: _with_ridge(self._matrices(part), ridge))
        density, inverse = constrain(matrices, allowed, self.frequencies, tolerance, sweeps)
        return Spectrum(
            self.frequencies,
            self.nodes,
            partial(on_grid, submatrix, density),
            partial(on_grid, submatrix, inverse),
            name=f"{self.name}, constrained to reach {reach}",
            constant_sum=self._constant_sum,
        )

    def at(self, frequencies: Any) -> Spectrum:
        """Return this spectrum at those of its own frequencies that lie nearest the given ones.

        Parameters
        ----------
        frequencies : list of float
            In cycles a step.

        Returns
        -------
        Spectrum
            Nothing is interpolated, and no frequency is repeated.

        Examples
        --------
        >>> spectrum = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]]).spectrum([0.05, 0.25])
        >>> spectrum.at([0.3]).frequencies.tolist()
        [0.25]
        """
        wanted = as_frequencies(frequencies, 0)
        picks = np.unique([np.abs(self.frequencies - value).argmin() for value in wanted])

        def picked(source: Source) -> Source:
            return partial(on_grid, partial(_picked, source), picks)

        return Spectrum(
            self.frequencies[picks],
            self.nodes,
            picked(self._source),
            picked(self._inverse) if self._inverse else None,
            name=self.name,
            ordinates=self._ordinates,
            caution=self._caution,
            constant_sum=self._constant_sum,
        )

    def coherence_threshold(self, level: float = 0.05, partial: bool = False) -> float:
        """Return the significance line of a smoothed periodogram's squared coherence.

        It is 1 − level^(1 / (L − 1)) for L equivalent ordinates. It holds at each single frequency
        away from 0 and ½, where the spectrum is nearly flat across the smoother. With long memory,
        it is too low near 0.

        Parameters
        ----------
        level : float
            The chance that two unrelated series exceed it.
        partial : bool
            Give the line for partial coherence.

        Returns
        -------
        float
            It is 1 if the ordinates are too few.

        References
        ----------
        Brockwell and Davis (1991), Time Series: Theory and Methods, Springer, chapter 11.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> round(ns.smoothed_periodogram(panel).coherence_threshold(), 2)
        0.09
        """
        if self._ordinates is None or self._ordinates <= 1:
            raise NetspecError(
                "Only a smoothed periodogram has a significance line; for a fitted model, use "
                "bootstrap_bands."
            )
        check_significance(level)
        freedom = self._ordinates - (len(self.nodes) - 1 if partial else 1)
        return 1 - level ** (1 / freedom) if freedom > 0 else 1.0

    def table(self) -> pd.DataFrame:
        """Return a summary at five frequencies.

        Returns
        -------
        DataFrame
            Frequency × `period`, `mean power` and `mean coherence`.

        Examples
        --------
        >>> spectrum = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]]).spectrum([0.05, 0.25])
        >>> spectrum.table()["period"].tolist()
        [20.0, 4.0]
        """
        rows = {}
        off_diagonal = ~np.eye(len(self.nodes), dtype=bool)
        for at in np.unique(np.linspace(0, len(self.frequencies) - 1, 5).astype(int)):
            matrix, frequency = self._matrices(slice(at, at + 1))[0], self.frequencies[at]
            coherences = squared_correlation(matrix)[off_diagonal]
            rows[round(frequency, 5)] = {
                "period": 1 / frequency if frequency else np.inf,
                "mean power": np.diag(matrix).real.mean(),
                "mean coherence": coherences.mean() if len(coherences) else np.nan,
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("frequency")

    def _title(self) -> str:
        return f"{self.name}: {len(self.nodes)} nodes, {len(self.frequencies)} frequencies"

    def _pair_values(
        self, pairs: Sequence[Pair], partial: bool = True, resample: bool = True
    ) -> dict[str, Array]:
        """Return the quantities of `pairs` as plain arrays, each (frequency, pair)."""
        places = pair_places(pairs, self.nodes)
        used = np.unique(places)
        rows, cols = np.searchsorted(used, places.T)
        inverse = self._inverse_source(resample) if partial else None
        pieces: dict[str, list[Array]] = {}
        for part in self._chunks():
            block = self._source(part, used)
            quantities = {
                "modulus": np.abs(block[:, rows, cols]),
                "phase": np.angle(block[:, rows, cols]),
                "coherence": squared_correlation(block)[:, rows, cols],
            }
            if inverse:
                partial_coherence = squared_correlation(inverse(part, used))
                quantities["partial_coherence"] = partial_coherence[:, rows, cols]
            for name, values in quantities.items():
                pieces.setdefault(name, []).append(values)
        return {name: np.vstack(parts) for name, parts in pieces.items()}

    def _matrices(self, part: slice) -> Array:
        """Return the whole matrices at some frequencies, from `density` if that is at hand."""
        return self.density.data[part] if "density" in vars(self) else self._source(part, None)

    def _chunks(self) -> Iterator[slice]:
        """Cut the frequencies into slices whose matrices take little memory."""
        step = max(1, _CHUNK_ENTRIES // len(self.nodes) ** 2)
        return (slice(start, start + step) for start in range(0, len(self.frequencies), step))

    def _gathered(self, kind: type, compute: Callable[[slice], Array]) -> Array:
        """Compute a (frequency, row, col) array one chunk at a time, unless it is too large."""
        shape = (len(self.frequencies), len(self.nodes), len(self.nodes))
        size = np.prod(shape, dtype=float) * np.dtype(kind).itemsize
        if size > _LARGEST_ARRAY:
            raise NetspecError(
                f"All {shape[1]} × {shape[2]} entries at {shape[0]} frequencies would take "
                f"{size / 2**30:.1f} GB. Use .pairs([...]), or ask for fewer frequencies."
            )
        values: Array = np.empty(shape, dtype=kind)
        for part in self._chunks():
            values[part] = compute(part)
        return values

    def _cube(self, name: str, kind: type, compute: Callable[[slice], Array]) -> xr.DataArray:
        """Return a labelled (frequency, row, col) array."""
        values = self._gathered(kind, compute)
        labels = self.nodes.to_numpy()
        coords = {"frequency": self.frequencies, "row": labels, "col": labels}
        return xr.DataArray(values, coords=coords, dims=list(coords), name=name)

    def _warn_of_constant_sum(self) -> bool:
        """Warn if some series add up to a constant, and return whether they do."""
        warning = self._constant_sum() if self._constant_sum else ""
        if warning:
            complain(warning)
        return bool(warning)

    def _inverse_source(self, resample: bool = False) -> Source:
        """Return the source of f⁻¹, and say so if the estimate can hardly be inverted.

        A `resample` repeats rows, which can forge a constant sum, so none is looked for there.
        """
        ridge = _ROUNDING if not resample and self._warn_of_constant_sum() else 0
        if self._caution:
            complain(self._caution)
        if self._inverse is not None:
            return self._inverse
        remedy = "Widen the spans, use fewer nodes, or constrain the estimate to a network."
        if self._ordinates is not None and len(self.nodes) > self._ordinates / 2:
            complain(
                f"The estimate is singular or nearly so: it averages about {self._ordinates:.0f} "
                f"ordinates for {len(self.nodes)} nodes, which biases partial coherence upward. "
                + remedy
            )

        def invert(part: slice, nodes: Array | None) -> Array:
            matrices = _with_ridge(self._matrices(part), ridge)
            with suppress(np.linalg.LinAlgError):
                inverse = np.linalg.inv(matrices)
                # f_ii (f⁻¹)_ii is a variance inflation factor: at least 1, and huge if singular.
                inflation = np.einsum("fii,fii->fi", matrices, inverse).real
                if np.all((inflation > 0.5) & (inflation < 1e11)):
                    return submatrix(inverse, nodes)
            raise NetspecError(
                f"Partial coherence does not exist: the estimate is singular near frequency "
                f"{self.frequencies[part][0]:.4g}. {remedy}"
            )

        return invert
