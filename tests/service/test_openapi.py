"""Generated requests, on a service with no sweep: so no generated webhook is ever called."""

import pytest
import schemathesis
from hypothesis import HealthCheck, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from tests.support.client import Visitor
from tests.support.files import NETWORK, PAPER
from tests.support.stack import running_stack

CHECKS = (
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
)


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with running_stack(tmp_path_factory.mktemp("openapi"), "worker") as running:
        yield running


@pytest.fixture(scope="module")
def team(stack):
    return stack.team()


@pytest.fixture(scope="module")
def document(stack):
    return schemathesis.openapi.from_dict(Visitor(stack.url).open("/openapi.json").json())


@pytest.fixture
def real_ids(team):
    """Random ids would only ever find a 404."""
    webhook = team.post("/webhooks", json={"url": "http://127.0.0.2/"}).json()
    campaign = team.computed(NETWORK / "exact.csv", NETWORK / "stations.csv", instrument="leica")
    team.computed(PAPER)
    yield {"campaign_id": campaign.split("/")[-1], "webhook_id": webhook["id"], "number": 1}
    for webhook in team.read("/webhooks")["webhooks"]:
        team.request("DELETE", f"/webhooks/{webhook['id']}")


schema = schemathesis.pytest.from_fixture("document")


@schema.parametrize()
@settings(max_examples=15, suppress_health_check=list(HealthCheck))
def test_no_answer_is_a_fault_or_outside_the_document(case, team, real_ids):
    generated = dict(case.path_parameters or {})
    for parameters in (
        generated,
        {key: real_ids.get(key, value) for key, value in generated.items()},
    )[: 1 + bool(generated)]:
        case.path_parameters = parameters
        answer = case.call(base_url=team.url, headers={"Authorization": f"Bearer {team.token}"})
        case.validate_response(answer, checks=CHECKS)
