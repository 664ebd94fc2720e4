"""Every route of the application, against every kind of caller."""

import json
import re
import time
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache, cached_property
from itertools import count
from urllib.parse import urlencode

import pytest

from nbar.archive.access import credentials, tokens
from nbar.archive.models import Person, Token
from nbar.runtime.config import Config
from nbar_api.app import create_app
from tests.api.accounts.support import PASSWORD, code_of, invite, new_user_name
from tests.archive.series.support import Feed
from tests.support.client import Client, Visitor
from tests.support.files import EPOCH, PAPER, picture
from tests.support.stack import eventually
from tests.tracking.site import Site, as_gka

READERS = {"viewer", "editor", "admin", "archivist"}
EDITORS, ADMINS, ANYONE = {"editor", "admin"}, {"admin"}, None
AUDITORS = {"admin", "archivist"}
CAMPAIGN = "/campaigns/<campaign_id>"
REVISION = f"{CAMPAIGN}/revisions/<number>"
SERIES = "/series/<series_id>"
RECORD = "/records/<campaign_id>/<number>"

API = {
    "GET /campaigns": READERS,
    "POST /campaigns": EDITORS,
    "POST /campaigns/preview": EDITORS,
    f"GET {CAMPAIGN}": READERS,
    f"DELETE {CAMPAIGN}": EDITORS,
    f"POST {CAMPAIGN}/reinstatement": EDITORS,
    f"GET {CAMPAIGN}/results": READERS,
    f"GET {CAMPAIGN}/exports/<format>": READERS,
    f"GET {CAMPAIGN}/comparison": READERS,
    f"POST {CAMPAIGN}/revisions": EDITORS,
    f"GET {REVISION}": READERS,
    f"GET {REVISION}/epochs": READERS,
    f"GET {REVISION}/unpaired": READERS,
    f"GET {REVISION}/files/<file_number>": READERS,
    f"PUT {REVISION}/publication": EDITORS,
    f"DELETE {REVISION}/publication": EDITORS,
    f"GET {CAMPAIGN}/withdrawal": READERS,
    f"GET {RECORD}": ANYONE,
    f"GET {RECORD}/results": ANYONE,
    f"GET {RECORD}/exports/<format>": ANYONE,
    f"GET {RECORD}/files/<file_number>": ANYONE,
    f"GET {RECORD}/citation.bib": ANYONE,
    f"GET {RECORD}/datacite.xml": ANYONE,
    "GET /series": READERS,
    "POST /series": EDITORS,
    f"GET {SERIES}": READERS,
    f"DELETE {SERIES}": EDITORS,
    f"POST {SERIES}/reinstatement": EDITORS,
    f"GET {SERIES}/results": READERS,
    f"GET {SERIES}/files": READERS,
    f"POST {SERIES}/files": EDITORS,
    f"GET {SERIES}/files/<file_number>": READERS,
    f"DELETE {SERIES}/files/<file_number>": EDITORS,
    f"GET {SERIES}/changes": READERS,
    f"DELETE {SERIES}/changes/<version>": EDITORS,
    f"POST {SERIES}/settings": EDITORS,
    f"POST {SERIES}/prisms": EDITORS,
    f"POST {SERIES}/exclusions": EDITORS,
    f"GET {SERIES}/alarms": READERS,
    f"POST {SERIES}/alarms/<alarm_id>/acknowledgement": EDITORS,
    "GET /exports/<format>": READERS,
    "GET /lines/history": READERS,
    "GET /me": READERS,
    "GET /me/teams": READERS,
    "PUT /me/password": READERS,
    "DELETE /me/session": READERS,
    "GET /people": ADMINS,
    "DELETE /people/<member_id>": ADMINS,
    "PUT /people/<member_id>/role": ADMINS,
    "POST /people/<member_id>/reset-link": ADMINS,
    "GET /invitations": ADMINS,
    "POST /invitations": ADMINS,
    "DELETE /invitations/<invitation_id>": ADMINS,
    **dict.fromkeys(("POST /sessions", "POST /memberships", "POST /password-resets"), ANYONE),
    "GET /equipment": READERS,
    "POST /equipment": EDITORS,
    "GET /equipment/<entry_id>": READERS,
    "DELETE /equipment/<entry_id>": EDITORS,
    "POST /equipment/<entry_id>/corrections": EDITORS,
    "GET /audit": AUDITORS,
    "GET /profiles": READERS,
    "GET /profiles/<profile_name>": READERS,
    "PUT /profiles/<profile_name>": EDITORS,
    "DELETE /profiles/<profile_name>": EDITORS,
    "PUT /team": ADMINS,
    "GET /tokens": ADMINS,
    "POST /tokens": ADMINS,
    "DELETE /tokens/<token_id>": ADMINS,
    "GET /webhooks": ADMINS,
    "POST /webhooks": ADMINS,
    "DELETE /webhooks/<webhook_id>": ADMINS,
    "GET /webhooks/<webhook_id>/deliveries": ADMINS,
    "GET /logo": READERS,
    "PUT /logo": ADMINS,
    "DELETE /logo": ADMINS,
    "GET /instruments": ANYONE,
    "GET /templates/<name>": ANYONE,
}
PAGES = {
    "GET /": READERS,
    "GET /lines": READERS,
    "GET /lines/plot.svg": READERS,
    "GET /upload": EDITORS,
    "POST /upload": EDITORS,
    "POST /upload/preview": EDITORS,
    "GET /profiles": READERS,
    "POST /profiles/<profile_name>/deletion": EDITORS,
    "POST /examples/<name>": EDITORS,
    "GET /field-book": EDITORS,
    "POST /field-book": EDITORS,
    f"GET {CAMPAIGN}/epochs": READERS,
    f"POST {CAMPAIGN}/epochs": EDITORS,
    f"GET {REVISION}/rows": READERS,
    f"GET {CAMPAIGN}": READERS,
    f"GET {CAMPAIGN}/comparison": READERS,
    f"GET {CAMPAIGN}/revise": EDITORS,
    f"GET {CAMPAIGN}/settings": EDITORS,
    f"POST {CAMPAIGN}/revise": EDITORS,
    f"POST {CAMPAIGN}/revise/preview": EDITORS,
    f"POST {CAMPAIGN}/exclusions": EDITORS,
    f"POST {CAMPAIGN}/withdrawal": EDITORS,
    f"GET {REVISION}/status": READERS,
    f"GET {REVISION}/plots/<name>.svg": READERS,
    f"GET {REVISION}/report/<name>": READERS,
    f"GET {REVISION}/export": READERS,
    f"GET {REVISION}/files/<file_number>": READERS,
    f"POST {REVISION}/publication": EDITORS,
    f"GET {RECORD}": ANYONE,
    "GET /series": READERS,
    **dict.fromkeys(("GET /series/new", "POST /series/new", "POST /series/new/preview"), EDITORS),
    f"GET {SERIES}": READERS,
    **{
        f"GET {SERIES}/{page}": READERS
        for page in (
            "status", "plan.svg", "report", "target", "target/parts.svg", "target/limits.svg",
            "alarms", "files", "files/<file_number>", "changes",
        )
    },
    **dict.fromkeys((f"GET {SERIES}/add", f"GET {SERIES}/settings"), EDITORS),
    **{
        f"POST {SERIES}/{form}": EDITORS
        for form in (
            "add", "add/preview", "settings", "target/limits", "target/prisms", "target/exclusions",
            "alarms", "files/<file_number>/withdrawal", "changes/<version>/undoing", "withdrawal",
        )
    },
    "GET /tokens": ADMINS,
    "POST /tokens": ADMINS,
    "POST /tokens/<token_id>/revocation": ADMINS,
    "GET /people": ADMINS,
    "POST /people/team": ADMINS,
    "POST /people/invitations": ADMINS,
    "POST /people/invitations/<invitation_id>/cancellation": ADMINS,
    "POST /people/<member_id>/role": ADMINS,
    "POST /people/<member_id>/removal": ADMINS,
    "POST /people/<member_id>/reset-link": ADMINS,
    "GET /audit": AUDITORS,
    "GET /equipment": READERS,
    **dict.fromkeys(("GET /logo", "POST /logo", "POST /logo/removal"), ADMINS),
    "GET /logo/picture": READERS,
    "GET /equipment/table": READERS,
    "POST /equipment/table": EDITORS,
    "GET /equipment/new": EDITORS,
    "POST /equipment/new": EDITORS,
    "GET /equipment/<entry_id>": READERS,
    "POST /equipment/<entry_id>/corrections": EDITORS,
    "POST /equipment/<entry_id>/withdrawal": EDITORS,
    "GET /account": READERS,
    "POST /account/team": READERS,
    "POST /account/password": READERS,
    "POST /sign-out": READERS,
    **dict.fromkeys(("GET /invitations/<code>", "POST /invitations/<code>"), ANYONE),
    **dict.fromkeys(("GET /password-resets/<code>", "POST /password-resets/<code>"), ANYONE),
    **dict.fromkeys(("GET /manual", "GET /manual/<name>", "GET /manual/<name>.png"), ANYONE),
    **dict.fromkeys(("GET /sign-in", "POST /sign-in", "GET /sign-in/<code>"), ANYONE),
    **dict.fromkeys(("GET /healthz", "GET /readyz", "GET /metrics"), ANYONE),
    **dict.fromkeys(("GET /docs", "GET /openapi.json"), ANYONE),
    **dict.fromkeys(("GET /report.css", "GET /static/<filename>"), ANYONE),
}  # fmt: skip
MATRIX = PAGES | {route.replace(" ", " /api/v1"): roles for route, roles in API.items()}
APP = create_app(Config("postgresql://unused", "unix:///unused"))
ROUTES = sorted(
    f"{method} {re.sub(r'<[a-z]+:', '<', rule.rule)}"
    for rule in APP.url_map.iter_rules()
    for method in rule.methods - {"HEAD", "OPTIONS"}
)
NAMES = {
    "templates": "epochs.csv",
    "examples": "paper",
    "plots": "k",
    "report": "text",
    ".png": "campaign",
    "manual": "api",
}
REFLECTOR = {"kind": "reflector", "serial": "P-1"}
ROUNDS = as_gka(Site(days=0.1).sights())
SIZES = count(1)
SERIES_CHANGES = {
    "settings": {"settings": {"client": "a test"}, "from": "2030-01-01"},
    "prisms": {"target": "Near", "time": "2030-01-01"},
    "exclusions": {"from": "2030-01-01"},
}
NOWHERE = "http://127.0.0.2/"  # The guard refuses it, so nothing is ever sent.


def test_the_matrix_has_every_route():
    assert sorted(MATRIX) == ROUTES


@cache
def password_hash():
    return credentials.password_hash(PASSWORD)


def new_person(stack, *admins):
    """An admin in each of these teams: the user name, and a session in the last team.

    Written to the database, because hashing a password for each would take minutes.
    """
    with stack.sessions.begin() as session:
        person = Person(user_name=new_user_name(), password_hash=password_hash())
        for admin in admins:
            team = tokens.by_secret(session, admin.token).team
            session.add(membership := Token(team=team, person=person, name="Ivan", role="admin"))
        session.flush()
        return person.user_name, Client(stack.url, tokens.open_browser_session(session, membership))


@dataclass(frozen=True)
class Caller:
    client: Client
    visitor: Visitor


@cache
def callers_of(stack, _purpose):
    """Each has signed in on the pages, before it was revoked or removed."""

    def with_token(client):
        return Caller(client, Visitor(stack.url, client.token))

    def person(*admins):
        client, visitor = new_person(stack, *admins)[1], Visitor(stack.url)
        visitor.cookies["nbar_session"] = client.token
        return Caller(client, visitor)

    admin, outsider = stack.team(), stack.team()
    callers = {
        "anonymous": with_token(Client(stack.url)),
        "revoked": with_token(stack.member(admin, "admin")),
        "removed": person(admin),
        "other": with_token(outsider),
        "working in another team": person(admin, outsider),
        "archivist": with_token(stack.member(outsider, "archivist")),
        **{role: with_token(stack.member(admin, role)) for role in ("viewer", "editor")},
        "admin": with_token(admin),
    }
    for name, listing in (("revoked", "tokens"), ("removed", "people")):
        assert admin.request("DELETE", f"/{listing}/{callers[name].client.read('/me')['id']}").ok
    return callers


@cache
def campaign_to_read(admin):
    return admin.computed(PAPER)


@cache
def series_to_share(admin, _purpose):
    """It has an alarm, since its station falls silent at once."""
    feed = Feed(admin, {"sights.csv": ROUNDS}, alarm_silence_h=1e-9)
    eventually(feed.alarms)
    return feed


class Scene:
    """Objects of the admin's team, each made when a route first needs it."""

    def __init__(self, stack, admin, route):
        self.stack, self.admin, (self.method, self.path) = stack, admin, route.split()
        self.campaign = ""

    def campaign_id(self):
        if self.method == "GET" and not re.search("/records/|/withdrawal", self.path):
            return campaign_to_read(self.admin).split("/")[-1]
        self.campaign = self.admin.computed(PAPER)
        if "/records/" in self.path:
            public = {"public": True, "licence": "CC-BY-4.0"}
            self.admin.request("PUT", f"{self.campaign}/revisions/1/publication", json=public)
        elif self.method == "GET":
            self.admin.request("DELETE", self.campaign)
        return self.campaign.split("/")[-1]

    def series(self):
        return series_to_share(self.admin, self.method)

    def series_id(self):
        self.admin.post(f"{self.series().path}/reinstatement")
        return self.series().id

    def alarm_id(self):
        return str(self.series().alarms()[0]["id"])

    def version(self):
        change = {"from": "2001-01-01", "reason": "a test"}
        return str(
            self.admin.post(f"{self.series().path}/exclusions", json=change).json()["version"]
        )

    def file_number(self):
        if self.method == "GET":
            return "1"
        added = self.series().send({"blank.csv": b" " * next(SIZES)})
        return str(added.json()["files"][0]["number"])

    def token_id(self):
        return self.stack.member(self.admin, "viewer").read("/me")["id"]

    def webhook_id(self):
        return self.admin.post("/webhooks", json={"url": NOWHERE}).json()["id"]

    def member_id(self):
        return new_person(self.stack, self.admin)[1].read("/me")["id"]

    def entry_id(self):
        return str(self.admin.post("/equipment", json=REFLECTOR).json()["id"])

    def profile_name(self):
        name = new_user_name()
        self.admin.request("PUT", f"/profiles/{name}", json={"settings": {}})
        return name

    def invitation_id(self):
        return self.admin.post("/invitations", json={"name": "a", "role": "viewer"}).json()["id"]

    def code(self):
        if "password-resets" in self.path:
            return code_of(self.admin.post(f"/people/{self.member_id()}/reset-link"))
        return invite(self.admin)

    def name(self):
        return next(value for word, value in NAMES.items() if word in self.path)

    @cached_property
    def url(self):
        fixed = {"format": "gama-heights", "filename": "icon.svg"}
        return re.sub(
            r"<(\w+)>", lambda m: getattr(self, m[1], lambda: fixed.get(m[1], "1"))(), self.path
        )

    def query(self, last):
        if self.path.startswith("/api/v1/exports"):
            return {"campaign": self.campaign_id()}
        if self.method == "DELETE" and "/series/" in self.path:
            return {"reason": "a test"}
        if self.path.startswith(SERIES):
            of_a_target = {"name": "Near"} if "/target" in self.path else {}
            return {"plan.svg": {"station": "Pillar"}, "report": {"format": "csv"}}.get(
                last, of_a_target
            )
        return {
            "comparison": {"before": 1, "after": 1},
            "export": {"format": "gama-heights"},
            **dict.fromkeys(("history", "lines", "plot.svg"), {"from": "A", "to": "B"}),  # noqa: RUF024
        }.get(last, {})

    def body(self, last, client):
        """What makes the request a sound one, so that only access can refuse it."""
        twice = {"new_password": PASSWORD} | ({} if "/api" in self.path else {"repeated": PASSWORD})
        newcomer = {"user_name": new_user_name(), "password": PASSWORD}
        makers = {
            "sessions": lambda: newcomer | {"user_name": new_person(self.stack, self.admin)[0]},
            "memberships": lambda: newcomer | {"code": self.code()},
            "password-resets": lambda: {"code": self.code(), "password": PASSWORD},
            "team": lambda: {"team": client.get("/me").json().get("team", "")},
        }
        if self.path.endswith(("/v1/team", "/people/team")):
            return {"name": new_user_name()}
        if self.path.startswith("/series"):
            typed = {"time": "2030-01-01", "from": "2030-01-01", "alarm_displacement_mm": "50"}
            return (
                {"name": "a test"}
                if "/new" in self.path
                else typed | {"reason": "a test", "alarm": self.alarm_id()}
            )
        if "/series/" in self.path and last in SERIES_CHANGES:
            return SERIES_CHANGES[last] | {"reason": "a test"}
        if last in makers:
            return makers[last]()
        return {
            **dict.fromkeys(("revisions", "revise", "withdrawal"), {"reason": "a test"}),  # noqa: RUF024
            **dict.fromkeys(("tokens", "invitations"), {"name": "new", "role": "viewer"}),  # noqa: RUF024
            "exclusions": {"reason": "a test", "epoch": 1, "revision": 1},
            **dict.fromkeys(("equipment", "new"), REFLECTOR),
            "corrections": REFLECTOR | {"reason": "a test"},
            "<profile_name>": {"settings": {}},
            "role": {"role": "viewer"},
            "webhooks": {"url": NOWHERE},
            "sign-in": {"token": self.admin.token},
            "password": {"password": PASSWORD} | twice,
            "<code>": newcomer | twice,
        }.get(last, {})

    def files(self, last):
        typed = {"field-book": {"add": [EPOCH]}, "epochs": {"reason": "a test"}}
        if self.method == "POST" and last in typed:
            return {"typed": ("typed.json", json.dumps(typed[last]))}
        if self.method == "POST" and last == "table":
            return {"equipment": ("equipment.json", json.dumps([REFLECTOR]))}
        if self.method == "POST" and last == "logo":
            return {"logo": ("logo.png", picture())}
        if (
            self.method == "POST"
            and "/series" in self.path
            and last in ("series", "files", "new", "add", "preview")
        ):
            return {"file": ("sights.csv", ROUNDS)}
        uploads = self.method == "POST" and last in ("campaigns", "preview", "upload")
        return {"file": ("paper.csv", PAPER.read_bytes())} if uploads else None

    def clear(self):
        if "webhooks" in self.path:
            for webhook in self.admin.read("/webhooks")["webhooks"]:
                self.admin.request("DELETE", f"/webhooks/{webhook['id']}")
        if self.campaign:
            self.admin.request("DELETE", self.campaign)


def call(scene, caller):
    """The status that this caller gets."""
    method, url, last = scene.method, scene.url, scene.path.rsplit("/", 1)[1]
    client, visitor = caller.client, caller.visitor
    query, body, files = scene.query(last), scene.body(last, client), scene.files(last)
    if (method, url) == ("PUT", "/api/v1/logo"):
        answer = client.request(method, url, data=picture())
    elif url.startswith("/api"):
        sent = body if method in ("POST", "PUT") and not files else None
        answer = client.request(method, url, params=query, json=sent, files=files)
    elif method == "GET":
        answer = visitor.get(visitor.url + url, params=query, allow_redirects=False)
    else:
        answer = visitor.submit(f"{url}?{urlencode(query)}", files, **body)
    sent_to_sign_in = answer.headers.get("Location", "").startswith("/sign-in")
    return 401 if sent_to_sign_in else 200 if answer.ok else answer.status_code


def statuses(stack, admin, route, callers):
    """Those who are refused come first. Their objects must then still serve the next caller."""
    scene, found = Scene(stack, admin, route), {}
    for name, caller in callers.items():
        found[name] = call(scene, caller)
        if found[name] == 200 and scene.method != "GET":
            scene.clear()
            scene = Scene(stack, admin, route)
    scene.clear()
    return found


@pytest.mark.parametrize("route", ROUTES)
def test_each_caller_gets_what_the_matrix_says(stack, route):
    changes_a_session = re.search("sign-out|/me/session|/account/|/me/password", route)
    roles, callers = MATRIX[route], callers_of(stack, route if changes_a_session else None)
    admin = callers["admin"].client
    if roles is ANYONE:
        found = statuses(
            stack, admin, route, {"new": Caller(Client(stack.url), Visitor(stack.url))}
        )
        assert found == {"new": 403 if "/sign-in/" in route else 200}
        return
    outside = 404 if re.search("_id>|/exports/|^(?!PUT).*<profile_name>", route) else 200
    expected = {role: 200 if role in roles else 403 for role in READERS} | {"other": outside}
    if route.startswith("GET") and route.endswith("<profile_name>"):
        expected["archivist"] = 404  # A name is looked up in the caller's own team.
    if route.startswith("GET") and "/logo" in route:
        for owner in (admin, callers["other"].client):  # A caller reads its own team's logo.
            owner.request("PUT", "/logo", data=picture())
    if route.endswith("/password"):
        expected = dict.fromkeys(expected, 409)  # A token has none.
    expected |= {
        "working in another team": outside,
        "anonymous": 401,
        "revoked": 401,
        "removed": 401,
    }
    if route == "POST /sign-out":
        expected = dict.fromkeys(expected, 401)
    assert statuses(stack, admin, route, callers) == expected


def test_a_token_ends_when_it_expires(stack, team):
    expires_at = datetime.now(UTC) + timedelta(seconds=2)
    new = {"name": "a visitor", "role": "viewer", "expires_at": expires_at.isoformat()}
    guest = Client(stack.url, team.post("/tokens", json=new).json()["token"])
    assert guest.read("/me")["name"] == "a visitor"
    time.sleep(max(0, (expires_at - datetime.now(UTC)).total_seconds()))
    assert guest.get("/me").status_code == 401
    assert [token["state"] for token in team.read("/tokens")["tokens"]] == ["active", "expired"]


def test_no_team_can_make_itself_an_archivist(team):
    assert team.post("/tokens", json={"name": "me", "role": "archivist"}).status_code == 422


def test_only_a_tokens_hash_is_stored(stack, team):
    assert team.token[5:] not in stack.value("SELECT string_agg(tokens::text, '') FROM tokens")
    hashed = "SELECT name FROM tokens WHERE secret_sha256 = encode(sha256(:secret), 'hex')"
    assert stack.value(hashed, secret=team.token.encode()) == "admin"


def test_the_api_does_not_take_a_browsers_cookie(stack, team):
    assert Visitor(stack.url, team.token).open("/api/v1/me").status_code == 401
