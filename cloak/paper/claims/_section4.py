"""Section 4: Gaussian, Lorentzian and Sech cloaks."""

from __future__ import annotations

import numpy as np

from cloak.paper.claims import _formulas
from cloak.paper.claims._claim import ALIKE, CLEAR, Finding, Section, Verdict, grade, listed
from cloak.paper.study import A, B, Study, equal_width_bells, finalists, gaussian, half_power_width

SECTION = Section(4)
claim = SECTION.claim

_formulas.add(SECTION, "gaussian", "eps_t", "Eq. (37)")
_formulas.add(SECTION, "gaussian", "eps_r", "Eq. (37)")
_formulas.add(SECTION, "lorentzian", "eps_t", "Eq. (38)")
_formulas.add(SECTION, "lorentzian", "eps_r", "Eq. (38)")
_formulas.add(SECTION, "sech", "eps_t", "Eq. (39)")


@claim(
    "sech-eps-r",
    "Eq. (39)",
    "The printed ε_r follows from the Sech g.",
    paper="a difference of two tanh terms",
    tolerance=_formulas.SYMBOLIC,
    recorded=Verdict.MISPRINT,
    correction="The two tanh terms are added. Their difference vanishes at r = b, not at r = a.",
    effect="None that we can see: only the corrected cloak scatters like the other two bells, as "
    "the paper reports.",
)
def _(study: Study) -> Finding:
    return _formulas.compare("sech", "eps_r")


@claim(
    "equal-widths",
    "Fig. 3",
    "The caption's values of T give all four bells the same 3 dB width.",
    paper="Gaussian T = (b − a)/4 √(2 ln 2)",
    tolerance="0.001 (b − a)",
    recorded=Verdict.CONVENTION,
    correction="Read the Gaussian's T as (b − a)/(4√(2 ln 2)), with the root in the denominator.",
    effect="None.",
)
def _(study: Study) -> Finding:
    widths = np.array([half_power_width(d) for d in equal_width_bells().values()]) / (B - A)
    literal = half_power_width(gaussian((B - A) / 4 * np.sqrt(2 * np.log(2)))) / (B - A)
    ours = f"{listed(widths, 3, ' of b − a')}; {literal:.3f} with the root in the numerator"
    as_typed = np.ptp([literal, *np.delete(widths, 1)]) <= 1e-3
    return ours, grade(as_typed, np.ptp(widths) <= 1e-3, Verdict.CONVENTION)


@claim(
    "bells-alike",
    "Fig. 3",
    "The Gaussian, Lorentzian and Sech cloaks scatter alike.",
    paper="similar",
    tolerance=f"{ALIKE:g} dB",
)
def _(study: Study) -> Finding:
    levels = study.levels(equal_width_bells().values())[1:]
    return listed(levels), grade(np.ptp(levels) <= ALIKE)


@claim(
    "quadratic-beats-bells",
    "Fig. 3",
    "The quadratic cloak beats the other three bells at equal width.",
    paper="better",
    tolerance="order",
)
def _(study: Study) -> Finding:
    plain, *others = study.levels(equal_width_bells().values())
    return f"by {listed(np.subtract(others, plain))}", grade(plain < min(others))


@claim(
    "gaussian-best-width",
    "Fig. 4",
    "The Gaussian cloak has a best width.",
    paper="T ≈ 0.3a",
    tolerance="0.05a",
)
def _(study: Study) -> Finding:
    width, _ = study.best(gaussian, 0.1 * A, A)
    return f"T = {width / A:.3f}a", grade(abs(width / A - 0.3) <= 0.05)


@claim(
    "gaussian-best-level",
    "Fig. 4",
    "Even the best Gaussian cloak does not beat the quadratic one.",
    paper="not better",
    tolerance="order",
)
def _(study: Study) -> Finding:
    levels = study.best(gaussian, 0.1 * A, A)[1], study.level(finalists()["Quadratic"])
    return f"Gaussian, quadratic: {listed(levels)}", grade(levels[0] > levels[1])


@claim(
    "gaussian-bandwidth",
    "Fig. 4",
    "The best Gaussian has a 3 dB width of half the shell.",
    paper="(b − a)/2",
    tolerance="0.05 (b − a)",
    recorded=Verdict.CONVENTION,
    correction="That is the half width. The full width is b − a.",
    effect="None.",
)
def _(study: Study) -> Finding:
    full = half_power_width(finalists()["Gaussian"]) / (B - A)
    verdict = grade(abs(full - 0.5) <= 0.05, abs(full / 2 - 0.5) <= 0.05, Verdict.CONVENTION)
    return f"full and half width: {listed([full, full / 2], 2, ' of b − a')}", verdict


@claim(
    "narrow-gaussian",
    "Fig. 4",
    "A narrow Gaussian needs very many layers.",
    paper="as T → 0",
    tolerance=f"at T = 0.05a, three times the layers stay {CLEAR:g} dB short of the best T",
)
def _(study: Study) -> Finding:
    best = study.level(finalists()["Gaussian"])
    narrow = [study.level(gaussian(0.05 * A), times * study.layers) for times in (1, 3, 10)]
    ours = f"{listed(narrow)} with 1, 3, 10 times the layers; best T: {listed([best])}"
    return ours, grade(narrow[0] > narrow[1] > best + CLEAR and narrow[2] < narrow[1])


@claim(
    "wide-gaussian",
    "Fig. 4",
    "A wide Gaussian tends to Pendry's cloak.",
    paper="as T → ∞",
    tolerance="0.005 dB at T = 100a",
)
def _(study: Study) -> Finding:
    levels = study.levels([gaussian(100 * A), finalists()["Pendry"]])
    return f"Gaussian, Pendry: {listed(levels, 3)}", grade(np.ptp(levels) <= 0.005)
