"""Make an error of each deprecation that the library or a chapter triggers.

pyproject.toml does that for the code that a test calls. A chapter has filters of its own and would
show a note, so conftest.py has this file run at the start of every kernel, and in each set-up cell.
"""


def forbid_deprecations():
    import warnings

    for kind in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
        warnings.filterwarnings("error", category=kind, module="netspec|__main__")


if __name__ == "__main__":
    forbid_deprecations()
    del forbid_deprecations  # a kernel runs this file among the chapter's variables
