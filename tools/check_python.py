"""Stop `make` before it installs, if the packages in constraints.txt do not serve this Python.

This file must itself run on old Pythons.
"""

import platform
import sys


def complaint(version: tuple, system: str, machine: str) -> str:
    """Return why the pins do not serve a Python such as (3, 15, 0), or nothing if they do."""
    # The last numba for Intel Macs has no wheel for 3.14, and the pinned NumPy none for 3.15.
    newest = 13 if (system, machine) == ("darwin", "x86_64") else 14
    if version == (3, 14, 1):
        cause = "networkx excludes it"
    elif not (3, 11) <= version[:2] <= (3, newest):
        cause = f"on this machine they need 3.11 to 3.{newest}"
    else:
        return ""
    return (
        f"The pinned packages do not serve Python {'.'.join(map(str, version))}: {cause}. "
        "Name another, as in: make PYTHON=python3.13"
    )


if __name__ == "__main__":
    sys.exit(complaint(sys.version_info[:3], sys.platform, platform.machine()) or 0)
