"""The gaps that a run fills with the value before them, which makes a series seem to follow."""

from typing import NamedTuple

import pandas as pd

from netspec.spillovers.control import LEAST_ROWS


class FilledGaps(NamedTuple):
    """`where` the given series were filled, and whether they were `differenced` afterwards."""

    where: pd.DataFrame
    differenced: bool = False

    def reopened(self, series: pd.DataFrame) -> pd.DataFrame:
        """Return the analysed series without any value that rests on a filled one."""
        spoilt = self.where
        if self.differenced:  # the change after a gap spans all of it
            after = spoilt.shift(fill_value=False)
            enough_left = (~spoilt & ~after).sum() >= LEAST_ROWS
            spoilt = spoilt | (after & enough_left)
        return series.mask(spoilt.loc[series.index, series.columns])

    def filled_alike(self, panel: pd.DataFrame) -> pd.DataFrame:
        """Return a panel as it would be if it had had these gaps, and they had been filled."""
        gaps = self.where.loc[panel.index, panel.columns]
        if not self.differenced:
            return panel.mask(gaps).ffill().bfill()
        levels = panel.cumsum().mask(gaps).ffill().fillna(0)
        return levels - levels.shift(fill_value=0)
