"""Execute a notebook in this process, and keep the outputs that a kernel would give."""

import io
import warnings
from base64 import b64encode
from contextlib import contextmanager, redirect_stderr, redirect_stdout

import matplotlib.pyplot as plt
from cells import code_cells
from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from nbformat import from_dict
from traitlets.config import Config


@contextmanager
def new_shell(**options):
    """Start an IPython shell, and afterwards undo what a chapter's set-up does to the process."""
    config = Config(HistoryManager={"enabled": False}, InteractiveShell={"cache_size": 0})
    with warnings.catch_warnings(), plt.rc_context():
        shell = InteractiveShell.instance(config=config, **options)
        try:
            yield shell
        finally:
            plt.uninstall_repl_displayhook()
            shell.user_ns.clear()  # IPython holds on to every shell until the process ends
            shell.cleanup()
            InteractiveShell.clear_instance()
            plt.close("all")


def execute(notebook):
    """Run the code cells, less those tagged `skip-execution`, and raise the first error."""
    with new_shell(displayhook_class=_Results, display_pub_class=_Displays) as shell:
        warnings.simplefilter("default")
        for hidden in (DeprecationWarning, PendingDeprecationWarning, ResourceWarning):
            warnings.simplefilter("ignore", hidden)  # as outside pytest
        shell.shown = {}
        for cell in code_cells(notebook):
            if "skip-execution" not in cell.metadata.get("tags", ()):
                shell.outputs = cell.outputs = []
                with (
                    redirect_stdout(_Stream("stdout", cell.outputs)),
                    redirect_stderr(_Stream("stderr", cell.outputs)),
                ):
                    shell.run_cell(cell.source).raise_error()


def _output(kind, data, metadata, **more):
    texts = {mime: b64encode(v).decode() if isinstance(v, bytes) else v for mime, v in data.items()}
    return from_dict({"output_type": kind, "data": texts, "metadata": metadata or {}, **more})


class _Stream(io.TextIOBase):
    """Adds printed text to a cell's outputs."""

    def __init__(self, name, outputs):
        self.name, self.outputs = name, outputs

    def write(self, text):
        if not self.outputs or self.outputs[-1].get("name") != self.name:
            self.outputs.append(from_dict({"output_type": "stream", "name": self.name, "text": ""}))
        self.outputs[-1].text += text
        return len(text)


class _Results(DisplayHook):
    """Adds the value of a cell's last line to its outputs."""

    def write_output_prompt(self):
        pass

    def write_format_data(self, data, metadata=None):
        self.shell.outputs.append(_output("execute_result", data, metadata, execution_count=None))

    def finish_displayhook(self):
        pass


class _Displays(DisplayPublisher):
    """Adds what a cell displays to its outputs, or puts it in the place of an earlier display."""

    def publish(self, data, metadata=None, *, transient=None, update=False):
        output, name = _output("display_data", data, metadata), (transient or {}).get("display_id")
        if update:
            self.shell.shown[name].update(output)
        else:
            self.shell.outputs.append(output)
            self.shell.shown[name] = output
