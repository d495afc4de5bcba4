"""Read a batch file into named sets of parameters."""

import math
from collections.abc import Callable, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from netspec.errors import NetspecError, listing, suggestion
from netspec.io.files import file_name
from netspec.runner.presets import read_preset
from netspec.workflow.parameters import NAMES, PATHS, Parameters, anchored, read_yaml

MOST_RUNS = 1000
_SECTIONS = ("defaults", "runs", "grid")


def read_plan(
    file: Path, command: Mapping[str, Any] | None = None, tell: Callable[[str], None] = print
) -> dict[str, dict[str, Any]]:
    """Return each run's parameters by its folder name: every one of `runs` at every grid point.

    Names are checked here, before anything runs. A bad value fails only its own run. The values
    of the `command` hold for all runs. `tell` hears of what they, or a preset, replace in the plan.
    """
    command = anchored(_checked(dict(command or {}), "In the command", ()), Path.cwd())
    Parameters.parse(command)
    content = read_yaml(file)
    content = {"runs": content} if isinstance(content, list) else content
    if not isinstance(content, dict):
        raise NetspecError(f"{file}: a batch file needs `runs`, `grid` or both.")
    for section in content:
        if section not in _SECTIONS:
            hint = (
                " Put it under `defaults`." if section in NAMES else suggestion(section, _SECTIONS)
            )
            raise NetspecError(f"{file}: {section!r} is none of defaults, runs and grid.{hint}")
    defaults = _checked(content.get("defaults") or {}, f"{file}, defaults", ("preset",))
    grid = _checked(content.get("grid") or {}, f"{file}, grid", ())
    runs = content.get("runs") or [{}]
    if not isinstance(runs, list) or not (content.get("runs") or grid):
        raise NetspecError(f"{file}: a batch file needs a list under `runs`, a `grid`, or both.")
    for key, values in grid.items():
        if not isinstance(values, list) or not values:
            raise NetspecError(f"{file}, grid: {key} needs a list of values, as in [1, 2].")
    if (count := len(runs) * math.prod(map(len, grid.values()))) > MOST_RUNS:
        raise NetspecError(f"{file}: describes {count:,} runs, and the limit is {MOST_RUNS:,}.")

    defaults = anchored(_with_preset(defaults, file), file.parent)
    plan: dict[str, dict[str, Any]] = {}
    for number, entry in enumerate(runs, 1):
        own = _checked(entry or {}, f"{file}, run {number}", ("name", "preset"))
        title = str(own.pop("name", None) or _title(own))
        if both := sorted(set(own) & set(grid)):
            raise NetspecError(f"{file}, run {number}: {both[0]} is set here and in the grid.")
        shared = defaults | _with_preset(own, file)
        for key in ("data", "tickers"):
            from_preset = key not in own | grid | command
            if from_preset and key in defaults and shared[key] != defaults[key]:
                tell(
                    f"{title}: the preset {own['preset']} replaces the `{key}` of the defaults "
                    f"({shown(defaults[key])}) by {shown(shared[key])}. To prevent that, set "
                    f"`{key}` in the run itself."
                )
        if "refresh" in shared | grid | command:  # one run would change the prices under another
            raise NetspecError(
                f"{file}: a batch cannot `refresh`. Do `netspec run --refresh` first."
            )
        for values in product(*grid.values()):
            point = dict(zip(grid, values, strict=True))
            name = file_name("_".join(filter(None, [title, _title(point)])) or "default")
            if name.lower() in map(str.lower, plan):
                raise NetspecError(f"{file}: two runs are called {name!r}. Give each a `name`.")
            plan[name] = anchored(shared | point, file.parent)
    for key, value in command.items():
        if names := [name for name in plan if plan[name].get(key, value) != value]:
            tell(f"The command replaces the plan's `{key}` by {shown(value)} in {listing(names)}.")
    return {name: values | command for name, values in plan.items()}


def _checked(values: Any, place: str, extras: tuple[str, ...]) -> dict[str, Any]:
    """Return a copy of a section whose keys are all parameters or `extras`, or refuse it."""
    if not isinstance(values, dict):
        raise NetspecError(f"{place}: expected lines such as `lags: 2`, not {values!r}.")
    for key in values:
        if key == "out":
            raise NetspecError(f"{place}: a batch chooses each run's folder; use --out for all.")
        if key not in (*NAMES, *extras):
            hint = suggestion(key, (*NAMES, *extras))
            raise NetspecError(f"{place}: there is no parameter {key!r}.{hint}")
    return dict(values)


def _with_preset(values: dict[str, Any], file: Path) -> dict[str, Any]:
    """Return the values on top of those of the preset that they name, if any."""
    preset = read_preset(str(values["preset"]), file.parent) if values.get("preset") else {}
    return preset | {key: value for key, value in values.items() if key != "preset"}


def _title(values: dict[str, Any]) -> str:
    """Name a run by its values, as in lags=2_stages=1-1."""

    def text(key: str, value: Any) -> str:
        if isinstance(value, list):
            return "-".join(text(key, item) for item in value)
        return str(value).strip("./") if key in PATHS else str(value).replace(",", "-")

    return "_".join(f"{key}={text(key, value)}" for key, value in values.items())


def shown(value: Any) -> str:
    """Return a parameter or a result as the text of a cell. A path is cut to its last part."""
    if isinstance(value, list):
        return ",".join(map(shown, value))
    if isinstance(value, str) and Path(value).is_absolute():
        return Path(value).name
    if pd.isna(value):
        return "–"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
