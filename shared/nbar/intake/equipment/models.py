"""A meter that the user names by its model, and not by a preset."""

from nbar.errors import clip
from nbar.i18n.language import notice
from nbar.intake.report import IntakeReport
from nbar.model.presets import INSTRUMENTS, presets_of


def warn_of_other_meters(model: str | None, report: IntakeReport) -> None:
    """Say which preset was taken for a model that was sold with different distance meters."""
    presets = presets_of(model or "")
    if len(presets) > 1:
        message = (
            "The {model} was made with different distance meters. The preset {preset} was used; "
            "if yours is another, name its preset: {others}."
        )
        first, *others = (f"{name} ({INSTRUMENTS[name].wavelength_nm:g} nm)" for name in presets)
        report.warn(notice(message, model=clip(model), preset=first, others=", ".join(others)))
