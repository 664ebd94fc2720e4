"""Generated requests, on a service with no sweep: so no generated webhook is ever called."""

import os

import pytest
import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis.strategies import one_of
from openapi_spec_validator import OpenAPIV31SpecValidator
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from tests.api.test_access import APP, ROUNDS
from tests.archive.series.support import Feed
from tests.support.client import Visitor
from tests.support.files import NETWORK
from tests.support.stack import running_stack

PATHS = APP.extensions["openapi"]["paths"]
OPERATIONS = [(path, method) for path in PATHS for method in PATHS[path] if method != "parameters"]
EXAMPLES = int(os.environ.get("NBAR_GENERATED_REQUESTS", "10"))
CHECKS = (
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
)


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("openapi")
    with running_stack(folder, "worker --concurrency=1", api_processes=1) as running:
        yield running


@pytest.fixture(scope="module")
def team(stack):
    return stack.team()


@pytest.fixture(scope="module")
def document(stack):
    return schemathesis.openapi.from_dict(Visitor(stack.url).open("/openapi.json").json())


@pytest.fixture(scope="module")
def series_id(team):
    return Feed(team, {"sights.gka": ROUNDS}).id


@pytest.fixture
def real_ids(team, series_id, path):
    """Random ids would only ever find a 404."""
    ids = {"series_id": series_id, "number": 1, "file_number": 1}
    if "{campaign_id}" in path:
        made = team.computed(NETWORK / "exact.csv", NETWORK / "stations.csv", instrument="leica")
        ids["campaign_id"] = made.split("/")[-1]
    if "{webhook_id}" in path:
        ids["webhook_id"] = team.post("/webhooks", json={"url": "http://127.0.0.2/"}).json()["id"]
    yield ids
    team.post(f"/series/{series_id}/reinstatement")
    for webhook in team.read("/webhooks")["webhooks"]:
        team.request("DELETE", f"/webhooks/{webhook['id']}")


def test_the_document_is_valid_openapi(stack):
    served = Visitor(stack.url).open("/openapi.json").json()
    assert [error.message for error in OpenAPIV31SpecValidator(served).iter_errors()] == []


@pytest.mark.parametrize(("path", "method"), OPERATIONS)
def test_no_answer_is_a_fault_or_outside_the_document(document, team, real_ids, path, method):
    operation = document[path][method]

    def check(case):
        answer = case.call(base_url=team.url, headers={"Authorization": f"Bearer {team.token}"})
        case.validate_response(answer, checks=CHECKS)

    @settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck))
    @given(
        one_of(operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode)
    )
    def generated(case):
        check(case)
        if real := real_ids.keys() & (case.path_parameters or {}).keys():
            case.path_parameters |= {key: real_ids[key] for key in real}
            check(case)

    generated()
