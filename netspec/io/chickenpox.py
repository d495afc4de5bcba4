"""Weekly chickenpox cases in Hungary's counties, and their borders (Rozemberczki et al., 2021)."""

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
    """Return the paths of the cases and of the borders, for `read_panel` and `read_network`.

    They are looked for in NETSPEC_DATA and among earlier downloads. Only `download=True` may use
    the network.
    """
    cases, borders = (file.fetch() if download else file.find() for file in FILES)
    if not cases or not borders:
        raise NetspecError(
            "The chickenpox data are not on this machine. Set download to True, or run "
            "`netspec run --data chickenpox` once."
        )
    return cases, borders
