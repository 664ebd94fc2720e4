from tests.intake.campaigns import BARE, log, read, warnings_with
from tests.support.files import EPOCH

ASSUMED = "height above the ground at"


def test_the_height_above_the_ground_that_was_assumed_is_said():
    assert warnings_with(read([EPOCH]), f"{ASSUMED} A, B is not given; 1.5 m")
    one_given = read([EPOCH], stations={"s.csv": "name,above_ground_m\nA,12"}, above_ground_m=2)
    assert warnings_with(one_given, f"{ASSUMED} B is not given; 2 m")
    both_given = read([EPOCH | {"above_ground1_m": 1, "above_ground2_m": 1}], above_ground_m=2)
    assert both_given["warnings"] == ["The setting above_ground_m had no effect on these files."]
    assert read([EPOCH], path_model="layered")["warnings"] == []


def test_a_dew_point_from_a_log_is_compared_with_the_epochs_own_temperature():
    epoch = BARE | {"t1_c": 10, "p1_hpa": 980}
    for dew_point, is_said in ((15, True), (9, False)):
        found = read([epoch], {"log.csv": log("station,td_c", f",A,{dew_point}")})
        assert len(warnings_with(found, "above the temperature at end 1")) == is_said
