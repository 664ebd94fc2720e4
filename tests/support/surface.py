"""python -m tests.support.surface: write tests/data/surfaces/ for the current version.

The surface is all that programs may rely on. Each line names one thing, and then its members.
"""

import dataclasses
import inspect
import re
from pathlib import Path

import click

import nbar
from nbar.runtime import config
from nbar_api.app import create_app
from nbar_cli.main import main

FOLDER = Path(__file__).parents[1] / "data" / "surfaces"


def current():
    app = create_app(config.Config("postgresql://unused", "unix:///unused"))
    document = app.test_client().get("/openapi.json").json
    schemas = document["components"]["schemas"]
    things = [
        *_routes(document["paths"]),
        *((f"schema {name}", _members(schema)) for name, schema in schemas.items()),
        *_commands("nbar", main),
        *_library(),
        ("environment", re.findall(r"NBAR_\w+", inspect.getsource(config))),
    ]
    return {name: set(members) for name, members in things}


def released(version):
    lines = (FOLDER / f"{version}.txt").read_text().splitlines()
    return {name: set(rest.split()) for name, _, rest in (line.partition(":") for line in lines)}


def _routes(paths):
    for path, item in paths.items():
        for method, operation in item.items():
            if method != "parameters":
                yield f"{method.upper()} {path}", _of_operation(operation, item)


def _of_operation(operation, item):
    yield f"operationId={operation['operationId']}"
    yield from (f"tag={tag}" for tag in operation["tags"])
    yield from (f"role={role}" for role in operation.get("x-roles", ()))
    for parameter in (*item.get("parameters", ()), *operation.get("parameters", ())):
        yield (name := f"{parameter['in']}.{parameter['name']}")
        yield from _members(parameter["schema"], name)
    answers = {status: body for status, body in operation["responses"].items() if status < "400"}
    for place, body in {"body": operation.get("requestBody", {}), **answers}.items():
        yield from [place] if body else ()
        for media_type, content in body.get("content", {}).items():
            yield f"{place}({media_type})"
            yield from _members(content["schema"], place)


def _members(schema, name=""):
    """Each field as a path, each of its choices as `path=choice`, and each schema that it names."""
    if "$ref" in schema:
        yield f"{name}>{schema['$ref'].split('/')[-1]}"
    yield from (f"{name}={choice}" for choice in schema.get("enum", ()) if choice is not None)
    for key, member in schema.get("properties", {}).items():
        yield (path := f"{name}.{key}".removeprefix("."))
        yield from _members(member, path)
    inner = (schema.get("items"), *schema.get("anyOf", ()), *schema.get("allOf", ()))
    for one in filter(None, inner):
        yield from _members(one, name)


def _commands(name, command):
    members = []
    for parameter in command.params:
        if isinstance(parameter, click.Option):
            members += [*parameter.opts, *parameter.secondary_opts]
            members += [f"{parameter.opts[-1]}={c}" for c in getattr(parameter.type, "choices", ())]
    yield name, members
    if isinstance(command, click.Group):
        for word in command.list_commands(None):
            yield from _commands(f"{name} {word}", command.get_command(None, word))


def _library():
    yield "import nbar", nbar.__all__
    for name in nbar.__all__:
        thing = getattr(nbar, name)
        if inspect.isfunction(thing):
            yield f"nbar.{name}", inspect.signature(thing).parameters
        elif inspect.isclass(thing):
            fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
            members = [*vars(thing), *(field.name for field in fields)]
            yield f"nbar.{name}", [member for member in members if not member.startswith("_")]
    yield "nbar.Results.render", list(inspect.signature(nbar.Results.render).parameters)[1:]


if __name__ == "__main__":
    lines = (f"{name}: {' '.join(sorted(members))}" for name, members in sorted(current().items()))
    (FOLDER / f"{nbar.__version__}.txt").write_text("".join(f"{line.strip()}\n" for line in lines))
