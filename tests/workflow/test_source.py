"""What `kind = auto` takes a file for."""

import numpy as np
import pandas as pd
import pytest
from support import TESTS, close, real, refused, ring_panel

from netspec.workflow.dataset import Dataset
from netspec.workflow.parameters import Parameters

LINKED = ["flu_japan", "gdp", "irishwind", "load", "nhs", "pm10", "price", "traffic", "ukwind"]
UNLINKED = ["aaacgo2022", "dy2009", "gg2018", "gghm2022", "jcggh2022"]
POSITIVE = np.exp(ring_panel()[0])
BARS = pd.read_csv(TESTS / "layouts" / "clean.csv", index_col=0)


@pytest.mark.parametrize("panel", [POSITIVE, POSITIVE / 10 + 100 + np.arange(6), 1 / POSITIVE / 9])
def test_a_positive_panel_is_levels_with_a_note(own, panel):
    run = own(panel)
    close(run.panel, panel, 1e-9)
    (note,) = (row for row in run.quality.rows if row[2].startswith("read as levels"))
    assert (run.kind, note[1]) == ("levels", "flagged")
    assert "`kind`" in note[2]


@pytest.mark.parametrize(
    ("panel", "cause"),
    [
        (POSITIVE.add_suffix(".Close"), "closing prices"),
        (POSITIVE.add_prefix("Adj Close "), "closing prices"),
        (POSITIVE * 1e-4, "variances"),
        (POSITIVE.add_prefix("rv_"), "variances"),
        (BARS.iloc[:, :4].set_axis(["aa", "bb", "cc", "dd"], axis=1), "High=bb"),
        (BARS[["Open", "Close"]], "High, Low"),
    ],
)
def test_evidence_of_prices_or_variances_stops_the_guess(own, panel, cause):
    with refused("panel.csv", cause, "`kind`"):
        own(panel).panel  # noqa: B018


@pytest.mark.slow
@pytest.mark.parametrize("name", LINKED + UNLINKED)
def test_real_panels_need_no_option(name):
    data, edges = real(f"panels/{name}.csv"), real("panels") / f"{name}_edges.csv"
    dataset = Dataset(Parameters(data=str(data), network=str(edges) if edges.exists() else None))
    dataset.preflight()
    assert dataset.kind == "levels"
    assert dataset.read == [c for c in pd.read_csv(data) if c not in ("date", "year")]
