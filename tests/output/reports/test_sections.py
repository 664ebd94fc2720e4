"""What a report says in words, and in which order."""

import math
import re
from dataclasses import fields, replace

import polars as pl
import pytest

import nbar
from nbar.model.fields import EPOCH_FIELDS, LINE_FIELDS
from nbar.model.method_texts.versions import DESCRIPTIONS, EVERY_FLAG
from nbar.model.settings import Settings
from nbar.model.settings.validation import SettingsSchema
from nbar.output.reports.sections import checks, flags, settings
from tests.output.reports import readers
from tests.output.reports.campaigns import (
    FULL_ROWS,
    TITLE,
    calibrated,
    changed,
    full,
    on_a_grid,
    paper,
)
from tests.output.reports.readers import FORMATS, says, squeezed, words_of
from tests.support.files import EPOCH, compute


def places(results, name, *sentences):
    text = squeezed(words_of(results, name))
    return [text.index(squeezed(sentence)) for sentence in sentences]


def length(row, field, decimals):
    expanded_mm = 2000 * row[f"{field}_u"]
    return f"{abs(row[field]):.{decimals}f} m ± {expanded_mm:.{decimals - 3}f} mm"


@pytest.mark.parametrize("name", FORMATS)
def test_it_opens_with_the_answer_in_words_and_then_the_checks(name):
    rising, falling = full().to_dict()["lines"]
    found = places(
        full(),
        name,
        "Ash – Box. The corrected slope distance between the marks is "
        + length(rising, "corrected_distance_m", 4),
        "The horizontal distance is " + length(rising, "horizontal_distance_m", 4),
        f"Box is {length(rising, 'height_difference_m', 3)} above Ash.",
        f"Ash is {length(falling, 'height_difference_m', 3)} below Yew.",
        "twice the standard uncertainty (95 %)",
        "m_N",
        "The coefficient of refraction k is plausible",
        "Table 1",
    )
    assert found == sorted(found)


@pytest.mark.parametrize("name", FORMATS)
def test_m_N_leads_where_there_are_no_distances(name):
    first, second = places(paper(), name, "m_N", "Saranchuky is")
    assert first < second


@pytest.mark.parametrize("name", FORMATS)
def test_m_N_and_its_interval_are_the_jsons(name):
    summary = paper().summary
    m_N, mean, low, high = (summary[f"m_N{part}"] for part in ("", "_mean", "_low", "_high"))
    if name == "xlsx":
        cells = {row[0]: row[1] for row in readers.workbook(paper())["Summary"].values}
        labels = ("m_N", "m_N/√2", "95 % interval, from", "95 % interval, to")
        assert [cells[label] for label in labels] == pytest.approx([m_N, mean, low, high])
        return
    expected = [
        f"m_N = {m_N:.2f} (one determination; n = 11; 95 % interval {low:.2f} to {high:.2f})",
        f"m_N/√2 = {mean:.2f} (mean of the two ends)",
    ]
    if name == "html":
        expected += [
            f"m_N = {m_N:.2f} one determination, ppm; n = 11 {low:.2f} – {high:.2f} 95 %",
            f"m_N/√2 = {mean:.2f} mean of the two ends",
        ]
    assert all(says(paper(), name, sentence) for sentence in expected)


@pytest.mark.parametrize("name", FORMATS)
def test_no_count_of_flags_hides_that_no_distance_was_corrected(name):
    results = compute([EPOCH])
    assert says(results, name, "Flagged: 0 · Excluded: 0 · No distance could be corrected")
    assert says(results, name, "No distance could be corrected. The distance cannot be corrected")


def test_lines_without_a_corrected_distance_are_counted():
    results = compute([EPOCH, EPOCH | {"to": "C", "N1": None, "N2": None}], instrument="leica")
    assert says(results, "text", "Excluded: 0 · Lines without a corrected distance: 1")
    assert says(results, "text", "corrected distance: 1 of 2. Neither end has N or weather")


def test_layered_air_is_named_as_an_assumption_of_the_coverage():
    sentence = "The air lies in horizontal layers"
    assert says(compute([EPOCH], path_model="layered"), "text", sentence)
    assert not says(compute([EPOCH], path_model="ground"), "text", sentence)


def test_the_grid_is_named_and_so_is_the_reason_for_a_missing_distance():
    assert says(on_a_grid(), "text", "Grid: UCS-2000")
    assert says(full(), "text", "No height is known. For the distance on the ellipsoid")


@pytest.mark.parametrize("name", FORMATS)
def test_the_title_block_has_the_settings_the_local_dates_and_the_meter(name):
    pairs = [(label.capitalize(), text) for label, text in TITLE.items()]
    pairs += [("Dates of observation", "2025-06-01 – 2025-06-02"), ("Distance meter", "Leica")]
    mark = ":" * (name == "text")
    found = places(full(), name, *(label + mark + text for label, text in pairs), "Results")
    assert found == sorted(found)


@pytest.mark.parametrize("zone", ["+02:30", "Asia/Tokyo", "-03:00"])
def test_times_and_dates_are_local(zone):
    local = {"+02:30": "2025-06-02 01:00", "Asia/Tokyo": "2025-06-02 07:30"}
    expected = local.get(zone, "2025-06-01 19:30")
    results = compute([EPOCH | {"time": "2025-06-01T22:30Z"}], timezone=zone)
    assert says(results, "text", f"{expected} 89°")
    assert says(results, "text", f"Dates of observation: {expected[:10]} ")


@pytest.mark.parametrize("name", FORMATS)
def test_flags_and_settings_are_words(name):
    text = words_of(full(), name)
    for code, meaning in full().to_dict()["flags"].items():
        count = full().summary["flags"][code]
        label = flags.NAMES[code] + ":" * (name == "text")
        assert says(full(), name, f"{label} {meaning} ({count} of 7 epochs")
    assert not [code for code in EVERY_FLAG if "_" in code and code in text]
    assert "sigma_" not in text
    for pair in (
        "u of a temperature{} 0.3 °C",
        "u of a zenith angle{} 1″",
        "refractivity{} Ciddor",
    ):
        assert says(full(), name, pair.format(":" * (name == "text")))


def test_every_flag_setting_and_keyword_has_words():
    assert set(EVERY_FLAG) <= flags.NAMES.keys()
    listed = {code for check in checks.CHECKS for code in check.codes}
    assert {code for method in DESCRIPTIONS.values() for code in method.checks} - listed == {
        "short_line",
        "readings_disagree",  # Results do not say which epochs had two faces, so it never "passes".
    }
    assert {field.name for field in fields(Settings)} <= settings.LABELS.keys() | TITLE.keys()
    for name, field in SettingsSchema().fields.items():
        choices = {word for check in field.validators for word in getattr(check, "choices", ())}
        assert name == "instrument" or choices <= settings.KEYWORDS.keys()


@pytest.mark.parametrize("name", readers.PRINTED_FORMATS)
def test_a_symbol_is_explained_once_between_the_title_and_the_rows_of_its_first_table(name):
    for title, meaning, header in (
        ("Means of each line", "S is the corrected slope distance", "u(Δh)"),
        ("Table 1. ", "δ is the refraction angle", "z̄₂"),
        ("Table 4. ", "K₄ leads from instrument and target", "u(Δh)"),
    ):
        _, found, after = squeezed(words_of(full(), name)).partition(squeezed(title))
        assert found
        assert after.index(squeezed(meaning)) < after.index(header)
        assert after.count(squeezed(meaning)) == 1


@pytest.mark.parametrize(
    ("name", "unit"), [("pdf", "gon"), ("html", "gon"), ("text", "deg"), ("xlsx", "deg")]
)
def test_pdf_and_html_follow_the_unit_of_the_input_unless_told_otherwise(name, unit):
    in_gon = {"z1_deg": None, "z2_deg": None, "z1_gon": 98.99467, "z2_gon": 101.04322}
    results = compute([EPOCH | in_gon])
    assert says(results, name, "z̄₂ = 200 gon") == (unit == "gon")
    assert says(results, name, "z̄₂ = 180°", angles="deg")


def test_an_unknown_unit_of_angles_is_refused():
    with pytest.raises(nbar.InputError, match="must be one of deg, gon"):
        readers.rendered(paper(), "text", angles="grad")


def as_release_0_1_stored_it(results):
    """Fields that came later are null, and the settings lack those that came later."""

    def emptied(frame, declared, last):
        names = [field.name for field in declared]
        later = names[names.index(last) + 1 :]
        return frame.with_columns(pl.lit(None, frame.schema[name]).alias(name) for name in later)

    now = results._results
    return changed(
        results,
        epochs=emptied(now.epochs, EPOCH_FIELDS, "source_row"),
        lines=emptied(now.lines, LINE_FIELDS, "flags"),
        settings={"timezone": "UTC", "instrument": "retired-meter", "retired_setting": 2.5},
        summary=now.summary | {"flags": now.summary["flags"] | {"retired_flag": 1}},
        origin=replace(now.origin, method_version="1"),
        loops=[],
    )


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("layout", ["summary", "tables"])
def test_an_old_revision_has_the_short_layouts(name, layout):
    old = as_release_0_1_stored_it(compute(FULL_ROWS, instrument="leica", path_model="layered"))
    assert says(old, name, "Look at these epochs.", layout=layout)
    assert says(old, name, "The air lies in horizontal layers", layout=layout)


@pytest.mark.parametrize("name", FORMATS)
def test_an_old_revision_keeps_its_numbers_and_the_text_of_its_method(name):
    old = as_release_0_1_stored_it(compute(FULL_ROWS, instrument="leica", path_model="layered"))
    chords_m = [row["corrected_distance_m"] for row in old.to_dict()["epochs"]]
    numbers = [float(text) for text in re.findall(r"\d+\.\d+", words_of(old, name))]
    assert all(any(math.isclose(m, n, abs_tol=5.1e-5) for n in numbers) for m in chords_m)
    assert all(says(old, name, text) for text in DESCRIPTIONS["1"].paragraphs)
    for part in ("retired_flag", "retired-meter", "retired setting", "horizontal layers"):
        assert says(old, name, part)
    assert not any(says(old, name, part) for part in ("Reduced", "loop", "Limited by"))


@pytest.mark.parametrize("name", FORMATS)
def test_a_sentence_says_what_limits_each_line_and_what_would_help(name):
    rows = [EPOCH, EPOCH | {"to": "C", "N2": None}]
    results = compute(rows, instrument="leica")
    lines = results._results.lines.with_columns(
        limited_by=pl.Series(["meter", "air_along_beam"]),
        best_help=pl.Series(["calibration", "second_end_weather"]),
    )
    shown = changed(results, lines=lines)
    assert says(
        shown,
        name,
        f"A – B{':' * (name == 'text')} Limited by the errors of the distance meter. Cal",
    )
    assert says(shown, name, "does not show. Weather from the other end as well would help most.")


@pytest.mark.parametrize("name", FORMATS)
def test_the_equipment_and_the_certificates_that_held_fill_themselves_in(name):
    found = places(
        calibrated(),
        name,
        "Leica TS30, No. TS-1; certificate synthetic 25-1 (2025-02-10 – 2026-02-09)",
        "No. P-1; no valid certificate",
        "Results",
        "epochs: 7; additive constant +0.4 mm (u = 0.16 mm); scale −0.8 ppm (u = 0.06 ppm); "
        "cyclic terms (sin, cos, sin 2, cos 2) +0.9 −0.6 +0 +0 mm (u = 0.05 mm)",
    )
    assert found == sorted(found)
    assert not says(calibrated(), name, "certificate synthetic 24-1 (")
    assert [row["serial"] for row in calibrated().to_dict()["equipment"]] == ["TS-1", "TS-1", "P-1"]


def test_each_reduced_distance_has_its_own_sentence():
    results = changed(on_a_grid(), lines=on_a_grid()._results.lines.head(1))
    (line,) = results.to_dict()["lines"]
    assert says(results, "text", "ellipsoid it is " + length(line, "ellipsoid_distance_m", 4))
    assert says(results, "text", "grid it is " + length(line, "grid_distance_m", 4))


@pytest.mark.parametrize(("angles", "printed"), [("deg", "−8.1″"), ("gon", "−2.50 mgon")])
def test_index_errors_are_in_the_chosen_unit(angles, printed):
    sights = {"index_errors": [{"station": "Ash", "index_error_arcsec": -8.1}]}
    assert says(changed(full(), sights=sights), "text", f"Ash: {printed}", angles=angles)


def test_a_day_without_weather_counts_only_for_the_height():
    day = [EPOCH | {"time": f"2025-06-01T{hour}:00"} for hour in range(10, 16)]
    day[3]["distance_m"] += 0.5
    dry = [EPOCH | {"time": f"2025-06-02T{h}:00", "N1": None, "N2": None} for h in (10, 11)]
    text = squeezed(compute(day + dry, instrument="leica").render().decode())
    for sentence in (
        "counts only for the height",
        "A – B; epochs 4)",
    ):
        assert squeezed(sentence) in text
