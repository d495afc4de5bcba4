import warnings

from netspec import book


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
