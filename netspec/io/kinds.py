"""Look for signs that a panel holds prices or variances, and so is no set of ready series."""

from itertools import permutations

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import listing
from netspec.io.vocabulary import words_of

_PRICE_WORDS = {"close", "closing", "adjclose", "ohlc", "px"}
_VARIANCE_WORDS = {"variance", "variances", "rv"}


def are_bars(opening: Array, high: Array, low: Array, close: Array, *, share: float = 0.9) -> bool:
    """Whether two columns closely bound two others on most rows, as a day's High and Low do."""
    bound = (high >= np.maximum(opening, close)) & (low <= np.minimum(opening, close))
    return bool(np.mean(bound & (high - low < abs(low) / 2)) > share)


def why_not_levels(panel: pd.DataFrame) -> str:
    """Return the evidence of prices or variances and what to do about it, or "" if none."""
    if panel.empty or (panel < 0).mean(axis=None) >= 0.01:
        return ""
    named = [name for name in panel if words_of(name) & _PRICE_WORDS]
    volumes = [name for name in panel if "volume" in words_of(name)]
    if named and 2 * len(named + volumes) > panel.shape[1]:  # a lone PX may be Prague's index
        return (
            f"{listing(named, 3)} look like closing prices, and Garman–Klass needs Open, High and "
            "Low too. Export all four, or set `kind` to levels to analyse these as they are."
        )
    if names := _unnamed_bars(panel):
        return (
            f"{listing(names)} behave like Open, High, Low and Close. Name them with `columns`, as "
            f"in 'High={names[1]}', or set `kind` to levels if they are ready series."
        )
    # A daily variance is the square of a few per cent, and has a long right tail.
    tiny = (panel.median() < 0.005) & (panel.mean() > panel.median()) & (panel.median() > 0)
    if tiny.mean() > 0.9 or all(words_of(name) & _VARIANCE_WORDS for name in panel):
        return (
            "the values look like variances. Set `kind` to variances to analyse log volatility, "
            "or to levels to analyse them as they are."
        )
    return ""


def _unnamed_bars(panel: pd.DataFrame) -> tuple[str, ...]:
    """Return four columns that make bars, in a table as narrow as one ticker's export."""
    rows = panel.dropna().head(250)
    columns = {name: column.to_numpy() for name, column in rows.items()}
    if len(rows) < 20 or len(columns) > 8:
        return ()
    for names in permutations(columns, 4):
        opening, high, low, close = (columns[name] for name in names)
        # Series that merely keep their order neither cross nor touch.
        if 0.2 < np.mean(opening > close) < 0.8 and are_bars(opening, high, low, close):
            return names
    return ()
