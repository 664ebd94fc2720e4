"""The table in docs/accuracy.md."""

from tests.support import rays
from tests.support.scoring import EXACT, NOISY, errors, stored_rays


def run() -> None:
    fresh = rays.trace(5000, seed=1)
    sets = {
        "300 stored": (stored_rays("exact"), stored_rays("noisy")),
        "5000 fresh": (fresh, rays.with_noise(fresh, 2)),
    }
    print(
        "| Rays | Input | 1995 RMS, ppm | Refined RMS, ppm | Within ±1.96u | Worst chord, mm | "
        "Flagged |"
    )
    print("|---|---|---|---|---|---|---|")
    for name, (exact, noisy) in sets.items():
        cases = {
            "exact, Δh known": errors(exact, EXACT),
            "noisy, Δh known": errors(noisy, NOISY),
            "noisy, Δh unknown": errors(noisy, NOISY, ("known_dh_m",)),
            "noisy, Δh known, N₁ alone": errors(noisy, NOISY, ("N2",)),
            "noisy, Δh unknown, N₁ alone": errors(noisy, NOISY, ("N2", "known_dh_m")),
        }
        for case, e in cases.items():
            print(
                f"| {name} | {case} | {e.paper_rms_ppm:.3f} | {e.refined_rms_ppm:.3f} | "
                f"{e.coverage:.1%} "
                f"| {e.worst_chord_mm:.1f} | {e.flagged:.1%} |"
            )
