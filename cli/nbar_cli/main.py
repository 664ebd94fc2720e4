"""The `nbar` command: finds the subcommand, and turns expected errors into messages."""

import sys
from importlib import import_module
from typing import Any

import click

from nbar import InputError, __version__
from nbar.archive.errors import ArchiveError
from nbar.runtime import memory
from nbar.runtime.config import ConfigError
from nbar_cli import console

_MODULES = {
    "compute": "local",
    "monitor": "local",
    "template": "local",
    "demo": "serve",
    "serve": "serve",
    "upload": "remote",
    "team": "access",
    "token": "access",
    "person": "access",
    "backup": "maintenance",
    "restore": "maintenance",
    "verify": "maintenance",
    "migrate": "maintenance",
    "api": "components",
    "worker": "components",
    "sweep": "components",
}
_ON_EVERY_SYSTEM = ("local", "remote")  # The others need the processes and locks of POSIX.


def _is_posix() -> bool:
    try:
        import_module("fcntl")
    except ImportError:
        return False
    return True


def _not_on_this_system(name: str) -> click.Command:
    @click.command(name, context_settings={"ignore_unknown_options": True})
    @click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
    def refuse(**_: object) -> None:
        """Does not run on Windows; use Docker Compose."""
        raise click.ClickException(
            f"nbar {name} does not run on Windows; run the service with Docker Compose, as "
            "docs/operations.md describes."
        )

    return refuse


class _Commands(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        console.show_any_text()
        return super().main(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        if _MODULES[cmd_name] not in _ON_EVERY_SYSTEM and not _is_posix():
            return _not_on_this_system(cmd_name)
        command: click.Command = getattr(
            import_module(f"nbar_cli.commands.{_MODULES[cmd_name]}"), cmd_name
        )
        memory.keep_the_modules()
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except InputError as error:
            raise click.ClickException(error.text_in(console.language())) from None
        except (ConfigError, ArchiveError, OSError) as error:
            raise click.ClickException(str(error)) from None
        except Exception as error:
            database = sys.modules.get("nbar.archive.database")  # Unused, it cannot be the cause.
            if database and isinstance(error, database.UNAVAILABLE):
                cause = str(getattr(error, "orig", error)).strip()
                raise click.ClickException(f"cannot use the database: {cause}") from None
            raise


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="nbar")
def main() -> None:
    """The mean refractivity of air along a line, from reciprocal zenith angles."""
