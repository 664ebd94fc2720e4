"""The equipment table, and the choice of each epoch's certificates."""

import io
import json
from datetime import datetime

import openpyxl
import pytest

import nbar
from nbar.i18n.language import ENGLISH
from nbar.intake.campaign import read_campaign
from nbar.library import read_sources
from nbar.model.sources import Source
from tests.support.files import EPOCH, as_csv

NAMED = EPOCH | {"equipment1": "TS-1", "above_ground1_m": 1.5, "above_ground2_m": 1.5}
METER = {"kind": "meter", "serial": "TS-1", "preset": "leica", "additive_constant_mm": 0.4}
OF_2024 = METER | {"certificate": "old", "valid_from": "2024-03-01", "valid_until": "2025-02-28"}
OF_2025 = METER | {"certificate": "new", "valid_from": "2025-04-01", "valid_until": "2026-03-31"}
OF_SCALE = {"kind": "meter", "serial": "TS-1", "scale_ppm": -2, "scale_u_ppm": 0.1}
SIGHTS = [
    {"station": "A", "target": "B", "z_deg": 89.0952, "distance_m": 4454.2},
    {"station": "B", "target": "A", "z_deg": 90.9389},
]


def read(table, epochs=(NAMED,), register=None, **settings):
    files = [as_csv(table) if isinstance(table, list) else table] if table else None
    sources = read_sources([as_csv(epochs)], None, None, None, files)
    return read_campaign(sources, settings, register=register)


def warnings_of(campaign):
    return " ".join(map(ENGLISH.show, campaign.warnings))


def applied(campaign):
    return {row["certificate"]: row["epochs"] for row in campaign.equipment if row["epochs"]}


def at(*times):
    return [NAMED | {"time": time} for time in times]


def as_workbook(row):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(list(row))
    book.active.append(list(row.values()))
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "table",
    [
        [OF_2025],
        json.dumps([OF_2025]).encode(),
        as_workbook(OF_2025 | {"valid_from": datetime(2025, 4, 1)}),
        "Вид;Серійний номер;preset;additive constant [m];Свідоцтво;Чинне з;Чинне до\n"
        "Тахеометр;TS-1;Leica;0,0004;new;01.04.2025;31.03.2026\n".encode(),
    ],
    ids=["csv", "json", "workbook", "Ukrainian"],
)
def test_a_certificate_is_read_in_every_form(table):
    campaign = read(table)
    (row,) = campaign.equipment
    assert {key: row[key] for key in OF_2025} == pytest.approx(OF_2025)
    assert (row["wavelength_nm"], row["reference_N"]) == (658, 286.338)
    assert warnings_of(campaign) == ""


def test_each_epoch_gets_the_certificate_of_its_day():
    days = ("2024-02-29", "2024-03-01", "2025-02-28", "2025-03-01", "2025-04-01", "2026-04-01")
    campaign = read([OF_2025, OF_2024], at(*(f"{day}T23:30" for day in days)))
    assert applied(campaign) == {"old": 2, "new": 1}
    for sentence in (
        "valid from 2024-03-01, so it was not applied in epochs 1.",
        "expired on 2025-02-28, so it was not applied in epochs 4.",
        "expired on 2026-03-31, so it was not applied in epochs 6.",
    ):
        assert sentence in warnings_of(campaign)


@pytest.mark.parametrize("zone", ["Pacific/Auckland", "+12:00"])
def test_the_day_is_that_of_the_campaigns_time_zone(zone):
    assert applied(read([OF_2025], at("2025-04-01T06:00"), timezone=zone)) == {"new": 1}


def test_a_later_certificate_supersedes_an_open_one():
    campaign = read([OF_2025, OF_2024 | {"valid_until": None}])
    assert applied(campaign) == {"new": 1}
    assert "certificates new and old of TS-1 give the same quantity" in warnings_of(campaign)


@pytest.mark.parametrize(
    ("day", "time"), [("04-01", "2025-06-01T12:00"), ("02-10", None), ("05-10", "2025-06-01T12:00")]
)
def test_certificates_for_different_quantities_hold_together(day, time):
    def chord(*table):
        results = nbar.compute(as_csv(at(time)), equipment=as_csv(table))
        return results.lines["corrected_distance_m", "corrected_distance_m_u"].row(0)

    constant = OF_2025 | {"additive_constant_u_mm": 0.4, "coverage_factor": 2}
    apart = chord(constant, OF_SCALE | {"valid_from": f"2025-{day}"})
    assert apart[0] - chord(METER | {"additive_constant_mm": 0})[0] == pytest.approx(
        0.0004 - 2e-6 * 4454.2, abs=1e-6
    )
    assert apart == pytest.approx(chord(constant | {"scale_ppm": -2, "scale_u_ppm": 0.2}), abs=1e-9)


def test_a_sensors_thermometer_and_barometer_may_be_certified_apart():
    sensor = {"kind": "sensor", "serial": "W", "valid_from": "2025-01-01"}
    table = [
        sensor | {"certificate": "t", "t_correction_k": 0.2},
        sensor | {"certificate": "p", "p_correction_hpa": -0.5},
    ]
    campaign = read(table, [NAMED | {"equipment1": "W"}])
    assert (applied(campaign), warnings_of(campaign)) == ({"t": 1, "p": 1}, "")


def test_one_expired_quantity_is_named_while_the_other_holds():
    campaign = read([OF_2025, OF_SCALE | {"valid_until": "2025-05-01"}])
    assert applied(campaign) == {"new": 1}
    assert "certificate for scale_ppm, but none is known to hold" in warnings_of(campaign)


def test_a_preset_may_be_given_by_the_name_of_a_model():
    (row,) = read([METER | {"preset": "TS60"}]).equipment
    assert (row["preset"], row["model"], row["reference_N"]) == ("leica", "TS60", 286.338)


def test_without_a_date_only_a_single_certificate_applies():
    one, two = (read(table, at(None)) for table in ([OF_2024], [OF_2024, OF_2025]))
    assert (applied(one), applied(two)) == ({"old": 1}, {})
    assert "without a check of its validity" in warnings_of(one)
    assert "several certificates, but epochs 1 have no date" in warnings_of(two)


@pytest.mark.parametrize(
    ("table", "epochs", "settings", "sentence"),
    [
        ([METER | {"additive_constant_mm": None}], [NAMED], {}, "TS-1 has no certificate"),
        ([METER | {"serial": "TS-2"}], [NAMED], {}, "table lacks TS-1, which epochs 1 name"),
        (None, [NAMED], {}, "table lacks TS-1"),
        ([METER], [EPOCH], {}, "no observation names its items"),
        ([METER], [NAMED, EPOCH], {"instrument": "leica"}, "Epochs 2 have a distance from an end"),
        ([METER], [NAMED], {"scale_ppm": 1}, "In epochs 1, a meter's certificate took the place"),
        ([METER], [NAMED], {"equipment_at": "X=TS-1"}, "names X, which is no station"),
        ([METER], [NAMED], {"instrument": "trimble-sx"}, "N were taken to be for 1550 nm"),
    ],
)
def test_what_is_missing_or_assumed_is_said(table, epochs, settings, sentence):
    assert sentence in warnings_of(read(table, epochs, **settings))


def test_the_copy_holds_only_the_items_that_are_named():
    campaign = read([OF_2025, METER | {"serial": "TS-2"}])
    assert [row["serial"] for row in campaign.equipment] == ["TS-1"]


def test_the_setting_fills_only_the_empty_cells():
    campaign = read([METER], [NAMED, EPOCH], equipment_at="A=TS-1+P;B=Q")
    found = campaign.epochs.select("equipment1", "equipment2").rows()
    assert found == [("TS-1", "Q"), ("TS-1+P", "Q")]


def test_sights_name_their_equipment_in_a_column_or_by_their_file():
    files = [as_csv([SIGHTS[0] | {"equipment": "TS-1"}]), as_csv(SIGHTS[1:])]
    sources = read_sources(files, None, None, None, as_csv([METER]))
    campaign = read_campaign(sources, {"equipment_at": "file 2=P"})
    assert campaign.epochs.select("equipment1", "equipment2").rows() == [("TS-1", "P")]
    assert "no station" not in warnings_of(campaign)


def test_the_register_is_asked_only_without_a_table():
    asked = []

    def register(serials):
        asked.append(serials)
        return Source("register.csv", as_csv([OF_2025]), "equipment")

    assert applied(read(None, register=register)) == {"new": 1}
    assert applied(read([OF_2025 | {"certificate": "sent"}], register=register)) == {"sent": 1}
    assert read(None, [EPOCH], register=register).equipment == []
    assert asked == [{"TS-1"}]


def test_one_meters_preset_is_not_lent_to_an_unnamed_one():
    with pytest.raises(nbar.InputError, match="epochs 1 have a distance from a meter without"):
        read([METER], [NAMED | {"distance2_m": 4454.2}])


@pytest.mark.parametrize(
    ("changes", "column", "cause"),
    [
        ({"kind": "tripod"}, "kind", "meter, reflector or sensor"),
        ({"serial": None}, "serial", "a value is needed"),
        ({"serial": "1+2"}, "serial", "no plus"),
        ({"preset": "leika"}, "preset", "did you mean leica?"),
        ({"preset": "trimble-sx"}, "preset", "another preset"),
        ({"reference_N": 280}, "reference_N", "contradicts the preset's 286.338"),
        ({"preset": None, "wavelength_nm": 658}, "reference_N", "go together"),
        ({"t_correction_k": 0.2}, "t_correction_k", "a meter has no such value"),
        ({"kind": "reflector", "preset": None}, "serial", "a meter has this serial number"),
        ({"valid_from": "2024-03-01"}, "valid_from", "another certificate from the same day"),
        ({"valid_until": "2025-01-01"}, "valid_until", "before valid_from"),
        ({"valid_until": "2026-02-30"}, "valid_until", "no such day"),
        ({"additive_constant_mm": None}, "certificate", "needs a correction"),
        ({"additive_constant_u_mm": -0.1}, "additive_constant_u_mm", "50"),
        ({"scale_u_ppm": 0.1}, "scale_ppm", "an uncertainty needs its correction"),
        ({"cyclic_sin1_mm": 0.2}, "unit_length_m", "need the unit length"),
    ],
)
def test_a_bad_row_is_refused_at_its_cell(changes, column, cause):
    with pytest.raises(nbar.InputError) as caught:
        read([OF_2024, OF_2025 | changes])
    assert [(3, column)] == [(p.row, p.column) for p in caught.value.problems if cause in p.cause]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (METER, "only one meter"),
        ({"kind": "sensor", "t_correction_k": 0.1}, "two of these sensors"),
    ],
)
def test_two_items_for_one_job_are_refused(row, cause):
    with pytest.raises(nbar.InputError, match=cause):
        read([row | {"serial": name} for name in "XY"], [EPOCH | {"equipment1": "X; Y"}])
