import ast
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

import nbar
from nbar.i18n.language import Language
from nbar_cli.main import main
from tests.support.causes import causes, modules

UKRAINIAN = Language("uk")
HEADER = "from,to,z1_deg,z2_deg,distance_m"
GOOD = f"{HEADER}\nA,B,90.1,89.92,2000\n"


def not_constant(trees):
    return [
        f"{path}:{node.lineno}"
        for path, node in causes(trees)
        if not isinstance(node, ast.Constant)
    ]


def test_every_cause_is_a_constant_or_a_phrase():
    assert not_constant(modules()) == []


def test_no_sentence_of_the_intake_is_an_f_string():
    """This also finds the causes that reach a refusal through a list or a tuple."""
    found = [
        f"{path}:{node.lineno}"
        for path, tree in modules().items()
        if "intake" in path.parts
        for node in ast.walk(tree)
        if isinstance(node, ast.JoinedStr)
        and re.search(
            r"( [a-z]{2,}){3}", "".join(p.value for p in node.values if isinstance(p, ast.Constant))
        )
    ]
    assert found == []


@pytest.mark.parametrize(
    "source",
    [
        'refusal(f"at most {most}")',
        'refusal(Phrase(f"at most {most}"))',
        'refusal(cause="at most {}".format(most))',
        'why = "too long"\nwhy += hint\nrefusal(why)',
        'def why():\n    return "a" if x else "b" + hint\nrefusal(why())',
        'refusal(Phrase("too long; {advice}", advice="cut it short"))',
        'raise ValidationError(f"{name} is unknown")',
    ],
)
def test_a_cause_that_cannot_be_translated_is_found(source):
    assert len(not_constant({Path("new.py"): ast.parse(f"def refusal(cause): ...\n{source}")})) == 1


def refused(tmp_path, content, **settings):
    path = tmp_path / "day.csv"
    path.write_text(content, encoding="utf-8")
    with pytest.raises(nbar.InputError) as caught:
        nbar.compute(path, settings=settings)
    return caught.value


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"instrumnet": "leica"}, "невідомий параметр; можливо, йдеться про instrument?"),
        ({"default_rh_pct": "101"}, "Має бути не менше за 0 і не більше за 100."),
        ({"default_rh_pct": "5,5"}, "має бути число, з крапкою перед дробовою частиною"),
        ({"wick": "dry"}, "Має бути одне з: wet, iced."),
        ({"year": "soon"}, "Це не ціле число."),
        ({"columns": "a{x}=a;a{x}=b"}, "для «a{x}» подано два значення"),
    ],
    ids=range(6),
)
def test_the_refusal_of_a_setting_is_translated(tmp_path, settings, expected):
    [problem] = refused(tmp_path, GOOD, **settings).problems
    assert UKRAINIAN(problem.cause) == expected


def test_a_cause_of_several_parts_is_translated_whole(tmp_path):
    error = refused(tmp_path, GOOD.replace("z2_deg", "{cause}"))
    assert error.text_in(UKRAINIAN) == (
        "day.csv, рядок 1, стовпець «z2»: бракує стовпця z2 (зенітна віддаль); якщо він є серед "
        "{cause}, зіставте його в параметрі columns"
    )


def test_the_reasons_of_unpaired_sights_are_translated(tmp_path):
    error = refused(tmp_path, "station,target,z_deg,distance_m\nA,B,90.1,2000\n")
    assert "з його цілі немає зворотного візування. Для однієї станції" in error.text_in(UKRAINIAN)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], "row 2, column 'distance_m', value 'far': this is not a number"),
        (["--lang", "uk"], "рядок 2, стовпець «distance_m», значення «far»: це не число"),
    ],
)
def test_the_command_refuses_in_its_language(tmp_path, options, expected):
    (tmp_path / "day.csv").write_text(GOOD.replace("2000", "far"))
    result = CliRunner().invoke(main, ["compute", str(tmp_path / "day.csv"), *options])
    assert result.exit_code == 1
    assert expected in result.stderr
