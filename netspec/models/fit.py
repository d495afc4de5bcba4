"""A model together with the data that it was fitted to: residuals and forecasts."""

import warnings

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from netspec._checks import Array, coverage, whole
from netspec.errors import NetspecWarning, listing
from netspec.models._recursion import Blocks, recurse
from netspec.models.model import Model


class Fit(Model):
    """A model with the `data` that it was fitted to and its `residuals`."""

    def __init__(
        self,
        data: pd.DataFrame,
        coefs: Array | Blocks,
        residuals: Array,
        intercept: Array | None = None,
    ) -> None:
        super().__init__(coefs, residual_covariance(residuals), data.columns, intercept)
        self.data = data
        self.residuals = pd.DataFrame(residuals, data.index[self.lags :], data.columns)

    @property
    def fitted(self) -> pd.DataFrame:
        """The one-step predictions of the rows that were fitted: the data less the residuals."""
        return self.data.iloc[self.lags :] - self.residuals.to_numpy()

    def forecast(self, steps: int = 1) -> pd.DataFrame:
        """Return forecasts for 1, …, `steps` steps after the data end."""
        return self._forecast(self.blocks, steps)

    def forecast_interval(
        self, steps: int = 1, level: float = 0.95
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the lower and upper ends of each node's forecast interval, as step × node.

        The error variance at step h is the diagonal of Σ_(s<h) B_s V B_sᵀ, times (n + k)/(n − k)
        for n rows and k parameters a node. The errors are taken to be normal.
        """
        centre = self.forecast(steps)
        variance = (
            ((self.moving_average(steps - 1) @ self.covariance_root) ** 2)
            .sum(axis=2)
            .cumsum(axis=0)
        )
        rows, used = self.residuals.count().to_numpy(), self._parameters_per_node()
        freedom = np.maximum(rows - used, 1)
        reach = stdtrit(freedom, (1 + coverage(level)) / 2)
        reach = reach * np.sqrt(variance * (rows + used) / freedom)
        return centre - reach, centre + reach

    def _forecast(self, coefs: Blocks, steps: int) -> pd.DataFrame:
        values = self.data.to_numpy()
        recent = np.isnan(values[-self.lags :]).any(axis=0)
        if recent.any():
            warnings.warn(
                f"A forecast starts from the last {self.lags} rows, where these series have gaps: "
                f"{listing(self.nodes[recent])}. The model's own predictions stand in there.",
                NetspecWarning,
                stacklevel=3,
            )
            values = self._completed()
        path = np.vstack(
            [values[-self.lags :], np.tile(self.intercept, (whole(steps, "steps"), 1))]
        )
        index = pd.RangeIndex(1, steps + 1, name="step")
        return pd.DataFrame(recurse(coefs, path)[self.lags :], index, self.nodes)

    def _completed(self) -> Array:
        """Return the data with each gap filled by its prediction, or in the first rows by zero."""
        gaps, values = self.data.isna().to_numpy(), np.nan_to_num(self.data.to_numpy())
        wide = np.hstack(list(self.coefs[::-1]))
        for t in self.lags + np.flatnonzero(gaps[self.lags :].any(axis=1)):
            predicted = wide[gaps[t]] @ values[t - self.lags : t].ravel()
            values[t, gaps[t]] = predicted + self.intercept[gaps[t]]
        return values

    def _parameters_per_node(self) -> Array | float:
        return np.count_nonzero(self.coefs, axis=(0, 2)) + (self.intercept != 0)

    def _caution(self) -> str:
        rows, size = self.residuals.shape
        spare = rows - size + 1 - np.mean(self._parameters_per_node())
        if not (spare < 50 and size > rows / 3):
            return ""
        return (
            f"V comes from {rows} rows for {size} nodes, which biases partial coherence upward: "
            f"true zeros average about {1 / max(spare, 1):.2f}. Bring more rows or fewer series."
        )

    def _length(self) -> int:
        return len(self.data)

    def refit(self, values: Array) -> Model:
        """Return the model that the same kind of fit finds in other data."""
        raise NotImplementedError


def residual_covariance(residuals: Array) -> Array:
    """Return RᵀR / rows. With gaps, each correlation comes from the rows that its pair shares.

    Such correlations may contradict each other. A negative eigenvalue then shows how large their
    errors are, and all eigenvalues are raised to at least its size.
    """
    present = np.isfinite(residuals)
    if present.all():
        return residuals.T @ residuals / len(residuals)
    known = np.nan_to_num(residuals)
    norms = np.sqrt((known**2).T @ present.astype(float))  # of one series, where another is there
    values, vectors = np.linalg.eigh(known.T @ known / (norms * norms.T).clip(1e-300))
    mended = (vectors * values.clip(abs(values[0]))) @ vectors.T
    scale = np.diag(norms) / np.sqrt(present.sum(axis=0) * np.diag(mended))
    return mended * np.outer(scale, scale)


def log_determinant(covariance: Array) -> Array:
    """Return log det of one or many covariance matrices, with −∞ for a singular one."""
    sign, value = np.linalg.slogdet(covariance)
    return np.where(sign > 0, value, -np.inf)
