"""HTTP as a user's program would speak it, with nothing of nbar."""

import re
import time
from pathlib import Path
from typing import Any

import requests

_PATIENCE_S = 120


class Client:
    def __init__(self, url: str, token: str | None = None) -> None:
        self.url, self.token = url, token

    def request(self, method: str, path: str, **options: Any) -> requests.Response:
        """`path` is below /api/v1."""
        bearer = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        options["headers"] = bearer | options.get("headers", {})
        with requests.Session() as http:
            http.trust_env = False
            url = f"{self.url}/api/v1{path.removeprefix('/api/v1')}"
            return http.request(method, url, timeout=_PATIENCE_S, **options)

    def get(self, path: str, **query: Any) -> requests.Response:
        return self.request("GET", path, params=query)

    def post(self, path: str, **options: Any) -> requests.Response:
        return self.request("POST", path, **options)

    def read(self, path: str, **query: Any) -> Any:
        return _expect(self.get(path, **query), 200).json()

    def upload(self, file: Path | bytes, stations: Path | None = None, **fields: Any) -> str:
        """The path of the new campaign."""
        files = {"file": ("campaign.csv", file.read_bytes() if isinstance(file, Path) else file)}
        if stations:
            files["stations"] = (stations.name, stations.read_bytes())
        answer = _expect(self.post("/campaigns", files=files, data=fields), 202)
        return f"/campaigns/{answer.json()['id']}"

    def revise(self, campaign: str, **change: Any) -> Any:
        return _expect(self.post(f"{campaign}/revisions", json=change), 202).json()

    def wait(self, campaign: str) -> Any:
        """The campaign, once each of its revisions is done or has failed."""
        deadline_s = time.monotonic() + _PATIENCE_S
        while True:
            found = _expect(self.request("GET", campaign, headers={"Prefer": "wait=5"}), 200).json()
            if not any(made["status"] in ("queued", "running") for made in found["revisions"]):
                return found
            if time.monotonic() > deadline_s:
                raise TimeoutError(f"{campaign} is still unfinished")
            time.sleep(0.02)  # The service waits only for the latest revision.

    def computed(self, file: Path | bytes, stations: Path | None = None, **fields: Any) -> str:
        self.wait(campaign := self.upload(file, stations, **fields))
        return campaign

    def results(self, campaign: str, **query: Any) -> Any:
        self.wait(campaign)
        return self.read(f"{campaign}/results", **query)


class Visitor(requests.Session):
    """Somebody on the web pages, signed in if there is a token."""

    def __init__(self, url: str, token: str | None = None) -> None:
        super().__init__()
        self.url, self.trust_env = url, False
        if token:
            _expect(self.submit("/sign-in", token=token), 303)

    def open(self, path: str) -> requests.Response:
        return self.get(self.url + path, allow_redirects=False, timeout=_PATIENCE_S)

    def submit(self, path: str, files: Any = None, **fields: Any) -> requests.Response:
        csrf_token, *_ = re.findall(r'name="csrf_token" value="(\w+)"', self.open("/sign-in").text)
        form = {"csrf_token": csrf_token} | fields
        return self.post(self.url + path, form, files=files, allow_redirects=False)


def _expect(answer: requests.Response, status: int) -> requests.Response:
    if answer.status_code != status:
        raise AssertionError(f"{answer.status_code} in place of {status}: {answer.text[:2000]}")
    return answer
