"""Search near a place: the index of stations' coordinates, and the condition on it."""

import math
import re

from sqlalchemy import ColumnElement, func, select, text
from sqlalchemy.orm import Session

from nbar.archive.models import Listing, Place
from nbar.errors import refusal

EARTH_RADIUS_KM = 6371.0088
"""The mean radius (2a + b)/3 of GRS 80. Distances on this sphere are right to 0.6 %."""

# A table of stations may be a whole catalogue, so only the ends of measured lines count.
_FILL = text("""
INSERT INTO places (revision_id, latitude_deg, longitude_deg)
SELECT id, (station ->> 'latitude_deg')::float8, (station ->> 'longitude_deg')::float8
FROM revisions, json_array_elements(stations) AS station
WHERE id IN (SELECT revision_id FROM listings WHERE position = :position)
    AND station ->> 'latitude_deg' IS NOT NULL
    AND station ->> 'name' IN (
        SELECT unnest(ARRAY["from", "to"]) FROM lines WHERE revision_id = revisions.id)
ON CONFLICT DO NOTHING
""")
_WITH_POINTS = re.compile(r"([-+]?\d+(?:\.\d+)?)[,;\s]+([-+]?\d+(?:\.\d+)?)")
_WITH_COMMAS = re.compile(r"([-+]?\d+(?:,\d+)?)(?:;\s*|,?\s+)([-+]?\d+(?:,\d+)?)")


def fill(session: Session, position: int) -> None:
    """Add the places of a campaign's listed revisions, once they are computed."""
    session.connection().execute(_FILL, {"position": position})


def near(place: str, radius_km: float) -> ColumnElement[bool]:
    """Whether a listing has a station within `radius_km` of `place`, by the haversine formula."""
    latitude_deg, longitude_deg = _coordinates_deg(place)
    radius_rad = min(radius_km / EARTH_RADIUS_KM, math.pi)
    radius_deg = math.degrees(radius_rad)
    cosines = math.cos(math.radians(latitude_deg)) * func.cosd(Place.latitude_deg)
    haversine = _haversine(Place.latitude_deg - latitude_deg) + cosines * _haversine(
        Place.longitude_deg - longitude_deg
    )
    return Listing.revision_id.in_(
        select(Place.revision_id).where(
            Place.latitude_deg.between(latitude_deg - radius_deg, latitude_deg + radius_deg),
            haversine <= math.sin(radius_rad / 2) ** 2,
        )
    )


def _haversine(angle_deg: ColumnElement[float]) -> ColumnElement[float]:
    return (1 - func.cosd(angle_deg)) * 0.5


def _coordinates_deg(place: str) -> tuple[float, float]:
    typed = place.strip().replace("−", "-")
    if found := _WITH_POINTS.fullmatch(typed) or _WITH_COMMAS.fullmatch(typed):
        latitude_deg, longitude_deg = (float(part.replace(",", ".")) for part in found.groups())
        if abs(latitude_deg) <= 90 and abs(longitude_deg) <= 360:
            return latitude_deg, longitude_deg
    cause = "write the latitude and then the longitude in decimal degrees, as 49.45, 24.94"
    raise refusal(cause, column="near", value=place)
