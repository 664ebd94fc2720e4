"""Open an uploaded GeoTIFF so that it can make nbar read no other file or address."""

import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import PurePath

from nbar import limits
from nbar.errors import InputError, refusal
from nbar.intake.terrain.tile import Tile, damaged
from nbar.model.sources import Source

_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")  # TIFF and BigTIFF, in each byte order
_RASTER_SUFFIXES = {".tif", ".tiff", ".hgt", ".vrt", ".dem", ".dt1", ".dt2", ".img", ".jp2", ".zip"}

_GDAL_OPTIONS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",  # no overview, mask or world file
    "GDAL_PAM_ENABLED": "NO",  # no .aux.xml
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GDAL_CACHEMAX": 16 * limits.MIB,
}
# GDAL parses the text after this mark as a coordinate system, and such a text can name a file
# for PROJ to read. nbar overwrites the mark, so GDAL uses only the numeric GeoTIFF keys.
_ESRI_MARK, _OVERWRITTEN_MARK = b"ESRI PE String", b"ESRI PE unused"
# The GeoTIFF key that says whether a system is projected or geographic, and its values.
_MODEL_TYPE_KEY, _PROJECTED, _GEOGRAPHIC, _USER_DEFINED = 1024, 1, 2, 32767


def is_elevation_model(source: Source) -> bool:
    """Rasters of other formats count too, so that they are refused with the right advice."""
    suffix = PurePath(source.name).suffix.lower()
    return source.content.startswith(_SIGNATURES) or suffix in _RASTER_SUFFIXES


@contextmanager
def opened(source: Source) -> Iterator[Tile]:
    """Open the file in memory, with no other file beside it, by GDAL's GeoTIFF driver alone."""
    import rasterio
    from pyproj.exceptions import CRSError
    from rasterio.errors import NotGeoreferencedWarning, RasterioError

    if not source.content.startswith(_SIGNATURES):
        cause = "an elevation model must be a GeoTIFF; unpack it, or convert it with gdal_translate"
        raise refusal(cause, file=source.name)
    with ExitStack() as stack:
        stack.enter_context(rasterio.Env(**_GDAL_OPTIONS))
        has_esri_text = _ESRI_MARK in source.content
        content = _without_esri_text(source.content) if has_esri_text else source.content
        memory = stack.enter_context(rasterio.MemoryFile(content))
        try:
            with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                dataset = stack.enter_context(memory.open(driver="GTiff"))
            if dataset.tags(ns="OVERVIEWS"):  # GDAL would open that file to list the overviews.
                cause = "it names another file for its overviews; save it again without them"
                raise refusal(cause, file=source.name)
            tile = Tile(source.name, dataset, has_esri_text=has_esri_text)
        except InputError:
            raise
        except (RasterioError, CRSError, ValueError):
            raise damaged(source.name) from None
        yield tile


def _without_esri_text(content: bytes) -> bytes:
    """The file with its ESRI text switched off, and its numeric keys switched on.

    ArcGIS calls the kind of system "user-defined", and GDAL then ignores the other keys. The first
    word of the text shows the true kind.
    """
    kind = _GEOGRAPHIC if _ESRI_MARK + b" = GEOGCS" in content else _PROJECTED
    order = "<" if content.startswith(b"II") else ">"
    # The key is the first after the four numbers that head the keys, of which two are always 1.
    head = re.escape(struct.pack(f"{order}2H", 1, 1)) + b"...."
    old, new = (struct.pack(f"{order}4H", _MODEL_TYPE_KEY, 0, 1, v) for v in (_USER_DEFINED, kind))
    key = re.compile(b"(?<=" + head + b")" + re.escape(old), re.DOTALL)
    return key.sub(new, content.replace(_ESRI_MARK, _OVERWRITTEN_MARK), count=1)
