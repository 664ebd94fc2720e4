import numpy as np
import pytest
from geodepy import survey

from nbar.method import humidity, refractivity
from nbar.model.presets import INSTRUMENTS
from tests.support.files import DATA, EPOCH, compute, one, rows_of

PUBLISHED = rows_of(DATA / "refractivity" / "reference-values.csv")
NO_N = {"N1": None, "N2": None}


def published(**wanted):
    rows = [row for row in PUBLISHED if all(row[key] in values for key, values in wanted.items())]
    return pytest.mark.parametrize("row", rows)


def met(row):
    return pytest.approx(float(row["expected"]), abs=float(row["tolerance"]))


def N_from(t_c, p_hpa, readings=(), **settings):
    return one(NO_N | {"t1_c": t_c, "p1_hpa": p_hpa} | dict(readings), **settings)["N1"]


def N_of(row):
    return N_from(
        row["t_c"],
        float(row["p_pa"]) / 100,
        {"rh1_pct": row["humidity_value"] or 0},
        wavelength_nm=row["wavelength_nm"],
        co2_ppm=row["co2_ppm"],
        air_model="ciddor" if row["model"] == "ciddor1996" else "iag1999",
    )


@published(kind=["phase"])
def test_phase_index_of_nist_and_ciddor(row):
    t_c, p_hpa = np.array(float(row["t_c"])), np.array(float(row["p_pa"]) / 100)
    value, kind = float(row["humidity_value"]), row["humidity_kind"]
    e_hpa = (
        value
        / 100
        * (
            humidity.enhancement(t_c, p_hpa)
            if kind == "pv_pa"
            else humidity.saturation_in_air_hpa(t_c, p_hpa, ice=kind.endswith("ice"))
        )
    )
    N, _ = refractivity.ciddor_N(
        float(row["wavelength_nm"]), t_c, p_hpa, e_hpa, float(row["co2_ppm"])
    )
    assert (1 + N * 1e-6 if row["quantity"] == "n" else 100 * N) == met(row)


@published(kind=["svp"])
def test_saturation_pressure_of_nist(row):
    over = getattr(humidity, f"saturation_over_{row['humidity_kind']}_hpa")
    assert 100 * over(np.array(float(row["t_c"]))) == met(row)


@published(quantity=["N"])
def test_reference_refractivity_of_leica(row):
    assert N_of(row) == met(row)


@published(quantity=["corrected_m", "correction_m"])
def test_first_velocity_correction_of_geodepy(row):
    distance_m, n_ref, n = float(row["distance_m"]), float(row["n_ref"]), 1 + N_of(row) * 1e-6
    # GeodePy's closed formula is the linear form of the correction.
    correction_m = distance_m * ((n_ref - n) if row["model"] == "iag1999" else n_ref / n - 1)
    assert correction_m + distance_m * (row["quantity"] == "corrected_m") == met(row)


@published(quantity=["D"])
def test_the_constant_D(row):
    assert refractivity.standard_group_N("iag1999", 850) * 273.15 / 1013.25 == met(row)


@published(quantity=["ppm"])
def test_worked_examples_of_topcon(row):
    assert INSTRUMENTS[row["model"].replace("_", "-")].reference_N - N_of(row) == met(row)


def test_random_weather_agrees_with_geodepy():
    random = np.random.default_rng(3)
    for wavelength_nm in random.uniform(300, 1700, 8):
        weather = random.uniform((-40, 600, 0), (50, 1100, 100), (100, 3))
        rows = [EPOCH | NO_N | {"t1_c": t, "p1_hpa": p, "rh1_pct": rh} for t, p, rh in weather]
        theirs = [
            survey.group_refractivity(
                wavelength_nm / 1000, t, p, survey.humidity2part_water_vapour_press(rh, t), 420
            )
            / 100
            for t, p, rh in weather
        ]
        ours = compute(rows, wavelength_nm=wavelength_nm).epochs["N1"].to_list()
        assert ours == pytest.approx(theirs, abs=0.003)


def test_barrell_and_sears_in_the_older_notation():
    standard_N = 287.604 + 3 * 1.6288 / 0.6328**2 + 5 * 0.0136 / 0.6328**4
    expected = (standard_N * 740 / 760 - 0.055 * 9) / (1 + 0.003661 * 18)
    readings = {"p1_mmhg": 740, "e1_mmhg": 9}
    N = N_from(18, None, readings, wavelength_nm=632.8, air_model="barrell-sears")
    assert pytest.approx(expected, abs=0.003) == N


@pytest.mark.parametrize(
    ("t_c", "readings", "settings", "e_hpa"),
    [  # NIST's saturation pressures: 23.39 hPa at 20 °C, and 2.60 hPa over ice at −10 °C
        (20, {"rh1_pct": 50}, {}, 23.39 / 2),
        (27, {"td1_c": 20}, {}, 23.39),
        (25, {"tw1_c": 20}, {}, 23.39 - 0.000662 * 1000 * 5),
        (-8, {"tw1_c": -10}, {"wick": "iced"}, 2.60 - 0.000583 * 1000 * 2),
        (-10, {"rh1_pct": 100}, {"humidity_over": "ice"}, 2.60),
        (0, {"rh1_pct": 0}, {}, 0),
    ],
)
def test_every_humidity_comes_to_its_vapour_pressure(t_c, readings, settings, e_hpa):
    N = N_from(t_c, 1000, readings, wavelength_nm=658, **settings)
    assert pytest.approx(survey.group_refractivity(0.658, t_c, 1000, e_hpa) / 100, abs=0.002) == N


def test_missing_humidity_takes_the_default_with_a_flag_and_a_larger_uncertainty():
    weather = NO_N | {"t1_c": 28, "p1_hpa": 990}
    settings = {"instrument": "leica", "radiation_shield": "ventilated"}
    read, assumed = (one(weather | {"rh1_pct": rh}, **settings) for rh in (60, None))
    assert assumed["N1"] == pytest.approx(read["N1"])
    assert set(assumed["flags"]) - set(read["flags"]) == {"humidity_assumed"}
    assert assumed["refined_N_bar_u_air"] > 1.2 * read["refined_N_bar_u_air"]


def test_missing_humidity_is_warned_of():
    results = compute([EPOCH | NO_N | {"t1_c": 28, "p1_hpa": 990}], instrument="leica")
    assert "60 %" in results.warnings[0]


def test_unit_length_and_frequency_give_the_reference_of_geodepy():
    settings = {"wavelength_nm": 850, "unit_length_m": 10, "modulation_frequency_hz": 14_985_259}
    C, _ = survey.first_vel_params(0.850, 14_985_259, unit_length=10)
    assert compute([EPOCH], **settings).to_dict()["settings"]["reference_N"] == pytest.approx(C)
