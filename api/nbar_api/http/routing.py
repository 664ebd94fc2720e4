"""Blueprints whose arguments are strict, and whose validation errors are our InputError."""

import json
from typing import Any, NoReturn
from urllib.parse import urlencode

import flask_smorest
from flask import Request, request
from marshmallow import RAISE, Schema, ValidationError
from webargs.flaskparser import FlaskParser
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.routing import IntegerConverter

from nbar import limits
from nbar.errors import InputError, Problem, clip, refusal
from nbar.i18n.language import Phrase
from nbar.intake.files.json_limits import check_depth
from nbar.model.text import first_message

PREFIX = "/api/v1"
MORE_PARAMETERS = "x-more-parameters"  # until `openapi.document` puts them in their place

_JSON_BYTES = 4 * limits.MIB


def _as_input_error(error: ValidationError) -> InputError:
    messages = error.normalized_messages()
    for location in ("query", "json", "path"):
        messages = messages.get(location, messages) if len(messages) == 1 else messages
    return InputError(
        Problem(first_message(found), column=None if key == "_schema" else clip(key))
        for key, found in messages.items()
    )


def json_body() -> Any:
    """A small JSON body. Campaigns do not come this way: intake reads those."""
    request.max_content_length = _JSON_BYTES
    return small_json(request.get_data())


def small_json(content: bytes) -> Any:
    if len(content) > _JSON_BYTES:
        raise RequestEntityTooLarge
    try:
        text = content.decode()
        check_depth(text, "request")
        return json.loads(text)
    except InputError:
        raise
    except ValueError as error:
        raise refusal(Phrase("the body must be JSON: {reason}", reason=clip(error))) from None


class _Parser(FlaskParser):
    def load_json(self, req: Request, schema: Any) -> Any:
        return json_body() if req.content_length or req.headers.get("Transfer-Encoding") else {}

    def handle_error(self, error: ValidationError, *args: Any, **kwargs: Any) -> NoReturn:
        raise _as_input_error(error)


class Blueprint(flask_smorest.Blueprint):  # type: ignore[misc]
    ARGUMENTS_PARSER = _Parser(unknown=RAISE)

    @staticmethod
    def doc(**parts: Any) -> Any:
        """`parameters` join those of the route's arguments. flask-smorest would replace those."""
        if "parameters" in parts:
            parts[MORE_PARAMETERS] = {p["name"]: p for p in parts.pop("parameters")}
        return flask_smorest.Blueprint.doc(**parts)


def next_page(cursor: int | None) -> str | None:
    """The path of this request, at another cursor."""
    return (
        None
        if cursor is None
        else f"{request.path}?{urlencode(request.args.to_dict() | {'cursor': cursor})}"
    )


class NumberConverter(IntegerConverter):
    """`<int:...>` in a path, short enough for the database."""

    regex = "[0-9]{1,9}"


def load(schema: Schema, values: Any) -> Any:
    try:
        return schema.load(values)
    except ValidationError as error:
        raise _as_input_error(error) from None
