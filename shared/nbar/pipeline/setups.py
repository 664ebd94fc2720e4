"""Which epochs were observed with the same equipment and the same calibration."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from nbar.method.arrays import Integers
from nbar.model.campaign import ParsedCampaign
from nbar.model.certificates import Certificate, items_of, serials_in, uses
from nbar.model.settings import Settings
from nbar.pipeline.calibrating import corrections_at_one_end

_LABELS = {"equipment": pl.String, "calibration": pl.String}


@dataclass(frozen=True)
class Setups:
    of_epoch: Integers  # a row of `labels`
    labels: pl.DataFrame  # the fields `equipment` and `calibration` of a visit

    @classmethod
    def of(cls, campaign: ParsedCampaign, settings: Settings) -> "Setups":
        """It does not matter which item stood at which end."""
        epochs, items = campaign.epochs, items_of(map(Certificate.of, campaign.equipment))

        def label(one: str | None, two: str | None, day: date | None) -> tuple[str | None, ...]:
            serials = {*serials_in(one), *serials_in(two)}
            corrections = {
                f"{name}={value:.6g}"
                for text in (one, two)
                for name, value in corrections_at_one_end(text, day, items, settings).items()
            }
            return "+".join(sorted(serials)) or None, " ".join(sorted(corrections)) or None

        if not (epochs["equipment1"].count() or epochs["equipment2"].count()):
            labels = pl.DataFrame([label(None, None, None)], _LABELS, orient="row")
            return cls(np.zeros(epochs.height, np.int64), labels)
        used = uses(epochs, 1, settings.timezone).insert_column(1, epochs["equipment2"])
        cases = used.unique(maintain_order=True)
        case = used.join(
            cases.with_row_index(), on=used.columns, nulls_equal=True, maintain_order="left"
        )
        numbers: dict[tuple[str | None, ...], int] = {}
        number = np.array([numbers.setdefault(label(*row), len(numbers)) for row in cases.rows()])
        return cls(number[case["index"]], pl.DataFrame(list(numbers), _LABELS, orient="row"))
