"""Estimates and standard errors for models whose lag matrices follow a network."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, stdtr

from netspec._checks import Array, complain, coverage, shown
from netspec.errors import NetspecError, listing
from netspec.models._gap_correction import Estimates, corrected
from netspec.models._regression import Regression, Term, lag_matrices
from netspec.models.fit import Fit, log_determinant, residual_covariance
from netspec.models.gaps import filtered_errors
from netspec.models.model import Model
from netspec.series.removed import Removed


class NetworkFit(Fit):
    """A GNAR or NAR `Fit`, from `fit_gnar` or `fit_nar`.

    Gaps bias least squares: β falls by up to a third if nodes have two neighbours and a fifth of
    the values are missing. The model is corrected for that, and so is all that follows from it,
    from `coefs` and `covariance` to the forecasts. Only `params`, their errors and `bic` stay as
    R's GNAR package gives them. `table` shows both sets of estimates. A correction that does not
    settle, as on series that grow, is not made; a warning and the fit's title then say so.

    Attributes
    ----------
    params : Series
        The estimates, named as in alpha1, beta1.2 (lag 1, stage 2) and alpha1[node].
    std_errors : Series
        The estimator's plain ones, which for OLS suppose independent errors of one variance.
    robust_std_errors : Series
        These treat each row as a cluster, and so allow for any correlation between nodes and for
        changing variance. For GLS, both kinds allow for the error in its estimated weights.
    bic : float
        As R's GNAR package gives it.

    References
    ----------
    Knight, Leeming, Nason and Nunes (2020), Generalized network autoregressive processes and the
    GNAR package, Journal of Statistical Software 96(5).

    Windmeijer (2005), A finite sample correction for the variance of linear efficient two-step GMM
    estimators, Journal of Econometrics 126(1).

    Examples
    --------
    >>> ring = nx.cycle_graph(6)
    >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
    >>> fit = ns.fit_gnar(panel, ring, [1])
    >>> fit.params.round(2).to_dict()
    {'alpha1': 0.3, 'beta1.1': 0.39}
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
        first, last = _solve_in_steps(regression, data.to_numpy(), generalised, ridge)
        errors = np.where(regression.used, last.errors, np.nan)
        super().__init__(data, regression.coefs(last.params), errors)

        names = pd.Index(regression.names, name="parameter")
        plain, robust = _standard_errors(regression, first, last, ridge)
        self.params = pd.Series(last.params, names, name="estimate")
        self.std_errors = pd.Series(plain, names, name="plain SE")
        self.robust_std_errors = pd.Series(robust, names, name="robust SE")
        self._weights, self._terms, self._label = weights, terms, name
        self._slots, self._generalised, self._ridge = regression.slots, generalised, ridge
        self._correct_for_gaps()
        if generalised and not ridge:
            self._warn_of_few_rows()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle. Release 0.3 did not correct its lag matrices for gaps, nor 0.4 its V."""
        super().__setstate__(state)
        stored = state.get("_estimates")
        if stored is None or (stored.correction is not None and stored.covariance is None):
            self._set_model(self.params.to_numpy(), self.covariance)
            self._correct_for_gaps()

    def _correct_for_gaps(self) -> None:
        """Set the model's own `_estimates`, lag matrices and V. Without gaps, they stay plain."""
        values, params = self.data.to_numpy(), self.params.to_numpy()
        self._estimates = Estimates(params, self.robust_std_errors.to_numpy())
        if np.isfinite(values).all():
            return
        if estimates := corrected(self._regression(values), values, params, self.covariance):
            self._estimates = estimates._replace(params=self._kept_stable(estimates.params))
            self._set_model(self._estimates.params, estimates.covariance)

    def _set_model(self, params: Array, covariance: Array | None) -> None:
        """Take other parameters and another V, and forget what was computed from the old ones."""
        blocks = self.variant(params).blocks
        for name in list(vars(self)):
            if isinstance(getattr(type(self), name, None), cached_property):
                delattr(self, name)
        Model.__init__(self, blocks, covariance, self.nodes)

    def _kept_stable(self, params: Array) -> Array:
        """Return the corrected estimates, drawn back towards `params` if only those are stable."""
        if self.variant(params).is_stable() or not self.variant(self.params).is_stable():
            return params
        for share in np.linspace(0.95, 0, 20):
            between = share * params + (1 - share) * self.params.to_numpy()
            if self.variant(between).is_stable():
                break
        complain(
            f"The whole correction for gaps would make the {self.name} model unstable, so it gets "
            f"{share:.0%} of it. The series may have a unit root, which ns.prepare would remove."
        )
        return between

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """The errors of the model's one-step forecasts; with gaps, those of a Kalman filter."""
        if self._estimates.correction is None:
            return self._errors
        innovations = filtered_errors(self, self.data.to_numpy(), self.lags, 1)
        return self._errors.mask(self._errors.notna(), innovations)

    @property
    def bic(self) -> float:
        """log det(RᵀR / T) + (parameters) · log T / T, with a dropped residual taken as zero.

        Longer lags leave fewer residuals to sum, so compare such fits with `gnar_bic`.
        """
        errors, rows = np.nan_to_num(self._errors.to_numpy()), len(self.data)
        require_more_rows(len(errors), len(self.nodes), "BIC")
        fit = log_determinant(errors.T @ errors / rows)
        return float(fit + len(self.params) * np.log(rows) / rows)

    def forecast(self, steps: int = 1, significance: float | None = None) -> pd.DataFrame:
        """Return forecasts for the steps after the data end, as `Fit.forecast` does.

        Parameters
        ----------
        steps : int
            How far to look ahead.
        significance : float, optional
            Parameters whose plain t-test has a larger p-value are first set to zero. R's GNAR
            package forecasts in that way, at 0.05.

        Returns
        -------
        DataFrame
            Step × node, from step 1.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> fit = ns.fit_gnar(panel, ring, [1])
        >>> fit.forecast(3, significance=0.05).shape
        (3, 6)
        """
        if significance is None:
            return super().forecast(steps)
        if not 0 < significance <= 1:
            raise NetspecError(f"significance must lie between 0 and 1, not {shown(significance)}.")
        freedom = self._errors.count().sum() - len(self.params)
        pvalues = 2 * stdtr(freedom, -np.abs(self.params / self.std_errors))
        pruned = self.variant(np.where(pvalues < significance, self._estimates.params, 0))
        return self._forecast(pruned, steps)[0]

    def variant(self, params: Any = None, weights: Array | None = None) -> Model:
        """Return the model with other parameters or weights, and the same covariance.

        Parameters
        ----------
        params : list of float, optional
            In the order of the fit's own. The default is the `estimate` column of `table`.
        weights : array, optional
            (stage, receiver, source), in place of those of the first stages.

        Returns
        -------
        Model
            It is not fitted again.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> fit = ns.fit_gnar(panel, ring, [1])
        >>> fit.variant(fit.params * [1, 0]).table()["other nodes"].tolist()  # with β = 0
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
        """
        params = self._estimates.params if params is None else params
        effects = np.append(params, 0)[self._slots]  # slot −1, of no parameter, gets the 0
        layers = self._weights.copy()
        if weights is not None:
            layers[: len(weights)] = weights
        return Model(lag_matrices(self._terms, effects, layers), self.covariance, self.nodes)

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """Return the estimates with their errors and intervals.

        Centring and the removal of a trend or a season bias the estimates, most of all that of a
        long window. Tests and intervals allow for that to first order (Nickell, 1981), so an
        interval need not be centred on its estimate. A warning says when an estimate lies outside
        its interval, and when the rows are too few for the allowance.

        Parameters
        ----------
        level : float
            The coverage of the intervals.

        Returns
        -------
        DataFrame
            Parameter × `estimate`, `robust SE`, `plain SE`, `z`, `pvalue`, `lower`, `upper` and
            `bias`. The test and the interval are of estimate − bias, with its robust error.

            With gaps, `estimate` and `robust SE` are those of the corrected model. A last column,
            `uncorrected`, then holds `params`, to which the `plain SE` belongs. If the correction
            could not be made, that column is absent and there is a warning.

        References
        ----------
        Nickell (1981), Biases in dynamic models with fixed effects, Econometrica 49(6).

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> fit = ns.fit_gnar(panel, ring, [1])
        >>> fit.table().loc["beta1.1", ["lower", "upper"]].round(2).tolist()
        [0.34, 0.43]
        """
        if not self._generalised:
            self._warn_of_few_rows()
        if self._biased_by_gaps():
            complain("These estimates are not corrected for gaps, so their intervals may miss.")
        estimate, error, correction, _ = self._estimates
        bias = self._centring_bias()
        centre, half_width = estimate - bias, ndtri((1 + coverage(level)) / 2) * error
        if len(outside := self.params.index[np.abs(bias) > half_width]):
            complain(
                f"These estimates lie outside their intervals: {listing(outside)}. Removing a "
                "mean, trend or season biases them, and each interval is of estimate − bias."
            )
        table = pd.DataFrame({"estimate": estimate, "robust SE": error}, self.params.index)
        table["plain SE"] = self.std_errors
        table["z"] = centre / table["robust SE"]
        table["pvalue"] = 2 * ndtr(-table["z"].abs())
        table = table.assign(lower=centre - half_width, upper=centre + half_width, bias=bias)
        return table if correction is None else table.assign(uncorrected=self.params)

    def gap_corrected(self) -> Model:
        """Return the model without the bias that gaps give to `params`, which is the fit's own.

        Returns
        -------
        Model
            With the fit's lag matrices and covariance.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> panel.iloc[:250, 0] = np.nan
        >>> fit = ns.fit_gnar(panel, ring, [1])
        >>> np.array_equal(fit.gap_corrected().coefs, fit.coefs)
        True
        """
        return self if self._estimates.correction is None else self.variant()

    def _centring_bias(self) -> Array:
        """Return Nickell's bias, −G⁻¹s; docs/methods.md has the formula.

        A fitted mean, trend or wave holds later shocks, so its removal ties regressors to errors.
        """
        values, removed = self.data.to_numpy(), Removed.of(self.data)
        frequencies = np.array([0.0] * removed.powers + removed.frequencies)  # a trend is as slow
        if not len(frequencies):
            return np.zeros(len(self.params))
        least_squares = self.variant(self.params)  # the bias is that of its regression
        if not least_squares.is_stable():
            complain(f"The {self.name} model is unstable, so its intervals cannot be trusted.")
            return np.zeros(len(self.params))
        regression, size = self._regression(values), len(self.nodes)
        ends = sorted({term.lag for term in self._terms})
        # Each wave has two coefficients, except those at 0 and ½.
        coefficients = np.where(np.isin(frequencies, (0, 0.5)), 1, 2)
        gains = self.blocks.gains(frequencies) * coefficients[:, None]
        transfer = np.linalg.inv(least_squares.polynomial(frequencies))
        responses = np.tensordot(gains.T, transfer, 1).real
        layers = np.concatenate([[np.eye(size)], self._weights])
        shares = regression.used.sum(axis=0) / len(values)

        def bias(step: _Step) -> Array:
            noise = self.covariance if step.precision is None else self.covariance @ step.precision
            # The diagonal of W_s times window k's response to the noise, as (k, s, node).
            diagonals = np.einsum("sij,kji->ksi", layers, responses @ noise)
            by_term = [diagonals[ends.index(t.lag), t.stage] / t.width for t in self._terms]
            return -step.inverse @ regression.gather(np.array(by_term) * shares)

        first, last = _solve_in_steps(regression, values, self._generalised, self._ridge)
        handed_on = size / len(last.errors) if self._generalised and not self._ridge else 0
        return bias(last) + handed_on * bias(first)

    def _regression(self, values: Array) -> Regression:
        """Return the regression of the fit's terms on some values."""
        return Regression(values, self.nodes, self._weights, self._terms)

    def _warn_of_few_rows(self) -> None:
        """Warn of a short, wide panel: many nodes shrink an estimate's error, but not its bias."""
        rows, size = int(self._errors.count().mean()), len(self.nodes)
        each = 7 if self._generalised else 4
        short = rows < each * size or rows < 7 * self.lags
        if short and not all(term.local for term in self._terms):
            complain(
                f"With {rows} rows for {size} nodes and {self.lags} lags, 95% intervals may cover "
                "under 90%: centring lowers α by more than they allow for. They need "
                f"{each} rows for each node, and 7 for each lag."
            )

    def _parameters_per_node(self) -> float:
        return len(self.params) / len(self.nodes)

    def refit(self, values: Array) -> Model:
        """Return the model that the same fit finds in other data, which are not checked.

        Parameters
        ----------
        values : array
            Time × node, in the order of `nodes`.

        Returns
        -------
        Model
            On the same network, and corrected for any gaps.

        Examples
        --------
        >>> ring = nx.cycle_graph(6)
        >>> panel = ns.gnar_model(ring, [0.3], [[0.4]]).simulate(500, seed=1)
        >>> fit = ns.fit_gnar(panel, ring, [1])
        >>> fit.refit(panel.to_numpy()[:250]).lags
        1
        """
        regression, params, covariance = self._least_squares(values)
        if np.isnan(values).any() and (found := corrected(regression, values, params, covariance)):
            return Model(regression.coefs(found.params), found.covariance, self.nodes)
        return Model(regression.coefs(params), covariance, self.nodes)

    def _refit_resample(self, values: Array) -> Model:
        """Do `refit` many times faster, with the correction for gaps that the data needed."""
        regression, params, covariance = self._least_squares(values)
        if self._estimates.correction is not None:
            params = self._estimates.correction @ params
            covariance = self._covariance_correction @ covariance @ self._covariance_correction.T
        return Model(regression.coefs(params), covariance, self.nodes)

    @cached_property
    def _covariance_correction(self) -> Array:
        """The A for which A V Aᵀ is the model's covariance, where V is that of least squares."""
        plain = Model(self.blocks, residual_covariance(self._errors.to_numpy()))
        return self.covariance_root @ np.linalg.inv(plain.covariance_root)

    def _least_squares(self, values: Array) -> tuple[Regression, Array, Array]:
        """Return the regression on other values, its estimates and its residual covariance."""
        regression = self._regression(values)
        last = _solve_in_steps(regression, values, self._generalised, self._ridge)[1]
        errors = np.where(regression.used, last.errors, np.nan)
        return regression, last.params, residual_covariance(errors)

    @property
    def name(self) -> str:
        """The kind and order of the model."""
        return self._label

    def _title(self) -> str:
        return super()._title() + (", not corrected for gaps" if self._biased_by_gaps() else "")

    def _biased_by_gaps(self) -> bool:
        """Return whether the data have gaps for which the model could not be corrected."""
        return self._estimates.correction is None and bool(np.isnan(self.data.to_numpy()).any())


class _Step(NamedTuple):
    """One solve, weighted by `precision`, with the `inverse` of its Gram matrix."""

    params: Array
    inverse: Array
    errors: Array
    precision: Array | None

    def influence(self, regression: Regression) -> Array:
        """Return how far each row moves each estimate."""
        weighted = self.errors if self.precision is None else self.errors @ self.precision
        return regression.scores(weighted) @ self.inverse


def _solve_in_steps(
    regression: Regression, values: Array, generalised: bool, ridge: float
) -> tuple[_Step, _Step]:
    """Return the first and the last step of the estimator, which for OLS are the same."""

    def step(precision: Array | None) -> _Step:
        params, inverse = regression.solve(precision, ridge)
        return _Step(params, inverse, regression.residuals(params), precision)

    # A ridge is no penalty of fixed size unless the first step is free of units too.
    first = step(np.diag(1 / values.var(axis=0, ddof=1)) if ridge else None)
    last = step(_precision(first.errors, shrink=ridge > 0)) if generalised else first
    return first, last


def _standard_errors(
    regression: Regression, first: _Step, last: _Step, ridge: float
) -> tuple[Array, Array]:
    """Return the plain standard errors, and the sandwich ones with each row as a cluster."""
    rows, size = last.errors.shape
    variance = np.diag(last.inverse) - ridge * rows * (last.inverse**2).sum(axis=0)
    influence = last.influence(regression)
    if last.precision is None:
        variance *= (last.errors**2).sum() / (regression.used.sum() - len(last.params))
    elif not ridge:
        # Weights made from the first step's residuals hand on nodes / rows of that step's error
        # (Windmeijer, 2005), which matters when the rows are few.
        with_known_weights = (influence**2).sum(axis=0)
        influence += size / rows * first.influence(regression)
        variance *= (influence**2).sum(axis=0) / with_known_weights
    return np.sqrt(variance.clip(0)), np.linalg.norm(influence, axis=0)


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
