"""m_N and its interval."""

from nbar.i18n.language import Language
from nbar.model.campaign import CampaignResults
from nbar.output.reports.blocks import Accuracy


def block(results: CampaignResults, language: Language) -> Accuracy:
    explanation = language(
        "N is the refractivity of the air, and N̄ is its mean along the beam. An error of 1 in N̄ is "
        "1 ppm, or 1 mm on each kilometre. m_N is the error of N̄ as found from one end. It shows "
        "only how far the two ends disagree, and not an error that they share."
    )
    return Accuracy(results.summary, statements(results, language), explanation)


def statements(results: CampaignResults, language: Language) -> tuple[str, ...]:
    summary = results.summary
    if summary["m_N"] is None:
        return (language("There is no m_N: no epoch has N at both ends."),)
    m_N, mean, low, high = (
        language.number(summary[key], 2) for key in ("m_N", "m_N_mean", "m_N_low", "m_N_high")
    )
    return (
        language(
            "m_N = {m_N} (one determination; n = {n}; 95 % interval {low} to {high})",
            m_N=m_N, n=summary["closures"], low=low, high=high,
        ),
        language("m_N/√2 = {mean} (mean of the two ends)", mean=mean),
    )  # fmt: skip
