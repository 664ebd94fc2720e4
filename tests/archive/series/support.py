"""Feeding a series over HTTP, as a team's own script would."""

import io
from copy import copy

import polars as pl

from tests.support.stack import eventually
from tests.tracking.site import METER, REFERENCES, as_csv, at

SETTINGS = METER | {"references": ",".join(REFERENCES), "default_rh_pct": 0}
WAIT = {"Prefer": "wait=30"}


def hours(sights, first, last):
    return sights.filter(pl.col("time").is_between(at(first), at(last), closed="left"))


def daily_files(sights):
    days = sights.group_by(pl.col("time").dt.date().alias("day"), maintain_order=True)
    return {f"{day}.csv": as_csv(rows) for (day,), rows in days}


def parts(files, role="file"):
    return [(role, one) for one in files.items()]


class Feed:
    def __init__(self, team, files, *, waits=True, more=(), **settings):
        self.team = team
        answer = team.post("/series", files=[*parts(files), *more], data=SETTINGS | settings)
        assert answer.status_code == 202, answer.text
        self.id = answer.json()["id"]
        self.path = f"/series/{self.id}"
        if waits:
            self.state()

    def through(self, client):
        """The same series, for another client."""
        other = copy(self)
        other.team = client
        return other

    def send(self, files, role="file", **fields):
        return self.team.post(f"{self.path}/files", files=parts(files, role), data=fields)

    def add(self, files, role="file"):
        """Returns what became of each file, once they are computed."""
        answer = self.send(files, role)
        assert answer.status_code == 202, answer.text
        self.state()
        return [file["outcome"] for file in answer.json()["files"]]

    def add_hours(self, sights, first, last):
        self.add({f"{first}-{last}.csv": as_csv(hours(sights, first, last))})

    def change(self, what, reason="a test", **body):
        answer = self.team.post(f"{self.path}/{what}", json=body | {"reason": reason})
        assert answer.status_code == 202, answer.text
        self.state()
        return answer.json()

    def delete(self, what, reason="a test"):
        answer = self.team.request("DELETE", f"{self.path}/{what}", params={"reason": reason})
        self.state()
        return answer

    def state(self):
        def ended():
            found.update(self.team.request("GET", self.path, headers=WAIT).json())
            return found["status"] in ("done", "failed")

        found = {}
        eventually(ended, 120)
        assert found["status"] == "done", found["error"]
        return found

    def results(self, **query):
        answer = self.team.get(f"{self.path}/results", **query)
        assert answer.status_code == 200, answer.text
        return answer

    def csv(self, **query):
        return self.results(format="csv", **query).content

    def rows(self, **query):
        return pl.read_csv(io.BytesIO(self.csv(**query)), try_parse_dates=True)

    def alarms(self, **query):
        """The oldest first."""
        return self.team.read(f"{self.path}/alarms", **query)["alarms"][::-1]
