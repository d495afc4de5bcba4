import csv

import pandas as pd
import pytest

from netspec.io.files import write_csv


@pytest.mark.parametrize("text", ["=SUM(1)", "+1+1", "-A1", "@A1", "\t=1"])
@pytest.mark.parametrize("levels", [1, 2])
def test_no_cell_label_or_name_of_a_table_becomes_a_formula(tmp_path, text, levels):
    labels = pd.MultiIndex.from_arrays([[text] * 3] * levels, names=[text, f"{text}2"][:levels])
    labels = labels if levels > 1 else labels.get_level_values(0)
    table = pd.DataFrame({0: [text] * 3, 1: pd.Categorical([text] * 3), 2: -1.5})
    write_csv(tmp_path / "t.csv", table.set_axis(labels).set_axis(labels, axis=1))
    with open(tmp_path / "t.csv", newline="") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert cells - {"", f"'{text}2"} == {f"'{text}", "-1.5"}
