"""The two units in which a report prints angles."""

from dataclasses import dataclass

import polars as pl

from nbar.i18n.language import Language, translatable
from nbar.output.reports.blocks import ReportColumn

GON_PER_DEG = 400 / 360
MGON_PER_ARCSEC = 1000 * GON_PER_DEG / 3600

_GON, _MGON = translatable("gon"), translatable("mgon")


@dataclass(frozen=True)
class Angles:
    """Degrees print to 0.1″, and gon to 0.01 mgon."""

    in_gon: bool

    def whole(self, symbol: str, degrees: pl.Expr, meaning: str) -> ReportColumn:
        if self.in_gon:
            return ReportColumn(symbol, _GON, degrees * GON_PER_DEG, 5, meaning=meaning)
        return ReportColumn(symbol, "", degrees, 1, "sexagesimal", meaning)

    def small(self, symbol: str, arcsec: pl.Expr, meaning: str) -> ReportColumn:
        if self.in_gon:
            return ReportColumn(symbol, _MGON, arcsec * MGON_PER_ARCSEC, 2, meaning=meaning)
        return ReportColumn(symbol, "″", arcsec, 1, meaning=meaning)

    def small_text(self, arcsec: float, language: Language, decimals: int = 1) -> str:
        if self.in_gon:
            return f"{language.number(arcsec * MGON_PER_ARCSEC, decimals + 1)} {language(_MGON)}"
        return f"{language.number(arcsec, decimals)}″"

    def half_circle(self, language: Language) -> str:
        return f"200 {language(_GON)}" if self.in_gon else "180°"
