"""Runs inside a kernel, so that each chapter finds it as the first one did."""

import gc
import os
import sys
import warnings
from contextlib import ExitStack, chdir
from typing import Any

import matplotlib as mpl  # here, so that its remarks on a read-only home reach no chapter
import numpy as np

_undo = ExitStack()


def wipe(shell: Any) -> None:
    """Undo what the last chapter did to an IPython shell. Imports and compiled code stay."""
    shell.init_display_formatter()
    for name in set(shell.user_ns) - set(shell.user_ns_hidden):
        del shell.user_ns[name]  # first, or reset() would search live figures for garbage
    shell.reset()
    if plt := sys.modules.get("matplotlib.pyplot"):
        plt.close("all")
        plt.uninstall_repl_displayhook()  # or pyplot would miss its hook once the old ones return
    mpl.rc_file_defaults()
    if pd := sys.modules.get("pandas"):
        with warnings.catch_warnings(action="ignore"):  # of each deprecated option
            pd.reset_option("all")
    _undo.close()
    gc.collect()
    gc.freeze()  # what is left belongs to modules, and later collections need not search it
    gc.set_threshold(50_000)  # figures make many small objects, and little garbage

    _undo.enter_context(warnings.catch_warnings())  # also forgets which were shown
    _undo.enter_context(chdir(os.getcwd()))
    _undo.callback(np.seterr, **np.geterr())
    _undo.callback(np.set_printoptions, **np.get_printoptions())
    hooks = {event: list(functions) for event, functions in shell.events.callbacks.items()}
    _undo.callback(shell.events.callbacks.update, hooks)
