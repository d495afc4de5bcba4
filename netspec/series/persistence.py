"""How far the level of a series wanders, which the stationarity screen does not look at."""

from __future__ import annotations

import numpy as np
import pandas as pd

from netspec._checks import PanelLike, as_panel
from netspec.errors import NetspecError

_CANDIDATES = np.linspace(-0.5, 1.5, 1001)


def persistence(panel: PanelLike) -> pd.DataFrame:
    """Return how far the level of each series wanders.

    d is the local Whittle estimate (Robinson, 1995): the power at the lowest T^0.6 Fourier
    frequencies falls as ω^(−2d). It is 0 for short memory and 1 for a random walk, and from ½ on no
    stationary process has it; a strong short memory raises it too.

    Parameters
    ----------
    panel : DataFrame or array
        Time × node, without gaps.

    Returns
    -------
    DataFrame
        For each node, `d` and its `se`; the share of variance on a straight line, `trend`, and on
        the best single step, `shift`; and `caution`, which is true where d reaches ½, or where a
        share reaches both 15% and 60 / T.

    References
    ----------
    Robinson (1995), Gaussian semiparametric estimation of long range dependence, Annals of
    Statistics 23(5).

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(1000)
    >>> ns.persistence(pd.DataFrame({"noise": noise, "walk": noise.cumsum()}))["caution"].to_dict()
    {'noise': False, 'walk': True}
    """
    data = as_panel(panel)
    rows, level = len(data), (data - data.mean()).to_numpy()
    if rows < 16:
        raise NetspecError(f"Persistence needs 16 rows or more, not {rows}.")
    z, count = level / level.std(axis=0), int(rows**0.6)
    logs = np.log(np.arange(1, count + 1))
    power = np.abs(np.fft.rfft(z, axis=0)[1 : count + 1]) ** 2
    d = _CANDIDATES[(np.exp(2 * np.outer(_CANDIDATES, logs - logs.mean())) @ power).argmin(axis=0)]

    time, before = np.linspace(-1, 1, rows), np.arange(1, rows)[:, None]
    trend = (time @ z) ** 2 / (rows * (time @ time))
    shift = (z.cumsum(axis=0)[:-1] ** 2 / (before * (rows - before))).max(axis=0)
    columns = {
        "d": d,
        "se": 0.5 / np.linalg.norm(logs - logs.mean()),
        "trend": trend,
        "shift": shift,
        "caution": (d >= 0.5) | (np.maximum(trend, shift) >= max(0.15, 60 / rows)),
    }
    return pd.DataFrame(columns, data.columns.rename("node"))
