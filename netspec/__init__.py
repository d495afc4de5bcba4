"""Frequency-domain analysis of network time series.

Each name in __init__.pyi is imported on first use, which keeps `import netspec` quick.
"""

import re
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from netspec._moved import MOVED, Forwarder

__version__ = "0.5.0"

_STUB = Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")
_HOMES = {name: home for home, name in re.findall(r"from (netspec\.\S+) import (\w+)", _STUB)}
__all__ = sorted(_HOMES)
sys.meta_path.insert(0, Forwarder())


def __getattr__(name: str) -> Any:
    if name in ("plots", "study") or name in MOVED:
        return import_module(f"netspec.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'netspec' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "plots", "study"]
