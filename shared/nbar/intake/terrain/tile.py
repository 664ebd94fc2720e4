"""The heights of one elevation model, read block by block.

rasterio and pyproj are imported where they are used, as most campaigns need neither.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nbar import limits
from nbar.errors import InputError, clip, refusal
from nbar.i18n.language import Phrase
from nbar.method.arrays import Floats, Mask
from nbar.method.ellipsoid import GRS80

if TYPE_CHECKING:
    from pyproj import CRS
    from rasterio.io import DatasetReader

_COARSEST_CELL_M = 100.0
_GROUND_RANGE_M = (-500.0, 9000.0)
"""A height outside this range marks a void, even where the file declares no such value."""

_HEIGHT_TYPES = {f"{kind}{bits}" for kind in ("int", "uint", "float") for bits in (16, 32, 64)}
_METRES_IN = {
    r"m|met(re|er)s?|м": 1.0,
    r"dm|decimet(re|er)s?": 0.1,
    r"cm|centimet(re|er)s?": 0.01,
    r"mm|millimet(re|er)s?": 0.001,
    r"ft|i?foot|feet|international foot": 0.3048,
    r"us[ _-]?(survey[ _])?(ft|foot|feet)|ftus|foot_us": 1200 / 3937,
}
_SMALLEST_BLOCK_BYTES = 16 * 1024  # A smaller block takes as long to read, so it counts as this.


@dataclass
class Allowance:
    """How many more bytes may be unpacked from the elevation models of one campaign."""

    left_bytes: int = limits.UNPACKED_BYTES


class Tile:
    """Coordinates are x and y of `crs`. Raises InputError for a file that is no usable model."""

    def __init__(self, name: str, dataset: "DatasetReader", *, has_esri_text: bool) -> None:
        self.name, self._dataset = name, dataset
        self._check_the_band()
        self.crs = self._horizontal_system(has_esri_text=has_esri_text)
        self._metres_per_unit = self._vertical_unit_m()
        if not 0 < self.cell_m <= _COARSEST_CELL_M:
            raise self._refusal(
                Phrase(
                    "its cells are {cell_m:.0f} m wide, which cannot show the ground under a beam; "
                    "send a model with cells of at most {most:.0f} m",
                    cell_m=self.cell_m,
                    most=_COARSEST_CELL_M,
                )
            )

    @cached_property
    def cell_m(self) -> float:
        """A cell's size on the ground, from north to south."""
        return self._cell_on_the_map_m / self._map_scale()

    @property
    def _cell_on_the_map_m(self) -> float:
        size = self._dataset.res[1] * self.crs.axis_info[0].unit_conversion_factor
        return float(size * (GRS80.semi_major_m if self.crs.is_geographic else 1))

    @property
    def grid(self) -> tuple[object, float]:
        """The system and the cell size, which all tiles of one elevation model share."""
        return self._dataset.crs, round(self._cell_on_the_map_m, 2)

    @property
    def description(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "format": "geotiff",
            "table": "terrain",
            "header_row": 0,
            "rows": self._dataset.height,
            "columns": [],
        }

    def covers(self, x: Floats, y: Floats) -> Mask:
        column, row = self._position(x, y)
        width, height = self._dataset.width, self._dataset.height
        rounding = 1e-6  # so that no point falls between two tiles
        inside: Mask = np.abs(column - width / 2) <= width / 2 + rounding
        inside &= np.abs(row - height / 2) <= height / 2 + rounding
        return inside

    def heights_m(self, x: Floats, y: Floats, allowance: Allowance) -> Floats:
        """Bilinear between the centres of four cells; NaN where one of them is a void."""
        column, row = self._position(x, y)
        columns, column_weights = _neighbours(column, self._dataset.width)
        rows, row_weights = _neighbours(row, self._dataset.height)
        rows, columns = np.broadcast_arrays(rows[:, None], columns[None, :])
        cells_m = self._cells_m(rows.ravel(), columns.ravel(), allowance).reshape(rows.shape)
        heights_m: Floats = (cells_m * row_weights[:, None] * column_weights).sum(axis=(0, 1))
        return heights_m

    def _map_scale(self) -> float:
        """At the middle, to two decimals: 1 on a survey grid, and 2 on Web Mercator at 60°."""
        from pyproj import Proj
        from pyproj.exceptions import ProjError

        if self.crs.is_geographic:
            return 1.0
        left, bottom, right, top = self._dataset.bounds
        try:
            projection = Proj(self.crs)
            middle = projection((left + right) / 2, (bottom + top) / 2, inverse=True)
            scale = round(projection.get_factors(*middle).meridional_scale, 2)
        except ProjError:
            return 1.0
        return float(scale) if 0 < scale < np.inf else 1.0

    def _position(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """In cells from the corner. GDAL has moved a pixel-is-point file by half a cell."""
        if self.crs.is_geographic:
            turn = 2 * np.pi / self.crs.axis_info[0].unit_conversion_factor
            middle = (self._dataset.bounds.left + self._dataset.bounds.right) / 2
            x = x - turn * np.round((x - middle) / turn)
        to_cells = ~self._dataset.transform
        return (
            to_cells.a * x + to_cells.b * y + to_cells.c,
            to_cells.d * x + to_cells.e * y + to_cells.f,
        )

    def _cells_m(
        self, rows: NDArray[np.int64], columns: NDArray[np.int64], allowance: Allowance
    ) -> Floats:
        from rasterio.errors import RasterioError

        dataset = self._dataset
        block_rows, block_columns = dataset.block_shapes[0]
        blocks = rows // block_rows * dataset.width + columns // block_columns
        order = np.argsort(blocks, kind="stable")
        needed, starts = np.unique(blocks[order], return_index=True)
        allowance.left_bytes -= needed.size * max(self._block_bytes, _SMALLEST_BLOCK_BYTES)
        if allowance.left_bytes < 0:
            raise self._refusal(
                Phrase(
                    "the lines cross more than {most_mib} MiB of the unpacked model; cut it to the "
                    "lines, give it larger cells, or send profiles",
                    most_mib=limits.UNPACKED_BYTES // limits.MIB,
                )
            )

        stored = np.empty(rows.size, dataset.dtypes[0])
        for block, cells in zip(needed.tolist(), np.split(order, starts[1:]), strict=False):
            try:
                window = dataset.block_window(1, *divmod(block, dataset.width))
                values = dataset.read(1, window=window)
            except RasterioError:
                raise damaged(self.name) from None
            stored[cells] = values[rows[cells] % block_rows, columns[cells] % block_columns]
        with np.errstate(all="ignore"):
            scaled = stored.astype(float) * dataset.scales[0] + dataset.offsets[0]
            cells_m = scaled * self._metres_per_unit
            known = (cells_m >= _GROUND_RANGE_M[0]) & (cells_m <= _GROUND_RANGE_M[1])
            if dataset.nodata is not None:
                known &= stored != dataset.nodata
        return np.where(known, cells_m, np.nan)

    @property
    def _block_bytes(self) -> int:
        block_rows, block_columns = self._dataset.block_shapes[0]
        return int(block_rows * block_columns * np.dtype(self._dataset.dtypes[0]).itemsize)

    def _check_the_band(self) -> None:
        from rasterio.enums import MaskFlags

        dataset = self._dataset
        if dataset.count != 1 or dataset.dtypes[0] not in _HEIGHT_TYPES:
            raise self._refusal(
                "this looks like a picture; an elevation model has one band of heights, "
                "with 16 bits or more"
            )
        if self._block_bytes > limits.RASTER_BLOCK_BYTES:
            raise self._refusal(
                Phrase(
                    "one strip or tile of it unpacks to more than {most_mib} MiB; save it again "
                    "with gdal_translate -co TILED=YES",
                    most_mib=limits.RASTER_BLOCK_BYTES // limits.MIB,
                )
            )
        if MaskFlags.per_dataset in dataset.mask_flag_enums[0]:
            raise self._refusal(
                "it marks its voids with a mask; save it again with gdalwarp -dstnodata -9999"
            )

    def _horizontal_system(self, *, has_esri_text: bool) -> "CRS":
        from pyproj import CRS

        dataset = self._dataset
        placed = not (dataset.transform.is_identity or dataset.transform.is_degenerate)
        if dataset.crs and placed and np.isfinite(dataset.transform[:6]).all():
            crs = CRS.from_wkt(dataset.crs.to_wkt()).to_2d()
            if crs.is_geographic or crs.is_projected:
                return crs
        if has_esri_text and placed:
            raise self._refusal(
                "it does not say where it lies, except in an ESRI text, which nbar does not read; "
                "save it again with its EPSG code, by gdal_translate -a_srs"
            )
        raise self._refusal(
            "it does not say where it lies; save it as a GeoTIFF with the EPSG code of its "
            "coordinate system"
        )

    def _vertical_unit_m(self) -> float:
        """Without a stated unit it is the metre, as in SRTM. A map in feet must state it."""
        unit = (self._dataset.units[0] or "").strip()
        for pattern, metres in _METRES_IN.items():
            if re.fullmatch(pattern, unit.lower()):
                return metres
        advice = Phrase("state the unit, as in gdal_edit -units m or -units ft")
        if unit:
            raise self._refusal(
                Phrase(
                    "the unit of its heights, {unit!r}, is unknown; {advice}",
                    unit=clip(unit),
                    advice=advice,
                )
            )
        if self.crs.is_projected and self.crs.axis_info[0].unit_conversion_factor != 1:
            raise self._refusal(
                Phrase("its heights could be in feet or in metres; {advice}", advice=advice)
            )
        return 1.0

    def _refusal(self, cause: str) -> InputError:
        return refusal(cause, file=self.name)


def _neighbours(position: Floats, size: int) -> tuple[NDArray[np.int64], Floats]:
    """The two cells whose centres lie around each position, and their weights."""
    centred = np.clip(position - 0.5, 0, size - 1)
    share = centred % 1
    cells = np.array([np.floor(centred), np.ceil(centred)], np.int64)
    return cells, np.array([1 - share, share])


def damaged(name: str) -> InputError:
    return refusal("this GeoTIFF is damaged or cut off; download or save it again", file=name)
