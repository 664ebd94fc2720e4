"""The equipment that was used, and what its certificates say."""

from datetime import date
from typing import Any

from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.output.reports.blocks import Item, Section
from nbar.output.reports.sections.columns import HPA, MM

_MOST_IN_THE_TITLE = 12

_KINDS = {
    "meter": translatable("Distance meter"),
    "reflector": translatable("Reflector"),
    "sensor": translatable("Weather sensor"),
}
_CORRECTIONS = (
    (translatable("additive constant"), ("additive_constant_mm",), "additive_constant_u_mm", MM),
    (translatable("scale"), ("scale_ppm",), "scale_u_ppm", "ppm"),
    (
        translatable("cyclic terms (sin, cos, sin 2, cos 2)"),
        ("cyclic_sin1_mm", "cyclic_cos1_mm", "cyclic_sin2_mm", "cyclic_cos2_mm"),
        "cyclic_u_mm",
        MM,
    ),
    (translatable("temperature"), ("t_correction_k",), "t_u_k", "°C"),
    (translatable("pressure"), ("p_correction_hpa",), "p_u_hpa", HPA),
    (translatable("humidity"), ("rh_correction_pct",), "rh_u_pct", "%"),
)
"""Each has a label, the columns of its values, that of their uncertainty, and a unit."""

Row = dict[str, Any]


def title_items(results: CampaignResults, language: Language) -> list[Item]:
    """Each item of equipment, with the certificates that held."""
    by_serial: dict[str, list[Row]] = {}
    for row in results.equipment:
        by_serial.setdefault(row["serial"], []).append(row)
    items = []
    for serial, rows in list(by_serial.items())[:_MOST_IN_THE_TITLE]:
        model = next((row["model"] for row in rows if row["model"]), None)
        name = ", ".join(filter(None, (model, language("No. {serial}", serial=serial))))
        held = [_certificate(row, language) for row in rows if row["epochs"]]
        text = "; ".join((name, *(held or [language("no valid certificate")])))
        items.append(Item(language(_KINDS[rows[0]["kind"]]), text))
    if more := len(by_serial) - len(items):
        items.append(Item("…", language("More items: {count}. The JSON has them all.", count=more)))
    return items


def section(results: CampaignResults, language: Language) -> Section:
    items = tuple(
        Item(row["serial"], _in_full(row, language)) for row in results.equipment if row["epochs"]
    )
    about = language("The corrections that were added to the readings, each with its u.")
    return Section("certificates", language("Certificates"), (about,) if items else (), items)


def _certificate(row: Row, language: Language) -> str:
    def day(text: str | None) -> str:
        return date.fromisoformat(text).strftime(language.date_format) if text else "…"

    name = " ".join(filter(None, (language("certificate"), row["certificate"])))
    if not (row["valid_from"] or row["valid_until"]):
        return name
    return f"{name} ({day(row['valid_from'])} – {day(row['valid_until'])})"


def _in_full(row: Row, language: Language) -> str:
    def number(value: float, sign: str = "") -> str:
        return f"{value:{sign}z.6g}".replace(".", language.decimal_mark).replace("-", "−")

    parts = [_certificate(row, language), language("epochs: {count}", count=row["epochs"])]
    for label, names, u_name, unit in _CORRECTIONS:
        if any(row[name] is not None for name in (*names, u_name)):
            values = " ".join(number(row[name] or 0, "+") for name in names)
            part = f"{language(label)} {values} {language(unit)}"
            if row[u_name] is not None:
                standard_u = row[u_name] / (row["coverage_factor"] or 1)
                part += f" (u = {number(standard_u)} {language(unit)})"
            parts.append(part)
    return "; ".join(parts)
