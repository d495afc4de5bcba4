"""Vector autoregressions, by least squares or by cross-validated Lasso."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import pandas as pd

from netspec._checks import (
    Array,
    PanelLike,
    as_series,
    complain,
    one_of,
    refuse_copies,
    whole_number,
)
from netspec.errors import NetspecError
from netspec.models.fit import Fit, log_determinant, residual_covariance
from netspec.models.model import Model

MOST_REGRESSORS = 3000

# Gives coefficients, intercepts and penalties for a number of leading regressors.
Solver = Callable[[int], tuple[Array, Array, Array | None]]


class VarFit(Fit):
    """A `Fit` from `fit_var`.

    Attributes
    ----------
    penalties : array or None
        Each equation's Lasso penalty; None for least squares.
    selection : DataFrame or None
        The `bic` and the `non-zero` coefficients of each lag that was compared, if any were.
    bic : float
        log det V̂ + (non-zero coefficients) · log T / T.
    """

    def __init__(
        self,
        data: pd.DataFrame,
        coefs: Array,
        intercept: Array,
        penalties: Array | None,
        selection: pd.DataFrame | None,
    ) -> None:
        super().__init__(data, coefs, _residuals(data.to_numpy(), coefs, intercept), intercept)
        self.penalties = penalties
        self.selection = selection

    @property
    def bic(self) -> float:
        """log det V̂ + (non-zero coefficients) · log T / T."""
        return _bic(self.residuals.dropna().to_numpy(), self.coefs)

    def table(self) -> pd.DataFrame:
        """Return each equation's summed coefficients, noise and penalty.

        Returns
        -------
        DataFrame
            That of `Model.table`, and for the Lasso `penalty`.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> ns.fit_var(panel, 1, penalty=None).table().shape
        (6, 4)
        """
        table = super().table()
        return table if self.penalties is None else table.assign(penalty=self.penalties)

    def refit(self, values: Array) -> Model:
        """Return the VAR that the same kind of fit finds in other data; see `Fit.refit`."""
        if self.penalties is not None:
            labelled = pd.DataFrame(np.asarray(values), columns=self.nodes)
            return fit_var(labelled, self.lags, folds=min(10, len(self.residuals)))
        design, responses = _regression_rows(values, self.lags)
        flat, constants, _ = least_squares(design, responses, bool(self.intercept.any()))
        coefs = by_lag(flat)
        covariance = residual_covariance(_residuals(values, coefs, constants))
        return Model(coefs, covariance, self.nodes, constants)

    @property
    def name(self) -> str:
        """The kind and order of the model."""
        return f"{'' if self.penalties is None else 'Lasso '}VAR({self.lags})"


def lagged(values: Array, lags: int) -> Array:
    """Return the rows (x_(t−1), …, x_(t−lags)) for t = lags, …, T − 1."""
    return np.hstack([values[lags - k : len(values) - k] for k in range(1, lags + 1)])


def by_lag(flat: Array) -> Array:
    """Return equation × regressor as (lag, receiver, source)."""
    return flat.reshape(len(flat), -1, len(flat)).transpose(1, 0, 2)


def _regression_rows(values: Array, lags: int) -> tuple[Array, Array]:
    """Return the design and the responses, without the regression rows that have a gap."""
    design, responses = lagged(values, lags), values[lags:]
    if np.isfinite(values).all():
        return design, responses
    kept = np.isfinite(design).all(axis=1) & np.isfinite(responses).all(axis=1)
    return design[kept], responses[kept]


def _residuals(values: Array, coefs: Array, intercept: Array) -> Array:
    """Return the residuals, with NaN in all of a row that `_regression_rows` leaves out."""
    lags = len(coefs)
    residuals = values[lags:] - (intercept + lagged(values, lags) @ np.hstack(list(coefs)).T)
    residuals[np.isnan(residuals).any(axis=1)] = np.nan
    return residuals


def fit_var(
    panel: PanelLike,
    lags: int | Literal["bic"] = 1,
    penalty: Literal["lasso"] | None = "lasso",
    folds: Any = 10,
    *,
    max_lags: int = 10,
    intercept: bool = True,
) -> VarFit:
    """Fit a vector autoregression, equation by equation.

    Parameters
    ----------
    panel : DataFrame or array
        Time × node. The Lasso refuses gaps. Least squares leaves out each row in which a series or
        a lag is missing, and warns if that is most rows.
    lags : int or "bic"
        "bic" compares 1, …, `max_lags` on the same rows, and refits the best on all rows.
    penalty : "lasso" or None
        The Lasso takes the penalty with the least cross-validated error. None is least squares.
    folds : int or list
        A count, which puts regression row t in fold t mod `folds`, or a label for each regression
        row or each row of the panel.
    max_lags : int
        The longest lag that "bic" tries.
    intercept : bool
        Only least squares can do without one.

    Returns
    -------
    VarFit
        A `Fit` that also has `penalties`, `selection` and `bic`.

    References
    ----------
    Lütkepohl (2005), New Introduction to Multiple Time Series Analysis, Springer.

    Demirer, Diebold, Liu and Yilmaz (2018), Estimating global bank network connectedness, Journal
    of Applied Econometrics 33(1).

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> ns.fit_var(panel, "bic", penalty=None, max_lags=3).name
    'VAR(1)'
    """
    data = as_series(panel, gaps=penalty is None, centred=not intercept)
    refuse_copies(data)
    one_of(penalty, "penalty", ("lasso", None))
    if penalty and not intercept:
        raise NetspecError("The Lasso always has an intercept; use penalty=None to leave it out.")
    values, size = data.to_numpy(), data.shape[1]

    def solver(order: int) -> Solver:
        """Return the solver for the regression rows of this order."""
        _check_size(len(values), size, order, penalty, intercept)
        design, responses = _regression_rows(values, order)
        _check_gaps(data, design)
        if penalty is None:
            return lambda width: least_squares(design[:, :width], responses, intercept)
        from netspec._kernels.lasso import LassoProblem

        return LassoProblem(design, responses, fold_numbers(folds, len(values), order)).solve

    selection = None
    if isinstance(lags, str):
        one_of(lags, "lags, if not a number,", ("bic",))
        selection = _compare_lags(values, whole_number(max_lags, "max_lags"), solver)
        lags = int(selection["bic"].idxmin())
    order = whole_number(lags, "lags")
    flat, constants, penalties = solver(order)(order * size)
    return VarFit(data, by_lag(flat), constants, penalties, selection)


def least_squares(design: Array, responses: Array, intercept: bool) -> tuple[Array, Array, None]:
    """Return coefficients (equation × regressor) and intercepts."""
    centre, level = design.mean(axis=0) * intercept, responses.mean(axis=0) * intercept
    centred = design - centre
    scale = np.linalg.norm(centred, axis=0).clip(1e-300)
    solution, _, rank, _ = np.linalg.lstsq(centred / scale, responses - level, rcond=1e-10)
    if rank < design.shape[1]:
        raise NetspecError(
            "Least squares has no unique solution, because some series is a combination of "
            "others or of its own past. Remove it, or use penalty='lasso'."
        )
    coefs = solution.T / scale
    return coefs, level - coefs @ centre, None


def _bic(residuals: Array, coefs: Array) -> float:
    """Return log det V̂ + (non-zero coefficients) · log T / T."""
    rows = len(residuals)
    fit = log_determinant(residuals.T @ residuals / rows)
    return float(fit + np.count_nonzero(coefs) * np.log(rows) / rows)


def _compare_lags(values: Array, most: int, solver: Callable[[int], Solver]) -> pd.DataFrame:
    """Return the BIC of each lag up to `most`, all on the rows that the longest can use."""
    rows, size = values.shape
    if rows - most <= size + 1:
        raise NetspecError(
            f"BIC needs more regression rows than series, but {rows} rows leave {rows - most} "
            f"for {size} series. Set lags to a number, or bring more rows."
        )
    solve = solver(most)
    design, responses = _regression_rows(values, most)
    criteria = {}
    for order in range(1, most + 1):
        coefs, constants, _ = solve(order * size)
        residuals = responses - constants - design[:, : order * size] @ coefs.T
        criteria[order] = {"bic": _bic(residuals, coefs), "non-zero": np.count_nonzero(coefs)}
    return pd.DataFrame.from_dict(criteria, orient="index").rename_axis("lags")


def _check_size(rows: int, size: int, order: int, penalty: str | None, intercept: bool) -> None:
    """Refuse a VAR that has too many regressors, or too few rows for them."""
    if size * order > MOST_REGRESSORS:
        raise NetspecError(
            f"{size} series at {order} lags make {size * order} regressors, and the limit is "
            f"{MOST_REGRESSORS}. Lower lags (or max_lags) to {max(1, MOST_REGRESSORS // size)}."
        )
    needed = order + (4 if penalty else size * order + intercept + 1)
    if rows < needed:
        raise NetspecError(
            f"A VAR({order}) of {size} series needs at least {needed} rows, and there are {rows}. "
            f"Use fewer lags{'' if penalty else ', fewer series or the Lasso'}."
        )


def _check_gaps(data: pd.DataFrame, design: Array) -> None:
    """Speak up if gaps take most of the regression rows, and refuse if too few are left."""
    kept, width = design.shape
    size = data.shape[1]
    rows, too_few = len(data) - width // size, kept <= width + size + 1
    if kept < rows and (too_few or kept < rows / 2):
        complain(
            f"Least squares needs every series and all its lags, and gaps leave {kept} of {rows} "
            f"rows for {width} regressors. Most are missing in {data.count().idxmin()}. Use fewer "
            "lags or series, or fit_gnar, which drops only single values.",
            fatal=too_few,
        )


def fold_numbers(folds: Any, length: int, order: int) -> Array:
    """Return a fold number from 0 for each regression row."""
    rows = length - order
    if np.ndim(folds) == 0:
        if whole_number(folds, "folds", 2) > rows:
            raise NetspecError(f"{folds} folds need as many regression rows; there are {rows}.")
        return np.arange(rows) % folds
    labels = np.asarray(folds)
    if labels.ndim != 1 or not rows <= len(labels) <= length:
        raise NetspecError(
            f"Give one fold label for each of the {rows} regression rows or the {length} rows "
            f"of the panel, not {labels.size}."
        )
    numbers = pd.factorize(labels[-rows:])[0]
    if numbers.min() < 0 or rows - np.bincount(numbers).max() < 2:
        raise NetspecError("No fold label may be missing, and each fold must leave two rows.")
    return numbers
