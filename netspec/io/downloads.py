"""Find a published file on this machine, or download it, and check it either way."""

import os
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path

from netspec.errors import NetspecError
from netspec.io.files import checksum

PACKAGE = Path(__file__).resolve().parents[1]


def cache_folder() -> Path:
    """Return where downloads go: NETSPEC_CACHE, else a clone's data/, else the user's cache."""
    if chosen := os.environ.get("NETSPEC_CACHE"):
        return Path(chosen).expanduser()
    in_clone = (PACKAGE.parent / "pyproject.toml").is_file() and (PACKAGE.parent / "data").is_dir()
    return PACKAGE.parent / "data" if in_clone else user_cache_path("netspec")


class Published(NamedTuple):
    """A file's `name` inside a data folder, its address and its checksum."""

    name: str
    url: str
    sha256: str

    def find(self) -> Path | None:
        """Return the file if NETSPEC_DATA or the cache has it. Never uses the network."""
        given = Path(os.environ.get("NETSPEC_DATA") or cache_folder()).expanduser()
        folders, names = (given, cache_folder()), (self.name, Path(self.name).name)
        copies = [path for f in folders for name in names if (path := f / name).is_file()]
        good = next((path for path in copies if checksum(path) == self.sha256), None)
        if copies and not good:
            raise NetspecError(
                f"{copies[0]}: the checksum is not SHA-256 {self.sha256}, so the file is damaged "
                f"or edited. Move it away, or replace it with {self.url}"
            )
        return good

    def fetch(self) -> Path:
        """Return the file, downloading it first if the machine does not have it."""
        if found := self.find():
            return found
        import pooch

        target = cache_folder() / self.name
        pooch.get_logger().setLevel("WARNING")
        try:
            download = pooch.HTTPDownloader(timeout=30)
            pooch.retrieve(self.url, self.sha256, target.name, target.parent, downloader=download)
        except (OSError, ValueError) as error:
            cause = "its checksum is wrong" if "SHA256" in str(error) else type(error).__name__
            raise NetspecError(
                f"{target.name} could not be downloaded ({cause}). Get {self.url} and save it as "
                f"{target}, or in a folder that NETSPEC_DATA names."
            ) from None
        return target
