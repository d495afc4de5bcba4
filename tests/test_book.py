import io
import re
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import netspec as ns
from netspec import book
from netspec.plots._saving import rendered
from netspec.plots.style import figure_of
from netspec.workflow.parameters import Parameters


def test_warnings_that_differ_are_shown_and_a_flood_of_them_is_cut_short(monkeypatch):
    shown = []
    monkeypatch.setattr(book, "say", lambda *texts, note: shown.append(" ".join(texts).strip()))
    lost = [f"{n} of 32 windows have no result, those ending 2009-01-05." for n in (4, 7)]
    named = [f"Series s{n} is constant." for n in range(5)]
    dates = [f"Many dates are missing from the panel: about {n**5:.3g}." for n in range(30)]
    with warnings.catch_warnings():
        book._show_warnings_as_notes()
        for text in [*lost, lost[0], *named, *dates]:
            warnings.showwarning(text)
    last = f"{dates[2]} More warnings like this are not shown."
    assert shown == [f"Warning: {text}" for text in (*lost, *named, *dates[:2], last)]


def shown_cells(table, tmp_path, monkeypatch):
    shown = []
    monkeypatch.setattr(book, "display", lambda bundle, raw: shown.append(bundle["text/html"]))
    book.Book(Parameters(out=str(tmp_path))).table(table)
    return re.findall("<td>(.*?)</td>", shown[0])


def test_a_table_keeps_its_decimals_and_shows_what_they_would_lose(tmp_path, monkeypatch):
    table = pd.DataFrame({"p": [0.51, 0.72, 0.33, 0.0002, -0.00031, 0.0, 0.9, np.nan]})
    expected = ["0.510", "0.720", "0.330", "0.0002", "-0.0003", "0.000", "0.900", "–"]
    assert shown_cells(table, tmp_path, monkeypatch) == expected


@pytest.mark.parametrize("kind", [float, "float32", "Float64", object])
def test_only_zero_is_shown_as_zero(kind, tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    values = rng.standard_normal((20, 12)) * 10.0 ** rng.integers(-np.arange(12), 3, (20, 12))
    cells = shown_cells(pd.DataFrame(values).astype(kind), tmp_path, monkeypatch)
    for cell, value in zip(cells, values.ravel(), strict=True):
        number = float(cell.replace(",", ""))
        assert number != 0
        assert 0 < value / number < 1 if "&" in cell else number == pytest.approx(value, rel=1)


def test_a_rounded_table_is_not_padded_with_zeros(tmp_path, monkeypatch):
    table = pd.DataFrame({"z": [2.46, -0.71, -0.02, 0.33]}).round(1)
    assert shown_cells(table, tmp_path, monkeypatch) == ["2.5", "-0.7", "0.0", "0.3"]


def test_one_difference_near_zero_leaves_the_others_their_decimals(tmp_path, monkeypatch):
    table = pd.DataFrame({"loss": [-2.5, -0.00005, 0.0, 4.321], "p": [0.5, 0.25, 3e-9, 0.1]})
    cells = shown_cells(table, tmp_path, monkeypatch)
    assert cells[::2] == ["-2.50", "-5e-05", "0.00", "4.32"]
    assert cells[1::2] == ["0.5", "0.25", "3e-09", "0.1"]


def test_a_chapter_without_data_names_none_and_credits_its_own(tmp_path, monkeypatch):
    shown, stamps = [], []
    monkeypatch.setattr(book, "display", lambda bundle, **_: shown.append(bundle["text/plain"]))
    monkeypatch.setattr(
        book, "rendered", lambda _, source, *a, **k: stamps.append(source) or (b"", b"")
    )
    given = {"data": "absent.csv", "start": 2010, "seed": 3, "out": str(tmp_path)}
    with warnings.catch_warnings(), plt.rc_context():
        chapter = book.Book.open(given, needs="nothing")
    assert shown[0].startswith("Parameters of this run: `seed` = 3, and otherwise")
    chapter.figure(plt.axes(), "one", "alt", credit="A table")
    chapter.figure(plt.axes(), "two", "alt", example=True)
    assert stamps == ["Data: A table", "Simulated example"]


def test_a_saved_figure_can_be_changed_and_saved_as_a_fresh_one_would_be():
    def draw():
        return figure_of(ns.plots.lines(pd.DataFrame({"a": [1, 3], "b": [2, 1]}), "x", "y"))

    def change(figure):
        figure.axes[0].set(ylim=(0, 50_000), title="New", xlabel="Two\nlines")
        png, pdf = rendered(figure, "Second source", "alt")
        assert pdf.startswith(b"%PDF")
        return plt.imread(io.BytesIO(png))

    saved = draw()
    rendered(saved, "First source", "alt")
    again, fresh = change(saved), change(draw())
    plt.close("all")
    assert (abs(again - fresh) > 0.3).mean() < 1e-4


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


def awkward_figure():
    """Draw panels whose titles must make way for a factor and a second axis, or need not."""
    figure, axes = plt.subplots(2, 2, figsize=(6, 4), layout="constrained", sharex=True)
    for ax in axes.flat:
        ax.set_title("A title", loc="left")
    axes[0, 0].set_title("A title", loc="left", size=7, pad=12)
    axes[0, 1].secondary_xaxis("top", functions=(np.negative, np.negative))
    axes[1, 0].set(xlabel="x", ylabel="y")
    axes[1, 1].set_ylim(0, 1e-7)
    plt.close(figure)
    return figure


@pytest.mark.parametrize("twin", [False, True])
def test_a_final_figure_differs_in_no_pixel(twin):
    first, second = awkward_figure(), awkward_figure()
    for figure in (first, second) if twin else ():
        figure.axes[0].twiny()
    assert rendered(first, "source", "alt", final=True)[0] == rendered(second, "source", "alt")[0]


def test_both_files_take_one_layout_and_one_drawing_each(monkeypatch):
    figure, calls = awkward_figure(), []
    engine, execute = figure.get_layout_engine(), figure.get_layout_engine().execute
    monkeypatch.setattr(engine, "execute", lambda one: calls.append("layout") or execute(one))
    figure.canvas.mpl_connect("draw_event", lambda _: calls.append("drawing"))
    rendered(figure, "source", "alt")
    assert calls == ["layout", "drawing", "drawing"]
    assert (figure.get_layout_engine(), figure.dpi) == (engine, plt.rcParams["figure.dpi"])
