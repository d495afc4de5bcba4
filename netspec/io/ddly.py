"""Find or download the bank data of Demirer, Diebold, Liu and Yilmaz (2018)."""

from pathlib import Path

import pandas as pd

from netspec.io.downloads import PACKAGE, Published
from netspec.io.files import checksum

FILE = "ddly-data.csv"
URL = (
    "https://raw.githubusercontent.com/cfjimenezv07/GNAR_Spectral_Analysis/"
    f"d66613fa945831a5fd6ae58cd837a3042944c17f/{FILE}"
)
SHA256 = "1827e9438f58fb86305269e46e8c6dfe753890b774411cca11815bd0365c5b2d"


def is_ddly(path: Path) -> bool:
    """Whether a file is the study's, byte for byte."""
    return checksum(path) == SHA256


def find() -> Path | None:
    """Return the file if NETSPEC_DATA or the cache has it. Never uses the network."""
    return Published(FILE, URL, SHA256).find()


def fetch() -> Path:
    """Return the file, downloading it first if the machine does not have it."""
    return Published(FILE, URL, SHA256).fetch()


def banks() -> pd.DataFrame:
    """Return each bank's `column` in the file, `name`, `country` and `group`, by code."""
    table = pd.read_csv(PACKAGE / "resources" / "banks.csv", index_col="code")
    return table.rename(columns={"region": "group"}).rename_axis("node")


def variances(path: Path) -> pd.DataFrame:
    """Return the 96 banks' daily variances by code. The file's ten bonds are no part of it."""
    table, known = pd.read_csv(path, sep=";", index_col=0), banks()
    dates = pd.to_datetime(table.index, format="%d/%m/%y").rename("Date")
    return pd.DataFrame(table[known["column"]].to_numpy(), dates, known.index.rename(None))
