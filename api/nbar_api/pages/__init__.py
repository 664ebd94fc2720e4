"""Server-rendered pages. They call the same archive functions as the API."""

from http import HTTPStatus

from flask import Blueprint, Flask, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from jinja2 import ChoiceLoader, PackageLoader

from nbar.runtime import logs
from nbar_api.http import access
from nbar_api.http.problems import Failure
from nbar_api.pages import (
    archive,
    audit,
    browser,
    campaign,
    editing,
    epoch_cells,
    equipment,
    field_book,
    logo,
    manual,
    people,
    profiles,
    publishing,
    records,
    series,
    sign_in,
    team,
    upload,
)


def register(app: Flask) -> None:
    pages = Blueprint("pages", __name__)
    pages.before_request(browser.check_csrf)
    for module in (
        sign_in,
        archive,
        upload,
        profiles,
        campaign,
        editing,
        field_book,
        publishing,
        records,
        series,
        equipment,
        team,
        logo,
        people,
        audit,
        manual,
    ):
        pages.register_blueprint(module.blueprint)
    app.register_blueprint(pages)
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_loader = ChoiceLoader(
        [PackageLoader("nbar_api"), PackageLoader("nbar.output.reports")]
    )
    app.jinja_env.globals["epoch_columns"] = {c.stored_name: c for c in epoch_cells.columns_in({})}
    app.context_processor(browser.template_context)
    app.after_request(browser.set_cookies)


def error_page(failure: Failure) -> ResponseReturnValue:
    if failure.status == HTTPStatus.UNAUTHORIZED and access.is_page():
        back = request.full_path.removesuffix("?") if request.method == "GET" else "/"
        return redirect(
            url_for("pages.sign_in.sign_in_form", next=None if back == "/" else back), 303
        )
    page = render_template("error.html", failure=failure, request_id=logs.request_id.get())
    return page, failure.status, failure.headers
