"""Turn a column of cells into the dates on which the exchange traded."""

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from netspec._checks import Array
from netspec.errors import NetspecError
from netspec.io.numbers import as_numbers, is_number
from netspec.io.numeric_dates import as_times
from netspec.io.sheets import ReadOptions, Sheet, as_text
from netspec.io.vocabulary import month_of

_TIME = re.compile(
    r"(?:T|[\s,]+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([AP]M)?\s*"
    r"(Z|UTC|GMT)?(?:([-+])(\d\d):?(\d\d)?)?(?:\s+[A-Z]{2,5})?$",
    re.IGNORECASE,
)
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "er", "r", "г", *"年月日년월일"}
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_ZONES = {"CET/": "Europe/Brussels", "EET/": "Europe/Athens", "WET/": "Europe/Lisbon"}
_ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}  # places of year, month, day


class _Stamp(NamedTuple):
    """A date taken apart. `order` is None while the order of the three numbers is open."""

    numbers: tuple[int, int, int]
    order: str | None
    seconds: int = 0
    offset: int | None = None


@lru_cache(maxsize=2**16)
def take_apart(text: str) -> _Stamp | None:
    """Return the parts of a written date, or None if the text is not shaped like one."""
    if serial := re.fullmatch(r"(\d{5}(?:\.\d+)?)( \d\d?:\d\d)?", text):  # a spreadsheet's number
        moment = datetime(1899, 12, 30) + timedelta(days=float(serial[1]))
        text = moment.strftime("%Y-%m-%d" + (serial[2] or " %H:%M:%S"))
    # A range stands for its start. A zone that is named is left to `steady_clock`.
    head, *others = re.split(r" +(?:-|to) +| *–|/(?=\d{4}-\d\d-)| \(\D+\)| [A-Z][a-z]+/[A-Z]", text)
    if others and (stamp := take_apart(head)):
        return stamp
    if start := _period_start(text):
        return _Stamp(start, "ymd")
    day, seconds, offset = _without_clock(text)
    found = _three_numbers(day)
    return found and _Stamp(*found, seconds, offset)


def _without_clock(text: str) -> tuple[str, int, int | None]:
    """Return the date's own text, the seconds since midnight, and any offset from UTC."""
    # Times without colons: 18.00.00, 18.00, 180000, 18.
    bare = r"^(\d{8}|\d+[-./]\d+[-./]\d+)[ T:](\d\d|\d$)(?:\.?(\d\d))?(?:\.?(\d\d))?(Z?)$"
    text = re.sub(bare, lambda m: f"{m[1]} {m[2]}:{m[3] or '00'}:{m[4] or '00'}{m[5]}", text)
    if not (clock := _TIME.search(text)):
        return text, 0, None
    hour, minute, second, noon, utc, sign, zone_hours, zone_minutes = clock.groups()
    hours = int(hour) % 12 + 12 * (noon.upper() == "PM") if noon else int(hour)
    offset = 0 if utc else None
    if sign:
        offset = int(sign + "1") * (3600 * int(zone_hours) + 60 * int(zone_minutes or 0))
    return text[: clock.start()], 3600 * hours + 60 * int(minute) + int(second or 0), offset


def _three_numbers(text: str) -> tuple[tuple[int, int, int], str | None] | None:
    """Return a date's numbers as they are written, and their order if the text shows it."""
    if re.fullmatch(r"\d\d?:\d\d:\d\d", text):  # a time of day
        return None
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    tokens = [t for t in re.findall(r"\d+|[^\W\d_]+", text) if t.lower() not in _FILLERS]
    if len(tokens) == 4 and not tokens[0].isdigit():  # a weekday comes first
        tokens = tokens[1:]
    elif len(tokens) == 4 and tokens[3][:3] in _WEEKDAYS:
        tokens = tokens[:3]
    words = [at for at, token in enumerate(tokens) if not token.isdecimal()]
    if len(tokens) != 3 or words not in ([], [0], [1]):  # only the month may be a word
        return None
    longest = max(len(token) for token in tokens if token.isdecimal())
    if longest not in (1, 2, 4) or (words and not month_of(tokens[words[0]])):
        return None
    a, b, c = (int(token) if token.isdecimal() else month_of(token) or 0 for token in tokens)
    if words == [0]:
        return (a, b, c), "mdy"
    return (a, b, c), "ymd" if len(tokens[0]) == 4 else "dmy" if words else None


def _period_start(text: str) -> tuple[int, int, int] | None:
    """Return the first day of a month, quarter or week, such as Jan-15, 2015Q1 or 2015-W02."""
    text = re.sub(r"^([1-4])Q", r"Q\1 ", " ".join(text.split()))
    year_last = r"^(?:([MQWmqw]?\d\d?)[-/ ]+|(\d\d)\.(?=19|20)|([^\W\d]+\.?)[-/, ]*)(\d{4})$"
    text = re.sub(year_last, r"\4-\1\2\3", text)
    if short := re.fullmatch(r"([^\W\d]{3,}|Q\d(?=\D))\.?[-/ ']*(\d\d)", text):
        century = 1900 if 2000 + int(short[2]) > date.today().year + 1 else 2000
        text = f"{century + int(short[2])}-{short[1]}"
    found = re.fullmatch(
        r"(?i)([12]\d{3})(?:[-/:年 ]*([MQW])|[-/:_年 ]+|(?=\D))(\d\d?|[^\W\d]+\.?)月?", text
    )
    if not found:
        return None
    year, unit = int(found[1]), (found[2] or "").upper()
    if not found[3].isdecimal():
        month = month_of(unit + found[3]) or 0
    elif unit == "W" and 1 <= int(found[3]) <= 53:
        monday = date.fromisocalendar(year, 1, 1) + timedelta(weeks=int(found[3]) - 1)
        return monday.year, monday.month, monday.day
    else:
        month = 3 * int(found[3]) - 2 if unit == "Q" else int(found[3])
    return (year, month, 1) if 1 <= month <= 12 else None


def is_date(cell: Any) -> bool:
    """Whether a cell has the shape of a date."""
    return take_apart(as_text(cell)) is not None


def _day_number(stamp: _Stamp, order: str, latest: int) -> int:
    """Return days since the year 1, or 0 if the numbers are no date in this order."""
    year, month, day = (stamp.numbers[at] for at in _ORDERS[stamp.order or order])
    if year < 100:
        year += 2000 if year + 2000 <= latest else 1900
    try:
        return date(year, month, day).toordinal() if year >= 1000 else 0
    except ValueError:
        return 0


def parse_stamps(sheet: Sheet, rows: Array, column: int) -> pd.DatetimeIndex:
    """Return each row's time as written, or in `timezone` if that is set and the row has a zone."""
    zone = sheet.options.timezone
    codes, texts = pd.factorize(sheet.column(column, rows))

    def where(at: int) -> str:
        return f"{sheet.place(rows[np.argmax(codes == at)])}: {texts[at]!r}"

    # If what follows the year only ever runs from 1 to 4, it is a quarter: 1998:1, 1998.1, 19981.
    parts = [re.fullmatch(r"([12]\d{3})(?:[.:]0?)?([1-4])", text) for text in texts]
    if len(texts) > 7 and all(parts):
        texts = np.array([f"{part[1]}Q{part[2]}" for part in parts if part], object)
    numbers = as_numbers(texts)
    if len(numbers) == len(texts) and (counted := as_times(numbers)):
        times, form = counted
        if form == "Unix" and zone:
            times = times.tz_localize("UTC").tz_convert(zone).tz_localize(None)
        if form in ("Stata or SAS", "R", "MATLAB"):
            sheet.note("flagged", f"dates read as the day numbers of {form}")
        return times[codes].as_unit("us").rename("Date")
    stamps = [stamp for stamp in map(take_apart, texts) if stamp]
    if len(stamps) < len(texts):
        # Among numbers, the cell to blame is one that is no number.
        fits = is_number if len(texts) / 2 < sum(map(is_number, texts)) < len(texts) else is_date
        bad = where([fits(text) for text in texts].index(False))
        raise NetspecError(f"{bad} is not a date. Write dates such as 2021-03-31.")
    days = _weeks_in_order(sheet, texts, _choose_order(stamps, sheet.options, where))
    seconds = (days - date(1970, 1, 1).toordinal()) * 86400 + [stamp.seconds for stamp in stamps]
    moments = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    if zone:
        zoned = np.array([stamp.offset is not None for stamp in stamps])
        universal = moments - pd.to_timedelta([stamp.offset or 0 for stamp in stamps], unit="s")
        local = universal.tz_localize("UTC").tz_convert(zone).tz_localize(None)
        moments = moments.where(~zoned, local)
    return moments[codes].as_unit("us").rename("Date")


def _weeks_in_order(sheet: Sheet, texts: Array, days: Array) -> Array:
    """Count weeks on from the first year's, if a week 53 is ISO's week 1 of the next year."""
    if not all(re.search(r"(?i)(?<![a-z])w\d", text) for text in texts):
        return days
    parts = pd.Series(texts).str.extract(r"(?i)(?=.*(\d{4}))(?=.*w(\d+))").astype(int)
    if len(parts.drop_duplicates()) == len(set(days)):
        return days
    years, weeks = parts.to_numpy().T
    lengths = np.full(np.ptp(years) + 1, 52)
    lengths[years[weeks == 53] - years.min()] = 53
    before = (lengths.cumsum() - lengths)[years - years.min()]
    sheet.note("changed", "weeks counted in order, since ISO's calendar lacks one of the weeks 53")
    return date.fromisocalendar(years.min(), 1, 1).toordinal() + 7 * (before + weeks - 1)


def _choose_order(stamps: list[_Stamp], options: ReadOptions, where: Callable[[int], str]) -> Array:
    """Return the day numbers under the one order that suits the whole column."""
    dayfirst, zone = options.dayfirst, options.timezone
    orders = {None: ["dmy", "mdy"], True: ["dmy"], False: ["mdy"]}[dayfirst]
    undecided = [stamp for stamp in stamps if stamp.order is None]
    if dayfirst is None and all(stamp.numbers[2] < 100 for stamp in undecided):
        orders.append("ymd")
    latest = date.today().year + 1
    readings = {o: np.array([_day_number(stamp, o, latest) for stamp in stamps]) for o in _ORDERS}
    for right, wrong in (("dmy", "mdy"), ("mdy", "dmy")):
        if _months_as_days(readings[right], readings[wrong]):
            if right in orders:
                return readings[right]
            raise NetspecError(
                f"{where(0)} begins monthly or quarterly rows, which this `dayfirst` would turn "
                "into a few days of each year. Leave it unset; prices must be daily."
            )
    valid = {order: readings[order] for order in orders if readings[order].all()}
    if not valid:
        order = max(orders, key=lambda order: np.count_nonzero(readings[order]))
        way = {"dmy": " day first", "mdy": " month first", "ymd": " year first"}[order]
        advice = f" when the column is read{way}. Correct it, or check `dayfirst`"
        bad = where(int(readings[order].argmin()))
        raise NetspecError(f"{bad} is not a real date{advice if undecided else ''}.")

    # A two-digit year may come first or last; in the wrong place, rows lie years apart.
    steps = {o: np.median(np.abs(np.diff(d))) if len(d) > 1 else 0 for o, d in valid.items()}
    if "ymd" in valid and len(valid) > 1:
        if steps["ymd"] < min(step for order, step in steps.items() if order != "ymd") / 2:
            return valid["ymd"]
        del valid["ymd"]
    # An hour 25 fits only the day on which the clocks go back.
    late = next((at for at, stamp in enumerate(stamps) if stamp.seconds == 25 * 3600), None)
    if late is not None and zone:
        days = {order: date.fromordinal(valid[order][late]) for order in valid}
        valid = {o: valid[o] for o in valid if _local_day(days[o], zone)[1] == 25} or valid
    first, *others = valid.values()
    if others and not np.array_equal(first, others[0]):
        monthly = any(27 < steps[order] < 32 for order in valid)
        raise NetspecError(
            f"{where(int((first != others[0]).argmax()))} could be day first or month first, and "
            "no date in the column decides it. Set `dayfirst` to true or false."
            + (" Read one way, these are monthly rows, not daily ones." if monthly else "")
            + (" The hour 25 also needs `timezone`." if late is not None and not zone else "")
        )
    return first


def _months_as_days(right: Array, wrong: Array) -> bool:
    """Whether one reading steps by months or quarters, and the other in bursts of days."""
    if len(set(right)) < 5 or not (right.all() and wrong.all()):
        return False
    months, days = (np.diff(np.unique(reading)) for reading in (right, wrong))
    return bool(27 < np.median(months) < 93 and np.median(days) < 5 and days.max() > 200)


def exchange_dates(sheet: Sheet, stamps: pd.DatetimeIndex, series: str) -> pd.DatetimeIndex:
    """Return the dates of one series' stamps, undoing a conversion to another time zone.

    Midnight in Tokyo is 15:00 UTC the day before. Such stamps give themselves away by having
    a time of day and falling on Sundays, and on Fridays only for a rare Saturday session.
    """
    days, findings = stamps.normalize(), sheet.findings
    if sheet.options.timezone:
        return days
    timed = stamps != days
    weekdays = days.day_of_week[timed]
    if (weekdays == 6).sum() > 2 * (weekdays == 4).sum():
        cause = "dates moved on by a day, as the times show a shift of zone; `timezone` overrides"
        findings.add(series, "changed", cause)
        return days.where(~timed, days + pd.Timedelta(days=1))
    counts = np.bincount(days.day_of_week, minlength=7)
    if counts[6] > 1 + 4 * counts[4] and np.count_nonzero(counts) > 3:
        findings.add(series, "flagged", "dates run Sunday to Thursday; check for a shift of zone")
    return days


def steady_clock(
    stamps: pd.DatetimeIndex, series: list[Array], zone: str | None, title: str
) -> pd.DatetimeIndex:
    """Return local times in UTC if an hour comes twice, as the clocks go back; else as they are.

    Without a `zone`, the column's `title` may give one. An hour that the clocks skip is NaT.
    """
    zone = zone or next((city for name, city in _ZONES.items() if name in title), None)
    rising = stamps[0] <= stamps[-1]
    later = pd.MultiIndex.from_arrays([stamps, *series]).duplicated("first" if rising else "last")
    # A stamp may be the start of its interval or the end, as an "hour ending" is.
    for back in pd.to_timedelta([0, 1], unit="s") if zone else ():
        inside = stamps - back
        if inside[later].tz_localize(zone, ambiguous="NaT", nonexistent="NaT").hasnans:
            local = inside.tz_localize(zone, ambiguous=~later, nonexistent="NaT")
            return local.tz_convert(None) + back
    return stamps


def counted_hours(stamps: pd.DatetimeIndex, texts: Array, zone: str) -> pd.DatetimeIndex | None:
    """Return the times in UTC, if the day on which the clocks go back has 25 numbered hours."""
    if stamps.nunique() == len(set(texts)):  # else its last hour meets the next day's first
        return None
    seconds = np.array([stamp.seconds if (stamp := take_apart(text)) else 0 for text in texts])
    hours, days = seconds // 3600, stamps - pd.to_timedelta(seconds, unit="s")
    times, found = stamps.to_numpy(copy=True), False
    for day, own in pd.Series(hours).groupby(days).indices.items():
        midnight, length = _local_day(day, zone)
        order = pd.unique(hours[own] if stamps[0] <= stamps[-1] else hours[own][::-1])
        elapsed = hours[own]
        if len(order) == length != 24:
            found |= length == 25
            if (np.diff(order[order != 25]) < 0).any():  # hour 25 alone may stand after hour 2
                order = np.sort(order)
            elapsed = order.min() + pd.Index(order).get_indexer(hours[own])
        times[own] = midnight + pd.to_timedelta(3600 * elapsed + seconds[own] % 3600, unit="s")
    return pd.DatetimeIndex(times, name=stamps.name) if found else None


def _local_day(day: date, zone: str) -> tuple[pd.Timestamp, float]:
    """Return the time in UTC at which a day begins in a zone, and how many hours it has."""
    ends = pd.date_range(day, periods=2)
    start, end = ends.tz_localize(zone, ambiguous=np.full(2, True), nonexistent="shift_forward")
    return start.tz_convert(None), (end - start) / pd.Timedelta(hours=1)
