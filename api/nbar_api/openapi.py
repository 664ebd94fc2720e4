"""The parts of the OpenAPI document that flask-smorest cannot derive from a route."""

import re
from collections.abc import Iterable
from http import HTTPStatus
from typing import Any

from flask import Flask
from flask_smorest import Api

from nbar.model.columns import TABLES
from nbar.model.presets import INSTRUMENTS
from nbar.model.settings.one_way import SeriesSettings
from nbar.model.settings.validation import SettingsSchema, schema_of
from nbar.model.sources import ROLES
from nbar.output import formats
from nbar.output.movement.series_formats import SERIES_FORMATS
from nbar.version import VERSION
from nbar_api.http import access, problems
from nbar_api.http.routing import MORE_PARAMETERS
from nbar_api.schemas import arguments, responses, results, series

_FILE = {"type": "string", "format": "binary"}
_TEXT = {"type": "string"}
_EXAMPLE = {
    "name": "Berezhany",
    "settings": {"timezone": "Europe/Kyiv"},
    "epochs": [
        {"from": "Berezhanskyi", "to": "Saranchuky", "time": "1994-04-03T12:00", "z1": "90 08 44.2",
         "z2": "89 58 25.4", "gamma_arcsec": 477.6, "N1": 287.8, "N2": 288.3}
    ],
}  # fmt: skip
_KEY = {
    "in": "header",
    "name": "Idempotency-Key",
    "description": "Makes a retry safe: the same key and content give the first answer's revision",
    "schema": {"type": "string", "maxLength": 200},
}
PREFER = {
    "in": "header",
    "name": "Prefer",
    "description": "wait=N: answer once the results are computed, or after N seconds, at most 60",
    "schema": _TEXT,
}
_ETAG = {
    "in": "header",
    "name": "If-None-Match",
    "description": "The ETag of an earlier answer",
    "schema": _TEXT,
}


def _named(name: str) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{name}"}


def _multipart(settings: str = "Settings", /, **more: Any) -> dict[str, Any]:
    fields: dict[str, Any] = {role: {"type": "array", "items": _FILE} for role in ROLES}
    fields |= {"name": _TEXT, "profile": _TEXT}
    description = (
        f"Any further field is a setting: see the schema {settings}. Each field but the files "
        "may stand in the query instead"
    )
    return {
        "multipart/form-data": {
            "schema": {"type": "object", "description": description, "properties": fields | more}
        }
    }


def one_of(name: str, choices: Iterable[str]) -> dict[str, Any]:
    return {
        "in": "path",
        "name": name,
        "required": True,
        "schema": {"type": "string", "enum": list(choices)},
    }


def files(*media_types: str, **schemas: Any) -> dict[str, Any]:
    content = {media_type: {"schema": _FILE} for media_type in media_types} | schemas
    return {"responses": {"200": {"description": "OK", "content": content}}}


def _cached(answer: dict[str, Any], *parameters: dict[str, Any]) -> dict[str, Any]:
    unchanged = {"304": {"description": "If-None-Match holds the current ETag"}}
    return {
        "parameters": [*parameters, PREFER, _ETAG],
        "responses": answer["responses"] | unchanged,
    }


_ROWS = {"type": "array", "items": {"type": "object"}}
_DOCUMENT = {
    "type": "object",
    "properties": {"name": _TEXT, "settings": _named("Settings"), **dict.fromkeys(TABLES, _ROWS)},
    "additionalProperties": False,
}


def _upload(settings: str, **bodies: Any) -> dict[str, Any]:
    """`settings` is the name of their schema."""
    return {
        "parameters": [
            _KEY,
            PREFER,
            {"in": "query", "name": "name", "schema": _TEXT, "description": "Of what is new"},
            {"in": "query", "name": "profile", "schema": _TEXT, "description": "Saved settings"},
            {"in": "query", "name": "filename", "schema": _TEXT, "description": "Of a raw body"},
            {
                "in": "query",
                "name": "settings",
                "schema": _named(settings),
                "style": "form",
                "explode": True,
                "description": "Each setting is its own parameter, as in ?timezone=Europe/Kyiv",
            },
        ],
        "requestBody": {
            "required": True,
            "content": {
                **_multipart(settings),
                **bodies,
                "application/octet-stream": {"schema": _FILE},
            },
        },
    }


UPLOAD = _upload("Settings", **{"application/json": {"schema": _DOCUMENT, "example": _EXAMPLE}})
SERIES_UPLOAD = _upload("SeriesSettings")
CHANGE = {
    "parameters": [_KEY, PREFER],
    "requestBody": {
        "required": True,
        "content": {
            "application/json": {"schema": _named("Change")},
            **_multipart(
                reason=_TEXT,
                base_revision={"type": "integer", "minimum": 1},
                append={"type": "boolean"},
            ),
        },
    },
}
REPORT = _cached(
    files(
        *(f.media_type for f in formats.REPORTS.values()),
        **{"application/json": {"schema": _named("Report")}},
    )
)
SERIES_REPORT = {
    "parameters": [PREFER],
    "responses": problems.documented(409, 410)["responses"]
    | files(
        *(formats.REPORTS[name].media_type for name in SERIES_FORMATS),
        **{"application/json": {"schema": _named("SeriesReport")}},
    )["responses"],
}
LOGO = files("image/png")
LOGO["responses"]["404"] = {
    "description": "The team has no logo",
    "content": {problems.MEDIA_TYPE: {"schema": _named("Problem")}},
}
NEW_LOGO = {
    "requestBody": {
        "required": True,
        "content": {"image/png": {"schema": _FILE}, "image/jpeg": {"schema": _FILE}},
    }
}
EXPORT = _cached(
    files(*(f.media_type for f in formats.EXPORTS.values())), one_of("format", formats.EXPORTS)
)


class DocumentedApi(Api):  # type: ignore[misc]
    """Its errors are ours: see `problems`."""

    DEFAULT_ERROR_RESPONSE_NAME = None

    def _register_error_handlers(self) -> None:
        pass


def create_api(app: Flask) -> DocumentedApi:
    app.config.update(API_TITLE="nbar", API_VERSION=VERSION, OPENAPI_VERSION="3.1.0")
    api = DocumentedApi(app)
    api.spec.components.security_scheme("token", {"type": "http", "scheme": "bearer"})
    for name, schema in (
        ("Problem", responses.Problem),
        ("Settings", SettingsSchema),
        ("SeriesSettings", schema_of(SeriesSettings)),
        ("SeriesReport", series.SeriesReport),
        ("Change", arguments.Change),
        ("Report", results.Report),
    ):
        api.spec.components.schema(name, schema=schema)
    return api


def document(app: Flask, api: DocumentedApi) -> dict[str, Any]:
    """The whole document, with each route's security and errors."""
    spec: dict[str, Any] = api.spec.to_dict()
    for rule in app.url_map.iter_rules():
        path = re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", rule.rule)
        for method, operation in spec["paths"].get(path, {}).items():
            if method.upper() in (rule.methods or ()):
                _complete(
                    operation,
                    rule.endpoint,
                    method,
                    path,
                    access.roles_of(app.view_functions[rule.endpoint]),
                )
    meter = spec["components"]["schemas"]["Settings"]["properties"]["instrument"]
    meter["anyOf"] = [_TEXT | {"enum": list(INSTRUMENTS)}, _TEXT]  # a preset, or a model
    spec["components"].pop("responses", None)
    for unused in ("Error", "PaginationMetadata"):
        spec["components"]["schemas"].pop(unused, None)
    return spec


def _complete(
    operation: dict[str, Any], endpoint: str, method: str, path: str, roles: frozenset[str] | None
) -> None:
    operation.setdefault("operationId", endpoint.replace(".", "_"))
    if more := operation.pop(MORE_PARAMETERS, None):
        operation["parameters"] = [*operation.get("parameters", ()), *more.values()]
    statuses = {404} if "{" in path else set()
    if roles is not access.ANYONE:
        operation["security"] = [{"token": []}]
        operation["x-roles"] = sorted(map(str, roles))
        statuses |= {401, 403, 422, 429, 503}
    if method in ("post", "put"):
        statuses |= {400, 409, 413}
    if "304" in operation["responses"] or path.endswith("/comparison"):
        statuses |= {409, 410}
    operation["responses"]["414"] = {  # from the server, before the application is asked
        "description": "The URL has more than 8190 bytes",
        "content": {"text/html": {"schema": _TEXT}},
    }
    for status in sorted(statuses):
        content = {problems.MEDIA_TYPE: {"schema": _named("Problem")}}
        operation["responses"][str(status)] = {
            "description": HTTPStatus(status).phrase,
            "content": content,
        }
