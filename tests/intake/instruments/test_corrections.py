"""The ppm, the prism constant, the weather and the meter's constants in instruments' files."""

import pytest

import nbar
from tests.intake.instruments.files import BOTH_ENDS, gsi, idx, jobxml, m5, rw5, sdr, set_up
from tests.intake.instruments.reading import LOG, changed, epoch_of, preview, warned
from tests.support.files import DATA, refused

FAULTS = DATA / "faults" / "sights"
LEICA = {"instrument": "leica"}


def corrected_m(*files, weather=None, **settings):
    results = nbar.compute(*files, weather=weather, settings={"path_model": "layered", **settings})
    return results.lines["corrected_distance_m"].item()


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("gsi_word51", {"gsi_ppm": "applied"}),
        ("gsi_ppm_on_station", {"gsi_ppm": "applied"}),
        ("gsi_ppm_own_record", {"recorded_ppm": "applied"}),
        ("gsi_no_ppm_word", {"applied_ppm": 23}),
        ("gsi_531_532", {"applied_ppm_by_file": "gsi_531_532.gsi=23", "applied_ppm": 5}),
    ],
)
def test_23_ppm_are_undone_wherever_they_are_given(name, settings):
    found_m = corrected_m(
        FAULTS / f"{name}.gsi", weather=FAULTS / "wx_fixed.csv", **LEICA, **settings
    )
    assert found_m == pytest.approx(4000.0890, abs=5e-5)


@pytest.mark.parametrize("name", ["gsi_no_ppm_word", "gsi_532_only"])
def test_a_file_that_records_no_ppm_gets_a_warning_until_one_is_given(name):
    found = preview(FAULTS / f"{name}.gsi", gsi_ppm="applied")
    assert warned(found, "records no ppm, so")
    assert warned(found, "gsi_ppm had no effect")
    assert warned(found, "weather words") == ("53" in name)
    assert not warned(preview(FAULTS / f"{name}.gsi", applied_ppm=0), "ppm")


def test_gsi_weather_gives_the_ppm_only_if_the_distances_are_said_to_hold_it():
    """The file's distances hold 23 ppm, which the weather gives to within 1 ppm."""
    path = FAULTS / "gsi_531_532.gsi"
    found = preview(path, gsi_ppm="applied", **LEICA)
    assert found["epochs"][0]["applied_ppm"] == pytest.approx(23, abs=1)
    assert warned(found, "word 532 was taken as the temperature")
    unanswered = preview(path, **LEICA)
    assert warned(unanswered, "records no ppm, so")
    assert warned(unanswered, "other than the pressure were not used")


def test_the_ppm_of_a_station_record_ends_with_its_set_up():
    first, _, rest = (
        (FAULTS / "gsi_ppm_on_station.gsi").read_bytes().rpartition(b"51..1.+000000000023+000")
    )
    found = preview(first + rest, gsi_ppm="applied")
    assert (found["epochs"][0]["applied_ppm"], found["epochs"][0]["applied2_ppm"]) == (23, 0)
    assert warned(found, "rows 5 have no ppm")


def test_a_ppm_without_a_unit_digit_is_not_guessed():
    content = (FAULTS / "gsi_ppm_own_record.gsi").read_bytes().replace(b"59..16", b"59....")
    assert warned(preview(content), "no unit digit on rows 2, 6")
    (problem,) = refused(content, weather=LOG, gsi_ppm="applied", **LEICA)
    assert (problem.column, "set applied_ppm" in problem.cause) == ("word 59", True)
    assert epoch_of(content, weather=LOG, applied_ppm=23, **LEICA)["applied_ppm"] == 23


@pytest.mark.parametrize("writer", [idx, sdr, m5])
def test_the_ppm_is_asked_for_only_if_a_corrected_distance_depends_on_it(writer):
    assert warned(preview(changed(writer)), "not used, because the meter is not known")
    assert epoch_of(changed(writer), wavelength_nm=658)["t1_c"] == 22
    (problem,) = refused(changed(writer), **LEICA)
    assert "set recorded_ppm to applied or not-applied" in problem.cause
    assert "applied_ppm" not in epoch_of(changed(writer), recorded_ppm="not-applied", **LEICA)


def test_the_answer_moves_the_distance_by_the_recorded_ppm():
    applied_m, raw_m = (
        corrected_m(changed(idx), recorded_ppm=answer, **LEICA)
        for answer in ("applied", "not-applied")
    )
    assert raw_m - applied_m == pytest.approx(4454.2 * 23e-6, abs=1e-4)


@pytest.mark.parametrize("writer", [sdr, m5])
def test_weather_that_the_instrument_applied_is_not_applied_twice(writer):
    """Leica's manual gives ppm = 286.338 − (0.29535 p − 4.126e-4 h 10^x) / (1 + t/273.15)."""
    x = 7.5 * 22 / (237.3 + 22) + 0.7857
    ppm = 286.338 - (0.29535 * 968 - 4.126e-4 * 60 * 10**x) / (1 + 22 / 273.15)
    found = preview(changed(writer), recorded_ppm="applied", **LEICA)
    assert found["epochs"][0]["applied_ppm"] == pytest.approx(ppm, abs=0.02)
    assert warned(found, "computed from the weather")
    assert epoch_of(changed(writer), applied_ppm=21, **LEICA)["applied_ppm"] == 21


@pytest.mark.parametrize(
    "content",
    [
        changed(idx, ",\t0.000000;", ",\t-0.030000;"),
        changed(sdr, "02TP", "01NM:".ljust(49) + "31".ljust(34) + "-30.0000000\n02TP"),
    ],
    ids=["idx", "sdr"],
)
def test_the_prism_constant_is_asked_for_likewise(content):
    settings = {"recorded_ppm": "applied", **LEICA}
    assert warned(preview(content), "prism constant was taken to be in")
    (problem,) = refused(content, **settings)
    assert (problem.value, "set recorded_prism" in problem.cause) == ("-30.0 mm", True)
    for answer, distance_m in (("applied", 4454.2), ("not-applied", 4454.17)):
        epoch = epoch_of(content, recorded_prism=answer, **settings)
        assert epoch["distance_m"] == pytest.approx(distance_m, abs=1e-9)


def test_a_sight_that_gets_no_prism_constant_while_others_do_is_named():
    text = changed(idx, ",\t0.000000;", ",\t-0.030000;")
    assert not warned(preview(text, recorded_prism="not-applied"), "record no prism constant")
    found = preview(text.replace(b'9,\t"A",\t1,', b'9,\t"A",\t2,'), recorded_prism="not-applied")
    epoch = found["epochs"][0]
    assert (epoch["distance_m"], epoch["distance2_m"]) == pytest.approx((4454.17, 4454.2), abs=1e-9)
    assert warned(found, "record no prism constant")


@pytest.mark.parametrize("writer", [sdr, m5])
@pytest.mark.parametrize("meter", [{}, LEICA, {"instrument": "topcon-gts"}])
def test_the_ppm_of_the_weather_is_that_of_each_stations_own_meter(writer, meter):
    """The expected values are from the makers' own formulas, at 60 % humidity."""
    equipment = b"kind,serial,preset\nmeter,TS-1,leica\nmeter,SX-2,trimble-sx\n"
    settings = {"recorded_ppm": "applied", "equipment_at": "A=TS-1;B=SX-2"} | meter
    found = nbar.preview(changed(writer), equipment=equipment, settings=settings)
    leica_ppm = 286.338 - (0.29535 * 968 - 4.126e-4 * 60 * 26.44) / (1 + 22 / 273.15)
    trimble_ppm = 269.36 - (78.09 * 960 - 11.27 * 0.6 * 24.87) / 294.15
    (epoch,) = found["epochs"]
    assert epoch["applied_ppm"] == pytest.approx(leica_ppm, abs=0.05)
    assert epoch["applied2_ppm"] == pytest.approx(trimble_ppm, abs=0.05)
    assert warned(found, "was computed from the weather in this file")


def test_a_gsi_prism_constant_is_taken_as_applied_unless_a_setting_denies_it():
    content = changed(gsi, " 17....", " 51..1.+000000000000-030 17....")
    assert warned(preview(content, weather=LOG, **LEICA), "prism constant was taken to be in")
    epoch = epoch_of(content, recorded_prism="not-applied")
    assert epoch["distance_m"] == pytest.approx(4454.17, abs=1e-9)


def test_the_weather_in_the_file_is_used_and_a_log_wins_quantity_by_quantity():
    def weather(found):
        return [found["epochs"][0][name] for name in ("t1_c", "p1_hpa", "t2_c", "p2_hpa")]

    own = preview(changed(jobxml))
    assert (weather(own), warned(own, "was used (t_c, p_hpa)")) == ([22, 968, 21, 960], True)
    assert not warned(own, "never changes")
    logged = preview(changed(jobxml), weather=LOG)
    assert (weather(logged), warned(logged, "was used (")) == ([10, 970, 9, 962], False)
    thermometer = preview(changed(jobxml), weather=b"station,t_c\nA,10\n")
    assert weather(thermometer) == [10, 968, 21, 960]


def test_a_gsi_pressure_joins_a_logged_temperature():
    log = b"station,t_c\nA,10\nB,10\n"
    assert epoch_of(FAULTS / "gsi_531_532.gsi", weather=log, **LEICA)["p1_hpa"] == 968


def test_weather_that_never_changes_is_suspected_and_impossible_weather_is_dropped():
    constant = preview(changed(jobxml, ">21.0<", ">22.0<", ">960.0<", ">968.0<"))
    assert warned(constant, "never changes (22 °C, 968 hPa)")
    assert warned(preview(changed(jobxml, ">960.0<", ">0<")), "p_hpa is impossible")


def test_the_meter_comes_from_the_file():
    found = preview(changed(jobxml))
    meter = {"wavelength_nm": pytest.approx(905, abs=0.2), "reference_N": 273.646}
    assert {name: found["settings"][name] for name in meter} == found["sights"]["meter"] == meter
    assert warned(found, "constants were taken from")


def test_settings_win_over_the_files_meter_and_the_difference_is_said():
    results = [nbar.compute(changed(jobxml), settings=settings) for settings in ({}, LEICA)]
    own_m, leica_m = (one.lines["corrected_distance_m"].item() for one in results)
    (said,) = (w for w in results[1].to_dict()["warnings"] if "The settings were used" in w)
    assert float(said.split()[-2]) == pytest.approx((leica_m / own_m - 1) * 1e6, abs=0.5)


@pytest.mark.parametrize(
    "other_end",
    [rw5(BOTH_ENDS[1]), jobxml(set_up("B")).replace("273.6457", "278.27")],
    ids=["no constants", "other constants"],
)
def test_a_files_meter_is_not_taken_for_distances_of_another(other_end):
    found = preview(jobxml(BOTH_ENDS[0]).encode(), other_end.encode())
    assert found["settings"]["reference_N"] is None
    assert warned(found, "may come from another meter")


def test_a_misspelt_file_in_a_setting_is_said():
    found = preview(FAULTS / "gsi_no_ppm_word.gsi", applied_ppm_by_file="gsi_no_ppm_word.gsi=1;b=2")
    assert warned(found, "names b, which is not among the files")
