"""Hold what a chapter says of the paper's banks to what the library computes."""

import re

import pandas as pd

from netspec.runner.chapters import select

# Numbers that name something and measure nothing.
_NAMES = re.compile(
    r"""
    \]\([^)]*\)                             # the target of a link
    | `[^`]*`                               # code
    | \b(57|96)\ banks
    | \b([Cc]hapter|[Ee]xercise|[Ss]tage|[Ss]tep)s?[ -]\d+((,|\ and|\ to)\ \d+)*\b(?![.,]\d|%)
    | GNAR\([\d,\[\] ]+\)
    | \b[^\W\d]+\d\w*                       # EM1, beta1, cmb1
    | _\{?\d+\}?                            # a subscript
    """,
    re.VERBOSE,
)


def bank_text(number):
    """Return the cells of a chapter that are tagged `banks`, as one line."""
    cells = select([number])[-1].read().cells
    tagged = [cell.source for cell in cells if "banks" in cell.metadata.get("tags", ())]
    return " ".join(" ".join(tagged).split())


def hold_text(text, phrases):
    """Require every phrase in the text, and every number of the text in a phrase."""
    covered = [False] * len(text)
    found = list(_NAMES.finditer(text))
    for phrase in phrases:
        # "5 banks" is not found in "25 banks", nor "is 0.3" in "is 0.35".
        words = re.escape(" ".join(phrase.split()))
        places = list(re.finditer(rf"(?<![\d−-])(?<!\d[.,]){words}(?![.,]?\d)", text))
        assert places, f"The chapter does not say: {phrase}"
        found += places
    for place in found:
        covered[place.start() : place.end()] = [True] * len(place[0])
    loose = [
        text[max(0, number.start() - 25) : number.end() + 15]
        for number in re.finditer(r"[0-9]+", text)
        if not all(covered[number.start() : number.end()])
    ]
    assert not loose, f"No phrase holds the numbers in: {loose}"


def hold(number, *phrases):
    """Do `hold_text` for the `banks` cells of a chapter."""
    hold_text(bank_text(number), phrases)


def table(report, name, **options):
    """Read a table that a report saved, labelled by its first column."""
    return pd.read_csv(report / "tables" / f"{name}.csv", **({"index_col": 0} | options))
