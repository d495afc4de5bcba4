"""Windows of lags and the common term: what a GNAR model may add to the paper's form."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from netspec._checks import Array, group_labels, shown, whole_number
from netspec.errors import NetspecError

CommonLike: TypeAlias = bool | Mapping[Hashable, Hashable] | pd.Series | None


def as_windows(windows: Sequence[int] | None, count: int | None = None) -> tuple[int, ...]:
    """Return the last lag of each of `count` windows; by default each is one lag."""
    if windows is None:
        return tuple(range(1, (count or 0) + 1))
    ends = tuple(
        whole_number(end, "Each of the windows") for end in np.atleast_1d(windows).tolist()
    )
    if not ends or list(ends) != sorted(set(ends)):
        raise NetspecError(f"windows must ascend, as (1, 5, 22) does, not {shown(windows)}.")
    if count not in (None, len(ends)):
        raise NetspecError(
            f"There are {len(ends)} windows, {ends}, and stages for {count}. Give one for each."
        )
    return ends


class Common(NamedTuple):
    """The common term: a layer of weights for each source group, and each node's `groups` entry.

    `groups` is empty if there is one mean for all, or no common term.
    """

    layers: Array
    groups: tuple[str, ...] = ()

    @classmethod
    def of(cls, common: CommonLike, nodes: pd.Index) -> "Common":
        """Return the means that `common` asks for. None of them includes the node itself."""
        groups: tuple[str, ...] = ()
        if isinstance(common, Mapping | pd.Series):
            groups = tuple(map(str, group_labels(common, nodes, "common")))
        elif common is not None and not isinstance(common, bool | np.bool_):
            raise NetspecError(
                f"common is True, False or a mapping from node to group, not {shown(common)}."
            )
        elif not common:
            return cls(np.empty((0, len(nodes), len(nodes))))
        homes = pd.factorize(np.array(groups or [""] * len(nodes)))[0]
        members = (homes == np.arange(homes.max() + 1)[:, None, None]) * (1 - np.eye(len(nodes)))
        return cls(members / members.sum(axis=2, keepdims=True).clip(1), groups)

    @property
    def sources(self) -> list[str]:
        """The group of each layer."""
        return list(dict.fromkeys(self.groups or [""] * len(self.layers)))
