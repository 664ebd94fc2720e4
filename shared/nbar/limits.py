"""Every size limit, in one place. docs/input.md lists them for users."""

MIB = 1024 * 1024

UPLOAD_BYTES = 128 * MIB
UNPACKED_BYTES = 512 * MIB
FILES = 100  # in one request
CAMPAIGN_FILES = 1000
EPOCHS = 500_000
SIGHTS = 4 * EPOCHS  # two ends in two faces
SERIES_FILES = 20_000  # These three are for one run of `nbar monitor`.
SERIES_BYTES = 1024 * MIB
SERIES_READINGS = 4_000_000
SERIES_REPORT_ROWS = 1_000_000  # of a text, HTML or PDF from the service
STATIONS = 10_000
TERRAIN_POINTS = 1_000_000  # of all profiles, given or sampled
RASTER_BLOCK_BYTES = 64 * MIB  # one strip or tile of a GeoTIFF, unpacked
COLUMNS = 256
ROW_CHARACTERS = 64 * 1024
JSON_DEPTH = 20
NAME_CHARACTERS = 200
NOTE_CHARACTERS = 2000
TYPED_CELLS = 20_000  # corrected cells, or new rows, in one revision
PROBLEMS = 100
LOGO_BYTES = 1 * MIB
LOGO_SIDE_PX = 3000
PDF_EPOCHS = 5000
XLSX_EPOCHS = 100_000
LISTED_SIGHTS = 10_000  # unpaired sights in one answer
PAGE_EPOCHS = 10_000
EXPORT_ROWS = 100_000
