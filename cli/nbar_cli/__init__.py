"""The `nbar` command."""

import gc
import os

# More objects than one batch of a table's rows. The imports too then take a tenth less time.
gc.set_threshold(50_000)
# Polars reads this when it is imported. Its allocator would keep freed memory for 1.5 s, which
# adds a third to the peak of a large campaign.
os.environ["_RJEM_MALLOC_CONF"] = "dirty_decay_ms:0,muzzy_decay_ms:0"
# The service grows by processes. Handing each step to a pool of threads would make a small
# campaign take a third longer, and a large one hardly shorter.
os.environ.setdefault("POLARS_MAX_THREADS", "1")
