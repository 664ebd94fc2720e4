"""Weather readings that are each in range but cannot be true together."""

import numpy as np
import polars as pl

from nbar.intake.cells.text_table import TextTable
from nbar.method import humidity
from nbar.method.arrays import Mask
from nbar.model.columns import AIR, HUMIDITIES
from nbar.model.epochs import floats
from nbar.model.frames import with_every_column

SATURATION_SLACK = 1.03
"""A vapour pressure may exceed saturation by this factor, the error of a hygrometer."""


def check_air(table: TextTable, values: pl.DataFrame, end: int | None = None) -> None:
    """Check the weather of one end of an epoch, or of a sight or a log's row."""
    key = {c.name: (c if end is None else c.at_end(end)).name for c in AIR}
    present = set(values.columns)
    values = with_every_column(values, dict.fromkeys(key.values(), pl.Float64()))
    t_c, p_hpa, tw_c = (floats(values, key[name]) for name in ("t_c", "p_hpa", "tw_c"))
    wick = table.report.settings.wick

    def refuse(where: Mask, name: str, cause: str) -> None:
        table.refuse(pl.Series(where), key[name], cause)

    stated = np.zeros(values.height, bool)
    for column in HUMIDITIES:
        here = ~np.isnan(floats(values, key[column.name]))
        cause = "there is another humidity on this row; map one to ignore in the setting columns"
        table.refuse_once(pl.Series(stated & here), key[column.name], cause)
        stated |= here

    if key["tw_c"] in present:
        refuse(tw_c > t_c, "tw_c", "the wet bulb is above the dry; are the two swapped?")
        e_hpa = humidity.psychrometer_hpa(t_c, tw_c, p_hpa, iced=wick == "iced")
        refuse(e_hpa < 0, "tw_c", "the wet bulb is too far below the dry for any air; check both")
        if wick is None:
            cause = "below 0 °C the wick could be wet or frozen; set wick to wet or iced"
            table.refuse_once(pl.Series(tw_c < 0), key["tw_c"], cause)
    if key["td_c"] in present:
        cause = "the dew point is above the temperature; are the two swapped?"
        refuse(floats(values, key["td_c"]) > t_c, "td_c", cause)
    if key["e_hpa"] in present:
        most_hpa = SATURATION_SLACK * humidity.saturation_over_water_hpa(t_c)
        cause = "air this cool cannot hold so much vapour; is this a relative humidity, or in Pa?"
        refuse(floats(values, key["e_hpa"]) > most_hpa, "e_hpa", cause)
