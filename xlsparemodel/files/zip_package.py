"""The zip archive that an .xlsx, .xlsb or .ods file is."""

import posixpath
from io import BytesIO
from typing import IO
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

from xlsparemodel.files.limits import MOST_BYTES

# Sheets pack about 10 to 1. Only a file that is large when unpacked is held to this.
MOST_PACKING, SMALL = 200, 100 * 10**6


class Package:
    """Parts are found whatever their case and slashes. Raises KeyError if one is missing."""

    def __init__(self, content: bytes) -> None:
        self.content, self._archive = content, ZipFile(BytesIO(content))
        self.names = {name.replace("\\", "/").lower(): name for name in self._archive.namelist()}
        self.unpacked = sum(part.file_size for part in self._archive.infolist())

    @property
    def most_unpacked(self) -> int:
        return min(MOST_BYTES, max(SMALL, MOST_PACKING * len(self.content)))

    def open(self, name: str) -> IO[bytes]:
        return self._archive.open(self.names[name.lstrip("/").lower()])

    def size(self, name: str) -> int:
        """Unpacked, as the archive declares it."""
        return self._archive.getinfo(self.names[name.lstrip("/").lower()]).file_size

    def read(self, name: str) -> bytes:
        """Never unpacks more than the archive declares."""
        with self.open(name) as part:
            return part.read(self.size(name) + 1)

    def check_shared_parts(self) -> None:
        """calamine unpacks these whole, so they must be as small as they are declared to be."""
        for name in self.names:
            if posixpath.dirname(name) in ("xl", "xl/_rels", "_rels"):
                with self.open(name) as part:
                    while part.read(2**20):
                        pass

    def links(self, workbook: str) -> dict[str | None, str]:
        """The parts that the workbook's ids stand for."""
        return {
            link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))
            for link in fromstring(self.read(f"xl/_rels/{workbook}.rels"))
        }
