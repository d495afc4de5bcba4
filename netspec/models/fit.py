"""A model together with the data that it was fitted to: residuals and forecasts."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from netspec._checks import Array, complain, constant_sum, coverage, whole_number
from netspec.errors import listing
from netspec.models._recursion import Blocks
from netspec.models.gaps import KalmanFilter, point_forecasts
from netspec.models.model import Model


class Fit(Model):
    """A `Model` that was fitted to data. The ``fit_…`` functions return it.

    Attributes
    ----------
    data : DataFrame
        Time × node.
    fitted, residuals : DataFrame
        The one-step predictions and their errors, for the rows after the first `lags`. They are NaN
        where a gap kept a value out of the fit.

    References
    ----------
    Lütkepohl (2005), New Introduction to Multiple Time Series Analysis, Springer.

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> fit = ns.fit_gnar(panel, ring, [1])
    >>> fit.data.shape, fit.residuals.shape
    ((500, 6), (499, 6))
    """

    def __init__(
        self,
        data: pd.DataFrame,
        coefs: Array | Blocks,
        residuals: Array,
        intercept: Array | None = None,
    ) -> None:
        super().__init__(coefs, residual_covariance(residuals), data.columns, intercept)
        self.data = data
        self._errors = pd.DataFrame(residuals, data.index[self.lags :], data.columns)
        if np.isnan(residuals).any():
            present = np.isfinite(residuals).astype(float)
            rare = np.argwhere(np.triu(present.T @ present < 10, 1))
            if names := listing((f"{self.nodes[i]}–{self.nodes[j]}" for i, j in rare), 4):
                complain(
                    f"Gaps leave under 10 residuals on the same rows for these pairs: {names}. "
                    "Their covariance, and all that follows from it, is little more than a guess."
                )

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle. Up to release 0.3, the regression's `_errors` were named `residuals`."""
        super().__setstate__(state)
        if "_errors" not in state:
            self._errors = vars(self).pop("residuals")

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """The errors of the model's one-step forecasts."""
        return self._errors

    @property
    def fitted(self) -> pd.DataFrame:
        """The one-step predictions of the rows that were fitted: the data less the residuals."""
        return self.data.iloc[self.lags :] - self.residuals.to_numpy()

    def forecast(self, steps: int = 1) -> pd.DataFrame:
        """Return forecasts for the steps after the data end.

        Gaps in the last rows stand at their mean given all that was observed, with a warning.

        Parameters
        ----------
        steps : int
            How far to look ahead.

        Returns
        -------
        DataFrame
            Step × node, from step 1.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> ns.fit_var(panel, 1, penalty=None).forecast(3).shape
        (3, 6)
        """
        return self._forecast(self, steps)[0]

    def forecast_interval(
        self, steps: int = 1, level: float = 0.95
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return each node's forecast interval, for normal errors.

        The error variance at step h is the diagonal of Σ_(s<h) B_s V B_sᵀ, and what gaps in the
        last rows add, times (T + k)/(T − k) for T rows and k parameters a node.

        Parameters
        ----------
        steps : int
            How far to look ahead.
        level : float
            The coverage of the intervals.

        Returns
        -------
        lower, upper : DataFrame
            Each is step × node.

        References
        ----------
        Lütkepohl (2005), New Introduction to Multiple Time Series Analysis, Springer.

        Durbin and Koopman (2012), Time Series Analysis by State Space Methods, Oxford University
        Press.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> fit = ns.fit_gnar(panel, ring, [1])
        >>> lower, upper = fit.forecast_interval(2)
        >>> (upper - lower)[0].round(1).tolist()
        [4.1, 4.4]
        """
        centre, from_gaps = self._forecast(self, steps)
        responses = self.moving_average(steps - 1) @ self.covariance_root
        variance = (responses**2).sum(axis=2).cumsum(axis=0) + from_gaps
        rows, used = self._errors.count().to_numpy(), self._parameters_per_node()
        freedom = np.maximum(rows - used, 1)
        quantile = stdtrit(freedom, (1 + coverage(level)) / 2)  # of Student's t
        half_width = quantile * np.sqrt(variance * (rows + used) / freedom)
        return centre - half_width, centre + half_width

    def _forecast(self, model: Model, steps: int) -> tuple[pd.DataFrame, Array]:
        """Return a model's forecasts from these data, and the variance that their gaps add."""
        values = self.data.to_numpy()
        index = pd.RangeIndex(1, whole_number(steps, "steps") + 1, name="step")
        recent, variance = values[-self.lags :], np.zeros(())
        if len(unsure := self.nodes[np.isnan(recent).any(axis=0)]):
            complain(
                f"A forecast starts from the last {self.lags} rows, where these series have gaps: "
                f"{listing(unsure)}. The model's own estimates stand in there."
            )
            kalman = KalmanFilter(model, np.nanmean(values, axis=0))
            kalman.advance(values)
            recent, variance = kalman.recent, kalman.added_variance(steps)
        return pd.DataFrame(point_forecasts(model, recent, steps), index, self.nodes), variance

    def _parameters_per_node(self) -> Array | float:
        return np.count_nonzero(self.coefs, axis=(0, 2)) + (self.intercept != 0)

    def _partial_coherence_caution(self) -> str:
        """Return a warning if the rows are too few for the inverse of V."""
        rows, size = self._errors.shape
        freedom = rows - size + 1 - float(np.mean(self._parameters_per_node()))
        if not (freedom < 50 and size > rows / 3):
            return ""
        return (
            f"V comes from {rows} rows for {size} nodes, which biases partial coherence upward: "
            f"true zeros average about {1 / max(freedom, 1):.2f}. Bring more rows or fewer series."
        )

    def _constant_sum(self) -> str:
        """Ask the data, since the residuals of a network model need not add up as they do."""
        return constant_sum(self.data)

    def _default_rows(self) -> int:
        return len(self.data)

    def gap_corrected(self) -> Model:
        """Return the model without any bias from gaps. A VAR has none, and returns itself.

        Returns
        -------
        Model
            On the same nodes.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> fit = ns.fit_var(panel, 1, penalty=None)
        >>> fit.gap_corrected() is fit
        True
        """
        return self

    def refit(self, values: Array) -> Model:
        """Return the model that the same kind of fit finds in other data, which are not checked.

        Parameters
        ----------
        values : array
            Time × node, in the order of `nodes`.

        Returns
        -------
        Model
            With the same lags.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> ns.fit_var(panel, 2, penalty=None).refit(panel.to_numpy()[:250]).lags
        2
        """
        raise NotImplementedError

    def _refit_resample(self, values: Array) -> Model:
        """Do `refit` on a panel that was simulated from the fit, and has the data's gaps."""
        return self.refit(values)


def residual_covariance(residuals: Array, instruments: Array | None = None) -> Array:
    """Return RᵀR / rows. With gaps, each correlation comes from the rows that its pair shares.

    Such correlations contradict each other a little, which scatters the eigenvalues over about
    twice the size of a row's errors. Those nearer to zero than that are set to their mean, which
    keeps the matrix well away from singular and does not shrink it.

    `instruments` are a second measure of the same shocks, with the same gaps. Each product then
    takes one factor from either measure.
    """
    present = np.isfinite(residuals)
    if instruments is None and present.all():
        return residuals.T @ residuals / len(residuals)
    there = present.astype(float)
    left = np.nan_to_num(residuals)
    right = left if instruments is None else np.nan_to_num(instruments)
    products = (left.T @ right + right.T @ left) / 2
    norms = np.sqrt(np.abs((left * right).T @ there))  # of one series, where another is there
    correlation = (products / (norms * norms.T).clip(1e-300)).clip(-1, 1)
    # A correlation r from m rows has variance (1 − r²)² / m. Only what the gaps add counts here.
    excess = 1 / (there.T @ there).clip(1) - 1 / present.any(axis=1).sum()
    error = np.sqrt(((1 - correlation**2) ** 2 * excess).sum(axis=1).mean())
    eigenvalues, vectors = np.linalg.eigh(correlation)
    if (low := eigenvalues < 2 * error).any():
        eigenvalues[low] = max(eigenvalues[low].mean(), error / 4)
    regular = (vectors * eigenvalues) @ vectors.T
    scale = np.diag(norms) / np.sqrt(present.sum(axis=0) * np.diag(regular))
    return regular * np.outer(scale, scale)


def log_determinant(covariance: Array) -> Array:
    """Return log det of one or many covariance matrices, with −∞ for a singular one."""
    sign, value = np.linalg.slogdet(covariance)
    return np.where(sign > 0, value, -np.inf)
