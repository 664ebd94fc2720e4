"""One request may bring 100 files, and a campaign may gather 1,000."""

import pytest

import nbar
from tests.support.files import EPOCH, as_csv


def day(number):
    return as_csv([EPOCH | {"time": f"{2000 + number // 12}-{1 + number % 12:02}-01T12:00"}])


def days(numbers):
    return [("file", (f"day-{number}.csv", day(number))) for number in numbers]


def test_a_campaign_takes_more_files_than_one_request_may_bring(team):
    refused = team.post("/campaigns", files=days(range(101)))
    assert refused.json()["errors"][0]["cause"] == "an upload may have at most 100 files"
    campaign = f"/campaigns/{team.post('/campaigns', files=days(range(100))).json()['id']}"
    adding = {"reason": "another day", "append": "true"}
    added = team.post(f"{campaign}/revisions", files=days([100]), data=adding)
    assert (added.status_code, added.json()["epoch_count"]) == (202, 101)


def test_the_limit_of_a_campaign_is_named():
    with pytest.raises(nbar.InputError, match="a campaign may have at most 1,000 files"):
        nbar.compute(*map(day, range(1001)))
