"""What a reader of a series must be told: what moved that should not, and what was missing."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Notice, notice

_FEW_REFERENCES = 3
_HEATED_K = 2.0


def findings(
    targets: pl.DataFrame, events: pl.DataFrame, stations: list[dict[str, Any]]
) -> list[Notice]:
    """From the tables of `overview`, and the events of the period that is reported."""
    found: list[Notice] = []
    for station in stations:
        name = station["station"]
        references = targets.filter("is_reference", station=name)
        found += _of_the_set_up(station, references.height)
        found += _of_events(name, events.filter(station=name))
        found += _of_creep(name, references)
    return found


def _of_the_set_up(station: dict[str, Any], references: int) -> Iterator[Notice]:
    name, has_weather = station["station"], station["has_weather"]
    if not references and not has_weather:
        message = (
            "{station} has neither references nor weather, so nothing was corrected. The air can "
            "change its distances by 30 ppm, and a turn of the station looks like movement."
        )
        yield notice(message, station=name)
    elif not references:
        message = (
            "{station} has no references, so only its weather corrects the distances. That leaves "
            "some 3 ppm from the sun on the thermometer, and a station that moves or turns looks "
            "like moving targets. Set references."
        )
        yield notice(message, station=name)
    elif not has_weather:
        message = (
            "{station} has no weather, so only its references hold the scale. If they creep, every "
            "target seems to creep, and the distances themselves may be 30 ppm off."
        )
        yield notice(message, station=name)
    if references and (count := len(station["sound_references"])) < _FEW_REFERENCES:
        message = (
            "Sound references at {station}: {count}. With fewer than three, nbar cannot tell a "
            "moving station from a moving reference or from the air."
        )
        yield notice(message, station=name, count=count)
    if (station["heating_k"] or 0) >= _HEATED_K:
        message = (
            "The thermometer at {station} is heated: at the daily peak it reads about {kelvin} K "
            "more than the air of the beams. The references correct that. Shade and ventilate it."
        )
        yield notice(message, station=name, kelvin=f"{station['heating_k']:.0f}")


def _of_events(station: str, events: pl.DataFrame) -> Iterator[Notice]:
    stamped = events.with_columns(pl.col("time").dt.strftime("%Y-%m-%d %H:%M"))
    for (kind, target), own in stamped.group_by("kind", "target", maintain_order=True):
        if kind == "reference_moved":
            message = "The reference {target} jumped at {times} UTC, by about {mm} mm."
            sizes = short_list((f"{size:.0f}" for size in own["size_mm"]), 4)
            yield notice(message, target=target, times=short_list(own["time"], 4), mm=sizes)
        elif kind == "station_moved":
            message = (
                "{station} moved at {times} UTC: it shifted by {mm} mm, and turned or tilted by "
                "{arcsec}″. The results are corrected for that."
            )
            mm, arcsec = (short_list((f"{n:.0f}" for n in own[c]), 4) for c in own.columns[-2:])
            yield notice(
                message, station=station, times=short_list(own["time"], 4), mm=mm, arcsec=arcsec
            )
        else:
            message = (
                "The references of {station} jumped at {times} UTC. nbar cannot tell whether they "
                "moved, the station moved, or the air changed. Check the station."
            )
            times = short_list(own["time"].unique(maintain_order=True), 4)
            yield notice(message, station=station, times=times)


def _of_creep(station: str, references: pl.DataFrame) -> Iterator[Notice]:
    creeping = references.filter(state="creeping").sort("target")
    for target, mm in creeping.select("target", "displacement_mm").drop_nulls().iter_rows():
        message = "The reference {target} creeps, and is {mm} mm from its baseline."
        yield notice(message, target=target, mm=f"{mm:.0f}")
    if 2 * creeping.height > references.height:
        message = (
            "Most references of {station} creep. nbar cannot tell that from a station that creeps, "
            "which would show in every target."
        )
        yield notice(message, station=station)
