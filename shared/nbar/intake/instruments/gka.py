"""GKA files, which the controllers of monitoring stations write.

No specification is public. The layout is that of EOST's files from La Valette and of their
author's reader. A file that contradicts it is refused.
"""

import re
from datetime import UTC, datetime, timedelta

import polars as pl

from nbar import limits
from nbar.errors import refusal, short_list
from nbar.i18n.language import Phrase, notice, translatable
from nbar.intake.instruments.corrections import meters_of_formulas
from nbar.intake.instruments.recording import Format, Recording
from nbar.intake.report import IntakeReport
from nbar.intake.sights.readings import check_sight_count
from nbar.model import units
from nbar.model.epochs import ROW
from nbar.model.times import INSTANT

_START, _END = "#GNV11", "#END11"
_PADDED = r'[ \t"]+,[ \t"]*|,[ \t"]+'
_FIELD_COUNT = 32
_FIELDS = {
    "week": 2, "weekday": 3, "second": 4, "face": 6, "distance_m": 7, "direction_deg": 10, "z": 12,
    "prism_m": 15, "ppm": 17, "p_hpa": 25, "t_c": 26,
}  # fmt: skip
_NAME, _J, _N = 1, 11, 12  # The last two are in the line after _START.
_NO_READING = {"p_hpa": 1013.2, "t_c": 99.99}
MISSED = translatable("the prism was not found")

_GPS_START = datetime(1980, 1, 6, tzinfo=UTC)
_WEEKS = (1356, 9999)  # from 2006. A smaller number counts from some rollover of the week.
_LEAPS_BEFORE_2006 = 14  # GPS time was then this many seconds ahead of UTC. Four more followed.
_LEAPS_MS = pl.Series(
    (datetime(year, month, 1, tzinfo=UTC) - _GPS_START) // timedelta(milliseconds=1)
    for year, month in ((2009, 1), (2012, 7), (2015, 7), (2017, 1))
)


def read(text: str, file: str, report: IntakeReport) -> Recording:
    check_sight_count(text.count("\n") // 2, file)
    lines = (
        pl.LazyFrame({"line": text.split("\n")})
        .with_columns(pl.col("line").str.strip_chars(" \t\x1a\ufeff"), pl.row_index(ROW) + 1)
        .filter(pl.col("line").str.contains("[^,]"))
        .with_columns(
            pl.col(ROW).cast(pl.Int64),
            fields=pl.col("line")
            .str.head(limits.ROW_CHARACTERS)
            .str.replace_all(_PADDED, ",")
            .str.split(","),
            is_mark=pl.col("line").str.contains(f"^(?:{_START}|{_END})"),
            is_head=pl.col("line").shift().str.starts_with(_START).fill_null(False),
        )
        .filter(~pl.col("is_mark"))
        .collect()
    )
    is_whole_head = pl.col("is_head") & _text(_N + 1).is_not_null() & (_text(_NAME) != "")
    heads = lines.filter(is_whole_head).select(station=_text(_NAME), J=_number(_J), N=_number(_N))
    # A day's file may begin inside a round. Those sights are from its station, if it has only one.
    only = heads["station"][0] if heads["station"].n_unique() == 1 else None
    station = pl.when(is_whole_head).then(_text(_NAME)).forward_fill()
    sights = lines.select(
        ROW,
        "is_head",
        setup=pl.col("is_head").cum_sum().cast(pl.Int64),
        station=station.fill_null(pl.lit(only, pl.String)),
        target=_text(_NAME),
        is_whole=_text(_FIELD_COUNT - 1).is_not_null() & (_text(_FIELD_COUNT).fill_null("") == ""),
        **{f"has_{name}": _text(_FIELDS[name]) != "" for name in _NO_READING},
        **{name: _number(number) for name, number in _FIELDS.items()},
    ).filter(~pl.col("is_head"))
    sights = _without_damaged_rows(sights, file, report)
    _confirm_layout(sights.filter(pl.col("distance_m") != 0), file)

    report.angle_units.add("gon")
    recorded = sights.select(
        ROW, "setup", "station", "target", "distance_m", "prism_m", "ppm",
        pl.col("face").cast(pl.Int64),
        pl.col("z", "direction_deg") * units.GON.scale,
        *(pl.when(pl.col(name) != code).then(name) for name, code in _NO_READING.items()),
        time=_utc(sights["week"], sights["second"]),
        left_out=pl.when(pl.col("distance_m") == 0).then(pl.lit(MISSED)),
    )  # fmt: skip
    places = {name: Phrase("field {number}", number=number) for name, number in _FIELDS.items()}
    meters = meters_of_formulas(set(heads.select("J", "N").iter_rows()), file, report)
    return Recording(recorded, places, meters)


def _text(field: int) -> pl.Expr:
    return pl.col("fields").list.get(field, null_on_oob=True)


def _number(field: int) -> pl.Expr:
    number = _text(field).cast(pl.Float64, strict=False)
    return pl.when(number.is_finite()).then(number)


def _without_damaged_rows(sights: pl.DataFrame, file: str, report: IntakeReport) -> pl.DataFrame:
    """A file that is still being written ends inside a row, and a power cut leaves such a row."""
    is_sound = (
        pl.col("is_whole")
        & pl.all_horizontal(pl.col(_FIELDS).exclude(list(_NO_READING)).is_not_null())
        & pl.all_horizontal(pl.col(n).is_not_null() == pl.col(f"has_{n}") for n in _NO_READING)
        & pl.col("face").is_in([1.0, 2.0])
        & pl.col("week").is_between(*_WEEKS)
        & pl.col("weekday").is_between(0, 7)
        & ((pl.col("second") / 86_400 - pl.col("weekday") - 0.5).abs() < 0.501)
        & pl.col("distance_m").is_between(0, 1e5)
    ).fill_null(False)
    rows = sights.filter(~is_sound)[ROW]
    if rows.len() > max(2, sights.height / 4) or 0 < rows.len() == sights.height:
        cause = (
            "this is not a sight of the GKA layout that nbar knows: 32 fields between commas, "
            "with the full GPS week, its day and its seconds in fields 2 to 4"
        )
        raise refusal(cause, file=file, row=rows[0])
    if rows.len():
        message = "{file}: rows {rows} are cut short or damaged, and were left out."
        report.warn(notice(message, file=file, rows=short_list(rows)))
    return sights.filter(is_sound)


def _confirm_layout(found: pl.DataFrame, file: str) -> None:
    in_face = {face: pl.col("z").filter(face=face).mean() for face in (1, 2)}
    sums_gon = found.group_by("target").agg(sum=in_face[1] + in_face[2])["sum"]
    checks = found.select(
        swapped=((pl.col("p_hpa") < 100) & (pl.col("t_c") > 400)).mean() > 0.5,
        not_gon=(pl.lit(sums_gon).median() - 400).abs() > 5,
        not_metres=pl.col("prism_m").abs().max() > 0.1,
    )
    causes = {
        "swapped": translatable(
            "nbar knows GKA files with the pressure in field 25 and the temperature in field 26, "
            "but this one has them the other way round"
        ),
        "not_gon": translatable(
            "nbar knows GKA files with angles in gon, but the two faces do not add up to 400"
        ),
        "not_metres": translatable("the prism constant in field 15 is too large to be in metres"),
    }
    for name, cause in causes.items():
        if checks[name].item():
            raise refusal(cause, file=file, row=found[ROW][0])


def _utc(week: pl.Series, second: pl.Series) -> pl.Series:
    gps_ms = (1000 * (604_800 * week + second)).round().cast(pl.Int64)
    leaps_s = _LEAPS_BEFORE_2006 + _LEAPS_MS.search_sorted(gps_ms, side="right").cast(pl.Int64)
    return (1000 * (gps_ms + 1000 * (int(_GPS_START.timestamp()) - leaps_s))).cast(INSTANT)


# A file may begin with more sights than its start has room for, so a sight is a signature too.
_SIGHT = r"\d+,[^,\n]*,\d{1,4},[0-7],[\d.]+,\d+,[12],(?:[^,\n]*,){24}"
FORMAT = Format("gka", re.compile(rf"^(?:{_START}|{_END}|{_SIGHT})", re.MULTILINE), read)
