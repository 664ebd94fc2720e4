"""The distance meter's constants, where instruments' files give them.

A campaign has one wavelength and one reference refractivity. The settings win over the files,
and the files' constants are taken only if they serve every distance.
"""

from dataclasses import replace

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import notice
from nbar.intake.report import IntakeReport
from nbar.intake.sights.readings import Meter
from nbar.intake.sights.to_epochs import Paired
from nbar.method.humidity import ZERO_C_K
from nbar.method.refractivity import standard_group_N

_TYPICAL_K = ZERO_C_K + 15
_NEGLIGIBLE_PPM = 0.05


def settle_meter(epochs: pl.DataFrame, paired: Paired, report: IntakeReport) -> None:
    """Put the files' constants into the settings, or warn that they differ from the settings."""
    ends = paired.instrument_ends.filter("measured")
    ends = ends.filter(pl.col("end_file").is_in([n for n, f in paired.files.items() if f.meters]))
    files = [paired.files[number] for number in ends["end_file"].unique().sort()]
    meters = {(one.file, meter) for one in files for meter in one.meters}
    if not meters or report.meters_named:
        return
    listed = sorted(meters, key=lambda pair: (pair[0], _correction_ppm(pair[1])))
    settings = report.settings.resolved()
    stated = {"wavelength_nm": settings.wavelength_nm, "reference_N": settings.reference_N}
    first = listed[0][1]
    taken = {name: getattr(first, name) for name, value in stated.items() if value is None}
    names = short_list(one.file for one in files)
    if taken:
        distances = epochs["distance_m"].count() + epochs["distance2_m"].count()
        if ends.height < distances or any(_differ(first, meter) for _, meter in listed):
            message = (
                "The meter's constants in {files} were not used, because other distances of this "
                "campaign may come from another meter. Set instrument, or send each meter's files "
                "as a campaign of their own."
            )
            report.warn(notice(message, files=names))
            return
        report.settings = replace(report.settings, **taken)
        paired.account["meter"] = taken
        message = (
            "The meter's constants were taken from {files}: {constants}. They are those of the "
            "instrument's formula for dry air, which can be 0.6 ppm from the maker's preset; the "
            "setting instrument takes their place."
        )
        constants = ", ".join(f"{name}={value:g}" for name, value in taken.items())
        report.warn(notice(message, files=names, constants=constants))
    used = replace(first, **{name: value for name, value in stated.items() if value is not None})
    for file, meter in listed:
        if _differ(used, meter):
            _warn_of_difference(file, meter, used, report)


def _warn_of_difference(file: str, own: Meter, used: Meter, report: IntakeReport) -> None:
    message = (
        "{file} gives its meter {wavelength} nm and reference N {own}, but the settings give "
        "{used_wavelength} nm and {used}. The settings were used, which changes this file's "
        "corrected distances by about {ppm} ppm."
    )
    values = {
        "wavelength": f"{own.wavelength_nm:g}",
        "own": f"{own.reference_N:g}",
        "used_wavelength": f"{used.wavelength_nm:g}",
        "used": f"{used.reference_N:g}",
        "ppm": f"{_correction_ppm(used) - _correction_ppm(own):+.1f}",
    }
    report.warn(notice(message, file=file, **values))


def _differ(one: Meter, other: Meter) -> bool:
    return abs(_correction_ppm(one) - _correction_ppm(other)) > _NEGLIGIBLE_PPM


def _correction_ppm(meter: Meter) -> float:
    """The correction that this meter needs in dry air of 15 °C and 1013.25 hPa."""
    dry_N = standard_group_N("iag1999", meter.wavelength_nm) * ZERO_C_K / _TYPICAL_K
    return meter.reference_N - dry_N
