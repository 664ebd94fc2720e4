"""The one verdict, and which warnings count against it."""

import pytest

import nbar
from nbar.i18n.language import notice
from nbar.output.reports.verdict import notes
from nbar.output.reports.verdict.known import KNOWN
from tests.i18n.test_languages import PLACE, RETIRED, entries
from tests.output.reports.campaigns import changed
from tests.output.reports.readers import FORMATS, says, words_of
from tests.support.files import EPOCH, NETWORK, as_csv, compute, reference, rows_of

GOOD, CARE, BAD = "Fit to use.", "Use with care.", "Look at these epochs."


def summary(results):
    return words_of(results, "text", layout="summary")


def verdict(results):
    (words,) = (words for words in (GOOD, CARE, BAD) if words in summary(results))
    return words


@pytest.fixture(scope="module")
def sound():
    return compute([EPOCH], instrument="leica")


@pytest.fixture(scope="module")
def blunder():
    rows = [EPOCH | {"time": f"2025-06-01T{hour}:00"} for hour in (11, 12, 13, 14)]
    rows[2]["distance_m"] += 0.5
    return compute(rows, instrument="leica")


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("layout", ["summary", "tables", "full"])
def test_it_names_the_epoch_with_the_blunder_before_any_table(blunder, name, layout):
    text = words_of(blunder, name, layout=layout)
    assert text.count(BAD) == 1
    assert text.partition(BAD)[2].replace(":", "").startswith(" Distance differs A – B, epoch 3 ")
    assert "A – B" not in text.partition(BAD)[0]


def test_a_flag_on_a_whole_line_does_not_list_its_epochs():
    rows = [EPOCH | {"time": f"2025-06-01T12:{minute}", "z1_deg": 89.3} for minute in range(10, 20)]
    assert "Implausible k: A – B, all epochs" in summary(compute(rows, instrument="leica"))


def test_a_warning_that_nobody_has_classed_counts_and_is_shown(sound):
    assert verdict(sound) == GOOD
    warned = changed(sound, warnings=[notice("The {thing} was guessed.", thing="prism")])
    assert verdict(warned) == CARE
    assert "The prism was guessed." in summary(warned)


@pytest.mark.parametrize(
    ("key", "field", "size"),
    [
        ("shift_mm", "corrected_distance_m", "a distance"),
        ("shift_ppm", "corrected_distance_m", "a distance"),
        ("shift_height_mm", "height_difference_m", "a height difference"),
    ],
)
def test_an_assumption_counts_only_beyond_the_standard_uncertainty(sound, key, field, size):
    u_mm = 1000 * sound.lines[f"{field}_u"][0]
    u = u_mm / 4.4542 if key == "shift_ppm" else u_mm
    small, large = (
        changed(sound, warnings=[notice("A guess.", **{key: -u * share})]) for share in (0.98, 1.02)
    )
    assert (verdict(small), verdict(large)) == (GOOD, CARE)
    stated = summary(large).partition(f"A guess. This can move {size} by about ")[2].split()[0]
    assert float(stated) == pytest.approx(1.02 * u_mm, rel=0.02)
    assert says(small, "text", "A guess.")


def test_a_ppm_that_may_count_twice_stands_with_its_size_and_without_a_setting():
    """The Leica's reference N is 286.3, and the air's is 300.6: 14.3 ppm of 4454 m is 64 mm."""
    message = next(e.id for e in entries() if "records no ppm, so its distances" in e.id)
    results = changed(compute([EPOCH], instrument="leica"), warnings=[notice(message, file="a")])
    size = summary(results).partition("can move a distance by about ")[2].split()[0]
    assert float(size) == pytest.approx(64, abs=3)
    assert "applied_ppm" not in summary(results)
    assert says(results, "text", "set applied_ppm")


@pytest.mark.parametrize(("constant_mm", "expected"), [(0.2, GOOD), (-34.4, CARE)])
def test_an_expired_certificate_counts_by_the_correction_that_it_held(constant_mm, expected):
    prism = {"kind": "reflector", "serial": "P-1", "valid_until": "2025-01-31"}
    results = nbar.compute(
        as_csv([EPOCH | {"equipment2": "P-1"}]),
        equipment=as_csv([prism | {"additive_constant_mm": constant_mm}]),
        settings={"instrument": "leica"},
    )
    assert any("expired" in warning for warning in results.warnings)
    assert verdict(results) == expected
    assert ("a distance by about 34 mm" in summary(results)) == (expected == CARE)


def test_a_wrong_height_in_a_network_is_said_once_with_its_line():
    rows = rows_of(NETWORK / "noisy.csv")
    for row in rows:
        if (row["from"], row["to"]) == ("Damson", "Elm"):
            row["hi1_m"], row["ht1_m"] = (float(row[name]) + 1 for name in ("hi1_m", "ht1_m"))
    text = summary(compute(rows, instrument="leica"))
    assert f"{BAD} Height differences do not close: the likeliest cause is Damson – Elm, ep" in text
    assert text.count("(!)") == 2  # the line, and the note that explains the mark


def test_a_statement_asks_only_for_values_that_its_warning_has():
    for known in KNOWN:
        for sentence in (entry.id for entry in entries() if known.phrase in entry.id):
            assert set(PLACE.findall(known.statement)) <= set(PLACE.findall(sentence))


def test_a_note_on_reading_is_folded_away_and_not_lost():
    file = as_csv([EPOCH | {"from": "Сараньчуки", "to": "Адамівка"}]).decode().encode("cp1251")
    results = nbar.compute(file, settings={"instrument": "leica"})
    assert verdict(results) == GOOD
    assert "encoding" not in summary(results)
    assert says(results, "text", "set encoding")
    folded = results.render("html").decode().partition('<details id="warnings">')[2]
    assert "set encoding" in folded.partition("</details>")[0]


@pytest.mark.parametrize(
    ("rows", "settings", "reason"),
    [
        ([{}], {}, "No corrected distance: A – B (meter not named)"),
        ([{"excluded": "sun"}], {"instrument": "leica"}, "every epoch is excluded"),
    ],
)
def test_a_missing_result_is_not_fit_to_use(rows, settings, reason):
    results = compute([EPOCH | row for row in rows], **settings)
    assert verdict(results) == CARE
    assert reason in summary(results)


def test_a_short_line_fails_no_check():
    short = {"z1_deg": 89.0, "z2_deg": 91.0004, "distance_m": 50, "N2": EPOCH["N1"] - 0.1}
    results = compute([EPOCH | short], instrument="leica")
    assert "short_line" in results.summary["flags"]
    assert verdict(results) == GOOD
    assert not says(results, "text", "Failed")
    assert says(results, "text", "checks that need a longer line")


def test_of_the_real_job_only_the_lines_with_an_implausible_k_fail_that_check():
    results = nbar.compute(
        reference("instruments/APT_0321_V3.jxl"), settings={"pair_window_s": 4500}
    )
    assert says(results, "text", "k is plausible (implausible k; on 3 of 27 lines)")


def test_each_listed_phrase_belongs_to_one_warning():
    """A phrase that fits two sentences could hide the second by accident."""
    sentences = {entry.id: RETIRED in entry.flags for entry in entries() if entry.id.endswith(".")}
    phrases = [*notes.PHRASES, *(known.phrase for known in KNOWN)]
    retired = {p: [old for text, old in sentences.items() if p in text] for p in phrases}
    assert [phrase for phrase, found in retired.items() if not found] == []
    assert [phrase for phrase, found in retired.items() if found.count(False) > 1] == [
        ": column “{column}” was not used."  # with a hint and without
    ]
    assert [text for text in sentences if sum(phrase in text for phrase in phrases) > 1] == []
