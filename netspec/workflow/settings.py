"""The parameters of banks.ipynb and the starter, which papermill may pass as text."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, fields, replace
from typing import Any

import pandas as pd

from netspec._checks import one_of, whole_number
from netspec.errors import NetspecError
from netspec.plots.style import use_style
from netspec.series.sampling import calendar_seasons, step_of
from netspec.workflow.parameters import Parameters, as_flag, as_number


@dataclass(frozen=True)
class Settings:
    """Checked values of the parameters that docs/parameters.md lists for the two notebooks."""

    study: str | None = None
    prices: str | None = None
    tickers: tuple[str, ...] = ()
    start: str | None = None
    end: str | None = None
    drop_failures: bool = True
    horizon: int = 10
    stages: tuple[int, ...] | str = (1, 1)
    panel: str | None = None
    network: str | None = None
    download: bool = False
    transform: str = "auto"
    unit: str = "auto"
    season: float | str = "auto"
    harmonics: int = 4
    windows: tuple[int, ...] | str | None = "auto"
    cuts: tuple[int, ...] = ()  # between the bands of a check; `for_dates` sets them

    def for_dates(self, index: pd.Index) -> Settings:
        """Take the unit, season and windows that are "auto" from the dates, and print all three.

        The season is the day for rows within a day, and otherwise the year, or the week if the
        dates hold too few years. Without a season it is infinite, and has no harmonics.
        """
        step = step_of(index)
        unit = step.name if self.unit == "auto" else self.unit
        windows = self.windows
        if windows == "auto":  # removing a season biases a window that is long beside the data
            windows = tuple(end for end in step.windows if 12 * end <= len(index))
        season = _season_of(index) if self.season == "auto" else float(self.season)
        cuts = step.cuts
        if self.season != "auto" and math.isfinite(season):  # so that it lies inside a band
            around = {round(season * share) for share in (1 / 13, 1 / 4, 3 / 4, 3 / 2)}
            cuts = tuple(sorted(cut for cut in around if cut > 2))
        harmonics = self.harmonics if math.isfinite(season) else 0

        taken = {"unit": unit, "season": f"{season:.4g} rows" if harmonics else "none"}
        taken["windows"] = ", ".join(map(str, windows or ["none"]))
        origin = "from the dates" if calendar_seasons(index) is not None else "for want of dates"
        for name, value in taken.items():
            print(f"{name}: {value} ({origin if getattr(self, name) == 'auto' else 'as given'})")
        return replace(
            self, unit=unit, season=season, harmonics=harmonics, windows=windows, cuts=cuts
        )


def set_up(**parameters: Any) -> Settings:
    """Check a notebook's parameters, and set the style of its figures and warnings.

    papermill may pass any value as text, such as "false" or "1,5,22". Warnings are from now on
    printed as one plain line.

    Parameters
    ----------
    parameters
        Any parameters of banks.ipynb or the starter but `out`, by name.

    Returns
    -------
    Settings
        Each parameter as an attribute. Its method ``for_dates(panel.index)`` gives a copy with the
        `unit`, `season`, `windows` and `cuts` that suit the dates.

    Examples
    --------
    >>> p = ns.set_up(stages="2,1", drop_failures="false", end=2010)
    >>> p.stages, p.drop_failures, p.end
    ((2, 1), False, '2010-12-31')
    """
    names = [field.name for field in fields(Settings) if field.name != "cuts"]
    for name in parameters:
        one_of(name, "Each parameter", names)
    p = Settings(**{name: _parsed(name, value) for name, value in parameters.items()})
    Parameters.parse({"start": p.start, "end": p.end})  # which refuses them in the wrong order
    if sum(map(bool, (p.study, p.prices, p.tickers))) > 1:
        raise NetspecError("Give only one of study, prices and tickers.")
    if bool(p.panel) != bool(p.network):
        raise NetspecError("Give both panel and network, or neither.")
    use_style()
    warnings.showwarning = lambda message, *_, **__: print("Warning:", message)
    return p


def _parsed(name: str, value: Any) -> Any:
    """Return one parameter's value, whether it came as such or as text."""
    word = str(value).strip().lower()
    absent = word in ("", "none", "null")
    if name in ("study", "prices", "panel", "network"):
        return None if absent or not value else str(value)
    if name in ("unit", "transform"):
        return "none" if absent and name == "transform" else str(value)
    if name == "drop_failures":
        return not absent and as_flag(value, name)
    if name == "download":  # only a clear yes may reach the network
        return word in ("true", "yes", "1")
    if name == "harmonics":
        return whole_number(as_number(value), name, 0)
    if name in ("season", "windows") and word == "auto":
        return word
    if name == "season":
        return math.inf if absent else _period(value)
    if name in ("start", "end") and not absent:
        value = _day(value, name)
    parsed = getattr(Parameters.parse({name: value}), name)
    return parsed or None if name == "windows" else parsed


def _period(value: Any) -> float:
    """Return the length of a season, in rows."""
    period = as_number(value)
    if isinstance(period, str) or not period > 0:
        raise NetspecError(f"season must be a number of rows, auto or none, not {value!r}.")
    return float(period)


def _day(value: Any, name: str) -> Any:
    """Return the first or last day of anything that pandas takes for a date, month or year."""
    try:
        period = pd.Period(str(value))
    except ValueError:
        return value  # for `Parameters` to refuse
    return period.start_time if name == "start" else period.end_time


def _season_of(index: pd.Index) -> float:
    """Return the rows in the main cycle of the calendar that the dates can show."""
    periods = {season.name: season.period for season in calendar_seasons(index) or ()}
    preferred = [periods[name] for name in ("the day", "the year", "the week") if name in periods]
    return preferred[0] if preferred else math.inf
