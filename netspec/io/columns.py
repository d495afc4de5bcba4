"""Tell which dates a column of values belongs to, and which columns say whose row it is."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.io.numbers import is_missing, is_number, is_worded
from netspec.io.sheets import Sheet, as_text
from netspec.io.vocabulary import plain, stands_for


def blocks(dates: Sequence[int], values: Sequence[int]) -> dict[int, list[int]]:
    """Give each column of values to the dates that open its block, or that close it.

    Of several columns of dates in a row, the one that is listed first counts.
    """
    runs = {int(np.searchsorted(values, date)): date for date in reversed(dates)}
    owned: dict[int, list[int]] = {}
    for place, at in enumerate(values):
        before, after = [n for n in runs if n <= place], [n for n in runs if n > place]
        run = max(before) if 0 in runs or not after else min(after)
        owned.setdefault(runs[run], []).append(at)
    return owned


def owner_columns(
    sheet: Sheet, rows: Array, stamps: pd.DatetimeIndex, candidates: Iterable[int]
) -> list[int]:
    """Return the columns of labels that tell apart the rows of one date, if dates repeat.

    One column is best: the user's Ticker, else tickers, else the first of words, else ids. Failing
    that, several of words serve.
    """
    if (told := sheet.options.columns.get("Ticker")) in sheet.names:
        return [sheet.names.index(told)]
    if not stamps.has_duplicates:
        return []
    long = stamps.nunique() > 1  # then labels recur, and a few rows may be repeated in error
    slack = 0.1 * stamps.duplicated().sum() if long else 1
    labels, single, worded = {}, [], []
    for at in candidates:
        labels[at], kinds = pd.factorize(sheet.column(at, rows))
        odd = any(re.fullmatch(r"-?\d*[.,]0*[1-9]\d*|\d+:\d\d.*", kind) for kind in kinds)
        if len(kinds) > 1 and not odd and not (long and len(kinds) > len(rows) / 2):
            if "" not in kinds:
                ticker = plain(sheet.names[at]) in ("ticker", "symbol")
                single.append((not ticker, all(map(is_number, kinds)), at))
            if is_worded(kinds):
                worded.append(at)

    def suffice(columns: list[int]) -> bool:
        keys = pd.MultiIndex.from_arrays([stamps, *(labels[at] for at in columns)])
        return keys.duplicated().sum() < slack

    found = next(([at] for *_, at in sorted(single) if suffice([at])), [])
    if not found and len(worded) > 1 and suffice(found := worded):
        for at in worded[::-1]:
            if suffice(fewer := [other for other in found if other != at]):
                found = fewer
    if not suffice(found):
        return []
    if (long or len(labels) > 1) and any(stands_for(sheet.names[at]) != "Ticker" for at in found):
        chosen = " with ".join(repr(sheet.names[at] or at + 1) for at in found)
        sheet.note("flagged", f"column {chosen} is taken to name the series; `columns` overrides")
    return found


def owners(sheet: Sheet, rows: Array, columns: Sequence[int]) -> dict[str, Array]:
    """Return the positions among `rows` of each label, in order; columns' labels are joined."""
    cells = sheet.cells[np.ix_(rows, np.array(columns))].tolist()
    names = pd.Series([", ".join(filter(None, map(as_text, parts))) for parts in cells])
    if (names == "").any():
        raise NetspecError(f"{sheet.place(rows[(names == '').argmax()])}: the ticker is empty.")
    return names.groupby(names, sort=False).indices


def firms(
    sheet: Sheet, rows: Array, stamps: pd.DatetimeIndex, columns: list[int], identifier: int | None
) -> dict[str, Array]:
    """Return each firm's rows. A lasting identifier joins its tickers under the latest."""
    if identifier is None or any(map(is_missing, sheet.cells[rows, identifier])):
        return owners(sheet, rows, columns)
    found: dict[str, Array] = {}
    for key, own in owners(sheet, rows, [identifier]).items():
        in_order = rows[own[stamps[own].argsort()]]
        names = sheet.column(columns[0], in_order)
        name, *older = list(dict.fromkeys(filter(None, names[::-1]))) or [key]
        if older and stamps[own].has_duplicates:  # one firm's shares of several classes
            parts = {name: own[at] for name, at in owners(sheet, rows[own], columns).items()}
        else:
            parts = {name: own}
            cause = f"ticker renamed, but one series as it is {key}"
            sheet.findings.add(name, "changed", cause, older)
        for name, part in parts.items():
            if name in found:
                sheet.findings.add(name, "flagged", "ticker with more than one identifier", [key])
                if stamps[part].isin(stamps[found[name]]).any():
                    name = f"{name} ({key})"
            found[name] = np.union1d(found.get(name, part), part)
    return found
