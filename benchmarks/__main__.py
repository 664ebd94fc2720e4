"""./run bench [NAME]...: prints each figure beside its limit, and exits 1 if one is beyond it.

The limits guard against regression. Those of time leave room for a machine half as fast.
"""

import os
import platform
import sys

from benchmarks import (
    accuracy,
    bulk,
    load,
    memory,
    network,
    one_way,
    peers,
    readers,
    search,
    series,
)

BENCHMARKS = {
    "refractivity": peers.refractivity,
    "computation": peers.computation,
    "startup": peers.startup,
    "bulk": bulk.time_against_the_floor,
    "memory": memory.one_at_a_time,
    "formats": memory.other_kinds,
    "crowd": memory.many_at_once,
    "unpaired": memory.unpaired_sights,
    "fairness": load.fairness,
    "search": search.growth,
    "teams": load.twenty_teams,
    "readers": readers.growth,
    "network": network.growth,
    "accuracy": accuracy.figures,
    "valette": one_way.real,
    "sites": one_way.simulated,
    "monitor": one_way.speed,
    "series": series.growth,
    "storage": series.storage,
}


def main(names: list[str]) -> int:
    if unknown := set(names) - BENCHMARKS.keys():
        sys.exit(f"There is no {', '.join(unknown)}; there are {', '.join(BENCHMARKS)}.")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    failed = False
    for name in names or BENCHMARKS:
        print(f"\n{name}", flush=True)
        for figure in BENCHMARKS[name]():
            failed |= figure.met is False
            print(f"  {figure}", flush=True)
    return int(failed)


sys.exit(main(sys.argv[1:]))
