import pytest
from support import ring_panel

from netspec.workflow.analysis import Analysis
from netspec.workflow.parameters import Parameters


@pytest.fixture
def own(tmp_path):
    """Analyse a panel from a file, with a cache."""

    def go(panel=None, **given):
        (ring_panel()[0] if panel is None else panel).to_csv(tmp_path / "panel.csv")
        base = {"data": tmp_path / "panel.csv", "screening": "report", "lags": 1}
        return Analysis(Parameters.parse(base | given), tmp_path / "cache")

    return go
