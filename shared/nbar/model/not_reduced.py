"""Why a line lacks a reduced distance. The codes are stored, so they keep their names."""

from nbar.i18n.language import notice

NOT_REDUCED = {
    "no_distance": notice("The line has no corrected distance, so none is reduced."),
    "no_height": notice(
        "No height is known. For the distance on the ellipsoid, give one station's height."
    ),
    "no_coordinates": notice("For a grid distance, give the coordinates of both stations."),
    "no_grid": notice("For a grid distance, give both stations the EPSG code of one projection."),
}
