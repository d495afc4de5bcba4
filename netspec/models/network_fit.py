"""Estimates and standard errors for models whose lag matrices follow a network."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.models._regression import Regression, Term, lag_matrices
from netspec.models.model import Fit, log_determinant


class NetworkFit(Fit):
    """A fitted GNAR or NAR model.

    `params` are the estimates. `std_errors` are the plain ones of the estimator, which for OLS
    suppose independent errors of one variance. `robust_std_errors` treat each day as a cluster,
    and so allow for any correlation between nodes and for changing variance.
    """

    def __init__(
        self,
        data: pd.DataFrame,
        weights: Array,
        terms: Sequence[Term],
        name: str,
        *,
        generalised: bool = False,
        ridge: float = 0.0,
    ) -> None:
        regression = Regression(data.to_numpy(), data.columns, weights, terms)
        # A ridge is no penalty of fixed size unless the first step is free of units too.
        params, inverse = regression.solve(np.diag(1 / data.var()) if ridge else None, ridge)
        errors = regression.residuals(params)
        precision = None
        if generalised:
            if not regression.used.all():
                raise NetspecError("GLS needs a panel without gaps. Fill them, or use OLS.")
            precision = _precision(errors, shrink=ridge > 0)
            params, inverse = regression.solve(precision, ridge)
            errors = regression.residuals(params)
        super().__init__(data, regression.coefs(params), np.where(regression.used, errors, np.nan))

        names = pd.Index(regression.names, name="parameter")
        influence = regression.scores(errors if precision is None else errors @ precision) @ inverse
        plain = np.diag(inverse) - ridge * len(errors) * (inverse**2).sum(axis=0)
        if precision is None:
            plain = plain * (errors**2).sum() / (regression.used.sum() - len(params))
        self.params = pd.Series(params, names, name="estimate")
        self.std_errors = pd.Series(np.sqrt(plain.clip(0)), names, name="plain SE")
        self.robust_std_errors = pd.Series(
            np.linalg.norm(influence, axis=0), names, name="robust SE"
        )
        self._weights, self._terms, self._label = weights, terms, name
        self._slots, self._generalised, self._ridge = regression.slots, generalised, ridge

    @property
    def bic(self) -> float:
        """log det(RᵀR / T) + (parameters) · log T / T, with a dropped residual taken as zero."""
        errors, rows = np.nan_to_num(self.residuals.to_numpy()), len(self.data)
        require_more_rows(len(errors), len(self.nodes), "BIC")
        fit = log_determinant(errors.T @ errors / rows)
        return float(fit + len(self.params) * np.log(rows) / rows)

    def forecast(self, steps: int = 1, significance: float | None = None) -> pd.DataFrame:
        """Return forecasts for 1, …, `steps` steps after the data end.

        With `significance`, parameters whose plain t-test has a larger p-value are first set to
        zero. R's GNAR package forecasts in that way, at 0.05.
        """
        if significance is None:
            return super().forecast(steps)
        if not 0 < significance <= 1:
            raise NetspecError(f"significance must lie between 0 and 1, not {significance!r}.")
        freedom = self.residuals.count().sum() - len(self.params)
        pvalues = 2 * stdtr(freedom, -np.abs(self.params / self.std_errors))
        kept = np.append(self.params.where(pvalues < significance, 0), 0)
        return self._forecast(lag_matrices(self._terms, kept[self._slots], self._weights), steps)

    def table(self) -> pd.DataFrame:
        """Return the estimates with both standard errors, and z from the robust one."""
        table = pd.concat([self.params, self.robust_std_errors, self.std_errors], axis=1)
        return table.assign(z=self.params / self.robust_std_errors)

    def _refit(self, data: pd.DataFrame) -> Fit:
        options: dict[str, Any] = {"generalised": self._generalised, "ridge": self._ridge}
        return NetworkFit(data, self._weights, self._terms, self._label, **options)

    @property
    def name(self) -> str:
        """The kind and order of the model."""
        return self._label


def require_more_rows(rows: int, nodes: int, what: str) -> None:
    """Refuse to use a residual covariance that must be singular."""
    if rows <= nodes:
        raise NetspecError(
            f"{what} needs more rows than nodes, and there are {rows} usable rows for {nodes} "
            "nodes. Bring more rows or use fewer series."
        )


def _precision(errors: Array, shrink: bool) -> Array:
    """Invert the residual covariance, if asked after shrinking it towards its diagonal."""
    rows, size = errors.shape
    covariance = errors.T @ errors / rows
    if shrink:
        share = size / (size + rows)
        covariance = (1 - share) * covariance + share * np.diag(np.diag(covariance))
    else:
        require_more_rows(rows, size, "GLS")
    scale = np.sqrt(np.diag(covariance))
    if not scale.all() or np.linalg.eigvalsh(covariance / np.outer(scale, scale))[0] < 1e-11:
        raise NetspecError(
            "GLS is impossible: the residual covariance is singular, so some series is a "
            "combination of others. Remove it, or use OLS."
        )
    return np.linalg.inv(covariance)
