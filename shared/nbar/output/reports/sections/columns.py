"""Columns that the tables of epochs and the tables of lines share."""

import polars as pl

from nbar.i18n.language import translatable
from nbar.output.reports.blocks import ReportColumn

M, MM, HPA = translatable("m"), translatable("mm"), translatable("hPa")

COVERAGE_FACTOR = 2
"""A ± value is this many standard uncertainties: about 95 % (JCGM 100:2008, 6.3.3)."""

INCLUDED_EPOCHS = pl.col("epochs") - pl.col("excluded_epochs")  # of a line

LINE = ReportColumn(translatable("Line"), "", pl.col("name"), style="words")
EPOCH = ReportColumn(translatable("Epoch"), "", pl.col("epoch"), 0)
FLAGS = ReportColumn(
    translatable("Flags"), "", pl.col("flag_names"), style="words", omit_if="empty"
)

_U = translatable(
    "u( ) is the standard uncertainty of the value in brackets (about 68 % coverage)."
)

AIR = (
    ReportColumn(
        "k", "", pl.col("k"), 3,
        meaning=translatable(
            "k is the coefficient of refraction: the Earth's radius over the radius of the beam."
        ),
    ),
    ReportColumn(
        translatable("N̄ refined"), "", pl.col("refined_N_bar"), 2,
        meaning=translatable("N̄ refined is the mean refractivity that corrects the distance."),
    ),
    ReportColumn("u(N̄)", "", pl.col("refined_N_bar_u"), 2, meaning=_U),
)  # fmt: skip

CHORD_AND_HEIGHT = (
    ReportColumn(
        "S", M, pl.col("corrected_distance_m"), 4, omit_if="empty",
        meaning=translatable("S is the corrected slope distance."),
    ),
    ReportColumn("u(S)", MM, pl.col("corrected_distance_m_u") * 1000, meaning=_U, omit_if="empty"),
    ReportColumn(
        "Δh", M, pl.col("height_difference_m"), 3, "signed",
        translatable("Δh is the height of the second station above the first."),
    ),
    ReportColumn("u(Δh)", MM, pl.col("height_difference_m_u") * 1000, 0, meaning=_U),
)  # fmt: skip


def plus_or_minus(field: str, decimals: int) -> ReportColumn:
    """The expanded uncertainty of a length."""
    expanded_mm = pl.col(f"{field}_u") * 1000 * COVERAGE_FACTOR
    return ReportColumn(translatable("± (95 %)"), MM, expanded_mm, decimals, omit_if="empty")
