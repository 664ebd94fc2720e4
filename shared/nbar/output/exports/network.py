"""What every export is made from: observations between marks, and the stations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nbar import limits
from nbar.errors import nearest, refusal, short_list
from nbar.i18n.language import ENGLISH, Phrase, either
from nbar.method.arrays import Floats
from nbar.method.ellipsoid import Ellipsoid, Position
from nbar.model.campaign import CampaignResults
from nbar.model.names import usual_spellings
from nbar.model.stations import ELLIPSOID, SEA_LEVEL, Station
from nbar.output.exports.ellipsoids import describe, on_ellipsoid
from nbar.output.exports.observations import Observation, observations_of, why_no_chords

PER = ("line", "epoch")
MODELS = ("refined", "paper")
OWN_FRAME = "stations"  # as a reference frame: the system that the stations were given in

_SAME_PLACE_M = 0.001


@dataclass(frozen=True)
class ExportOptions:
    per: str = "line"
    model: str = "refined"
    fixed: Sequence[str] = ()
    reference_frame: str | None = None


@dataclass(frozen=True)
class Network:
    observations: list[Observation]
    names: list[str]  # of the stations that the observations join
    stations: dict[str, Station]  # some may have a height alone
    fixed: set[str]
    options: ExportOptions
    notes: list[str]
    lacking_chords: str  # why some line has no distance, if one has none

    @cached_property
    def without_coordinates(self) -> list[str]:
        return [n for n in self.names if n not in self.stations or not self.stations[n].located]

    @property
    def no_points_note(self) -> str:
        lacking = short_list(self.without_coordinates)
        lacks = "no coordinates on an ellipsoid" if self._has_local_grid else "no coordinates"
        return f"No points are written, fixed or free: there are {lacks} for {lacking!r}."

    @property
    def _has_local_grid(self) -> bool:
        return any(station.local_m for station in self.stations.values())

    def require_chords(self) -> None:
        if self.lacking_chords:
            raise refusal(self.lacking_chords)

    def require_coordinates(self) -> None:
        if self.without_coordinates and self._has_local_grid:
            raise refusal(
                "this export needs points on an ellipsoid, and the stations are in a local grid; "
                "give their EPSG code, or export with no fixed stations in another format"
            )
        if self.without_coordinates:
            raise refusal(
                Phrase(
                    "this export needs coordinates for {without_coordinates}; supply a stations "
                    "table with name, latitude, longitude and height_m",
                    without_coordinates=short_list(self.without_coordinates),
                )
            )

    @cached_property
    def ellipsoid(self) -> Ellipsoid:
        """The one ellipsoid of all the stations."""
        first, *others = dict.fromkeys(self.stations[n].position.ellipsoid for n in self.names)
        for other in others:
            if not first.is_same_as(other):
                raise refusal(
                    Phrase(
                        "the campaigns' coordinates are on two ellipsoids, {first} and {other}; "
                        "give them one stations table",
                        first=describe(first),
                        other=describe(other),
                    )
                )
        return first

    @cached_property
    def origin(self) -> Position:
        """The origin of the tangent frame: the first station, brought down to the ellipsoid."""
        first = self.stations[self.names[0]].position
        return Position(first.latitude_deg, first.longitude_deg, 0.0, self.ellipsoid)

    @property
    def origin_note(self) -> str:
        return (
            "Coordinates are Cartesian, in the frame tangent at latitude "
            f"{self.origin.latitude_deg:.10f}, longitude {self.origin.longitude_deg:.10f}, "
            f"height 0 on the ellipsoid {describe(self.ellipsoid)}. The third is not a height."
        )

    def north_east_up_m(self, name: str) -> Floats:
        return self.origin.local_m(self.stations[name].position)

    def zenith_rad_from(self, vertical_of: Position, observed: Observation) -> float:
        """The angle between the observed line and the normal at another position."""
        start, end = (self.stations[name].position for name in (observed.start, observed.end))
        north_m, east_m, _ = start.local_m(end)
        azimuth_rad, z_rad = math.atan2(east_m, north_m), observed.zenith_rad
        level = math.sin(z_rad) * np.array([math.cos(azimuth_rad), math.sin(azimuth_rad)])
        return math.acos(vertical_of.frame[2] @ (start.frame.T @ [*level, math.cos(z_rad)]))

    def on(self, ellipsoid: Ellipsoid) -> "Network":
        """The same network in space, for a program that computes on `ellipsoid`.

        The stations keep their geocentric coordinates. Their normals turn by up to a few
        arcseconds, and the zenith angles are turned with them.
        """
        if self.ellipsoid.is_same_as(ellipsoid):
            return self
        given = [self.stations[name] for name in self.names]
        stations = {station.name: station for station in on_ellipsoid(given, ellipsoid)}
        observations = [
            replace(o, zenith_rad=self.zenith_rad_from(stations[o.start].position, o))
            for o in self.observations
        ]
        notes = [
            f"TAKE CARE: the points and zenith angles below refer to {describe(ellipsoid)}.",
            "The points keep the geocentric X, Y, Z of your own system; no datum is shifted.",
            "So their latitudes, longitudes and heights are not yours: add no geoid model, and no "
            "coordinates, heights or angles from elsewhere.",
            f"Convert the adjusted X, Y, Z back on {describe(self.ellipsoid)}.",
        ]
        return replace(self, observations=observations, stations=stations, notes=self.notes + notes)


def gather(campaigns: list[CampaignResults], options: ExportOptions) -> Network:
    """Several campaigns make one network, joined where their station names are equal."""
    for name, value, choices in (("per", options.per, PER), ("model", options.model, MODELS)):
        if value not in choices:
            raise refusal(
                Phrase("must be {choices}", choices=either(choices)), column=name, value=value
            )
    usual = usual_spellings([*map(_names_in, campaigns), options.fixed])
    options = replace(options, fixed=[usual.get(name, name) for name in options.fixed])
    observations = [
        replace(o, start=usual.get(o.start, o.start), end=usual.get(o.end, o.end))
        for number, results in enumerate(campaigns, 1)
        for o in observations_of(results, f"c{number}", per=options.per, model=options.model)
    ]
    if not observations:
        raise refusal("there is nothing to export: every epoch is excluded")
    names = list(dict.fromkeys(name for o in observations for name in (o.start, o.end)))
    for name in set(options.fixed) - set(names):
        raise refusal(
            Phrase(
                "no exported line has this station{hint}",
                hint=nearest(name, names[: limits.STATIONS]),
            ),
            column="fixed",
            value=name,
        )
    given = [replace(s, name=usual.get(s.name, s.name)) for c in campaigns for s in c.stations]
    marked = {station.name for station in given if station.fixed}
    notes = _notes(campaigns, options, observations)
    notes += (f"{other!r} is taken for the station {name!r}." for other, name in usual.items())
    fixed = set(options.fixed) or marked & set(names)
    lacking = next(filter(None, map(why_no_chords, campaigns)), "")
    return Network(observations, names, _stations(given), fixed, options, notes, lacking)


def _names_in(results: CampaignResults) -> list[str]:
    return [*results.lines["from"], *results.lines["to"], *(s.name for s in results.stations)]


def _stations(given: list[Station]) -> dict[str, Station]:
    """Where one campaign has a station's coordinates and another its height, the first wins."""
    if {ELLIPSOID, SEA_LEVEL} <= {station.heights for station in given}:
        given = [replace(s, height_m=s.ellipsoid_height_m, heights=ELLIPSOID) for s in given]
    stations: dict[str, Station] = {}
    for station in sorted(given, key=lambda station: not station.located):
        if station.height_m is None:
            continue
        first = stations.setdefault(station.name, station)
        assert first.height_m is not None
        apart_m = abs(first.height_m - station.height_m)
        if station.located:
            apart_m = math.dist(first.position.geocentric_m, station.position.geocentric_m)
        if apart_m > _SAME_PLACE_M:
            cause = Phrase(
                "the campaigns place this station {apart_m:.3f} m apart; give them one stations "
                "table",
                apart_m=apart_m,
            )
            raise refusal(cause, column="stations", value=station.name)
    return stations


def _ellipsoid_note(results: CampaignResults) -> str:
    if located := next((station for station in results.stations if station.located), None):
        return f"coordinates are on the ellipsoid {describe(located.position.ellipsoid)}"
    radius_m = results.settings["earth_radius_m"]
    has = "a local grid" if any(s.local_m for s in results.stations) else "no coordinates"
    return f"has {has}, so no ellipsoid: the Earth is a sphere of radius {radius_m:.0f} m"


def _height_notes(results: CampaignResults) -> list[str]:
    """Where the geoid height is lacking, one of the campaign's warnings says so."""
    if any(s.located and s.heights == SEA_LEVEL and s.geoid_height_m for s in results.stations):
        return ["heights were given above sea level; points in space have the geoid height added"]
    return []


def _notes(
    campaigns: list[CampaignResults], options: ExportOptions, observations: list[Observation]
) -> list[str]:
    notes = [f"Written by nbar {campaigns[0].origin.software_version}."]
    for number, results in enumerate(campaigns, 1):
        origin = results.origin
        archived = (
            f", campaign {origin.campaign}, revision {origin.revision}" if origin.campaign else ""
        )
        notes.append(
            f"c{number}: {origin.name!r}{archived}; {results.summary['flagged_epochs']} flagged "
            "epochs."
        )
        notes.append(f"c{number} {_ellipsoid_note(results)}.")
        notes += (f"c{number} {note}." for note in _height_notes(results))
        notes += (f"c{number} warning: {ENGLISH.show(w)!r}" for w in results.warnings)
    notes += [
        "Instrument and target heights are applied, so observations run from mark to mark.",
        "Where the input gave no such heights, they run between the instruments.",
        f"Distances are chords, corrected for the air with the {options.model} mean refractivity.",
        "Deflections of the vertical are applied where the input gave them.",
        "Refraction is removed by reciprocal observation. Apply none of these again.",
    ]
    if options.per == "epoch":
        notes.append(
            "The epochs of a line share most of their error; their weights are not independent."
        )
    if without := sum(observation.chord_m is None for observation in observations):
        notes.append(
            f"{without} of the observations have no corrected distance. Their zenith angles are "
            "plain reciprocal means."
        )
    return notes
