"""The alarms of a series, and acknowledging them."""

from functools import partial
from uuid import UUID

from flask import Blueprint, request
from flask.typing import ResponseReturnValue
from marshmallow import Schema, fields, validate

from nbar.archive.models import Alarm
from nbar.archive.series import alarms
from nbar.errors import InputError, refusal
from nbar_api.context import transaction
from nbar_api.http import series_access
from nbar_api.http.access import EDITORS, READERS, allow, caller
from nbar_api.http.routing import load
from nbar_api.pages import browser
from nbar_api.pages.series import common
from nbar_api.pages.series.common import ONE
from nbar_api.schemas import arguments
from nbar_api.schemas import series as schemas

blueprint = Blueprint("alarms", __name__, url_prefix=f"{ONE}/alarms")


class _Ticked(Schema):
    alarm = fields.List(fields.Integer(validate=validate.Range(1, 2**31 - 1)))


@blueprint.get("")
@allow(READERS)
def show(series_id: UUID, error: InputError | None = None) -> str:
    query = load(arguments.Paging(), browser.query())
    with series_access.reading(series_id) as (session, series):
        cleared, cursor = alarms.listed(session, series.key, is_open=False, **query)
        return common.render("alarms", session, series, error=error, cleared=cleared, cursor=cursor)


@blueprint.post("")
@allow(EDITORS)
def acknowledge(series_id: UUID) -> ResponseReturnValue:
    def change() -> None:
        note = load(schemas.Acknowledgement(), common.filled("note"))["note"]
        if not (ticked := load(_Ticked(), {"alarm": request.form.getlist("alarm")})["alarm"]):
            raise refusal("tick the alarms that you have seen")
        with transaction() as session:
            for alarm_id in sorted(ticked):
                alarms.acknowledge(session, caller(), series_id, alarm_id, note)

    back = common.address("alarms.show", series_id)
    return common.answer_to(change, partial(show, series_id), back)


@blueprint.app_template_global()
def alarm_words(alarm: Alarm) -> str:
    """What is wrong, with the value and its limit."""
    language, unit = browser.language(), alarms.UNITS[alarm.kind]
    return language(
        "{what}: {value} (limit {limit}).",
        what=language(alarms.KINDS[alarm.kind]),
        value=f"{language.number(alarm.value, 1 if unit else 0)} {language(unit)}".strip(),
        limit=f"{alarm.limit:g}".replace(".", language.decimal_mark),
    )
