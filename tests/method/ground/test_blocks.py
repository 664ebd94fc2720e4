"""A long campaign is solved in blocks. That must change no number."""

import polars as pl
from polars.testing import assert_frame_equal

from benchmarks.monitoring import SETTINGS, monitoring_csv
from nbar import pipeline
from nbar.intake.campaign import read_campaign
from nbar.method.ground import means, single_epochs
from nbar.model.sources import Source


def test_small_blocks_give_what_one_block_gives(monkeypatch):
    n = pl.int_range(pl.len())
    blunder_m, moved_m = 0.3 * (n % 97 == 0), 0.05 * ((n >= 720) & (n % 5 == 1))
    table = pl.read_csv(monitoring_csv(900)).with_columns(
        pl.col("distance_m") + blunder_m + moved_m,
        excluded=pl.when((n < 190) & (n % 5 == 2)).then(pl.lit("a whole window")),
    )
    source = Source("a.csv", table.write_csv().encode())
    campaign = read_campaign([source], SETTINGS | {"pool_window_h": 3})
    together = pipeline.compute(campaign)
    monkeypatch.setattr(single_epochs, "_EPOCHS_AT_ONCE", 50)
    monkeypatch.setattr(single_epochs, "_PATHS_AT_ONCE", 2)
    monkeypatch.setattr(means, "_GROUPS_AT_ONCE", 1)
    alone = pipeline.compute(campaign)

    assert {"distance_drift", "marks_moved", "excluded"} <= together.summary["flags"].keys()
    for table in ("epochs", "lines", "visits"):
        assert_frame_equal(
            getattr(alone, table), getattr(together, table), rel_tol=1e-9, abs_tol=1e-12
        )
