"""Deliveries go only to a server that the test starts on its own loopback."""

import ipaddress
import socket
from datetime import UTC, datetime

import pytest
from standardwebhooks import Webhook

from nbar.archive.jobs import webhooks
from nbar.archive.models import Revision
from nbar_worker.webhooks import delivery
from nbar_worker.webhooks.addresses import is_allowed
from tests.support.files import PAPER, PAPER_M_N
from tests.support.receiver import receiving
from tests.support.stack import eventually


@pytest.fixture
def receiver(team):
    with receiving(team) as server:
        yield server


def test_a_done_revision_is_announced_with_a_standard_signature(stack, team, receiver):
    stack.team().computed(PAPER)
    campaign = team.computed(PAPER)
    eventually(lambda: receiver.log()[0]["status"] == "delivered")
    ((_, headers, body),) = receiver.received
    event = Webhook(receiver.webhook["secret"]).verify(body, headers)
    assert (event["type"], event["data"]["campaign"]) == ("revision.done", campaign.split("/")[-1])
    assert event["data"]["summary"]["m_N"] == pytest.approx(PAPER_M_N, abs=5e-4)
    assert "secret" not in team.read("/webhooks")["webhooks"][0]


def test_a_failed_revision_is_announced(stack, team, receiver):
    with stack.engine.begin() as connection:
        connection.exec_driver_sql(
            "ALTER TABLE lines ADD CONSTRAINT broken CHECK (false) NOT VALID"
        )
    try:
        campaign = team.computed(PAPER)
    finally:
        stack.value("ALTER TABLE lines DROP CONSTRAINT broken; SELECT 1")
    eventually(lambda: receiver.received)
    _, headers, body = receiver.received[0]
    event = Webhook(receiver.webhook["secret"]).verify(body, headers)
    assert (event["type"], event["data"]["error"]) == (
        "revision.failed",
        team.read(campaign)["error"],
    )


def test_a_delivery_is_retried_under_one_id_and_follows_no_redirect(team, receiver):
    receiver.statuses = [500, 307]
    team.computed(PAPER)
    eventually(lambda: receiver.log()[0]["status"] == "delivered")
    assert [attempt["http_status"] for attempt in receiver.log()[0]["attempts"]] == [500, 307, 204]
    assert len({(path, headers["webhook-id"]) for path, headers, _ in receiver.received}) == 1


def test_retries_back_off_and_end(stack, team, receiver):
    campaign_id = team.computed(PAPER).split("/")[-1]
    eventually(lambda: receiver.log()[0]["status"] == "delivered")
    with stack.sessions() as session:  # never committed, so the sweep does not see it
        revision = session.query(Revision).filter_by(campaign_id=campaign_id).one()
        webhooks.announce_revision(session, revision)
        (delivery,) = session.new
        session.flush()
        waits_s = []
        while delivery.status == "pending":
            webhooks.record_attempt(session, delivery.id, 500, "refused", 5)
            tried = datetime.fromisoformat(delivery.attempts[-1]["time"])
            waits_s.append(delivery.due_at and (delivery.due_at - tried).total_seconds())
        assert (delivery.status, waits_s) == ("failed", [*(5 * 4**n for n in range(8)), None])


@pytest.mark.parametrize(
    ("retry_after", "wait_s"), [("600", 600), ("9" * 400, 86_400)], ids=["minutes", "ages"]
)
def test_retry_after_puts_off_the_next_attempt_for_up_to_a_day(
    stack, team, receiver, retry_after, wait_s
):
    receiver.statuses, receiver.retry_after = [429], retry_after
    team.computed(PAPER)
    eventually(lambda: receiver.log()[0]["attempts"])
    tried = datetime.fromisoformat(receiver.log()[0]["attempts"][0]["time"])
    query = "SELECT due_at FROM deliveries WHERE webhook_id = :id"
    assert (stack.value(query, id=receiver.webhook["id"]) - tried).total_seconds() == wait_s


@pytest.mark.parametrize(
    ("header", "wait_s"),
    [
        (" 120 ", 120),
        ("Sun, 06 Nov 1994 08:49:37 GMT", 2977),  # the three forms of RFC 9110
        ("Sunday, 06-Nov-94 08:49:37 GMT", 2977),
        ("Sun Nov  6 08:49:37 1994", 2977),
        ("Sun, 06 Nov 1994 07:00:00 GMT", 0),
        *((header, 0) for header in ("", "-5", "nan", "soon", "Sun, 06 Nov 99999999999 08:49 GMT")),
    ],
)
def test_retry_after_is_seconds_or_a_date(header, wait_s):
    assert delivery.wait_asked_s(header, datetime(1994, 11, 6, 8, tzinfo=UTC)) == wait_s


def test_410_ends_the_webhook_and_what_is_pending(team, receiver):
    receiver.statuses, receiver.retry_after = [503, 410], "600"
    team.computed(PAPER)
    eventually(lambda: receiver.log()[0]["attempts"])
    team.computed(PAPER)
    eventually(lambda: receiver.log()[0]["status"] == "failed")
    team.computed(PAPER)
    log = [(d["status"], [a["http_status"] for a in d["attempts"]]) for d in receiver.log()]
    assert log == [("failed", [410]), ("cancelled", [503])]
    assert team.read("/webhooks")["webhooks"] == []
    (event,) = (e for e in team.read("/audit")["events"] if e["action"] == "webhook.removed")
    assert "410" in event["actor"]


@pytest.mark.parametrize(
    "address",
    ["127.0.0.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1",
     "224.0.0.1", "::1", "::", "fe80::1%eth0", "fd00::1", "::ffff:127.0.0.1", "64:ff9b::a00:1"],
)  # fmt: skip
def test_the_guard_refuses_what_is_not_public(address):
    assert not is_allowed(address, [])


def test_the_guard_allows_public_addresses_and_the_operators_networks():
    assert is_allowed("2000::1", [])
    allowed = [ipaddress.ip_network("10.1.0.0/16")]
    assert (is_allowed("10.1.2.3", allowed), is_allowed("10.2.2.3", allowed)) == (True, False)


def test_the_address_that_was_checked_is_the_one_connected_to(monkeypatch):
    """Both the resolver and the connection are stand-ins, so nothing is opened."""
    asked = []

    def connect(address, _timeout_s):
        asked.append(address)
        raise ConnectionRefusedError

    answers = [(0, 0, 0, "", (address, 80)) for address in ("127.0.0.3", "127.0.0.4")]
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: answers)
    monkeypatch.setattr(socket, "create_connection", connect)
    with pytest.raises(PermissionError, match="NBAR_WEBHOOK_ALLOW"):
        delivery.post("http://hook.example/", {}, b"", [])
    with pytest.raises(ConnectionRefusedError):
        delivery.post("http://hook.example/", {}, b"", [ipaddress.ip_network("127.0.0.4")])
    assert asked == [("127.0.0.4", 80)]
