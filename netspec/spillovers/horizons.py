"""Connectedness by frequency band (Baruník and Křehlík, 2018)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import xarray as xr

from netspec._checks import Array
from netspec.models.model import Model, require_stable
from netspec.spectra.spectrum import band_edges
from netspec.spillovers._quadrature import band_integrals


def band_connectedness(model: Model, periods: Sequence[float] = (5, 20)) -> xr.DataArray:
    """Split variance shares by the period of the cycle (Baruník and Křehlík, 2018).

    The share of source j in receiver i is ∫ |(U(ω)⁻¹ V)_ij|² dω / V_jj over the band, scaled so
    that each receiver's shares add up to 1 over all sources and bands. The bands add up to `gfevd`
    from step 0 with no limit to the horizon. Each is an adaptive integral, and needs no grid.

    Parameters
    ----------
    model : Model
        A stable model.
    periods : list of float
        The cuts between bands, in steps.

    Returns
    -------
    xarray.DataArray
        As (band, receiver, source).

    References
    ----------
    Baruník and Křehlík (2018), Measuring the frequency dynamics of financial connectedness and
    systemic risk, Journal of Financial Econometrics 16(2).

    Examples
    --------
    >>> model = ns.gnar_model(nx.cycle_graph(6), [0.3], [[0.4]])
    >>> ns.band_connectedness(model).sel(receiver=0).sum("source").round(2).data.tolist()
    [0.36, 0.38, 0.26]
    """
    edges = band_edges(periods)
    require_stable(model, "variance to split by frequency")
    deviation = np.sqrt(np.diag(model.covariance))
    # The last factor leaves no row tiny, whatever the units.
    shocks = model.covariance / deviation / deviation.min()

    def power(frequencies: Array) -> Array:
        response = np.linalg.solve(model.polynomial(frequencies), shocks[None])
        return response.real**2 + response.imag**2

    sums = band_integrals(model, power, edges)
    shares = sums / sums.sum(axis=(0, 2))[:, None]
    labels = model.nodes.to_numpy()
    coords = {"band": list(edges), "receiver": labels, "source": labels}
    return xr.DataArray(shares, coords=coords, dims=list(coords), name="share")
