"""Open an uploaded GeoTIFF so that it can make nbar read no other file or address."""

import re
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
_FREE_TEXT_SYSTEM = re.compile(rb"ESRI PE String")
_SPOILED_MARK = b"ESRI PE unused"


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
        content = _FREE_TEXT_SYSTEM.sub(_SPOILED_MARK, source.content)
        memory = stack.enter_context(rasterio.MemoryFile(content))
        try:
            with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                dataset = stack.enter_context(memory.open(driver="GTiff"))
            if dataset.tags(ns="OVERVIEWS"):  # GDAL would open that file to list the overviews.
                cause = "it names another file for its overviews; save it again without them"
                raise refusal(cause, file=source.name)
            tile = Tile(source.name, dataset)
        except InputError:
            raise
        except (RasterioError, CRSError, ValueError):
            raise damaged(source.name) from None
        yield tile
