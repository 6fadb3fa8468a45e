"""Section 6: what the conclusion adds to the claims before it."""

from __future__ import annotations

from functools import partial

import numpy as np

from cloak import profiles
from cloak.design import Cloak
from cloak.paper.claims._claim import ALIKE, Finding, Section, Verdict, grade, grade_each, listed
from cloak.paper.study import A, B, Study, equal_width_bells, finalists, peak_position, quadratic

SECTION = Section(6)
claim = SECTION.claim


@claim(
    "bells-depend-alike",
    "conclusion",
    "The Gaussian, Lorentzian and Sech cloaks depend alike on their parameter.",
    paper="very similar",
    tolerance=f"{ALIKE:g} dB, at 1, 1.5, 2 and 4 times the widths of Fig. 3",
)
def _(study: Study) -> Finding:
    bells = [bell for bell in equal_width_bells().values() if bell.g != profiles.quadratic]
    spreads = [
        np.ptp(study.levels(Cloak(d.g, A, B, T=times * d.parameters["T"]) for d in bells))
        for times in (1, 1.5, 2, 4)
    ]
    return f"spreads of {listed(spreads)}", grade_each(np.less_equal(spreads, ALIKE))


@claim(
    "vanishing-ends",
    "conclusion",
    "The best bell shapes are those whose ε_t vanishes at both surfaces.",
    paper="ε_t(a) = ε_t(b) = 0",
    tolerance="order, among the paper's bells and among all symmetric parabolas",
    recorded=Verdict.IN_PART,
)
def _(study: Study) -> Finding:
    plain, *others = study.levels([*equal_width_bells().values(), finalists()["Gaussian"]])
    s, level = study.best(partial(quadratic, A, B), -3, 0)
    lifted = f"ε_t(a) = {quadratic(A, B, s).eps_t(A):.2f}"
    ours = f"the best parabola has {lifted} and gains {listed([plain - level])} on profile 8"
    return ours, grade_each([plain < min(others), plain <= level])


@claim(
    "peak-outward",
    "conclusion",
    "The best power quadratic cloak peaks slightly towards the outer surface.",
    paper="slightly outward",
    tolerance="between ½ and ⅔ of the way across",
)
def _(study: Study) -> Finding:
    peak = peak_position(finalists()["Power quadratic"])
    return f"{peak:.3f} of the way", grade(1 / 2 < peak < 2 / 3)


def _gain(study: Study, layers: int) -> float:
    pendry, best = (
        study.level(finalists()[name], layers) for name in ("Pendry", "Power quadratic")
    )
    return pendry - best


@claim(
    "total-gain",
    "conclusion",
    "The best design scatters less than Pendry's.",
    paper="by about 7.5 dB",
    tolerance="0.05 dB",
)
def _(study: Study) -> Finding:
    gain = _gain(study, study.layers)
    return f"by {listed([gain])}", grade(abs(gain - 7.5) <= 0.05)


@claim(
    "gain-is-steady",
    "conclusion",
    "That gain is steady when there are many layers.",
    paper="about 7.5 dB",
    tolerance=f"{ALIKE:g} dB, for N = 70, 300 and 1000",
)
def _(study: Study) -> Finding:
    gains = np.array([_gain(study, layers) for layers in (70, 300, 1000)])
    return listed(gains), grade_each(abs(gains - 7.5) <= ALIKE)
