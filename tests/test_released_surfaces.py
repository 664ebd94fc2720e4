"""A program that was written against a release keeps working."""

from functools import cache

import pytest

from tests.support import surface

current = cache(surface.current)


@pytest.mark.parametrize("version", sorted(file.stem for file in surface.FOLDER.glob("*.txt")))
def test_no_route_parameter_field_option_or_setting_has_gone(version):
    released = surface.released(version)
    assert released.keys() - current().keys() == set()
    gone = {name: members - current()[name] for name, members in released.items()}
    assert {name: members for name, members in gone.items() if members} == {}
