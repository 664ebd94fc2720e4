"""What each printed column must hold. Factors, signs and digits are written out here."""

import math
from dataclasses import dataclass, replace

TENTH_ARCSEC_IN_DEG = 0.1 / 3600


@dataclass(frozen=True)
class Column:
    symbol: str
    unit: str
    value: object  # a JSON field, or a function of the JSON row
    step: float  # of the last printed digit
    factor: float = 1
    signed: bool = False  # whether a positive value has a plus sign

    def of(self, row):
        value = self.value(row) if callable(self.value) else row[self.value]
        return None if value is None else value * self.factor


def angle(symbol, field):
    return Column(symbol, "", field, TENTH_ARCSEC_IN_DEG)


def correction(symbol, field):
    return Column(symbol, "mm", field, 0.1, 1000, signed=True)


HALF_ANGLES = (
    Column("−γ/2", "″", "half_gamma_arcsec", 0.1, -1),
    Column("δ/2", "″", "half_delta_arcsec", 0.1),
)
AIR = (
    Column("k", "", "k", 0.001),
    Column("N̄ refined", "", "refined_N_bar", 0.01),
    Column("u(N̄)", "", "refined_N_bar_u", 0.01),
)
CHORD_AND_HEIGHT = (
    Column("S", "m", "corrected_distance_m", 0.0001),
    Column("u(S)", "mm", "corrected_distance_m_u", 0.1, 1000),
    Column("Δh", "m", "height_difference_m", 0.001, signed=True),
    Column("u(Δh)", "mm", "height_difference_m_u", 1, 1000),
)
EPOCH_TABLES = {
    "Table 1": (
        *(angle("z₁", "z1_deg"), *HALF_ANGLES, angle("z̄₁", "z1_bar_deg")),
        *(angle("z₂", "z2_deg"), *HALF_ANGLES, angle("z̄₂", "z2_bar_deg")),
    ),
    "Table 2": (
        Column("½·δ″/ρ″", "×10⁻⁵", "half_delta_arcsec", 0.001, 100_000 * math.pi / 648_000),
        Column("cot z̄", "×10⁻⁴", lambda row: abs(row["cot_z_bar"]), 0.0001, 10_000),
        Column("Δn", "×10⁻⁷", "delta_n", 0.001, 10_000_000, signed=True),
    ),
    "Table 3": (
        Column("N₁", "", "N1", 0.1),
        Column("N₂", "", "N2", 0.1),
        Column("(N₁+N₂)/2", "", "N_bar", 0.1),
        Column("ΔN₁₋₂", "", lambda row: row["N1_bar"] - row["N1"], 0.1, signed=True),
        Column("N̄₁", "", "N1_bar", 0.1),
        Column("N̄₂", "", "N2_bar", 0.1),
        Column("δN", "", "closure_N", 0.1, signed=True),
    ),
    "Table 4": (
        Column("Epoch", "", "epoch", 1),
        *AIR,
        Column("D", "m", "displayed_distance_m", 0.0001),
        correction("K₀", "correction_applied_ppm_m"),
        correction("K₁", "correction_velocity_m"),
        correction("K₂", "correction_refinement_m"),
        correction("K₃", "correction_curvature_m"),
        correction("K₄", "correction_marks_m"),
        *CHORD_AND_HEIGHT,
    ),
}
MEANS = (
    *CHORD_AND_HEIGHT,
    *AIR,
    Column("Epochs", "", lambda row: row["epochs"] - row["excluded_epochs"], 1),
    Column("m_N", "", "m_N", 0.01),
)


ANSWER = (
    Column("Slope distance", "m", "corrected_distance_m", 0.0001),
    Column("± (95 %)", "mm", "corrected_distance_m_u", 0.1, 2000),
    Column("Height difference", "m", "height_difference_m", 0.001, signed=True),
    Column("± (95 %)", "mm", "height_difference_m_u", 1, 2000),
    Column("Epochs used", "", "pooled_epochs", 1),
)
REDUCED = (
    Column("Horizontal", "m", "horizontal_distance_m", 0.0001),
    Column("± (95 %)", "mm", "horizontal_distance_m_u", 0.1, 2000),
    Column("On the ellipsoid", "m", "ellipsoid_distance_m", 0.0001),
    Column("± (95 %)", "mm", "ellipsoid_distance_m_u", 0.1, 2000),
    Column("On the grid", "m", "grid_distance_m", 0.0001),
    Column("± (95 %)", "mm", "grid_distance_m_u", 0.1, 2000),
    Column("Scale factor", "", "grid_scale_factor", 1e-8),
)
MISCLOSURE = (
    Column("Misclosure", "mm", "misclosure_m", 1, 1000, signed=True),
    Column("± (95 %)", "mm", "misclosure_m_u", 1, 2000),
    Column("Limit", "mm", "limit_m", 1, 1000),
)
KNOWN = Column("Known height difference", "m", "known_height_difference_m", 0.001, signed=True)
OBSERVED_TABLES = {
    "Table 5": (
        Column("Epoch", "", "epoch", 1),
        Column("z′₁", "", "z1_deg", 0.01 / 3600),
        Column("z′₂", "", "z2_deg", 0.01 / 3600),
        Column("D₁", "m", "distance_m", 0.0001),
        Column("a₁", "ppm", "applied_ppm", 0.1, signed=True),
        Column("hi₁", "m", "hi1_m", 0.001),
        Column("hi₂", "m", "hi2_m", 0.001),
        Column("ht₁", "m", "ht1_m", 0.001),
        Column("ht₂", "m", "ht2_m", 0.001),
    ),
    "Table 6": (
        Column("Epoch", "", "epoch", 1),
        Column("t₁", "°C", "t1_c", 0.1),
        Column("p₁", "hPa", "p1_hpa", 0.1),
        Column("RH₁", "%", "rh1_pct", 1),
        Column("t₂", "°C", "t2_c", 0.1),
        Column("p₂", "hPa", "p2_hpa", 0.1),
        Column("RH₂", "%", "rh2_pct", 1),
    ),
}
"""These are compared with the input file, and not with the JSON."""

RARE_OBSERVATIONS = {
    "Table 5": (
        Column("γ", "″", "gamma_arcsec", 0.1),
        Column("D₁", "m", "distance_m", 0.0001),
        Column("D₂", "m", "distance2_m", 0.0001),
        Column("a₂", "ppm", "applied2_ppm", 0.1, signed=True),
    ),
    "Table 6": (
        Column("N₁", "", "N1", 0.1),
        Column("t₁", "°C", "t1_c", 0.1),
        Column("p₁", "hPa", "p1_hpa", 0.1),
        Column("tw₁", "°C", "tw1_c", 0.1),
        Column("t₂", "°C", "t2_c", 0.1),
        Column("p₂", "hPa", "p2_hpa", 0.1),
        Column("td₂", "°C", "td2_c", 0.1),
        Column("e₂", "hPa", "e2_hpa", 0.1),
    ),
    "Table 7": (
        Column("Height of the first mark", "m", "height1_m", 0.001),
        Column("Known height difference", "m", "known_dh_m", 0.001, signed=True),
        Column("ε₁", "″", "deflection1_arcsec", 0.1),
        Column("ε₂", "″", "deflection2_arcsec", 0.1),
        Column("hg₁", "m", "above_ground1_m", 0.1),
        Column("hg₂", "m", "above_ground2_m", 0.1),
    ),
}


def in_gon(column):
    """A full circle is 400 gon, 360° or 1,296,000″."""
    if column.unit == "″":
        return replace(column, unit="mgon", step=0.01, factor=column.factor * 400_000 / 1_296_000)
    if column.step == TENTH_ARCSEC_IN_DEG:
        return replace(column, unit="gon", step=0.00001, factor=400 / 360)
    return column


ADJUSTED = (
    Column("Height", "m", "height_m", 0.001),
    Column("± (95 %)", "mm", "height_m_u", 1, 2000),
)
