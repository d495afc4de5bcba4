"""The notebook parameters: their defaults, and how typed text becomes a checked value.

papermill passes `-p` values as text or numbers, and YAML as lists and dates. Both end up alike.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, fields
from datetime import date
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from netspec._checks import one_of, whole_number
from netspec.errors import NetspecError, suggestion
from netspec.series.calendars import CALENDARS

Parser = Callable[[Any, str], Any]


def _text(value: Any, name: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | PathLike) or value == "":
        raise NetspecError(f"{name} must be text, not {value!r}. In YAML, put it in quotes.")
    return str(value).strip()


def as_number(value: Any) -> Any:
    """Return text that spells a number as that number, and 3.0 as 3."""
    if isinstance(value, str) and re.fullmatch(
        r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", value
    ):
        value = int(value) if value.strip().isdecimal() else float(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _code(value: Any, name: str) -> str:
    """Return a code for a missing value, be it a number or a word, as text."""
    return _text(str(as_number(value)) if isinstance(value, float) else value, name)


def _count(least: int) -> Parser:
    return lambda value, name: whole_number(as_number(value), name, least)


def _share(closed: bool) -> Parser:
    def parse(value: Any, name: str) -> float:
        share = as_number(value)
        number = isinstance(share, Real) and not isinstance(share, bool)
        if number and (0 < share < 1 or (closed and share in (0, 1))):
            return float(share)
        raise NetspecError(f"{name} must be a number between 0 and 1, not {value!r}.")

    return parse


def _choice(*choices: str) -> Parser:
    def parse(value: Any, name: str) -> str:
        word = value.strip().lower() if isinstance(value, str) else value
        one_of(word, name, choices)
        return word

    return parse


def as_flag(value: Any, name: str) -> bool:
    words = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
    one_of(str(value).lower(), name, list(words))
    return words[str(value).lower()]


def _optional(parser: Parser) -> Parser:
    def parse(value: Any, name: str) -> Any:
        absent = value is None or (isinstance(value, str) and value.lower() in ("", "none", "null"))
        return None if absent else parser(value, name)

    return parse


def _or_bic(parser: Parser) -> Parser:
    return lambda value, name: "bic" if str(value).lower() == "bic" else parser(value, name)


def _items(value: Any, name: str) -> list[Any]:
    """Return the items of a list, of "a,b" or of "[a, b]"."""
    if isinstance(value, str):
        text = value.strip()
        if text[:1] + text[-1:] not in ("[]", "()"):
            return [item.strip() for item in re.split("[,;]", text) if item.strip()]
        # Round brackets become square ones, except inside quotes.
        square = re.sub(
            r""""[^"]*"|'[^']*'|[()]""", lambda m: {"(": "[", ")": "]"}.get(m[0], m[0]), text
        )
        try:
            return yaml.load(square, yaml.BaseLoader)  # all text: ticker ON stays "ON"
        except yaml.YAMLError:
            raise NetspecError(f"{name} is not a well-formed list: {value!r}.") from None
    return list(value) if isinstance(value, list | tuple) else [value]


def _list(parser: Parser, least: int = 0, most: int = 10_000) -> Parser:
    def parse(value: Any, name: str) -> tuple[Any, ...]:
        items = [] if str(value).lower() == "none" else _items(value, name)
        if not least <= len(items) <= most:
            raise NetspecError(f"{name} takes from {least} to {most} items, not {len(items)}.")
        return tuple(parser(item, f"Each of {name}") for item in items)

    return parse


def _pair(value: Any, name: str) -> tuple[str, ...]:
    ends = value.split(":") if isinstance(value, str) else value
    if isinstance(ends, Mapping) and len(ends) == 1:  # YAML reads "a: b" so
        ends = next(iter(ends.items()))
    if not isinstance(ends, list | tuple) or len(ends) != 2 or ends[0] == ends[1]:
        raise NetspecError(f"{name} is two different nodes, as in a:b or [a, b], not {value!r}.")
    return tuple(_text(end, name) for end in ends)


def _columns(value: Any, name: str) -> dict[str, str]:
    if isinstance(value, str) and value.lstrip().startswith("{"):
        value = [
            re.sub(r"['\"]", "", part).replace(":", "=", 1)
            for part in value.strip("{} ").split(",")
        ]
    if not isinstance(value, Mapping):
        parts = [str(item).partition("=") for item in _items(value or [], name) if item]
        if not all(sign for _, sign, _ in parts):
            raise NetspecError(f"{name} is written as 'Open=Erster,Close=Letzter', not {value!r}.")
        value = {role: column for role, _, column in parts}
    return {str(role).strip().title(): _text(column, name) for role, column in value.items()}


def _day(last: bool) -> Parser:
    """A year or a month stands for its first day, or as an end for its last."""

    def parse(value: Any, name: str) -> str:
        text = value.isoformat()[:10] if isinstance(value, date) else str(value).strip()
        try:
            if re.fullmatch(r"\d{4}(-\d\d?){0,2}|\d{8}", text):
                period = pd.Period(text)
                return (period.end_time if last else period.start_time).date().isoformat()
        except ValueError:
            pass
        raise NetspecError(f"{name} must be a date such as 2010-01-31, or a year, not {value!r}.")

    return parse


def _nodes(value: Any, name: str) -> Any:
    """A path to a table of nodes, or a mapping from each node to its group."""
    if isinstance(value, Mapping):
        return {_text(node, name): _text(group, name) for node, group in value.items()}
    return _text(value, name)


def _common(value: Any, name: str) -> str:
    spellings = {"none": "none", "false": "none", "true": "all"}
    return _choice("none", "all", "groups")(spellings.get(str(value).lower(), value), name)


def _preparation(value: Any, name: str) -> str | dict[str, Any]:
    """Return "none", "auto", or arguments of `prepare`, as in transform=log,season=24+168."""
    spellings = {"false": "none", "no": "none", "off": "none", "true": "auto", "yes": "auto"}
    if not isinstance(value, Mapping) and not re.search("[=:]", str(value)):
        return _choice("none", "auto")(spellings.get(str(value).lower(), str(value).lower()), name)
    parsers = {"transform": _choice("log", "sqrt", "none"), "season": _seasons}
    parsers |= {"difference": as_flag, "trend": as_flag, "standardise": as_flag}
    if not isinstance(value, Mapping):
        parts = (re.split("[=:]", item, maxsplit=1) for item in _items(value.strip("{} "), name))
        value = {part[0].strip(): part[-1].strip() for part in parts}
    for step in value:
        one_of(step, f"Each step of {name}", list(parsers))
    told = {step: parsers[step](how, step) for step, how in value.items() if how != "auto"}
    return told or "auto"


def _seasons(value: Any, name: str) -> list[float]:
    absent = str(value).lower() in ("none", "false")
    items = value.replace("+", ",") if isinstance(value, str) else value
    periods = [] if absent else [as_number(item) for item in _items(items, name)]
    if not all(isinstance(period, int | float) and period >= 2 for period in periods):
        raise NetspecError(f"{name} lists periods of 2 rows or more, as in 24+168, not {value!r}.")
    return periods


def _parameter(default: Any, parser: Parser) -> Any:
    return field(default=default, metadata={"parser": parser})


@dataclass(frozen=True)
class Parameters:
    """Checked values of all notebook parameters. docs/parameters.md describes each."""

    data: str = _parameter("auto", _text)
    kind: str = _parameter("auto", _choice("auto", "prices", "variances", "levels"))
    tickers: tuple[str, ...] = _parameter((), _list(_text))
    start: str | None = _parameter(None, _optional(_day(last=False)))
    end: str | None = _parameter(None, _optional(_day(last=True)))
    columns: dict[str, str] | None = _parameter(None, _optional(_columns))
    dayfirst: bool | None = _parameter(None, _optional(as_flag))
    decimal: str | None = _parameter(None, _optional(_choice(".", ",")))
    encoding: str | None = _parameter(None, _optional(_text))
    timezone: str | None = _parameter(None, _optional(_text))
    calendar: str = _parameter("majority", _choice(*CALENDARS))
    min_coverage: float = _parameter(0.9, _share(closed=True))
    nodes: str | dict[str, str] | None = _parameter(None, _optional(_nodes))
    network: str | None = _parameter(None, _optional(_text))
    level: float = _parameter(0.05, _share(closed=False))
    screening: str = _parameter("auto", _choice("auto", "drop", "report"))
    lags: int | str = _parameter("bic", _or_bic(_count(1)))
    max_lags: int = _parameter(10, _count(1))
    folds: int = _parameter(10, _count(2))
    horizon: int = _parameter(10, _count(1))
    first_step: int = _parameter(1, _count(0))
    threshold: float | None = _parameter(None, _optional(_share(closed=True)))
    weights: str = _parameter("edge", _choice("edge", "equal"))
    stages: tuple[int, ...] | str = _parameter((1, 1), _or_bic(_list(_count(0), 1, 30)))
    pairs: tuple[tuple[str, str], ...] = _parameter((), _list(_pair, 0, 20))
    highlight: tuple[str, ...] = _parameter((), _list(_text, 0, 5))
    resamples: int = _parameter(200, _count(40))
    replications: int = _parameter(10, _count(2))
    effort: str = _parameter("light", _choice("light", "full"))
    periods: tuple[int, ...] = _parameter((5, 20), _list(_count(3), 1, 5))
    window: int = _parameter(250, _count(30))
    seed: int = _parameter(0, _count(0))
    out: str = _parameter("output", _text)
    windows: tuple[int, ...] = _parameter((), _list(_count(1), 0, 30))
    common: str = _parameter("none", _common)
    prepare: str | dict[str, Any] = _parameter("none", _preparation)
    missing: tuple[str, ...] | None = _parameter(None, _optional(_list(_code)))
    series_in: str | None = _parameter(None, _optional(_choice("columns", "rows")))
    distances: bool | None = _parameter(None, _optional(as_flag))
    sheet: str | None = _parameter(None, _optional(_text))
    refresh: bool = _parameter(False, as_flag)

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> "Parameters":
        """Check and convert values by name. An unknown name is an error."""
        parsers = {entry.name: entry.metadata["parser"] for entry in fields(cls)}
        for name in given:
            if name not in parsers:
                raise NetspecError(f"There is no parameter {name!r}." + suggestion(name, parsers))
        p = cls(**{name: parsers[name](value, name) for name, value in given.items()})
        if p.start and p.end and p.start > p.end:
            raise NetspecError(f"start ({p.start}) is after end ({p.end}).")
        if p.tickers and p.data != "auto":
            raise NetspecError(f"Give tickers or data ({p.data!r}), not both.")
        for name, values in (("periods", p.periods), ("windows", p.windows)):
            if list(values) != sorted(set(values)):
                raise NetspecError(f"{name} must ascend, as 5,20 does, not {values}.")
        if p.windows and p.stages not in (cls.stages, "bic") and len(p.stages) != len(p.windows):
            raise NetspecError(
                f"stages needs a depth for each of the {len(p.windows)} windows, not {p.stages}."
            )
        return p

    def plain(self) -> dict[str, Any]:
        """Return the values as JSON and papermill can hold them."""

        def listed(value: Any) -> Any:
            return [listed(item) for item in value] if isinstance(value, tuple) else value

        return {name: listed(value) for name, value in asdict(self).items()}


NAMES = tuple(entry.name for entry in fields(Parameters))
PATHS = ("data", "network", "nodes")
BUILT_IN = ("auto", "sample", "ddly", "chickenpox")


def off_default(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `plain` values that differ from their defaults, apart from the output folder."""
    defaults = Parameters().plain()
    return {
        name: value for name, value in values.items() if value != defaults[name] and name != "out"
    }


def read_yaml(path: Path) -> Any:
    """Return a YAML file with every value as text, so that NO, 0005 and 1:30 stay as typed."""

    class Loader(yaml.BaseLoader):
        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            keys = [key.value for key, _ in node.value]
            for at, (key, _) in enumerate(node.value):
                if key.value in keys[:at]:
                    raise NetspecError(
                        f"{path}, line {key.start_mark.line + 1}: {key.value!r} is set twice."
                    )
            return super().construct_mapping(node, deep)

        def construct_scalar(self, node: Any) -> Any:
            return None if not node.style and node.value in ("", "~", "null") else node.value

    try:
        return yaml.load(path.read_bytes(), Loader)
    except OSError as error:
        raise NetspecError(f"{path}: cannot be read ({error.strerror}).") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or "save it as UTF-8"
        raise NetspecError(f"{path}{place}: is not valid YAML ({problem}).") from None


def anchored(values: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Make paths absolute: beside `folder` if the file is there, else from the working folder."""
    result = dict(values)
    for name in PATHS:
        value = result.get(name)
        if isinstance(value, str) and value.lower() not in (*BUILT_IN, "", "none", "null"):
            path = Path(value).expanduser()
            result[name] = str((folder / path if (folder / path).exists() else path).absolute())
    return result
