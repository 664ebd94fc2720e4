"""Each format's own rules, on synthetic files."""

import pytest

from tests.intake.instruments.files import BOTH_ENDS, idx, jobxml, m5, m5_record, rw5, sdr, set_up
from tests.intake.instruments.reading import (
    changed,
    epoch_of,
    preview,
    readings_of,
    reasons,
    warned,
)
from tests.support.files import refused

US_FOOT_M, FOOT_M = 1200 / 3937, 0.3048
TWO_ROUNDS = (set_up("A", rounds=2), set_up("B", rounds=2))


def first_changed(writer, old, new):
    return writer(*TWO_ROUNDS).replace(old, new, 1).encode()


class TestJobXML:
    @pytest.mark.parametrize(("apply", "ppm"), [("true", 0), ("false", 14)])
    def test_a_ppm_that_is_still_to_be_applied_is_not_in_the_distance(self, apply, ppm):
        epoch = epoch_of(changed(jobxml, "Distances>true", f"Distances>{apply}"))
        assert (epoch["applied_ppm"], epoch["applied2_ppm"]) == (ppm, ppm)

    @pytest.mark.parametrize(
        ("old", "new", "reason"),
        [
            ("<Deleted>false", "<Deleted>true", "deleted"),
            ("DirectReading", "AngleOffset", "offset"),
        ],
    )
    def test_deleted_points_and_offsets_are_left_out(self, old, new, reason):
        (left_out,) = reasons(preview(first_changed(jobxml, old, new)))
        assert reason in left_out

    def test_its_own_zone_wins_over_the_setting(self):
        zone = "<FieldBook><TimeZoneRecord><HoursToUTC>-5.5</HoursToUTC></TimeZoneRecord>"
        epoch = epoch_of(changed(jobxml, "<FieldBook>", zone), timezone="+02:00")
        assert epoch["time"] == "2025-06-03T06:30:30Z"

    def test_on_one_line_each_epoch_still_has_a_row_of_its_own(self):
        found = preview(changed(jobxml, "\n", "", setups=TWO_ROUNDS))
        assert [epoch["source_row"] for epoch in found["epochs"]] == [1, 3]

    def test_the_declared_code_page_is_used(self):
        text = jobxml(set_up("A", names="ŐB"), set_up("B", names="ŐB"))
        assert epoch_of(text.replace("UTF-8", "windows-1250").encode("cp1250"))["from"] == "Ő"

    @pytest.mark.parametrize(
        ("old", "new", "cause"),
        [
            ("<JOBFile", '<!DOCTYPE a [<!ENTITY b "c">]><JOBFile', "DOCTYPE"),
            ("<JOBFile", '<!DOCTYPE a SYSTEM "other.dtd"><JOBFile', "DOCTYPE"),
            ("<Name>B", "<Name>&b;", "undefined entity"),
            ("<FieldBook>", "<FieldBook>" + "<a>" * 30, "nested at most 20"),
            ("<FieldBook>", f"<FieldBook><!--{'a' * 3_000_000}-->", "at most 1 MiB"),
            ("<Name>B", "<Name>" + "B" * 70_000, "at most 65,536"),
            ("</JOBFile>", "", "cut short"),
            ("<TargetID>t0", "<TargetID>t9", "no TargetRecord"),
            ("<PrismConstant>-0.035", "<PrismConstant>", "prism constant"),
            ("<EDMDistance>4454.", "<EDMDistance>4454,", "not a number"),
        ],
        ids=lambda value: value[:20],
    )
    def test_refusals(self, old, new, cause):
        (problem,) = refused(changed(jobxml, old, new))
        assert cause in problem.cause
        assert problem.row


class TestRW5:
    @pytest.mark.parametrize(
        ("mode", "settings", "foot_m"),
        [("UN2", {}, US_FOOT_M), ("UN0", {}, FOOT_M), ("UN0", {"foot": "us"}, US_FOOT_M)],
    )
    def test_feet(self, mode, settings, foot_m):
        epoch = epoch_of(changed(rw5, "UN1", mode, "MO,", "--MO,"), **settings)
        assert epoch["distance_m"] == pytest.approx(4454.2 * foot_m, abs=1e-9)
        assert epoch["hi1_m"] == pytest.approx(1.52 * foot_m, abs=1e-12)

    def test_gon_and_elevation_angles(self):
        angles = ("ZE89.0551", "VA1.0", "ZE270.5427", "ZE301", "ZE90.5629", "VA-1.04")
        epoch = epoch_of(changed(rw5, "AU0", "AU1", *angles, "ZE269.0349", "ZE298.96"))
        assert (epoch["z1_deg"], epoch["z2_deg"]) == pytest.approx((89.1, 90.936))

    def test_without_a_mode_record_the_units_are_not_guessed(self):
        (problem,) = refused(changed(rw5, "MO,AD0", "--AD0"))
        assert "no mode record" in problem.cause

    def test_a_distance_of_0_is_none(self):
        found = preview(first_changed(rw5, "SD4454.2", "SD0.000"))
        assert [epoch["distance_m"] for epoch in found["epochs"]] == [4454.2, 4454.2]

    def test_a_deleted_point_loses_the_sights_before_it(self):
        again = rw5(BOTH_ENDS[0]).split("\n", 2)[2]
        found = preview(changed(rw5) + f"DP,PNB\n{again}".encode())
        assert reasons(found) == ["it is deleted in the file"] * 2

    def test_a_station_never_takes_the_time_of_another(self):
        back = "".join(row for row in rw5(BOTH_ENDS[1]).splitlines(True)[2:] if row[0] != "-")
        found = preview((rw5(BOTH_ENDS[0]) + back).encode())
        assert "sight_gap_s" not in found["epochs"][0]
        assert warned(found, "may not be simultaneous")

    @pytest.mark.parametrize(
        "reopening",
        [
            "--DT06-15-2025\n--TM07:30:00\n--Equipment:   Total station\n--TS Scale: 1.0\n",
            "--DT06-14-2025\n--TM14:30:00\n--User Defined: grid\n",
            "--DT06-15-2025\n--TM07:30:00\n",
        ],
    )
    @pytest.mark.parametrize("kinds", [("BD", "BR"), ("SS", "SS")])
    def test_the_stamp_of_reopening_is_given_to_no_sight(self, reopening, kinds):
        def job(station, target, clock, faces, end=""):
            start = f"MO,AD0,UN1,AU0\nOC,OP{station}\nBK,OP{station}\n--DT06-14-2025\n--TM{clock}\n"
            sights = (
                f"{kind},OP{station},FP{target},ZE{z},SD2000\n"
                for kind, z in zip(kinds, faces, strict=True)
            )
            return f"{start}{''.join(sights)}{end}".encode()

        there = job("A", "B", "12:00:00", ("89.3020", "270.3020"), reopening)
        found = preview(there, job("B", "A", "12:00:30", ("90.3056", "269.2904")))
        (epoch,) = found["epochs"]
        assert (found["sights"]["paired"], epoch["time"]) == (4, "2025-06-14T12:00:15Z")
        assert epoch["z1_deg"] == pytest.approx(89.5)

    def test_sights_without_a_time_do_not_take_that_of_reopening(self):
        untimed = "".join(row for row in rw5(BOTH_ENDS[0]).splitlines(True) if row[0] != "-")
        reopened = "--DT06-04-2025\n--TM07:30:00\n--Equipment: x\nSS,OPA,FPC,ZE90.01,SD50\n"
        epoch = epoch_of((untimed + reopened).encode(), rw5(BOTH_ENDS[1]).encode())
        assert epoch["time"] == "2025-06-03T12:00:30Z"

    def test_what_is_not_used_is_said(self):
        found = preview(changed(rw5, "EO0.0", "EO1.5") + b"OF,ZE90.3333\nSS,OPB,FPC,ZE91,SD12")
        assert all(warned(found, words) for words in ("EO as 1.5", "(OF)", "its last sight"))

    def test_each_fault_has_its_place(self):
        problems = refused(changed(rw5, "ZE89.0551", "ZE89.6551", "HR1.45", "HR1.4x"))
        assert [(p.row, p.column, p.value) for p in problems] == [
            (5, "ZE", "89.6551"),
            (12, "HR", "1.4x"),
        ]


class TestSDR:
    def test_the_narrow_form(self):
        ends = (set_up(end, names=("0001", "0020")) for end in "AB")
        epoch = epoch_of(sdr(*ends, name_width=4, width=10).encode())
        assert (epoch["from"], epoch["to"], epoch["hi2_m"]) == ("1", "20", 1.61)
        assert epoch["z1_deg"] == pytest.approx(89.095, abs=1e-6)

    def test_the_units_are_those_of_the_header(self):
        content = changed(
            sdr, "113111\n", "121211\n13DU3:US Feet:\n", "968.0", "726.0", "960.0", "720.0"
        )
        epoch = epoch_of(content, instrument="sokkia-srx-cx", recorded_ppm="not-applied")
        assert epoch["distance_m"] == pytest.approx(4454.2 * US_FOOT_M, abs=1e-9)
        assert (epoch["t1_c"], epoch["p1_hpa"]) == pytest.approx((-5.5556, 967.92), abs=1e-3)

    @pytest.mark.parametrize(("digit", "z_deg"), [("2", 89.1), ("3", 5.56875)])
    def test_gon_and_mil(self, digit, z_deg, tmp_path):
        path = tmp_path / "a.sdr"
        path.write_bytes(changed(sdr, "113111", f"{digit}13111", "89.0975", "99.0000"))
        assert readings_of(path)[0]["z"] == pytest.approx(z_deg)

    def test_angles_from_the_horizon(self):
        instrument = "01NM:".ljust(49) + "32\n02TP"
        angles = ("89.0975", "00.9025", "270.9075", "179.0925")
        content = changed(sdr, "02TP", instrument, *angles, setups=BOTH_ENDS[:1])
        assert epoch_of(content, sdr(BOTH_ENDS[1]).encode())["z1_deg"] == pytest.approx(89.095)

    def test_a_bad_set_is_left_out_and_a_corrected_one_is_not_used(self):
        text = sdr(*TWO_ROUNDS).replace("03NM", f"12SC{'A':>16}002001211\n03NM", 1)
        found = preview(f"{text}09MC{'B':>16}{'A':>16}{'4454.0':<16}90.9\n".encode())
        assert [reason for reason in reasons(found) if "bad" in reason] == [reasons(found)[0]] * 2
        assert (found["epoch_count"], warned(found, "(09MC)")) == (1, True)

    @pytest.mark.parametrize(("month", "encoding"), [("Июн", "cp1251"), ("giu", "ascii")])
    def test_months_in_other_languages(self, month, encoding):
        content = sdr(*BOTH_ENDS).replace("Jun", month).encode(encoding)
        assert epoch_of(content)["time"] == "2025-06-03T12:00:30Z"

    def test_one_time_stamp_does_not_make_two_stations_simultaneous(self):
        stamp = "13TS03-Jun-25 12:0"
        text = sdr(*BOTH_ENDS).replace(f"{stamp}0", "13TS03-Jun-25 11:00", 1)
        rows = [row for row in text.splitlines(True) if not row.startswith(stamp)]
        assert "sight_gap_s" not in epoch_of("".join(rows).encode())


class TestIDX:
    def test_the_units_are_those_of_the_header(self):
        content = changed(idx, "METRE", "FOOT", "DMY", "MDY", "CELSIUS", "FAHRENHEIT")
        assert "set foot" in refused(content)[0].cause
        epoch = epoch_of(content, foot="us", instrument="leica", recorded_ppm="applied")
        assert epoch["distance_m"] == pytest.approx(4454.2 * US_FOOT_M, abs=1e-9)
        assert (epoch["time"][:10], epoch["t1_c"]) == ("2025-03-06", pytest.approx(-50 / 9))

    def test_columns_go_by_their_names_and_may_stand_between_tabs(self):
        swapped = ("4454.2,\t1.3", "1.3,\t4454.2", "4454.2,\t1.45", "1.45,\t4454.2")
        epoch = epoch_of(changed(idx, "SDist, RefHt", "RefHt, SDist", *swapped, ",\t", "\t"))
        assert (epoch["distance_m"], epoch["ht2_m"]) == (4454.2, 1.3)

    def test_a_target_with_its_stations_name_is_listed_and_not_refused(self):
        assert reasons(preview(first_changed(idx, '9,\t"B"', '9,\t"A"'))) == [
            "its target has the name of its station"
        ]

    @pytest.mark.parametrize(
        ("old", "new", "cause"),
        [
            ("ZENITH", "NADIR", "zenith angles"),
            ("DMS", "RADIANS", "ANGULAR must be one of"),
            ("\tEND SLOPE\nEND THEODOLITE", "", "cut short"),
            ("107,", "", "10 cells"),
            ("Flags)", "Flags", "opens this table"),
        ],
    )
    def test_refusals(self, old, new, cause):
        assert cause in refused(changed(idx, old, new))[0].cause


class TestM5:
    def test_each_field_has_its_own_unit(self):
        angles = ("89.0551 DMS", "99.0000 gon", "270.5427 DMS", "270.9000 deg")
        content = changed(m5, " 968.0 hPa ", " 28.60 inHg", "1.3 m ", "4.0 ft", *angles)
        epoch = epoch_of(content, foot="international", instrument="leica", applied_ppm=0)
        assert (epoch["z1_deg"], epoch["ht2_m"]) == pytest.approx((89.1, 1.2192))
        assert epoch["p1_hpa"] == pytest.approx(968.51, abs=0.01)

    def test_the_sight_that_orients_a_station_is_not_one_of_the_station_before(self):
        orienting = m5_record("PI1", f"{'A':>11}{'B':>16}", ("V1", "80.0000", "DMS"))
        found = preview((m5(BOTH_ENDS[0]) + orienting + m5(BOTH_ENDS[1])).encode())
        assert found["epochs"][0]["z1_deg"] == pytest.approx(89.095)
        assert "only orients" in reasons(found)[0]

    def test_the_header_says_where_the_name_stands(self):
        header = m5_record("TI", "", ("20", 18, ""), ("21", 13, ""), ("22", 1, ""))
        layouts = [
            text
            for name in "AB"
            for text in (
                f"{'S':>11}{name:>16}",
                f"{name:>12}S{'':14}",
                f"{name:>27}",
                f"{name:>12}{'':15}",
            )
        ]
        epoch = epoch_of(header.encode() + changed(m5, *layouts))
        assert (epoch["from"], epoch["to"]) == ("A", "B")

    def test_an_error_mark_leaves_the_sight_out(self):
        (reason,) = reasons(preview(first_changed(m5, "DMS | \n", "DMS |E\n")))
        assert "error" in reason

    def test_a_record_that_is_cut_short_is_refused(self):
        (problem,) = refused(changed(m5)[:-12])
        assert (problem.row, "cut short" in problem.cause) == (12, True)
