"""Save the tables and figures of a notebook that is no chapter."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from netspec.io.files import file_name, write_csv
from netspec.plots.style import figure_of
from netspec.workflow.keeping import Keeper


def save_results(
    folder: str | Path,
    tables: Mapping[str, pd.DataFrame],
    figures: Mapping[str, Any] | None = None,
    prefix: str = "",
) -> None:
    """Write tables as CSV and figures as PNG. A file that you have changed goes to kept/ first.

    Parameters
    ----------
    folder : str or Path
        It gets the folders tables/ and figures/.
    tables : mapping
        DataFrames by name. Their index is written too.
    figures : mapping, optional
        Figures by name, or the axes that the functions of `plots` return.
    prefix : str
        The start of each file's name.

    Examples
    --------
    >>> ns.save_results("results", {"shares": pd.DataFrame(np.eye(2))})
    Wrote the results to results: 1 in tables/ and 0 in figures/.
    """
    figures = figures or {}
    keeper = Keeper(Path(str(folder)).expanduser())
    keeper.folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        with keeper.writing(f"tables/{file_name(prefix + name)}.csv") as path:
            write_csv(path, table.reset_index(), index=False)
    for name, drawn in figures.items():
        with keeper.writing(f"figures/{file_name(prefix + name)}.png") as path:
            figure_of(drawn).savefig(path, format="png")
    print(
        f"Wrote the results to {folder}: {len(tables)} in tables/ and {len(figures)} in figures/."
    )
