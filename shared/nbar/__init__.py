"""The mean refractivity of air along a measured line, from reciprocal zenith angles.

The names in `__all__` are the library's whole public surface. Its modules are internal.
"""

from nbar.errors import InputError, Problem
from nbar.library import MonitoringResults, Results, compute, monitor, preview
from nbar.version import VERSION as __version__

__all__ = [
    "InputError",
    "MonitoringResults",
    "Problem",
    "Results",
    "__version__",
    "compute",
    "monitor",
    "preview",
]
