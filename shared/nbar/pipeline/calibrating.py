"""The certificates that hold in each epoch, as the arrays that the method takes."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from nbar.method.arrays import PPM, Floats, known
from nbar.method.calibration import carrier_ratio, cyclic_correction_m
from nbar.method.geometry import raw_distance_m
from nbar.method.inputs import NOON_HEATING_K, End, Meter, Observations, Sensors
from nbar.model.campaign import ParsedCampaign
from nbar.model.certificates import (
    CYCLIC_TERMS,
    METER,
    QUANTITIES,
    REFLECTOR,
    SENSOR_VALUES,
    Certificate,
    Items,
    constants_of,
    items_of,
    serials_in,
    shield_of,
    uses,
    valid_on,
)
from nbar.model.settings import Settings

_CORRECTIONS = ("meter_m", "scale_ppm", "reflector_m", *CYCLIC_TERMS, *dict(SENSOR_VALUES))

_Values = Callable[[str], Floats]
"""One of the values of `_at_one_end`, by its name, for each epoch."""


def calibrated(
    observed: Observations, campaign: ParsedCampaign, settings: Settings
) -> Observations:
    """The observations with corrected weather, and with each end's meter and sensors."""
    if not (campaign.equipment or settings.additive_constant_m or settings.scale_ppm):
        return observed
    items = items_of(map(Certificate.of, campaign.equipment))
    one, two = (
        certified_values(uses(campaign.epochs, end, settings.timezone), items, settings)
        for end in (1, 2)
    )
    return replace(
        observed,
        end1=calibrated_end(observed.end1, one, two),
        end2=calibrated_end(observed.end2, two, one),
    )


def calibrated_end(end: End, own: _Values, far: _Values) -> End:
    """One end with its corrections.

    Its distance takes the reflector of the `far` end. A carried pressure takes that barometer.
    """
    raw_m = raw_distance_m(end)
    where_measured = 0 * raw_m
    sin1_m, cos1_m, sin2_m, cos2_m = (own(name) / 1000 for name in CYCLIC_TERMS)
    meter = Meter(
        additive_m=where_measured + own("meter_m") + far("reflector_m"),
        scale_m=own("scale_ppm") * PPM * raw_m,
        cyclic_m=where_measured
        + cyclic_correction_m(raw_m, own("unit_length_m"), (sin1_m, cos1_m, sin2_m, cos2_m)),
        sigma_constant_m=where_measured + np.hypot(own("meter_u_m"), far("reflector_u_m")),
        sigma_scale_ppm=where_measured + own("scale_u_ppm"),
        reference_N=own("reference_N"),
        N_ratio=own("N_ratio"),
    )
    carried = known(end.weather.p_carried_m)
    p_correction_hpa, p_u_hpa = (
        np.where(carried, far(name), own(name)) for name in ("p_correction_hpa", "p_u_hpa")
    )
    weather = replace(
        end.weather,
        t_c=end.weather.t_c + own("t_correction_k"),
        p_hpa=end.weather.p_hpa + p_correction_hpa,
        rh_pct=np.clip(end.weather.rh_pct + own("rh_correction_pct"), 0, 100),
    )
    rh_u_pct = np.where(known(weather.rh_pct), own("rh_u_pct"), own("other_humidity_u_pct"))
    sensors = Sensors(own("t_u_k"), p_u_hpa, rh_u_pct, own("noon_heating_k"))
    return replace(end, weather=weather, meter=meter, sensors=sensors)


def certified_values(used: pl.DataFrame, items: Items, settings: Settings) -> _Values:
    """The values for each row of `used`, which has the columns `serials` and `day`."""
    cases = used.unique().with_row_index("case")
    case = used.join(cases, on=used.columns, nulls_equal=True, maintain_order="left")["case"]
    rows = [_at_one_end(text, day, items, settings) for _, text, day in cases.iter_rows()]
    return lambda name: np.array([row[name] for row in rows], float)[case.to_numpy()]


def corrections_at_one_end(
    text: str | None, day: date | None, items: Items, settings: Settings
) -> dict[str, float]:
    """Those that are not zero."""
    values = _at_one_end(text, day, items, settings)
    return {name: values[name] for name in _CORRECTIONS if values[name]}


def _at_one_end(
    text: str | None, day: date | None, items: Items, settings: Settings
) -> dict[str, float]:
    """The values of the items named in `text`. The settings give what no certificate states."""
    values = {
        "meter_m": settings.additive_constant_m,
        "meter_u_m": settings.sigma_distance_mm / 1000,
        "scale_ppm": settings.scale_ppm,
        "scale_u_ppm": settings.sigma_distance_ppm,
        "t_u_k": settings.sigma_t_c,
        "p_u_hpa": settings.sigma_p_hpa,
        "rh_u_pct": settings.sigma_rh_pct,
        "other_humidity_u_pct": settings.sigma_rh_pct,
        "noon_heating_k": NOON_HEATING_K[settings.radiation_shield],
        "N_ratio": 1.0,
        **dict.fromkeys(("reference_N", "unit_length_m"), np.nan),
        **dict.fromkeys(("reflector_m", "reflector_u_m", *CYCLIC_TERMS), 0.0),
        **{correction: 0.0 for correction, _ in SENSOR_VALUES},
    }
    shields = []
    for rows in (items[serial] for serial in serials_in(text) if serial in items):
        if (constants := constants_of(rows)) and settings.wavelength_nm:
            wavelength_nm, values["reference_N"] = constants
            values["N_ratio"] = carrier_ratio(
                settings.air_model, wavelength_nm, settings.wavelength_nm
            )
        if shield := shield_of(rows):
            shields.append(NOON_HEATING_K[shield])
        if valid := valid_on(day, rows):
            values |= _stated_by(valid, rows[0].kind, settings)
    return values | {"noon_heating_k": max(shields, default=values["noon_heating_k"])}


def _stated_by(valid: dict[str, Certificate], kind: str, settings: Settings) -> dict[str, float]:
    """The values of one item. `valid` has the certificate that holds for each quantity."""
    rows = {column: row for name, row in valid.items() for column in QUANTITIES[name]}

    def value(column: str) -> float | None:
        return getattr(rows[column], column) if column in rows else None

    def standard_u(column: str) -> float | None:
        return rows[column].standard_u(column) if column in rows else None

    constant_m = (value("additive_constant_mm") or 0.0) / 1000
    constant_u_mm = standard_u("additive_constant_u_mm")
    if kind == REFLECTOR:
        return {"reflector_m": constant_m, "reflector_u_m": (constant_u_mm or 0.0) / 1000}
    stated: dict[str, float | None] = {}
    if kind == METER:
        parts_mm = (
            settings.sigma_distance_mm if constant_u_mm is None else constant_u_mm,
            standard_u("cyclic_u_mm") or 0.0,
            max(row.reading_u_mm or 0.0 for row in valid.values()),
        )
        cyclic = rows.get("cyclic_u_mm")
        stated = {
            "meter_m": constant_m,
            "meter_u_m": float(np.linalg.norm(parts_mm)) / 1000,
            "scale_ppm": value("scale_ppm") or 0.0,
            "scale_u_ppm": standard_u("scale_u_ppm"),
            "unit_length_m": cyclic.unit_length_m if cyclic else None,
            **{name: value(name) for name in CYCLIC_TERMS},
        }
    for correction, u in SENSOR_VALUES:
        stated |= {correction: value(correction), u: standard_u(u)}
    return {name: number for name, number in stated.items() if number is not None}
