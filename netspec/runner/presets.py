"""Read a YAML file of parameters."""

from pathlib import Path
from typing import Any

from netspec.errors import NetspecError, listing
from netspec.runner.chapters import shipped_presets
from netspec.workflow.parameters import Parameters, anchored, read_yaml


def read_preset(name: str, beside: Path = Path()) -> dict[str, Any]:
    """Return the checked parameters in a file, or in the shipped preset of that name."""
    shipped = shipped_presets()
    path = beside / Path(name).expanduser()
    if not path.is_file():
        if name.removesuffix(".yml") not in shipped:
            raise NetspecError(
                f"{path}: there is no such file. Shipped presets: {listing(shipped)}."
            )
        path = shipped[name.removesuffix(".yml")]
    values = read_yaml(path)
    if not isinstance(values, dict):
        raise NetspecError(f"{path}: a preset is a list of lines such as `lags: 2`.")
    try:
        Parameters.parse(values)
    except NetspecError as error:
        raise NetspecError(f"{path}: {error}") from None
    return anchored(values, path.parent)
