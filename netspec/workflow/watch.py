"""Follow the parameters of a live notebook, which are read only when its set-up cell runs."""

import symtable
from collections.abc import Callable, Collection, Mapping
from typing import Any

from netspec.workflow.parameters import NAMES


class Watch:
    """Keeps the parameters as the user `typed` them, and calls `tell` with those that change.

    A set-up cell may replace a parameter by what it comes to, as "bic" by a lag. That is no
    change by the user, and must not be taken for their choice when the cell runs again.
    """

    def __init__(self, shell: Any, typed: Mapping[str, Any], tell: Callable[..., None]) -> None:
        self.shell, self.typed, self.tell = shell, dict(typed), tell
        self._in_use = _texts(typed)
        self._seen: dict[str, str] | None = None  # until the set-up cell has ended

    def update(self, assigned: Collection[str] = ()) -> list[str]:
        """Take in the parameters that were assigned or altered, and return their names."""
        now = _texts(self.shell.user_ns)
        seen = now if self._seen is None else self._seen
        touched = [name for name in now if name in assigned or now[name] != seen.get(name)]
        values = self.typed | {name: self.shell.user_ns[name] for name in touched}
        self.typed, self._seen = {name: values[name] for name in now if name in values}, now
        return touched

    def __call__(self, result: Any) -> None:
        """IPython calls this after each cell."""
        own = self._seen is not None and result.success
        code = self.shell.transform_cell(result.info.raw_cell) if own else ""
        symbols = symtable.symtable(code, "cell", "exec").get_symbols()
        touched = self.update([symbol.get_name() for symbol in symbols if symbol.is_assigned()])
        if changed := [
            name for name in touched if repr(self.typed[name]) != self._in_use.get(name)
        ]:
            self.tell(changed)


def _texts(values: Mapping[str, Any]) -> dict[str, str]:
    """Return the parameters among `values` as text, which shows a change made in place too."""
    return {name: repr(values[name]) for name in NAMES if name in values}
