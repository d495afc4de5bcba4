"""What a Gaussian model says of the values that are missing.

Before the first row, every series is taken to stand at its mean.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr

from netspec._checks import Array
from netspec.models._recursion import Blocks

if TYPE_CHECKING:
    from netspec.models.fit import Fit


def filled(fit: Fit, rng: np.random.Generator | None = None) -> Array:
    """Return the fit's data, with each gap at its mean given all values that were observed.

    With `rng`, the gaps are one joint draw from that conditional distribution. The mean makes the
    whitened shocks as small as they can be, and a draw brings them nearest to white noise.
    """
    values = fit.data.to_numpy(copy=True)
    gaps, means = np.isnan(values), np.nanmean(values, axis=0)
    if not gaps.any():
        return values
    # The unknowns are measured in conditional standard deviations, so that units do not matter.
    whitener = fit._whitener
    scale = 1 / np.linalg.norm(whitener, axis=0)
    backwards = Blocks(fit.blocks.edges, fit.blocks.matrices.transpose(0, 2, 1))
    silence = np.zeros((fit.lags, len(means)))

    def on_shocks(unknowns: Array) -> Array:
        change = np.zeros(values.shape)
        change[gaps] = unknowns
        return (fit.blocks.shocks(np.vstack([silence, change * scale])) @ whitener.T).ravel()

    def on_gaps(shocks: Array) -> Array:
        """The transpose of `on_shocks`, which runs against time."""
        reverse = shocks.reshape(values.shape)[::-1] @ whitener
        return (backwards.shocks(np.vstack([silence, reverse]))[::-1] * scale)[gaps]

    values = np.where(gaps, means, values)
    target = (fit.intercept - fit.blocks.shocks(np.vstack([silence + means, values]))) @ whitener.T
    if rng is not None:
        target += rng.standard_normal(values.shape)
    operator = LinearOperator((values.size, gaps.sum()), on_shocks, on_gaps, dtype=float)
    unknowns = lsqr(operator, target.ravel(), atol=1e-9, btol=1e-9, iter_lim=10_000)[0]
    values[gaps] += unknowns * scale[np.nonzero(gaps)[1]]
    return values
