"""Estimates of a network model that gaps do not bias, by instrumental variables.

With gaps, a regressor is a mean over the values that are there. That is a noisy measure of the mean
over all values, and noise in a regressor draws its coefficient towards zero. The noisy regressors Z
are still good instruments for the whole ones X, so θ = (ZᵀX)⁻¹ Zᵀy. In X, each gap stands at its
conditional mean under the model.

V is found in the same way. The residuals y − Zθ hold the regressors' noise and are too large, while
y − Xθ are the conditional means of the shocks and are too small. That noise lies in the past, which
tells nothing of a shock, so the mean product of the two kinds is V.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from netspec._checks import Array, complain
from netspec.errors import NetspecError
from netspec.models._regression import Regression
from netspec.models.fit import residual_covariance
from netspec.models.gaps import filled
from netspec.models.model import Model, is_singular

_MOST_ROUNDS = 15  # X depends on θ and V, and they on X, so they are found in turn
_ROUNDS_OF_V = 3  # later changes of V are small, and its floor on eigenvalues can make them cycle
_SETTLED = 0.1  # the largest step of the last round, in standard errors of least squares


class Estimates(NamedTuple):
    """A model's `params` and their robust `std_errors`.

    `correction` is (ZᵀX)⁻¹ ZᵀZ, which turns the least-squares estimates into these, and
    `covariance` is the corrected V. Both are None if the estimates are those of least squares.
    """

    params: Array
    std_errors: Array
    correction: Array | None = None
    covariance: Array | None = None


def corrected(
    observed: Regression, values: Array, params: Array, covariance: Array
) -> Estimates | None:
    """Return the corrected estimates, from those of least squares; or warn, and return None."""
    if is_singular(Model(observed.coefs(params), covariance)):
        complain("The residual covariance is singular, so the fit is not corrected for gaps.")
        return None
    # A correction that runs away can overflow, or reach a singular matrix.
    with suppress(NetspecError, np.linalg.LinAlgError), np.errstate(all="ignore"):
        if estimates := _instrumented(observed, values, params, covariance):
            return estimates
    complain(
        "The correction for gaps does not settle, so the fit keeps its plain estimates, in which "
        "gaps make β too small and V too large. The series may grow or drift, which ns.prepare "
        "would remove, or have too few values for this model."
    )
    return None


def _instrumented(
    observed: Regression, values: Array, params: Array, covariance: Array
) -> Estimates | None:
    """Return the estimates at which the rounds settle, or None if they do not."""
    nodes = pd.RangeIndex(values.shape[1])
    gram = observed.cross(observed)
    totals = observed.scores(observed.response).sum(axis=0)
    tolerance = _SETTLED * _robust_errors(observed, observed.residuals(params), np.linalg.inv(gram))
    for done in range(_MOST_ROUNDS):
        if done <= _ROUNDS_OF_V:
            assumed = covariance
        model = Model(observed.coefs(params), assumed)
        complete = Regression(filled(model, values), nodes, observed.weights, observed.terms)
        inverse = np.linalg.inv(observed.cross(complete))
        previous = params
        params = inverse @ totals
        shocks = np.where(observed.used, complete.residuals(params), np.nan)
        covariance = residual_covariance(shocks, instruments=observed.residuals(params))
        # The first round rests on the plain V, so it is never the last.
        if done and np.all(np.abs(params - previous) <= tolerance):
            std_errors = _robust_errors(observed, np.nan_to_num(shocks), inverse)
            return Estimates(params, std_errors, inverse @ gram, covariance)
    return None


def _robust_errors(observed: Regression, residuals: Array, inverse: Array) -> Array:
    """Return the sandwich standard errors of `inverse` · Zᵀy, with each row as a cluster."""
    influence = observed.scores(residuals) @ inverse.T
    return np.linalg.norm(influence, axis=0)
