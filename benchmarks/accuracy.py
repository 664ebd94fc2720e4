"""The errors on synthetic rays that docs/accuracy.md gives."""

from collections.abc import Iterator

from benchmarks.measuring import Figure
from tests.support import rays
from tests.support.scoring import EXACT, NOISY, errors, stored_rays


def figures() -> Iterator[Figure]:
    fresh = rays.trace(5000, seed=1)
    for name, exact, noisy in (
        ("300 stored", stored_rays("exact"), stored_rays("noisy")),
        ("5000 fresh", fresh, rays.with_noise(fresh, seed=2)),
    ):
        cases = {
            "exact, Δh known": errors(exact, EXACT),
            "noisy, Δh known": errors(noisy, NOISY),
            "noisy, Δh unknown": errors(noisy, NOISY, ("known_dh_m",)),
            "noisy, Δh known, N₁ alone": errors(noisy, NOISY, ("N2",)),
            "noisy, Δh unknown, N₁ alone": errors(noisy, NOISY, ("N2", "known_dh_m")),
        }
        for case, found in cases.items():
            yield Figure(
                f"{name}, {case}: RMS {found.paper_rms_ppm:.3f} ppm by the 1995 method, "
                f"{found.refined_rms_ppm:.3f} refined; {found.coverage:.1%} within ±1.96u; "
                f"worst chord {found.worst_chord_mm:.1f} mm; {found.flagged:.1%} flagged"
            )
