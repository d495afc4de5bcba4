import warnings

import pytest

from netspec import book
from netspec.workflow.parameters import Parameters


def test_warnings_that_differ_are_all_shown_and_repeats_are_not(monkeypatch):
    shown = []
    monkeypatch.setattr(book, "say", lambda text, note: shown.append(text))
    lost = [f"{n} of 32 windows have no result, those ending 2009-01-05." for n in (4, 7)]
    dates = [f"Many dates are missing from the panel: about {n}." for n in (31, 44)]
    with warnings.catch_warnings():
        book._show_warnings_as_notes()
        for text in [*lost, lost[0], *dates]:
            warnings.showwarning(text)
    assert shown == [f"Warning: {text}" for text in (*lost, dates[0])]


@pytest.mark.parametrize(
    ("given", "told"),
    [
        ({"out": "/some/where", "lags": "BIC"}, "the defaults."),
        (
            {"data": "/some/where/a.csv", "stages": "2,1", "nodes": {"a": "x"}},
            "`data` = a.csv, `nodes` = {'a': 'x'}, `stages` = [2, 1], and otherwise the defaults.",
        ),
    ],
)
def test_a_page_names_its_parameters_and_no_folder(given, told):
    assert book._settings(Parameters.parse(given)) == f"Parameters of this run: {told}"
