"""Tables 1 to 4. The first three have the layout of Ostrovskyi and Kolodrub (1995)."""

from dataclasses import dataclass
from functools import cached_property, partial

import polars as pl

from nbar.i18n.language import Language, translatable
from nbar.method.arrays import ARCSEC
from nbar.model.campaign import CampaignResults
from nbar.model.times import local_time
from nbar.output.reports import notation
from nbar.output.reports.blocks import SLICE_ROWS, ReportColumn, ReportTable, shown
from nbar.output.reports.sections import accuracy, flags
from nbar.output.reports.sections.angles import Angles
from nbar.output.reports.sections.columns import AIR, CHORD_AND_HEIGHT, EPOCH, FLAGS, MM, M

EXCLUDED_MARK = "†"

_c = pl.col


@dataclass(frozen=True)
class EpochTables:
    """Makes tables with a row for each epoch. Each direction of a line has its own heading."""

    results: CampaignResults
    language: Language

    def rows(self, values: pl.DataFrame) -> pl.DataFrame:
        """`values`, which has a row for each epoch, with what names each epoch."""
        keys = self.results.epochs.select("epoch", "line", "from", "to", "time", "excluded")
        return values.with_columns(keys)

    @cached_property
    def _order(self) -> pl.DataFrame:
        """The `position` of each printed row's epoch, and where a line or a date begins."""
        position = pl.arg_sort_by("line", _c("epoch").min().over("line", "from"), "epoch")
        order = self.results.epochs.select(position=position)

        def changes(value: pl.Expr) -> pl.Series:
            ordered = self.results.epochs.select(value).to_series().gather(order["position"])
            return ordered.ne_missing(ordered.shift())

        begins = changes(_c("line")) | changes(_c("from"))
        return order.with_columns(begins=begins, new_date=begins | changes(self._local.dt.date()))

    @property
    def _local(self) -> pl.Expr:
        return local_time(_c("time"), self.results.settings["timezone"])

    @cached_property
    def _has_seconds(self) -> bool:
        return (self.results.epochs["time"].dt.second() != 0).any()

    def _filled(self, rows: pl.DataFrame, order: pl.DataFrame) -> pl.DataFrame:
        """Those of `rows` that a part of `_order` names, with their headings and dates."""
        date = self._local.dt.to_string(self.language.date_format)
        clock = self._local.dt.to_string("%H:%M:%S" if self._has_seconds else "%H:%M")
        mark = pl.when(_c("excluded").is_null()).then(pl.lit("")).otherwise(pl.lit(EXCLUDED_MARK))
        return (
            rows[order["position"]]
            .with_columns(name=notation.line_name(), date=date)
            .with_columns(
                local_time=self._local,
                heading=pl.when(order["begins"]).then("name"),
                date_text=pl.when(order["new_date"]).then("date"),
                time_text=clock.fill_null(notation.MISSING) + mark,
            )
        )

    def table(
        self,
        number: int,
        title: str,
        columns: tuple[ReportColumn, ...],
        rows: pl.DataFrame,
        *notes: str,
    ) -> ReportTable:
        results, language = self.results, self.language
        when = (
            ReportColumn(language("Date"), "", _c("date_text"), style="text"),
            ReportColumn(
                language("Time"), results.settings["timezone"], _c("time_text"), style="text"
            ),
        )
        if results.summary["excluded_epochs"]:
            notes += (f"{EXCLUDED_MARK} {language(results.flags['excluded'])}",)
        label = language("Table {number}", number=number)
        columns = when + shown(columns, rows, language)
        fill = partial(self._filled, rows)
        table = ReportTable(
            f"table-{number}", label, f"{label}. {title}", columns, self._order, notes, fill=fill
        )
        return table if rows.height > SLICE_ROWS else table.filled(table.rows)


def tables(results: CampaignResults, language: Language, angles: Angles) -> list[ReportTable]:
    maker = EpochTables(results, language)
    values = results.epochs.drop(pl.selectors.contains("_u_"), "note")
    rows = values.with_columns(flag_names=flags.names(values, language))
    control = language(
        "Control: z̄₁ + z̄₂ = {half_circle}. This is always true, so it detects no blunder.",
        half_circle=angles.half_circle(language),
    )
    sum_of_corrections = language("S is the sum of D and the corrections that follow it.")
    return [
        maker.table(1, language("Mean zenith angles"), _zenith_angles(angles), rows, control),
        maker.table(
            2, language("Increments Δn from n at an end to the mean n̄"), _increments(angles), rows
        ),
        maker.table(
            3,
            language("Mean refractivity N̄ from each end, and its closure"),
            _REFRACTIVITIES,
            rows,
            *accuracy.statements(results, language),
        ),
        maker.table(
            4,
            language("Refined N̄, corrected distances and height differences"),
            (EPOCH, *AIR, *_CORRECTIONS, *CHORD_AND_HEIGHT, FLAGS),
            rows,
            *([sum_of_corrections] if rows["corrected_distance_m"].count() else []),
        ),
    ]


def _zenith_angles(angles: Angles) -> tuple[ReportColumn, ...]:
    reduced = translatable(
        "z₁ and z₂ are the zenith angles at the two stations, reduced for any heights of "
        "instrument and target."
    )
    mean = translatable("z̄ = z − γ/2 + δ/2 is the mean zenith angle along the line.")
    halves = (
        angles.small(
            "−γ/2",
            -_c("half_gamma_arcsec"),
            translatable("γ is the angle between the two stations at the Earth's centre."),
        ),
        angles.small(
            "δ/2",
            _c("half_delta_arcsec"),
            translatable("δ is the refraction angle: how far the beam turns between the stations."),
        ),
    )
    return tuple(
        column
        for end, index in ((1, "₁"), (2, "₂"))
        for column in (
            angles.whole(f"z{index}", _c(f"z{end}_deg"), reduced),
            *halves,
            angles.whole(f"z̄{index}", _c(f"z{end}_bar_deg"), mean),
        )
    )


def _increments(angles: Angles) -> tuple[ReportColumn, ...]:
    return (
        ReportColumn(
            "½·δ/ρ" if angles.in_gon else "½·δ″/ρ″",
            "×10⁻⁵",
            _c("half_delta_arcsec") * ARCSEC * 1e5,
            3,
            meaning=translatable("ρ is one radian, so the first column is δ/2 in radians."),
        ),
        ReportColumn(
            translatable("cot z̄"),
            "×10⁻⁴",
            _c("cot_z_bar").abs() * 1e4,
            4,
            meaning=translatable("cot z̄ is printed without its sign."),
        ),
        ReportColumn(
            "Δn",
            "×10⁻⁷",
            _c("delta_n") * 1e7,
            3,
            "signed",
            translatable(
                "Δn = −(δ/2)·cot z̄₁ leads from the refractive index n at the first station to its "
                "mean n̄ along the beam."
            ),
        ),
    )


_AT_THE_ENDS = translatable("N₁ and N₂ are the refractivities at the first and the second station.")
_FROM_THE_ENDS = translatable(
    "N̄₁ = N₁ + ΔN₁₋₂ and N̄₂ = N₂ − ΔN₁₋₂ are the mean refractivity as found from each end."
)
_REFRACTIVITIES = (
    ReportColumn("N₁", "", _c("N1"), meaning=_AT_THE_ENDS),
    ReportColumn("N₂", "", _c("N2"), meaning=_AT_THE_ENDS),
    ReportColumn("(N₁+N₂)/2", "", (_c("N1") + _c("N2")) / 2),
    ReportColumn(
        "ΔN₁₋₂", "", _c("delta_n") * 1e6, 1, "signed", translatable("ΔN₁₋₂ is Δn times 10⁶.")
    ),
    ReportColumn("N̄₁", "", _c("N1_bar"), meaning=_FROM_THE_ENDS),
    ReportColumn("N̄₂", "", _c("N2_bar"), meaning=_FROM_THE_ENDS),
    ReportColumn(
        "δN", "", _c("closure_N"), 1, "signed", translatable("δN = N̄₁ − N̄₂ is the closure.")
    ),
)


def _correction(symbol: str, name: str, meaning: str) -> ReportColumn:
    return ReportColumn(symbol, MM, _c(f"correction_{name}_m") * 1000, 1, "signed", meaning, "zero")


_CORRECTIONS = (
    ReportColumn(
        "D",
        M,
        _c("displayed_distance_m"),
        4,
        meaning=translatable("D is the displayed distance, or the mean of both ways."),
        omit_if="empty",
    ),
    _correction(
        "K₀", "applied_ppm", translatable("K₀ removes the ppm that the instrument had applied.")
    ),
    _correction("C₁", "additive", translatable("C₁ is the additive constant of the calibration.")),
    _correction("C₂", "scale", translatable("C₂ corrects the meter's scale.")),
    _correction("C₃", "cyclic", translatable("C₃ corrects the meter's cyclic error.")),
    _correction(
        "K₁", "velocity", translatable("K₁ corrects the velocity of light, by the N̄ of 1995.")
    ),
    _correction("K₂", "refinement", translatable("K₂ leads from that N̄ to the refined one.")),
    _correction("K₃", "curvature", translatable("K₃ leads from the curved beam to its chord.")),
    _correction("K₄", "marks", translatable("K₄ leads from instrument and target to the marks.")),
)
