"""Where north lies on a station's horizontal circle."""

from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import Floats, known
from nbar.method.one_way.corrector import BLOCKS_IN_A_DAY
from nbar.method.one_way.observed import StationSights
from nbar.model.series import Period


@dataclass
class Orientation:
    zero_deg: float | None = None  # the azimuth of direction 0
    by: str | None = None  # the target whose coordinates gave it

    def zero_azimuth_deg(
        self, station: str, period: Period, sights: StationSights, direction_arcsec: Floats
    ) -> Floats:
        """For each sight of a day: from the setting, else from the first located target."""
        located = {one.name: one.position for one in period.stations if one.located}
        if (stated_deg := period.settings.zero_azimuth_deg) is not None or self.by not in located:
            self.zero_deg, self.by = stated_deg, None
        zero_deg = np.full(len(sights), np.nan if self.zero_deg is None else self.zero_deg)
        if self.zero_deg is None and station in located:
            usable = np.flatnonzero(np.isin(sights.target, list(located)) & known(direction_arcsec))
            for sight in usable[:1]:
                self.by = str(sights.target[sight])
                azimuth_deg = np.degrees(located[station].azimuth(located[self.by]))
                self.zero_deg = float(azimuth_deg - direction_arcsec[sight] / 3600)
                block = np.floor(sights.time_d * BLOCKS_IN_A_DAY)  # Earlier blocks may be final.
                zero_deg[block >= block[sight]] = self.zero_deg
        return zero_deg


def east_and_north(outward: Floats, across: Floats, azimuth_deg: Floats) -> tuple[Floats, Floats]:
    sin, cos = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    return outward * sin + across * cos, outward * cos - across * sin


def u_east_and_north(outward: Floats, across: Floats, azimuth_deg: Floats) -> tuple[Floats, Floats]:
    """From the uncertainties of the two level parts."""
    sin, cos = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    return np.hypot(outward * sin, across * cos), np.hypot(outward * cos, across * sin)
