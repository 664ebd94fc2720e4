"""The manual in docs/, as pages that need nothing from outside."""

import re
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from itertools import pairwise
from pathlib import Path

from flask import Blueprint, Response, render_template
from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup

from nbar.archive.errors import NotFoundError
from nbar.i18n.language import translatable
from nbar_api.http.access import ANYONE, allow

blueprint = Blueprint("manual", __name__, url_prefix="/manual")

_FIRST_PAGES = (  # the three guides, and then the reference for surveyors
    "fieldwork",
    "monitoring",
    "service",
    "browser",
    "input",
    "instruments",
    "sights",
    "weather",
    "stations",
    "terrain",
    "equipment",
)
_OTHER_PAGE = re.compile(r"(?:([\w-]+)\.md)?(#.*)?")
_NO_PAGE = translatable("The manual has no such page.")


@dataclass(frozen=True)
class Page:
    title: str
    sections: list[tuple[str, str]]  # the anchor and the text of each second-level heading
    body: Markup


@blueprint.get("")
@allow(ANYONE)
def contents() -> str:
    return render_template("manual.html", pages=_pages(), page=None)


@blueprint.get("/<name>")
@allow(ANYONE)
def page(name: str) -> str:
    if name not in _pages():
        raise NotFoundError(_NO_PAGE)
    return render_template("manual.html", pages=_pages(), page=_pages()[name])


@blueprint.get("/<name>.png")
@allow(ANYONE)
def picture(name: str) -> Response:
    for file in _folder().iterdir():
        if file.name == f"{name}.png":
            return Response(file.read_bytes(), mimetype="image/png")
    raise NotFoundError(_NO_PAGE)


def _folder() -> Path:
    """docs/ is installed as a package without code."""
    return Path(next(iter(import_module("nbar_docs").__path__)))


@cache
def _pages() -> dict[str, Page]:
    texts = {
        file.name.removesuffix(".md"): file.read_text(encoding="utf-8")
        for file in _folder().iterdir()
        if file.name.endswith(".md")
    }
    order = dict.fromkeys([*_FIRST_PAGES, *sorted(texts)])
    return {name: _rendered(texts[name]) for name in order if name in texts}


def _rendered(text: str) -> Page:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    markdown.add_render_rule("table_open", lambda *_: '<div class="scroll" tabindex="0"><table>')
    markdown.add_render_rule("table_close", lambda *_: "</table></div>")
    tokens = markdown.parse(text)
    headings = []
    for token, following in pairwise(tokens):
        token.attrs.pop("style", None)  # A column's alignment; our pages allow no inline style.
        if token.type == "heading_open":
            title = following.content.replace("`", "")
            token.attrs["id"] = anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
            headings.append((token.tag, anchor, title))
        _point_links_at_pages(following.children or [])
    return Page(
        headings[0][2],
        [(anchor, title) for tag, anchor, title in headings if tag == "h2"],
        Markup(markdown.renderer.render(tokens, markdown.options, {})),
    )


def _point_links_at_pages(inline: list[Token]) -> None:
    """A link to a file of the source, which is not served, becomes plain text."""
    is_served = True
    for token in inline:
        if token.type == "link_open":
            address = str(token.attrs["href"])
            if found := _OTHER_PAGE.fullmatch(address):
                token.attrs["href"] = "".join(found.groups(""))
            is_served = bool(found) or address.startswith("https://")
        if token.type in ("link_open", "link_close"):
            token.hidden = not is_served
