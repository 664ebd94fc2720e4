import pytest

from nbar.errors import Problem
from nbar.i18n.language import Language, Phrase, notice
from nbar.intake.typed_cells import STORED_NAMES
from nbar.model.columns import TABLES
from nbar_api.pages.labels import Labels

ENGLISH, UKRAINIAN = Labels(Language("en")), Labels(Language("uk"))


def test_every_column_has_words():
    names = {column.name for table in TABLES.values() for column in table} | {*STORED_NAMES}
    assert [name for name in names if UKRAINIAN.column(name).isascii()] == []


@pytest.mark.parametrize(
    ("labels", "label"), [(ENGLISH, "set “Time zone”"), (UKRAINIAN, "«Часовий пояс»")]
)
def test_a_settings_code_becomes_its_label_but_users_text_stays(labels, label):
    message = "{file}: “{column}” is in local time, but was read as UTC; set timezone."
    text = labels.warning(notice(message, file="set year {0}.csv", column="date_order"))
    assert label in text
    assert "set year {0}.csv" in text
    assert "date_order" in text


def test_an_english_word_that_is_also_a_code_stays_a_word():
    cause = ENGLISH.cause(Problem("the date has no year; set year"))
    assert cause == "The date has no year; set “Year of dates that state none”."


def test_the_value_of_a_setting_is_shown_in_words():
    columns = {"Zenit hin": "z1_gon", "Wetter": "ignore"}
    shown = ENGLISH.setting_value("columns", columns)
    assert shown == "Zenit hin: Zenith angle 1, gon\nWetter: not used"
    assert ENGLISH.setting_value("date_order", "dmy") == "day, month, year"
    assert ENGLISH.setting_value("sheet", "dmy") == "dmy"


def test_a_typed_cell_is_placed_in_words_and_a_files_cell_by_its_header():
    typed = Problem("", Phrase("epoch {number}", number=3), column="t1_f")
    assert ENGLISH.place(typed) == "epoch 3, Air temperature 1"
    assert ENGLISH.place(Problem("", "a.csv", 3, "t1_f")) == "a.csv, row 3, column “t1_f”"
