import re

import pytest

import nbar
from nbar.model.presets import INSTRUMENTS
from tests.support.files import EPOCH, as_csv, compute, refused

# Rows of Landgate's Medjil, "Edm Specification Recommendations.csv": a word of the model's name,
# the preset that must list it, the carrier in nm, and the reference refractive index.
MEDJIL = [
    ("TPS400, 800 with the EDM of 2007 onward", "leica", 658, 1.000286338),
    ("TPS400, 800 with the EDM from before 2007", "leica-tps-ir", 780, 1.000283049),
    ("TCA2003", "leica-tca2003", 850, 1.000281783),
    ("TC1800", "leica-tca2003", 850, 1.000281783),
    ("VX DR Plus", "trimble-dr-plus", 905, 1.00027313),
    ("VX DR300+", "trimble-dr300", 870, 1.00027361),
    ("from firmware 632-05.00", "trimble-5600", 850, 1.00027441),
    ("before firmware 632-05.00", "trimble-5600-old", 850, 1.000275),
    ("SX10", "trimble-sx", 1550, 1.00026936),
]


@pytest.mark.parametrize(("model", "name", "wavelength_nm", "index"), MEDJIL)
def test_a_model_is_under_the_one_preset_that_has_its_constants(model, name, wavelength_nm, index):
    assert [key for key, preset in INSTRUMENTS.items() if model in preset.models] == [name]
    assert INSTRUMENTS[name].wavelength_nm == wavelength_nm
    assert INSTRUMENTS[name].reference_N == pytest.approx((index - 1) * 1e6, abs=1e-6)


@pytest.mark.parametrize(
    ("model", "wavelength_nm", "reference_N", "has_others"),
    [  # from Medjil's EDM specification recommendations
        ("TS60", 658, 286.338, False),
        ("Leica Nova MS50", 658, 286.338, False),
        ("ts16 i", 658, 286.338, False),
        ("TCRA1203+", 658, 286.338, False),
        ("TCRA1203", 780, 283.049, False),
        ("TCR705", 780, 283.049, False),
        ("TCR407", 658, 286.338, True),
        ("TCA2003", 850, 281.783, False),
        ("S7", 905, 273.13, False),
        ("S9", 905, 273.13, True),
        ("Trimble S9 DR Plus", 905, 273.13, False),
        ("S9 HP", 660, 278.27, False),
        ("S6 DR300+", 870, 273.61, False),
        ("SX10", 1550, 269.36, False),
        ("Sokkia iX-1201", 690, 282.324, False),
        ("GPT-7501", 810, 279.85, False),
        ("GTS-825A", 820, 279.67, False),
    ],
)
def test_a_meter_by_the_name_of_its_model(model, wavelength_nm, reference_N, has_others):
    found = nbar.preview(as_csv([EPOCH]), settings={"instrument": model})
    used = [found["settings"][name] for name in ("instrument", "wavelength_nm", "reference_N")]
    assert used == [model, wavelength_nm, reference_N]
    assert any("different distance meters" in text for text in found["warnings"]) == has_others


@pytest.mark.parametrize("model", ["TS99", "Leica S9", "TC805", "SX100", "Trimble", "S"])
def test_a_model_that_no_source_covers_is_refused(model):
    (problem,) = refused([EPOCH], instrument=model)
    assert "set wavelength_nm and reference_N" in problem.cause


@pytest.mark.parametrize(("given", "name"), [("Leica TS60", "Leica TS60"), ("LEICA", "Leica")])
def test_a_report_names_the_meter_as_the_user_did(given, name):
    report = compute([EPOCH], instrument=given).render("text")
    assert re.search(rf"{name}$", report.decode(), re.M)
