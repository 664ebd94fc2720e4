"""Blank files for teams to fill in. Each has one example, on a row that is a comment."""

import csv
import io

from nbar.model.columns import TABLES, InputColumn, Kind

# Other ways to write from, to, time and a height, and a column that only the service fills in.
_LEFT_OUT = {"line", "date", "register_entry", "elevation_m", "ellipsoid_height_m"}
_FIRST = "# example: A"
_TIME = "2025-06-01 12:00"
_EXAMPLES = {
    "epochs": {
        "to": "B", "time": _TIME, "z1": "89 05 42.7", "z2": "90 56 20.1", "distance_m": "4454.201",
        "t1_c": "18.4", "p1_hpa": "982.6", "rh1_pct": "55", "hi1_m": "1.52", "ht1_m": "1.52",
        "t2_c": "17.9", "p2_hpa": "974.3", "rh2_pct": "58", "hi2_m": "1.61", "ht2_m": "1.61",
        "applied_ppm": "0",
    },
    "sights": {
        "target": "B", "time": _TIME, "z": "89 05 42.7", "face": "I", "distance_m": "4454.201",
        "hi_m": "1.52", "ht_m": "1.61", "applied_ppm": "0", "t_c": "18.4", "p_hpa": "982.6",
        "rh_pct": "55",
    },
    "weather": {"time": _TIME, "t_c": "18.4", "p_hpa": "982.6", "rh_pct": "55"},
    "stations": {"latitude": "49.4467", "longitude": "24.9361", "height_m": "352.4"},
    "terrain": {"to": "B", "along_m": "30", "ground_m": "351.8"},
    "equipment": {
        "kind": "# example: meter", "serial": "TS-1", "preset": "leica", "certificate": "25-017",
        "valid_from": "2025-02-10", "valid_until": "2026-02-09", "coverage_factor": "2",
        "additive_constant_mm": "0.4", "additive_constant_u_mm": "0.32", "scale_ppm": "-0.8",
        "scale_u_ppm": "0.12",
    },
}  # fmt: skip


def blank_csv(table: str) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([[column.name for column in _columns(table)], _example(table)])
    return text.getvalue().encode()


def blank_xlsx(table: str) -> bytes:
    from xlsxwriter import Workbook

    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet(table)
        bold = workbook.add_format({"bold": True, "bottom": 1})
        text = workbook.add_format({"num_format": "@"})  # so that 007 and 90-08-44 stay as typed
        grey = workbook.add_format({"num_format": "@", "italic": True, "font_color": "#666666"})
        for position, column in enumerate(_columns(table)):
            sheet.set_column(position, position, 18, None if column.kind is Kind.NUMBER else text)
            sheet.write_string(0, position, column.name, bold)
            sheet.write_comment(0, position, column.meaning)
        sheet.write_row(1, 0, _example(table), grey)
        sheet.freeze_panes(1, 0)
    return output.getvalue()


def is_example(cells: list[str], table: str) -> bool:
    """Whether a row is a template's example, unchanged. Such a comment needs no warning."""
    return cells[0] == _example(table)[0] and {*cells[1:]} <= {"", *_EXAMPLES[table].values()}


def _columns(table: str) -> list[InputColumn]:
    return [column for column in TABLES[table] if column.name not in _LEFT_OUT]


def _example(table: str) -> list[str]:
    first = _EXAMPLES[table].get("kind", _FIRST)
    return [first, *(_EXAMPLES[table].get(column.name, "") for column in _columns(table)[1:])]
