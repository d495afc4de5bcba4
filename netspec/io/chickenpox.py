"""Weekly chickenpox cases in Hungary's counties, and their borders (Rozemberczki et al., 2021)."""

from __future__ import annotations

from pathlib import Path

from netspec.errors import NetspecError
from netspec.io.downloads import Published

CREDIT = "Hungarian chickenpox cases, Rozemberczki et al. (2021)"
_URL = (
    "https://raw.githubusercontent.com/teofizzy/chicken_pox_case_count_prediction/"
    "805c511c964049258ed84aa30117b9368f5d9420/data/"
)
_CHECKSUMS = {
    "hungary_chickenpox.csv": "bd1b802f1059b9b0f0d2c29d6171bc2f302994f81a92d7c7bb25191f76dc4a23",
    "hungary_county_edges.csv": "0061c603b935f3722b7c621e545a30f9129b0c0c619bd4bd30e62a7975c8d609",
}
FILES = [Published(f"chickenpox/{name}", _URL + name, sha) for name, sha in _CHECKSUMS.items()]


def chickenpox_files(download: bool = False) -> tuple[Path, Path]:
    """Find the weekly chickenpox cases of Hungary's 20 counties, and their borders.

    The data are those of Rozemberczki et al. (2021), doi:10.24432/C5103B. They are looked for in
    the folder that NETSPEC_DATA names, and among earlier downloads.

    Parameters
    ----------
    download : bool
        Whether to download files that are not there. Nothing else uses the network.

    Returns
    -------
    cases, borders : Path
        For `read_panel` and `read_network`.

    Examples
    --------
    >>> def chickenpox():  # the first call downloads the files
    ...     cases, borders = ns.chickenpox_files(download=True)
    ...     return ns.read_panel(cases), ns.read_network(borders)
    """
    cases, borders = (file.fetch() if download else file.find() for file in FILES)
    if not cases or not borders:
        raise NetspecError(
            "The chickenpox data are not on this machine. Set download to True, or run "
            "`netspec run --data chickenpox` once."
        )
    return cases, borders
