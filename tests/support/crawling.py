"""Everything that one reader can fetch. New routes, formats and links are found by themselves."""

import re
from itertools import product
from urllib.parse import urlencode, urlsplit

from lxml import html

from tests.api.test_access import APP

_PATHS = APP.extensions["openapi"]["paths"]
_ONLY_CHANGE_THE_FORM = ("lang", "angles")


def api_paths(values):
    """Each GET of the API that `values` can fill, with each combination of its choices."""
    for path, item in _PATHS.items():
        choices = {name: [values[name]] for name in re.findall(r"{(\w+)}", path) if name in values}
        for parameter in item.get("get", {}).get("parameters", ()):
            name, schema = parameter["name"], parameter["schema"]
            if "enum" in schema and name not in _ONLY_CHANGE_THE_FORM:
                choices[name] = [choice for choice in schema["enum"] if choice is not None]
            elif parameter.get("required") and name in values:
                choices[name] = [values[name]]
        in_path = set(re.findall(r"{(\w+)}", path))
        if "get" in item and in_path <= choices.keys():
            for chosen in product(*choices.values()):
                given = dict(zip(choices, chosen, strict=True))
                query = urlencode({name: given[name] for name in given if name not in in_path})
                yield f"{path.format(**given)}?{query}".rstrip("?")


def page_paths(values):
    """Each page that `values` can fill. `pages_and_links` reaches the others."""
    for rule in APP.url_map.iter_rules():
        is_page = rule.endpoint.startswith("pages.") and "GET" in rule.methods
        if is_page and rule.arguments <= values.keys() and not rule.rule.startswith("/manual"):
            yield re.sub(r"<(?:\w+:)?(\w+)>", lambda found: str(values[found[1]]), rule.rule)


def pages_and_links(visitor, paths, within):
    """The answers for these pages, and for all that they link to whose path holds `within`."""
    waiting, seen = list(paths), set(paths)
    while waiting:
        yield (answer := visitor.open(waiting.pop()))
        if answer.headers["Content-Type"].startswith("text/html"):
            for *_, link, _ in html.fromstring(answer.text).iterlinks():
                path = urlsplit(link).path
                if within in path and path not in seen and not path.startswith("/api/"):
                    seen.add(path)
                    waiting.append(link.removeprefix(visitor.url))
