import io

import openpyxl
import pytest

from nbar.intake.campaign import read_campaign
from nbar.intake.headers.meanings import ColumnMapping, Heading, match_header
from nbar.intake.mapping.choices import Choice, with_choices
from nbar.intake.mapping.questions import questions_of
from nbar.intake.mapping.tables import entry_for
from nbar.intake.mapping.trial import try_reading
from nbar.model.columns import TABLES
from nbar.model.sources import Source
from tests.intake.instruments.reading import LOG
from tests.intake.instruments.test_gsi import BACK
from tests.intake.instruments.test_gsi import setup as gsi_setup
from tests.support.files import EPOCH, as_csv

GSI = (
    "*110001+000000000000000B 21.322+0000000000000000 22.322+0000000009899470 "
    "31..00+0000000004454213\n"
)


def tried(*files, earlier=(), **settings):
    sources = [Source("a.csv", f) if isinstance(f, bytes) else f for f in files]
    trial = try_reading(lambda given: read_campaign(sources, given), settings, earlier)
    problems = trial.error.problems if trial.error else ()
    return trial, questions_of(trial, problems, sources)


def guessed(text, **options):
    return [guess.entry for guess in tried(text.encode(), **options)[0].guesses]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Журнал\nСтоянка;Візування;Кут назад;Кут прямо;Виміряно;Темп. поч.;Темп. кін.\n"
            "Гора;Став;90 56 20,0;89 05 42,7;4454,213;12,5;11,0\n",
            ["from", "to", "z2", "z1", "distance", "t1", "t2"],
        ),
        (
            "Occ,Obs,Hz,VA,Dst\nA,B,101.2345,98.9947,4454.213\n",
            ["station", "target", "z", "distance"],
        ),
        (
            "Strahl;W1;W2;L\nA - B;98,9947;101,0432;4454,213\n",
            ["line", "z1_gon", "z2_gon", "distance"],
        ),
        ("Strahl;W1;W2;L\nA - B;89,0952;90,9389;4.454,213\n", ["line", "z1", "z2", "distance"]),
        ("Pkt von;Pkt nach;z1;z2;sd\n101;102;89 05 42;90 56 20;4454\n", ["from", "to"]),
        ("A,B,98.9947,101.0432,4454.213\nA,C,98.1234,101.9145,4000.123\n", []),
        ("from,to,W,W,sd\nA,B,98.9947,101.0432,4454.213\n", []),
        (
            "from,to,z1,W,sd,Druck QNH oben,Temp max oben,Prisma hin\n"
            "A,B,89 05 42,90 56 20,4454,1013.2,21.5,1.62\n",
            ["z2"],
        ),
        ("from,to,z1_deg,z2_deg,sd,Temp oben\nA,B,89.1,90.9,4454,12\n", []),
    ],
)
def test_guesses_come_from_words_and_cells(text, expected):
    assert guessed(text) == expected


def test_a_refused_table_shows_the_rows_under_its_header_and_not_its_title():
    trial, _ = tried(b"Station\nOst;West;Summe\n1,5;2;x1\n\n3;4;x2\n", columns={"Summe": "ignore"})
    (table,) = trial.tables
    assert table.rows == [3, 5]
    assert {c.header: c.cells for c in table.columns}["Ost"] == ["1,5", "3"]
    assert ("z1",) in table.missing


def test_an_unconfirmed_guess_stays_a_guess_when_the_table_has_become_complete():
    text = "from,to,z1_deg,Rück,sd,Temp oben\nA,B,89.0952,90.9389,4454,12\n"
    first, _ = tried(text.encode())
    assert [guess.entry for guess in first.guesses] == ["z2", "t1"]
    assert guessed(text, earlier=first.guesses, columns={"Rück": "z2_deg"}) == ["t1"]


def test_each_column_can_be_chosen_in_each_of_its_units():
    for kind, columns in TABLES.items():
        for column in columns:
            for unit in (None, *(column.units if len(column.units) > 1 else ())):
                entry = entry_for(kind, column.name, unit.name if unit else "")
                field = match_header(Heading("Spalte"), kind, ColumnMapping({"Spalte": entry}))
                assert (field.column, field.unit) == (column, unit)


def test_an_entry_names_a_file_only_while_the_files_disagree():
    one, other = (Choice(name, "weather", "Fühler", "t_c", "f") for name in ("a.csv", "b.csv"))
    apart = with_choices({}, [one], [one, Choice("b.csv", "weather", "Fühler")])
    assert apart == {"a.csv:Fühler": "t_f"}
    assert with_choices(apart, [other], [one, other]) == {"Fühler": "t_f"}
    overruled = with_choices({}, [one], [one], beneath=["A.csv:fühler"])
    assert overruled == {"Fühler": "t_f", "A.csv:fühler": "t_f"}


@pytest.mark.parametrize(
    ("cells", "settings", "expected"),
    [
        ({}, {}, []),
        ({"time": "03/04/2025 12:00"}, {}, ["date_order"]),
        ({"time": "2025-10-26 03:30"}, {"timezone": "Europe/Kyiv"}, ["repeated_time"]),
        ({"z1": "89.0952"}, {}, ["angle_unit"]),
        ({"distance_m": "4,454"}, {}, ["decimal"]),
        ({"t1_c": "12", "p1_hpa": "968", "N1": ""}, {"instrument": ""}, ["instrument"]),
        ({"z1": "89.0952"}, {"instrument": ""}, ["angle_unit", "instrument"]),
        ({}, {"timezone": "Lviv"}, ["timezone"]),
        ({}, {"date_order": "dmy"}, []),
    ],
)
def test_what_a_setting_would_settle_is_asked(cells, settings, expected):
    row = {"from": "A", "to": "B", "z1": "89 05 42", "z2": "90 56 20", "distance_m": "4454"}
    _, questions = tried(as_csv([row | cells]), **{"instrument": "leica"} | settings)
    assert [question.setting for question in questions] == expected


def test_sights_too_far_apart_in_time_raise_a_question():
    sights = "station,target,time,z,sd\nA,B,2025-06-01 10:00,89 05 42,4454\n"
    sights += "B,A,2025-06-01 11:00,90 56 20,4454\n"
    trial, (question,) = tried(sights.encode(), instrument="leica")
    assert (trial.campaign, question.setting, question.is_open) == (None, "pair_window_s", True)


def test_an_instruments_file_is_asked_for_its_station_and_its_ppm():
    _, (station,) = tried(Source("day.gsi", GSI.encode()))
    assert (station.setting, station.file) == ("gsi_stations", "day.gsi")
    back = GSI.replace("B 21", "A 21").replace("09899470", "10104320")
    ends = Source("day.gsi", GSI.encode()), Source("back.gsi", back.encode())
    _, questions = tried(*ends, gsi_stations={"day.gsi": "A", "back.gsi": "B"})
    assert "applied_ppm" in [question.setting for question in questions]


def test_encodings_are_offered_with_the_words_that_they_give():
    content = as_csv([EPOCH | {"from": "Бережани"}], encoding="cp1251")
    _, (question,) = tried(content, instrument="leica")
    assert (question.setting, question.choices["windows-1251"]) == ("encoding", "Бережани")


def test_the_sheets_of_a_workbook_are_offered():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for sheet in (book.active, book.create_sheet("Tag 2")):
        sheet.append(list(EPOCH))
        sheet.append(list(EPOCH.values()))
    book.save(content)
    _, (question,) = tried(Source("a.xlsx", content.getvalue()))
    assert (question.setting, list(question.choices)) == ("sheet", ["Sheet", "Tag 2"])


def test_whether_a_recorded_ppm_is_applied_is_asked():
    forward = gsi_setup("A", "B", ("22.324+", 8900062), ("51..1.+", "0017+000"))
    files = Source("a.gsi", forward), Source("b.gsi", BACK), Source("log.csv", LOG, "weather")
    _, questions = tried(*files, instrument="leica")
    assert "gsi_ppm" in [question.setting for question in questions]
