"""The estimators that are scored and blended, each fitted to the same rows when first needed."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Literal

import networkx as nx
import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec._graphs import undirected
from netspec._kernels.constrain import constrain
from netspec.errors import NetspecError
from netspec.models.gnar import GnarFit, fit_gnar
from netspec.models.model import Model
from netspec.models.var import fit_var
from netspec.spectra.periodogram import Smoother
from netspec.stages import hops

# An estimate gives its matrices at any frequencies, cut down to some nodes (None is all).
Density = Callable[[Array, Array | None], Array]

PAPER, BASELINE, BLEND = "Paper's model", "No coherence", "Blend"
MEMBERS = (PAPER, "Factor V", "Memory", "Local memory", "VAR", "Smoothed")
CONSTRAINED = {
    f"{free}, reach {reach}": (free, reach) for free in ("VAR", "Smoothed") for reach in (2, 1)
}
IN_THE_PAPER = (PAPER, "VAR", *CONSTRAINED, "Smoothed")  # EM1 to EM7
_FOR_ANY_SIZE = (PAPER, "Factor V", "Memory", "Memory, no network", BASELINE)
ESTIMATORS = tuple(dict.fromkeys([*MEMBERS, *IN_THE_PAPER, *_FOR_ANY_SIZE, BLEND]))
MOST_SERIES = 150  # for the others, whose cost grows fastest with the series


class Candidates:
    """The estimators on centred `series` without gaps, with a `graph` and a memory's `windows`."""

    def __init__(self, series: pd.DataFrame, graph: nx.Graph, windows: tuple[int, ...]) -> None:
        self.series, self.graph, self.windows = series, graph, windows
        self._depth = int(graph.number_of_edges() > nx.number_of_selfloops(graph))
        self._fitted: dict[str, Density] = {}

    def density(self, name: str) -> Density:
        """Return an estimate, or refuse with the reason why these rows give none."""
        if name not in self._fitted:
            self._fitted[name] = self._fit(name)
        return self._fitted[name]

    def _fit(self, name: str) -> Density:
        few = self.series.shape[1] <= MOST_SERIES
        if not few and name not in _FOR_ANY_SIZE:
            raise NetspecError(f"It is not tried on over {MOST_SERIES} series.")
        if name in CONSTRAINED:
            free, reach = CONSTRAINED[name]
            return partial(_constrained, self.density(free), self._hops <= reach)
        if name == "Smoothed":
            smoother = Smoother(len(self.series))
            return partial(_smoothed, smoother, smoother.transform(self.series.to_numpy()))
        finer = tuple(sorted({*self.windows, 2}))
        models: dict[str, Callable[[], Model]] = {
            PAPER: lambda: self._paper,
            "Factor V": lambda: _with_factors(self._paper),
            "VAR": lambda: fit_var(self.series, 2, penalty=None),
            "Memory": lambda: self._memory(self._depth, self.windows, "global"),
            "Memory, no network": lambda: self._memory(0, self.windows, "global"),
            "Local memory": lambda: self._memory(self._depth, finer, "local"),
            BASELINE: lambda: self._apart(finer, "local" if few else "global"),
        }
        model = models[name]()
        if not model.is_stable():
            raise NetspecError("Its fit to some of the rows is unstable.")
        return model.density

    @cached_property
    def _paper(self) -> GnarFit:
        return fit_gnar(self.series, self.graph, (self._depth,) * 2)

    def _memory(
        self, depth: int, windows: tuple[int, ...], alpha: Literal["global", "local"]
    ) -> GnarFit:
        fit = partial(fit_gnar, self.series, self.graph, (depth,) * len(windows), alpha)
        try:
            return fit(windows=windows, common=True)
        except NetspecError:  # on a complete graph, the common term repeats the network's
            return fit(windows=windows)

    def _apart(self, windows: tuple[int, ...], alpha: Literal["global", "local"]) -> Model:
        fit = fit_gnar(self.series, self.graph, (0,) * len(windows), alpha, windows=windows)
        return Model(fit.blocks, np.diag(np.diag(fit.covariance)))

    @cached_property
    def _hops(self) -> Array:
        return hops(undirected(self.graph, "The constraint"), self.series.columns)


def _with_factors(fit: GnarFit) -> Model:
    """Keep only those principal components of the shocks that stand out of sampling noise.

    Noise alone gives correlation eigenvalues up to (1 + √(n/T))², by Marchenko and Pastur's law.
    """
    rows, size = fit.residuals.shape
    scale = np.sqrt(np.outer(np.diag(fit.covariance), np.diag(fit.covariance)))
    values, vectors = np.linalg.eigh(fit.covariance / scale)
    clear = values > (1 + np.sqrt(size / rows)) ** 2
    correlation = vectors[:, clear] * (values[clear] - values[~clear].mean()) @ vectors[:, clear].T
    np.fill_diagonal(correlation, 1)
    return Model(fit.blocks, correlation * scale, fit.nodes)


def _smoothed(
    smoother: Smoother, coefficients: Array, frequencies: Array, nodes: Array | None
) -> Array:
    """Return the smoothed periodogram at the nearest Fourier frequencies."""
    rows, chosen = len(coefficients), coefficients if nodes is None else coefficients[:, nodes]
    nearest = np.rint(frequencies * rows).astype(int).clip(1, (rows - 1) // 2)
    return np.concatenate([smoother.smooth(chosen, range(at, at + 1)) for at in nearest])


def _constrained(free: Density, allowed: Array, frequencies: Array, _: Array | None) -> Array:
    """The tolerance is loose, since on the banks a tighter one moves no loss by 0.01."""
    matrices = free(frequencies, None)
    if np.median(allowed.sum(axis=1)) > np.linalg.matrix_rank(matrices[-1], hermitian=True):
        raise NetspecError("Most nodes have more partners than the estimate has rank.")
    try:
        return (
            matrices if allowed.all() else constrain(matrices, allowed, frequencies, 3e-3, 300)[0]
        )
    except NetspecError:
        raise NetspecError("The constraint finds no solution at some frequency.") from None
