"""What a Gaussian model says of the values that are missing.

Before the first row, every series is taken to stand at its mean.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr

from netspec._checks import Array
from netspec.models._recursion import Blocks, recurse
from netspec.models.model import Model, require_regular

if TYPE_CHECKING:
    from netspec.models.fit import Fit


def filled(fit: Fit, rng: np.random.Generator | None = None, model: Model | None = None) -> Array:
    """Return the fit's data, with each gap at its mean given all values that were observed.

    With `rng`, the gaps are one joint draw from that conditional distribution. The mean makes the
    whitened shocks as small as they can be, and a draw brings them nearest to white noise. Another
    `model` may stand in for the fit's own.
    """
    values, model = fit.data.to_numpy(copy=True), model or fit
    gaps, means = np.isnan(values), np.nanmean(values, axis=0)
    if not gaps.any():
        return values
    # The unknowns are measured in conditional standard deviations, so that units do not matter.
    whitener = model._whitener
    scale = 1 / np.linalg.norm(whitener, axis=0)
    backwards = Blocks(model.blocks.edges, model.blocks.matrices.transpose(0, 2, 1))
    silence = np.zeros((model.lags, len(means)))

    def on_shocks(unknowns: Array) -> Array:
        change = np.zeros(values.shape)
        change[gaps] = unknowns
        return (model.blocks.shocks(np.vstack([silence, change * scale])) @ whitener.T).ravel()

    def on_gaps(shocks: Array) -> Array:
        """The transpose of `on_shocks`, which runs against time."""
        reverse = shocks.reshape(values.shape)[::-1] @ whitener
        return (backwards.shocks(np.vstack([silence, reverse]))[::-1] * scale)[gaps]

    values = np.where(gaps, means, values)
    target = (
        model.intercept - model.blocks.shocks(np.vstack([silence + means, values]))
    ) @ whitener.T
    if rng is not None:
        target += rng.standard_normal(values.shape)
    operator = LinearOperator((values.size, gaps.sum()), on_shocks, on_gaps, dtype=float)
    unknowns = lsqr(operator, target.ravel(), atol=1e-8, btol=1e-8, iter_lim=10_000)[0]
    values[gaps] += unknowns * scale[np.nonzero(gaps)[1]]
    return values


class Filter:
    """The Kalman filter, whose state is only the gaps among the last `lags` rows.

    `recent` holds those rows, with gaps at their mean given all so far. `unknown` has the gaps'
    places in the flattened rows, and `doubt` their covariance.
    """

    def __init__(self, model: Model, means: Array) -> None:
        require_regular(model)
        self.model, self.wide = model, np.hstack(list(model.coefs[::-1]))
        self.recent = np.tile(means, (model.lags, 1))
        self.unknown, self.doubt = np.empty(0, int), np.empty((0, 0))

    def take(self, rows: Array) -> None:
        """Move on by some rows."""
        for row in rows:
            missing, size = np.isnan(row), len(row)
            if missing.any() or len(self.unknown):
                row = self._condition(row, missing)
            self.recent = np.vstack([self.recent[1:], row])
            kept = self.unknown >= size
            self.unknown, self.doubt = self.unknown[kept] - size, self.doubt[np.ix_(kept, kept)]

    def _condition(self, row: Array, missing: Array) -> Array:
        """Add a row's gaps to the state, learn from its values, and return it with estimates."""
        effect, seen = self.wide[:, self.unknown], ~missing
        carried = effect @ self.doubt  # the covariance of this row with the earlier gaps
        spread = carried @ effect.T + self.model.covariance
        predicted = self.wide @ self.recent.ravel() + self.model.intercept
        link = np.hstack([carried, spread[:, missing]])  # and with all gaps
        gain = np.linalg.solve(spread[np.ix_(seen, seen)], link[seen]).T
        earlier, own = np.split(gain @ (row - predicted)[seen], [len(self.unknown)])
        self.recent.flat[self.unknown] += earlier
        predicted[missing] += own
        prior = np.vstack([np.hstack([self.doubt, carried[missing].T]), link[missing]])
        posterior = prior - gain @ link[seen]
        self.doubt = (posterior + posterior.T) / 2
        self.unknown = np.append(self.unknown, self.recent.size + np.flatnonzero(missing))
        return np.where(missing, predicted, row)

    def variance(self, steps: int) -> Array:
        """Return what the gaps add to the variance of the next forecasts, as (step, node)."""
        lags, size = self.recent.shape
        path = np.zeros((lags + steps, len(self.unknown), size))
        path[self.unknown // size, np.arange(len(self.unknown)), self.unknown % size] = 1
        effects = recurse(self.model.blocks, path)[lags:]
        return (effects * (self.doubt @ effects)).sum(axis=1)


def run_on(model: Model, recent: Array, steps: int) -> Array:
    """Return the next rows without shocks, from the last `lags` rows."""
    path = np.vstack([recent, np.tile(model.intercept, (steps, 1))])
    return recurse(model.blocks, path)[model.lags :]
