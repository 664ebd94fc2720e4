import io
import json

import pytest
from openpyxl import Workbook

from nbar.intake.mapping.roles import roles_of
from nbar.model.settings import Settings
from nbar.model.sources import Source
from tests.api.upload.support import FIELD_BOOK, log
from tests.intake.terrain.test_elevation_models import model
from tests.support.files import EPOCH, ROOT

GSI = "*110001+000000000000000B 22.322+0000000009899470 31..00+0000000004454200\n"


def roles(content, **settings):
    data = content.encode() if isinstance(content, str) else content
    return roles_of(Source("a file", data), Settings(**settings))


@pytest.mark.parametrize(
    ("path", "role"),
    [
        ("paper/campaign.csv", "file"),
        ("network/noisy.csv", "file"),
        ("network/stations.csv", "stations"),
        ("terrain/terrain.csv", "terrain"),
        ("equipment/equipment.csv", "equipment"),
    ],
)
def test_the_examples_are_recognised_by_their_content(path, role):
    assert roles((ROOT / "examples" / path).read_bytes()) == [role]


@pytest.mark.parametrize(
    ("content", "role"),
    [
        pytest.param(GSI, "file", id="an instrument's file"),
        pytest.param("CO,Nikon RAW data format V2.00\n", "file", id="one that is refused by name"),
        pytest.param(FIELD_BOOK, "file", id="observations under unknown headers"),
        pytest.param("station,target,z,t,p\nA,B,89.1,12,968\n", "file", id="sights with weather"),
        pytest.param("from,to,z1\nA,B,89.1\n", "file", id="epochs that lack a column"),
        pytest.param(log(12).encode("utf-16"), "weather", id="a log in UTF-16"),
        pytest.param(log(12) + "2025-04-03 15:00,9,968,55\n" * 9000, "weather", id="a long log"),
        pytest.param("station,N,E,H\nA,5500000,500000,400\n", "stations", id="N is no weather"),
        pytest.param(json.dumps({"epochs": [EPOCH], "weather": [{"t": 1}]}), "file", id="JSON"),
        pytest.param('[{"kind": "meter", "serial": "1"}]', "equipment", id="a bare list"),
        pytest.param('{"stations": [{"name": "A"}]}', "stations", id="a named list"),
    ],
)
def test_a_file_that_fits_one_role_gets_it(content, role):
    assert roles(content) == [role]


def test_an_elevation_model_is_terrain():
    assert roles(model()) == ["terrain"]


@pytest.mark.parametrize(
    "content",
    [
        "station,height_m,t_c\nA,400,12\n",
        "station,N,E\nA,5500000,500000\n",
        "50=Pressure test\n56=12.0\n",
        "Dear colleague,\nhere are the files.\n",
        "",
        "{not JSON",
        b"\0\1\2\3" * 100,
        b"PK\x03\x04 no workbook",
    ],
)
def test_a_file_that_fits_no_role_or_two_gets_none(content):
    assert roles(content) == []


def test_mapped_columns_count():
    table = "Nr,Kote\n1,400\n"
    assert roles(table) == []
    assert roles(table, columns={"Nr": "name", "Kote": "height_m"}) == ["stations"]


def test_a_workbook_has_the_role_of_each_sheet():
    book, content = Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    for rows in ([["name", "height"], ["A", 400.5]], [list(EPOCH), list(EPOCH.values())]):
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content)
    assert roles(content.getvalue()) == ["file", "stations"]
