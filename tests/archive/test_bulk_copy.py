"""Stored epochs come back exactly, however the server is set to print them."""

from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import text

from nbar.archive import bulk_copy, database
from nbar.archive.models import EPOCHS
from tests.support.files import EPOCH, as_csv

ROUGH = "&options=-cextra_float_digits%3D-5%20-cDateStyle%3DGerman%20-cTimeZone%3DAsia/Kathmandu"
START = datetime(1919, 12, 31, 23, 0, tzinfo=UTC)  # Kathmandu was 5:41:16 ahead then.


@pytest.mark.parametrize("count", [3, 10_050])
def test_few_rows_and_many_are_read_as_they_were_written(stack, team, count):
    written = [
        (2500 + n / 7, START + timedelta(seconds=n), '"a", b' if n % 2 else None)
        for n in range(count)
    ]
    rows = [EPOCH | {"distance_m": s, "time": t.isoformat(), "note": x} for s, t, x in written]
    campaign_id = team.upload(as_csv(rows)).split("/")[-1]
    revision_id = stack.value("SELECT id FROM revisions WHERE campaign_id = :id", id=campaign_id)

    engine = database.connect(stack.postgres.url + ROUGH)
    with database.sessions(engine)() as session:
        assert session.scalar(text("SELECT (1 / 7.0)::float8::text")) == "0.1428571429"
        found = bulk_copy.read(session, EPOCHS, revision_id)
    engine.dispose()
    assert found.select("distance_m", "time", "note").rows() == written
