"""Each route documents all that it accepts. The test watches what the route reads of a request."""

import io
import re

import pytest
import requests
from flask import Request
from werkzeug.datastructures import EnvironHeaders, ImmutableMultiDict

from nbar.model.settings import Settings
from nbar.runtime.config import Config
from nbar_api.app import create_app
from tests.api.test_access import APP, Caller, statuses
from tests.support.client import Client, Visitor

DOCUMENT = APP.extensions["openapi"]
OPERATIONS = [
    f"{method.upper()} {path}"
    for path, item in DOCUMENT["paths"].items()
    for method in item.keys() - {"parameters"}
]
OF_EVERY_ROUTE = re.compile(
    "authorization|accept.*|content-.*|transfer-encoding|host|cookie|x-request-id"
)


def documented(operation):
    method, path = operation.split()
    return DOCUMENT["paths"][path][method.lower()].get("parameters", [])


class InProcess(Client):
    """It calls an application in this process, where the test can watch it."""

    def __init__(self, service, token):
        super().__init__("http://localhost", token)
        self._service = service

    def request(self, method, path, **options):
        url = f"{self.url}/api/v1{path.removeprefix('/api/v1')}"
        bearer = {"Authorization": f"Bearer {self.token}"}
        sent = requests.Request(method, url, bearer, **options).prepare()
        got = self._service.open(
            sent.path_url, method=method, headers=dict(sent.headers), data=sent.body
        )
        answer = requests.Response()
        answer.status_code, answer.raw = got.status_code, io.BytesIO(got.data)
        return answer


@pytest.fixture(scope="module")
def team(stack):
    return stack.team()


@pytest.fixture(scope="module")
def service(stack):
    config = Config(stack.postgres.url, stack.broker.url, 0, public_records=True)
    return create_app(config).test_client()


@pytest.fixture
def read(monkeypatch):
    """The query parameters and headers that are asked for, whether or not they were sent."""
    names = set()

    def watch(owner, method, place):
        original = getattr(owner, method)

        def watched(self, name, *more, **options):
            names.add((place, name.lower().replace("_", "-") if place == "header" else name))
            return original(self, name, *more, **options)

        monkeypatch.setattr(owner, method, watched)

    class Query(ImmutableMultiDict):
        pass

    plain = Request.args.fget
    monkeypatch.setattr(Request, "args", property(lambda request: Query(plain(request))))
    for method in ("get", "getlist", "__getitem__", "__contains__"):
        watch(Query, method, "query")
    watch(EnvironHeaders, "_get_key", "header")
    return names


@pytest.mark.parametrize("operation", sorted(OPERATIONS))
def test_a_route_documents_each_parameter_that_it_reads(stack, team, service, read, operation):
    route = operation.replace("{", "<").replace("}", ">")
    caller = Caller(InProcess(service, stack.member(team, "admin").token), Visitor(stack.url))
    status = statuses(stack, team, route, {"admin": caller})["admin"]
    assert status == 200 or operation.endswith(("/password", "/logo"))  # The caller has neither.

    stated = {
        (p["in"], p["name"].lower() if p["in"] == "header" else p["name"])
        for p in documented(operation)
    }
    asked = {(place, name) for place, name in read if not OF_EVERY_ROUTE.fullmatch(name)}
    assert asked - stated == set()


@pytest.mark.parametrize("path", ["campaigns", "campaigns/preview"])
def test_an_upload_documents_the_settings_in_its_query(path):
    parameters = {p["name"]: p for p in documented(f"POST /api/v1/{path}")}
    assert {"name", "filename", "profile"} <= parameters.keys()
    assert parameters["settings"]["explode"]
    schema = DOCUMENT["components"]["schemas"][parameters["settings"]["schema"]["$ref"][21:]]
    assert schema["properties"].keys() == vars(Settings()).keys()
