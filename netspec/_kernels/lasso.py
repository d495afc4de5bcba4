"""Cross-validated Lasso for many responses that share one design matrix."""

import numpy as np

from netspec._checks import Array
from netspec._kernels.homotopy import RISE, cross_validate
from netspec._kernels.threads import thread_map
from netspec.errors import NetspecError

GRID = np.logspace(0, -4, 100)
# With this few regressors the whole path costs next to nothing, so it is never cut short.
WHOLE_PATH = 40


class LassoProblem:
    """The cross-products of every fold, made once for all responses and leading regressors."""

    def __init__(self, design: Array, responses: Array, folds: Array) -> None:
        data = np.hstack([design, responses])
        self.rows, self.regressors = design.shape
        self.mean = data.mean(axis=0)
        data -= self.mean
        count, width = folds.max() + 1, data.shape[1]
        self.train = np.empty((count + 1, width, width))
        self.held = np.empty((count, width, width))
        sums, sizes = np.empty((count, width)), np.bincount(folds)
        for fold in range(count):
            part = data[folds == fold]
            self.held[fold], sums[fold] = part.T @ part, part.sum(axis=0)
        total = self.held.sum(axis=0)
        self._noise = 1e-12 * np.diag(total) / self.rows

        for fold in range(count):
            kept = self.rows - sizes[fold]
            shift = -sums[fold] / kept  # the mean of the training rows
            outer = np.outer(shift, shift)
            covariance = (total - self.held[fold]) / kept - outer
            scale = self._inverse_scale(covariance)
            scaling = np.outer(scale, scale)
            self.train[fold] = covariance * scaling
            self.held[fold] += (sizes[fold] + 2 * kept) * outer
            self.held[fold] *= scaling
        self.scale = self._inverse_scale(total / self.rows)
        self.train[count] = total / self.rows * np.outer(self.scale, self.scale)

    def _inverse_scale(self, covariance: Array) -> Array:
        """Return 1 / sd for regressors, 0 for those that are constant here, 1 for responses."""
        variance = np.diag(covariance)
        scale = 1 / np.sqrt(np.where(variance > self._noise, variance, np.inf))
        scale[self.regressors :] = 1
        return scale

    def solve(self, size: int, whole_path: bool = False) -> tuple[Array, Array, Array]:
        """Return coefficients, intercepts and penalties, using the first `size` regressors."""
        targets = range(self.regressors, len(self.mean))
        coefs = np.zeros((len(targets), size))
        margin = np.inf if whole_path or size <= WHOLE_PATH else RISE / self.rows

        def solve_equation(target: int) -> float:
            penalties = np.abs(self.train[-1, target, :size]).max() * GRID
            equation = target - self.regressors
            best = cross_validate(
                self.train, self.held, size, target, penalties, margin, coefs[equation]
            )
            if best < 0:
                raise NetspecError(
                    f"The Lasso path of series number {equation + 1} does not end, because "
                    "regressors are exactly tied. Remove series that are built from others."
                )
            return float(penalties[best])

        chosen = np.array(thread_map(solve_equation, targets))
        coefs *= self.scale[:size]
        return coefs, self.mean[self.regressors :] - coefs @ self.mean[:size], chosen
