"""Search in an archive of 100,000 campaigns against one of 1,000, both running at once."""

from collections.abc import Iterator
from functools import partial

from sqlalchemy import text

from benchmarks.measuring import PAPER, Figure, at_most, medians_s, service
from tests.support.client import Client
from tests.support.stack import Stack

# Every tenth campaign is ours, and each query finds the same number of ours in both archives.
_QUERIES: dict[str, dict[str, object]] = {
    "first page": {},
    "a common word": {"q": "berezh"},
    "a rare word": {"q": "job510"},
    "no match": {"q": "nothing"},
    "station": {"station": "P510"},
    "line": {"line": "P510 - Berezhanskyi"},
    "team": {"team": "Ours"},
    "dates": {"observed_from": "1990-01-03", "observed_to": "1990-01-09"},
    "m_N": {"m_N_min": 0.1, "m_N_max": 0.101},
}
# Copies of one real campaign, without their epochs, which search never reads.
_COPIES = """
INSERT INTO campaigns (id, team_id)
SELECT gen_random_uuid(), CASE WHEN n % 10 = 0 THEN 1 ELSE 2 END FROM generate_series(2, :count) n;

INSERT INTO revisions (
    campaign_id, number, name, token_id, author, software_version, settings, epoch_count,
    exclusions, warnings, stations, first_time, last_time, search_terms)
SELECT c.id, 1, 'job' || position, token_id, author, software_version, settings, epoch_count,
    exclusions, warnings, stations, began, began + interval '8 hours',
    search_terms || ARRAY['w:job' || position, 's:p' || position,
                          'l:berezhanskyi' || chr(31) || 'p' || position]
FROM revisions, campaigns c,
    LATERAL (SELECT timestamptz '1990-01-01Z' + position * interval '3 hours') AS t(began)
WHERE position > 1 ORDER BY position;

INSERT INTO jobs (revision_id, status, queue, attempts)
SELECT id, 'done', 'small', 1 FROM revisions WHERE id > 1;

INSERT INTO summaries (revision_id, figures, settings, software_version, method_version)
SELECT id, figures, s.settings, s.software_version, method_version
FROM summaries s, revisions WHERE id > 1;

INSERT INTO listings (position, public, revision_id, team_id, withdrawn, terms, observed, "m_N")
SELECT position, false, r.id, team_id, false, search_terms,
    tstzrange(first_time, last_time, '[]'), 0.1 + position * 1e-5
FROM revisions r JOIN campaigns c ON c.id = campaign_id WHERE r.id > 1;

ANALYZE
"""


def growth() -> Iterator[Figure]:
    with service("worker") as large, service("worker") as small:
        teams = _filled(large, 100_000), _filled(small, 1000)
        for name, query in _QUERIES.items():
            searches = [partial(team.read, "/campaigns", **query) for team in teams]
            (found,) = {len(search()["campaigns"]) for search in searches}
            yield at_most(3, f"{name} ({found} found)", *medians_s(40, *searches))


def _filled(stack: Stack, count: int) -> Client:
    ours, _ = stack.team("Ours"), stack.team("Others")
    ours.computed(PAPER)
    with stack.engine.begin() as connection:
        connection.execute(text(_COPIES), {"count": count})
    return ours
