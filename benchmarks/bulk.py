"""One large campaign: its time against a bare COPY."""

import io
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, count

from benchmarks.measuring import ABOUT_LINEAR, AS_SERVE_DOES, Figure, at_most, medians_s, service
from benchmarks.monitoring import SETTINGS, monitoring_csv
from nbar.archive import bulk_copy
from nbar.archive.models import EPOCHS, RESULTS
from tests.support.stack import Stack

_ROUNDS = 5


def time_against_the_floor() -> Iterator[Figure]:
    with service(*AS_SERVE_DOES) as stack:
        team = stack.team()

        def uploading(epochs: int) -> Callable[[], str]:
            """A new file each time: the archive would store the same bytes only once."""
            files = [monitoring_csv(epochs, seed) for seed in range(_ROUNDS + 2)]

            def upload() -> str:
                campaign = team.upload(files.pop(), None, **SETTINGS)
                found = team.request("GET", campaign, headers={"Prefer": "wait=60"}).json()
                assert found["status"] == "done"
                return campaign

            return upload

        large, small = uploading(100_000), uploading(10_000)
        empty_bytes = archive_bytes(stack)
        large_campaign = large()
        yield Figure(f"{(archive_bytes(stack) - empty_bytes) / 100_000:.0f} bytes for each epoch")
        small_campaign = small()
        large_s, small_s, floor_s = medians_s(_ROUNDS, large, small, _bare_copy(stack))
        yield at_most(5, "100,000 epochs, upload to done, against COPY", large_s, floor_s)
        yield at_most(ABOUT_LINEAR, "100,000 against 10,000, upload to done", large_s, small_s)

        def download(campaign: str) -> None:
            team.get(f"{campaign}/results", format="csv", revision=1).raise_for_status()

        downloads_s = medians_s(
            _ROUNDS, partial(download, large_campaign), partial(download, small_campaign)
        )
        yield at_most(ABOUT_LINEAR, "100,000 against 10,000, CSV download", *downloads_s)


def archive_bytes(stack: Stack) -> int:
    return int(stack.value("SELECT pg_database_size(current_database())"))


def _bare_copy(stack: Stack) -> Callable[[], None]:
    """Revision 1's rows, into the same tables in the fastest way that we know.

    They are ready in binary, without empty columns, and in pieces.
    """
    numbers = count(2)
    with stack.sessions() as session:
        ready = bulk_copy.filled({t: bulk_copy.read(session, t, 1) for t in (EPOCHS, RESULTS)})
    kept = "name, token_id, author, software_version, settings, epoch_count, exclusions, warnings"
    kept += ", stations, search_terms, campaign_id"
    copies = []
    for _ in range(_ROUNDS + 1):
        revision_id = stack.value(
            f"INSERT INTO revisions (number, {kept}) SELECT :n, {kept} FROM revisions "
            "WHERE id = 1 RETURNING id",
            n=next(numbers),
        )
        pieces = (bulk_copy.pieces(revision_id, *table) for table in ready.items())
        copies.append(list(chain.from_iterable(pieces)))

    def copy() -> None:
        with stack.engine.begin() as connection:
            for statement, content in copies.pop():
                bulk_copy.copy(connection, statement, io.BytesIO(content))

    return copy
