from netspec.io.files import write_text
from netspec.workflow import folders


def stage(folder, **files):
    """Return the folder of a report that is built and not yet published."""
    staging = folders.begin(folder)
    for name, text in files.items():
        write_text(staging / name, text)
    return staging


def everything(folder):
    """Return the text of each file, less netspec's own records."""
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    shown = (f for f in files if f.name != "netspec.json" and not f.parts[0].startswith(".netspec"))
    return {file.as_posix(): (folder / file).read_text() for file in shown}
