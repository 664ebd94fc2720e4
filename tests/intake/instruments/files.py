"""Synthetic files in each instrument's format, written from the same sights.

Each writer takes set-ups from `set_up` and gives the text of a file.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

NOON = datetime(2025, 6, 3, 12)
DISTANCE_M = 4454.2
ZENITHS_ARCSEC = {"A": 89 * 3600 + 5 * 60 + 42, "B": 90 * 3600 + 56 * 60 + 20}
INDEX_ERROR_ARCSEC = 9
DIRECTIONS_ARCSEC = {1: 203 * 3600 + 10 * 60 + 30, 2: 23 * 3600 + 10 * 60 + 34}  # by face
HEIGHTS_M = {"A": (1.52, 1.3), "B": (1.61, 1.45)}  # of the instrument there, and of its target
WEATHER = {"A": (22.0, 968.0), "B": (21.0, 960.0)}


@dataclass(frozen=True)
class Reading:
    time: datetime
    face: int
    z_arcsec: int

    @property
    def z_deg(self) -> float:
        return self.z_arcsec / 3600

    @property
    def packed(self) -> str:
        return _packed(self.z_arcsec)

    @property
    def direction_deg(self) -> float:
        return DIRECTIONS_ARCSEC[self.face] / 3600

    @property
    def packed_direction(self) -> str:
        return _packed(DIRECTIONS_ARCSEC[self.face])


def _packed(arcsec: int) -> str:
    return f"{arcsec // 3600}.{arcsec // 60 % 60:02}{arcsec % 60:02}"


@dataclass(frozen=True)
class SetUp:
    station: str
    target: str
    hi_m: float
    ht_m: float
    t_c: float
    p_hpa: float
    readings: list[Reading]


def set_up(end: str, start: datetime = NOON, names: Sequence[str] = "AB", rounds: int = 1) -> SetUp:
    """Both faces from end A or B of a line whose stations have `names`, every 10 minutes."""
    z_arcsec = ZENITHS_ARCSEC[end]
    readings = [
        Reading(start + timedelta(minutes=10 * n + face - 1), face, z + INDEX_ERROR_ARCSEC)
        for n in range(rounds)
        for face, z in ((1, z_arcsec), (2, 360 * 3600 - z_arcsec))
    ]
    station, target = names if end == "A" else reversed(names)
    return SetUp(station, target, *HEIGHTS_M[end], *WEATHER[end], readings)


BOTH_ENDS = (set_up("A"), set_up("B"))


def gsi(*setups: SetUp) -> str:
    def record(*words: tuple[str, object]) -> str:
        return "*" + "".join(f"{head}+{str(data).zfill(16)} " for head, data in words) + "\n"

    return "".join(
        record(("110001", s.station), ("84..10", 0), ("88..10", round(s.hi_m * 1000)))
        + "".join(
            record(
                ("110002", s.target),
                ("21.324", r.packed_direction.replace(".", "") + "0"),
                ("22.324", r.packed.replace(".", "") + "0"),
                ("31..06", round(DISTANCE_M * 10_000)),
                ("87..10", round(s.ht_m * 1000)),
                ("17....", f"{r.time:%d%m%Y}"),
                ("19....", f"{r.time:%m%d%H%M}"),
            )
            for r in s.readings
        )
        for s in setups
    )


def jobxml(*setups: SetUp) -> str:
    """Of a Trimble S7, with a prism constant of −35 mm."""
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<JOBFile jobName="synthetic" version="6.21">',
        "<FieldBook>",
        '<InstrumentRecord ID="i"><RefractiveIndex>273.6457</RefractiveIndex>'
        "<CarrierWavelength>79.17023</CarrierWavelength></InstrumentRecord>",
    ]
    for n, s in enumerate(setups):
        lines += [
            f'<AtmosphereRecord ID="a{n}"><Pressure>{s.p_hpa}</Pressure>'
            f"<Temperature>{s.t_c}</Temperature><PPM>14</PPM>"
            "<ApplyPPMToRawDistances>true</ApplyPPMToRawDistances></AtmosphereRecord>",
            f'<StationRecord ID="s{n}"><StationName>{s.station}</StationName>'
            f"<TheodoliteHeight>{s.hi_m}</TheodoliteHeight><InstrumentID>i</InstrumentID>"
            f"<AtmosphereID>a{n}</AtmosphereID></StationRecord>",
            f'<TargetRecord ID="t{n}"><PrismConstant>-0.035</PrismConstant>'
            f"<TargetHeight>{s.ht_m}</TargetHeight></TargetRecord>",
        ]
        lines += (
            f'<PointRecord TimeStamp="{r.time.isoformat()}"><Name>{s.target}</Name>'
            "<Method>DirectReading</Method><Deleted>false</Deleted><Circle>"
            f"<HorizontalCircle>{r.direction_deg:.10f}</HorizontalCircle>"
            f"<VerticalCircle>{r.z_deg:.10f}</VerticalCircle>"
            f"<EDMDistance>{DISTANCE_M + 0.035:.4f}</EDMDistance><Face>Face{r.face}</Face></Circle>"
            f"<StationID>s{n}</StationID><TargetID>t{n}</TargetID></PointRecord>"
            for r in s.readings
        )
    return "\n".join([*lines, "</FieldBook>", "</JOBFile>", ""])


def rw5(*setups: SetUp) -> str:
    lines = ["JB,NMsynthetic,DT06-01-2025,TM08:00:00", "MO,AD0,UN1,SF1.00000000,EC0,EO0.0,AU0"]
    for s in setups:
        lines += [f"OC,OP{s.station},N 0.0,E 0.0,EL0.0,--", f"LS,HI{s.hi_m},HR{s.ht_m}"]
        for r in s.readings:
            lines += [
                f"{('FD', 'FR')[r.face - 1]},OP{s.station},FP{s.target},AR{r.packed_direction},"
                f"ZE{r.packed},SD{DISTANCE_M},--pillar,ZE0",
                f"--DT{r.time:%m-%d-%Y}",
                f"--TM{r.time:%H:%M:%S}",
            ]
    return "\n".join([*lines, ""])


def sdr(*setups: SetUp, name_width: int = 16, width: int = 16) -> str:
    def record(kind: str, names: list[str], *numbers: float) -> str:
        return kind + "".join(
            [name.rjust(name_width) for name in names]
            + [f"{number:.8f}"[:width].ljust(width) for number in numbers]
        )

    version = "SDR33 V04-04.02" if name_width == 16 else "SDR20     V03-05"
    lines = [f"00NM{version:<20}01-Jun-25 08:00 113111", "10NMsynthetic       121111"]
    for s in setups:
        lines += [
            record("02TP", [s.station], 0, 0, 0, s.hi_m),
            record("03NM", [], s.ht_m),
            record("05PT", [], s.p_hpa, s.t_c),
        ]
        for r in s.readings:
            lines += [
                f"13TS{r.time:%d-%b-%y %H:%M}",
                record(f"09F{r.face}", [s.station, s.target], DISTANCE_M, r.z_deg, r.direction_deg),
            ]
    return "\n".join([*lines, "\x0300000", ""])


def idx(*setups: SetUp) -> str:
    """With 23 ppm recorded."""

    def when(time: datetime) -> str:
        return f"{time:%d-%m-%Y/%H:%M:%S}.0"

    lines = [
        "HEADER\n\tVERSION 1.20\n\tUNITS\n\t\tANGULAR DMS\n\t\tLINEAR  METRE\n\t\tTEMP    CELSIUS",
        "\t\tPRESS   HPA\n\t\tTIME    DMY\n\tEND UNITS\nEND HEADER",
        "METEO\n\tELEMENTS(StnNo, StnID, Date, DryTemp, AtmPress, RefCoeff)",
        *(
            f'\t\t{n},\t"{s.station}",\t{when(s.readings[0].time)},\t{s.t_c},\t{s.p_hpa},\t0.13;'
            for n, s in enumerate(setups)
        ),
        "\tEND ELEMENTS\nEND METEO\nTHEODOLITE\n\tINSTRUMENTS(Name, TheoNo, EDMNo, V_TYPE)",
        '\t\t"TCR705",\t1,\t0,\tZENITH;\n\tEND INSTRUMENTS',
        "\tCONFIGS(CfgNo, InstrName, Date, AddConst)",
        '\t\t1,\t"TCR705",\t,\t0.000000;\n\tEND CONFIGS',
    ]
    for n, s in enumerate(setups):
        lines += [
            f'\tSETUP\n\t\tSTN_NO\t{n}\n\t\tSTN_ID\t"{s.station}"\n\t\tINST_HT\t{s.hi_m};',
            "\tEND SETUP",
            "\tSLOPE(TgtNo, TgtID, CfgNo, Hz, Vz, SDist, RefHt, Date, Ppm, ApplType, Flags)",
            *(
                f'\t\t9,\t"{s.target}",\t1,\t{r.packed_direction}00,\t{r.packed}00,'
                f"\t{DISTANCE_M},\t{s.ht_m},\t{when(r.time)},\t23.000000,\t107,"
                f"\t0000110{r.face - 1};"
                for r in s.readings
            ),
            "\tEND SLOPE",
        ]
    return "\n".join([*lines, "END THEODOLITE", ""])


def m5_record(kind: str, text: str, *values: tuple[str, object, str]) -> str:
    blocks = [f"{key:<2} {value:>14} {unit:<4}" for key, value, unit in values]
    padded = "|".join(block.ljust(22) for block in [*blocks, "", "", ""][:3])
    return f"For M5|Adr 00001|{kind:<3} {text:<27}|{padded}| \n"


def m5(*setups: SetUp) -> str:
    """As a Trimble M3 writes it."""
    return "".join(
        m5_record("PI1", f"{'S':>11}{s.station:>16}", ("Y", 0, "m"), ("X", 0, "m"), ("Z", 0, "m"))
        + m5_record("TI", "POLAR")
        + m5_record("TI", "INPUT", ("th", s.ht_m, "m"), ("ih", s.hi_m, "m"))
        + m5_record("TI", "INPUT", ("T_", s.t_c, "C"), ("P", s.p_hpa, "hPa"), ("PC", -0.018, "m"))
        + "".join(
            m5_record(
                "PI1",
                f"{s.target:>27}",
                ("SD", DISTANCE_M, "m"),
                ("Hz", r.packed_direction, "DMS"),
                ("V1", r.packed, "DMS"),
            )
            for r in s.readings
        )
        for s in setups
    )


WRITERS: dict[str, Callable[..., str]] = {
    "gsi": gsi,
    "jobxml": jobxml,
    "rw5": rw5,
    "sdr": sdr,
    "idx": idx,
    "m5": m5,
}
