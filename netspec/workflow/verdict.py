"""Put into words what was lost on the way, and whether a model fits."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from netspec.errors import listing

LEVEL = 0.05


def misfits(check: pd.DataFrame) -> list[str]:
    """Return the bands of a `check_fit` table in which the model is rejected."""
    return list(check.index[check["pvalue"] <= LEVEL])


def where(check: pd.DataFrame, unit: str) -> str:
    """Name the periods at which a model is rejected, to follow "does not fit at"."""
    wrong = misfits(check)
    if len(wrong) == check["pvalue"].count():
        return "any period"
    return f"periods of {' or '.join(filter(None, [', '.join(wrong[:-1]), *wrong[-1:]]))} {unit}s"


def passed(check: pd.DataFrame) -> str:
    """Return how many of the single checks pass, as in "9 of 10"."""
    pvalues = check[["power_pvalue", "coherency_pvalue"]].dropna()
    return f"{(pvalues.to_numpy() > LEVEL).sum()} of {pvalues.size}"


def describe(check: pd.DataFrame, name: str, unit: str) -> str:
    """Say whether the model `name` fits, at which periods it does not, and by how much."""
    wrong, ratio = misfits(check), check["power_ratio"].dropna()
    high, low = ratio.idxmax(), ratio.idxmin()
    sizes = (
        f"The data's power ranges from {ratio[low]:.2f} times the model's (periods of {low} "
        f"{unit}s) to {ratio[high]:.2f} times ({high} {unit}s)."
    )
    if not wrong:
        return (
            f"{name} fits: taken together, its checks do not reject it at any period, and "
            f"{passed(check)} pass one by one. {sizes}"
        )
    worst = check.loc[wrong, "coherency_error"] / check.loc[wrong, "coherency_upper"]
    band = check.loc[worst.idxmax()]
    error, allowed = band[["coherency_error", "coherency_upper"]]
    ties = f"At periods of {band.name} {unit}s its coherency is off by {error:.2g}"
    return " ".join(
        [
            f"{name} does not fit the data at {where(check, unit)}:",
            f"{passed(check)} checks pass. {sizes}",
            *([f"{ties}, where chance allows {allowed:.2g}."] if error > allowed else []),
        ]
    )


def record(check: pd.DataFrame, name: str, unit: str) -> dict[str, Any]:
    """Return the entries of summary.json that concern the fit."""
    judged = check.dropna(subset="pvalue").drop(columns="note")
    return {
        "model": name,
        "fits": not misfits(check),
        "misfit_periods": misfits(check),
        "verdict": describe(check, name, unit),
        "check": judged.to_dict("index"),
    }


def losses(read: int, unusable: Sequence[str], screened_out: Sequence[str]) -> str:
    """Say how many series were read and kept, why the others were not, and how to keep them."""
    kept = read - len(unusable) - len(screened_out)
    words = [f"{read} series were read, and {'all' if kept == read else kept} are analysed."]
    if unusable:
        remedy = (
            "To keep those with few values, lower `min_coverage` or choose other dates with "
            "`start` and `end`."
            if any("min_coverage" in cause or "dates" in cause for cause in unusable)
            else "To keep them, mend them in the data."
        )
        words.append(
            f"{len(unusable)} of {read} could not be used: {listing(unusable, 4)}. {remedy}"
        )
    if screened_out:
        words.append(
            f"{len(screened_out)} of {read} fail the stationarity screen and are left out; "
            "`-p screening report` keeps them."
        )
    return " ".join(words)
