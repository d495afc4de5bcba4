"""Find or download the bank data of Demirer, Diebold, Liu and Yilmaz (2018)."""

import hashlib
import os
from pathlib import Path

import pandas as pd
from platformdirs import user_cache_path

from netspec.errors import NetspecError

FILE = "ddly-data.csv"
URL = (
    "https://raw.githubusercontent.com/cfjimenezv07/GNAR_Spectral_Analysis/"
    f"d66613fa945831a5fd6ae58cd837a3042944c17f/{FILE}"
)
SHA256 = "1827e9438f58fb86305269e46e8c6dfe753890b774411cca11815bd0365c5b2d"
PACKAGE = Path(__file__).resolve().parents[1]


def cache_folder() -> Path:
    """Return where downloads go: NETSPEC_CACHE, else a clone's data/, else the user's cache."""
    if chosen := os.environ.get("NETSPEC_CACHE"):
        return Path(chosen).expanduser()
    in_clone = (PACKAGE.parent / "pyproject.toml").is_file() and (PACKAGE.parent / "data").is_dir()
    return PACKAGE.parent / "data" if in_clone else user_cache_path("netspec")


def is_ddly(path: Path) -> bool:
    """Whether a file is the study's, byte for byte."""
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest() == SHA256


def find() -> Path | None:
    """Return the file if NETSPEC_DATA or the cache has it. Never uses the network."""
    folders = [os.environ.get("NETSPEC_DATA"), cache_folder()]
    copies = [p for f in folders if f and (p := Path(f).expanduser() / FILE).is_file()]
    good = next(filter(is_ddly, copies), None)
    if copies and not good:
        raise NetspecError(
            f"{copies[0]}: the checksum is not SHA-256 {SHA256}, so the file is damaged or "
            f"edited. Move it away, or replace it with {URL}"
        )
    return good


def fetch() -> Path:
    """Return the file, downloading it first if the machine does not have it."""
    if found := find():
        return found
    import pooch

    folder = cache_folder()
    pooch.get_logger().setLevel("WARNING")
    try:
        download = pooch.HTTPDownloader(timeout=30)
        return Path(pooch.retrieve(URL, f"sha256:{SHA256}", FILE, folder, downloader=download))
    except (OSError, ValueError) as error:
        cause = "its checksum is wrong" if "SHA256" in str(error) else type(error).__name__
        raise NetspecError(
            f"The study's data could not be downloaded ({cause}). Get {URL} and save it as "
            f"{folder / FILE}, or in a folder that NETSPEC_DATA names."
        ) from None


def banks() -> pd.DataFrame:
    """Return each bank's `column` in the file, `name`, `country` and `group`, by code."""
    table = pd.read_csv(PACKAGE / "resources" / "banks.csv", index_col="code")
    return table.rename(columns={"region": "group"}).rename_axis("node")


def variances(path: Path) -> pd.DataFrame:
    """Return the 96 banks' daily variances by code. The file's ten bonds are no part of it."""
    table, known = pd.read_csv(path, sep=";", index_col=0), banks()
    dates = pd.to_datetime(table.index, format="%d/%m/%y").rename("Date")
    return pd.DataFrame(table[known["column"]].to_numpy(), dates, known.index.rename(None))
