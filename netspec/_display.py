"""Results show themselves as a title and a tidy table."""

from abc import ABC, abstractmethod
from html import escape

import pandas as pd


class Tabular(ABC):
    """Base of the result types."""

    @abstractmethod
    def table(self) -> pd.DataFrame:
        """Return the result's main figures."""

    @abstractmethod
    def _title(self) -> str: ...

    def __repr__(self) -> str:
        return f"{self._title()}\n{self.table().to_string(max_rows=12, float_format='%.4g')}"

    def _repr_html_(self) -> str:
        table = self.table().to_html(max_rows=12, float_format="{:.4g}".format, border=0)
        return f'<div class="mathjax_ignore"><p><b>{escape(self._title())}</b></p>{table}</div>'
