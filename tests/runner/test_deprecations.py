"""A deprecation that our code triggers fails the tests, however that code is run."""

import warnings

import matplotlib as mpl
import pytest
from support import refused

from netspec.runner import chapters

KINDS = ["DeprecationWarning", "PendingDeprecationWarning", "FutureWarning"]
SET_UP = """
import warnings
from netspec.book import Book
book = Book.open({"out": out}, needs="nothing")
"""


def warn_from(module, kind):
    warnings.warn_explicit("old", kind, "file.py", 1, module)


@pytest.mark.parametrize("module", ["netspec.plots.style", "<string>"])
@pytest.mark.parametrize(
    "kind", [mpl.MatplotlibDeprecationWarning, PendingDeprecationWarning, FutureWarning]
)
def test_in_the_library_and_the_plain_notebooks(module, kind):
    with pytest.raises(kind):
        warn_from(module, kind)


def test_not_in_another_package():
    with warnings.catch_warnings(record=True) as caught:
        warn_from("yfinance.utils", FutureWarning)
    assert len(caught) == 1


@pytest.mark.parametrize("kind", KINDS)
def test_in_a_chapter_without_a_kernel(stand_ins, sketch, tmp_path, kind):
    stand_ins({1: f"{SET_UP}warnings.warn('old', {kind})"})
    with pytest.raises(Warning, match="old"):
        sketch("run", "--data", "a.csv", cwd=tmp_path, read=chapters.Chapter.read)


@pytest.mark.slow
def test_in_a_kernel(stand_ins, tmp_path):
    """Of the three kinds, this is the one for which IPython sets a filter of its own."""
    stand_ins({1: f"{SET_UP}warnings.warn('old', DeprecationWarning)"})
    notebook = chapters.select([1])[1].read()
    with refused("DeprecationWarning: old"):
        chapters.execute(
            notebook, tmp_path / "o.ipynb", {"out": "out"}, {"NETSPEC_STAGING": str(tmp_path)}
        )
