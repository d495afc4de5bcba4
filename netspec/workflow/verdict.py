"""Put into words what was lost on the way, and what a check says of a model."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from netspec.errors import listing
from netspec.io.panels import CLOCK

LEVEL = 0.05
UNCHECKED = "not checked"


def misfits(check: pd.DataFrame) -> list[str]:
    """Return the bands of a `check_fit` table in which the model is rejected."""
    return list(check.index[check["pvalue"] <= LEVEL])


def outcome(check: pd.DataFrame) -> str:
    """Return the worst band's verdict: "rejected", "borderline" or "not rejected".

    It is "not checked" if no band has one.
    """
    if not check["pvalue"].count():
        return UNCHECKED
    verdicts = set(check["verdict"])
    return next((word for word in ("rejected", "borderline") if word in verdicts), "not rejected")


def joined(items: Sequence[str], last: str) -> str:
    """List items with commas, and the word `last` before the last one."""
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def where(check: pd.DataFrame, unit: str) -> str:
    """Name the periods at which a model is rejected, to follow "does not hold at"."""
    wrong = misfits(check)
    everywhere = len(wrong) == check["pvalue"].count()
    return "any period" if everywhere else f"periods of {joined(wrong, 'or')} {unit}s"


def passed(check: pd.DataFrame) -> str:
    """Return how many of the single checks pass, as in "9 of 10"."""
    pvalues = check[["power_pvalue", "coherency_pvalue"]].dropna()
    return f"{(pvalues.to_numpy() > LEVEL).sum()} of {pvalues.size}"


def describe(check: pd.DataFrame, name: str, unit: str) -> str:
    """Say whether the model `name` is rejected, at which periods, and how far off it is."""
    judged, word = check.dropna(subset="pvalue"), outcome(check)
    if word == UNCHECKED:
        return f"{name} could not be checked against the data. {check['note'].iloc[0]}"
    bands = list(judged.index[judged["verdict"] == word])
    if len(bands) < len(judged):
        place = f"at periods of {joined(bands, 'and')} {unit}s"
    else:
        place = "in any band" if word == "not rejected" else "in every band"
    if word == "borderline":
        word = "borderline (close to being rejected)"
    return (
        f"{name} is {word} {place}: {passed(check)} checks pass. Each band of periods "
        "has one check of power (how much the series vary) and one of coherency (how they move "
        f"together). {_power_misfit(judged, unit)} {_coherency_misfit(judged.loc[bands], unit)}"
    )


def _power_misfit(judged: pd.DataFrame, unit: str) -> str:
    """Give the extreme ratios of power, any others beyond a factor of two, and the worst series."""
    ratio = judged["power_ratio"].sort_values()
    named = ratio[(ratio < 0.5) | (ratio > 2) | ratio.isin([ratio.min(), ratio.max()])]
    ratios = [f"{value:.2f} at periods of {band} {unit}s" for band, value in named.items()]
    least = judged.loc[judged["power_least"].idxmin()]
    most = judged.loc[judged["power_most"].idxmax()]
    return (
        "The data's power divided by the model's should be near 1, and on average over the series "
        f"it is {joined(ratios, 'and')}. For single series this ratio runs from "
        f"{least['power_least']:.2g} ({least['least_series']}, {least.name} {unit}s) to "
        f"{most['power_most']:.3g} ({most['most_series']}, {most.name} {unit}s), partly by chance."
    )


def _coherency_misfit(judged: pd.DataFrame, unit: str) -> str:
    """Give the error of coherency in that of these bands where it is largest beside chance."""
    worst = judged.loc[(judged["coherency_error"] / judged["coherency_upper"]).idxmax()]
    return (
        f"At periods of {worst.name} {unit}s, the model's coherency differs from the data's by "
        f"{worst['coherency_error']:.2g} for a typical pair, and a correct model's would differ by "
        f"up to {worst['coherency_upper']:.2g}."
    )


def record(check: pd.DataFrame, name: str, unit: str) -> dict[str, Any]:
    """Return the entries of summary.json that concern the fit."""
    judged = check.dropna(subset="pvalue").drop(columns="note")
    return {
        "model": name,
        "fits": None if judged.empty else not misfits(check),
        "outcome": outcome(check),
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
            else "To keep them, correct their values in the data file."
        )
        words.append(f"{len(unusable)} of {read} could not be used: {listing(unusable, 4)}.")
        if not all(CLOCK in cause for cause in unusable):
            words.append(remedy)
    if screened_out:
        words.append(
            "The stationarity screen, which tests whether a series behaves alike throughout, "
            f"leaves out {len(screened_out)} of {read}; `-p screening report` keeps them."
        )
    return " ".join(words)
