"""Section 3: constant, linear and quadratic generating functions."""

from __future__ import annotations

import numpy as np
import sympy as sp

from cloak import profiles
from cloak._checks import Array
from cloak.paper import printed
from cloak.paper.claims import _formulas
from cloak.paper.claims._claim import (
    ALIKE,
    CLEAR,
    Finding,
    Section,
    Verdict,
    grade,
    grade_each,
    listed,
)
from cloak.paper.claims._formulas import SYMBOLIC, proved
from cloak.paper.study import A, B, Study, nine_profiles, peak_position, quadratic
from cloak.symbolic import a, b, derive, r

SECTION = Section(3)
claim = SECTION.claim


def _levels(study: Study, *numbers: int) -> Array:
    designs = nine_profiles()
    return study.levels(designs[number] for number in numbers)


@claim(
    "layered-cloaks-hide",
    "opening",
    "A layered cloak still scatters, but noticeably less than the object.",
    paper="reduced, not zero",
    tolerance=f"by {CLEAR:g} dB or more",
)
def _(study: Study) -> Finding:
    levels, bare = _levels(study, *range(1, 10)), float(study.bare().level_db)
    ours = f"bare, worst and best: {listed([bare, levels.max(), levels.min()])}"
    return ours, grade(levels.max() <= bare - CLEAR and levels.min() > -200)


_formulas.add(SECTION, "constant", "eps_t", "Pendry's cloak")
_formulas.add(SECTION, "constant", "eps_r", "Pendry's cloak")
_formulas.add(SECTION, "linear", "eps_t", "Eq. (32)")
_formulas.add(SECTION, "linear", "eps_r", "Eq. (33)")


@claim(
    "linear-slope",
    "after Eq. (33)",
    "The linear ε_t rises if p < (a + b)/2, falls if p is larger, and fails at that value.",
    paper="p = (a + b)/2",
    tolerance=SYMBOLIC,
)
def _(study: Study) -> Finding:
    slope = derive(profiles.linear).eps_t.diff(r)
    return proved(printed.same(slope * ((a + b) / 2 - profiles.p), b / (b - a)))


_formulas.add(SECTION, "quadratic", "eps_t", "Eq. (34)")
_formulas.add(SECTION, "quadratic", "eps_r", "Eq. (35)")


@claim(
    "quadratic-integral",
    "Eq. (36)",
    "P(r) is the integral of the quadratic generating function from a.",
    paper="the printed formula",
    tolerance=SYMBOLIC,
)
def _(study: Study) -> Finding:
    return proved(printed.same(sp.integrate(profiles.quadratic, (r, a, r)), printed.P))


@claim(
    "quadratic-s0",
    "after Eq. (36)",
    "The parabola has a minimum for s > s₀ and a maximum for s < s₀.",
    paper="the printed s₀",
    tolerance=SYMBOLIC,
)
def _(study: Study) -> Finding:
    curvature = derive(profiles.quadratic).eps_t.diff(r, 2)
    return proved(printed.same(curvature * (profiles.s - printed.S0), 2 * b / (b - a)))


@claim(
    "curvatures",
    "Fig. 1",
    "The ε_t of profiles 1–3 is concave up, of 4–6 straight and of 7–9 concave down.",
    paper="+ + + 0 0 0 − − −",
    tolerance="sign",
)
def _(study: Study) -> Finding:
    bends = [np.diff(d.eps_t([A, (A + B) / 2, B]), 2)[0] for d in nine_profiles().values()]
    signs = " ".join("0" if abs(bend) < 1e-9 else "+" if bend > 0 else "−" for bend in bends)
    return signs, grade(signs == "+ + + 0 0 0 − − −")


@claim(
    "equivalent-profiles",
    "Fig. 2",
    "Profiles 1, 2 and 3 are about equivalent; so are 4 and 6, and 7 and 9.",
    paper="about equal",
    tolerance=f"{ALIKE:g} dB",
)
def _(study: Study) -> Finding:
    spreads = np.array([np.ptp(_levels(study, *group)) for group in ((1, 2, 3), (4, 6), (7, 9))])
    return f"spreads of {listed(spreads)}", grade_each(spreads <= ALIKE)


@claim(
    "concave-up-worst",
    "Fig. 2",
    "Profiles 1–3 are the worst, and the straight profiles 4–6 are much better.",
    paper="much better",
    tolerance=f"by {CLEAR:g} dB or more",
)
def _(study: Study) -> Finding:
    gap = _levels(study, 1, 2, 3).min() - _levels(study, 4, 5, 6, 7, 8, 9).max()
    return f"all others are lower by at least {listed([gap])}", grade(gap >= CLEAR, gap > 0)


@claim(
    "pendry-stands-out",
    "Fig. 2",
    "Pendry's cloak stands out among the straight profiles.",
    paper="stands out",
    tolerance=f"by {CLEAR:g} dB or more",
)
def _(study: Study) -> Finding:
    gap = _levels(study, 4, 6).min() - _levels(study, 5)[0]
    return f"lower by {listed([gap])}", grade(gap >= CLEAR, gap > 0)


@claim(
    "concave-down-gain",
    "Fig. 2",
    "Profiles 7, 8 and 9 beat profiles 4, 5 and 6, pair by pair.",
    paper="by about 4.8 dB",
    tolerance="0.05 dB",
    recorded=Verdict.IN_PART,
)
def _(study: Study) -> Finding:
    gains = _levels(study, 4, 5, 6) - _levels(study, 7, 8, 9)
    return f"by {listed(gains)}", grade_each(abs(gains - 4.8) <= 0.05)


@claim(
    "bell-is-best",
    "Fig. 2",
    "The bell-shaped quadratic cloak is the best of the nine.",
    paper="profile 8",
    tolerance="order",
)
def _(study: Study) -> Finding:
    levels = _levels(study, *range(1, 10))
    return f"profile {levels.argmin() + 1}, {listed([levels.min()])}", grade(levels.argmin() == 7)


@claim(
    "peak-positions",
    "Fig. 1",
    "The peak of profile 7 is at b, of profile 8 in the middle and of profile 9 at a.",
    paper="1, ½, 0 of the way across",
    tolerance="0.001",
)
def _(study: Study) -> Finding:
    peaks = np.array([peak_position(nine_profiles()[number]) for number in (7, 8, 9)])
    return listed(peaks, 3, ""), grade_each(abs(peaks - [1, 0.5, 0]) <= 1e-3)


@claim(
    "peak-shift",
    "Fig. 2",
    "Moving the peak from profile 8 towards 7 or 9 makes the cloak monotonically worse.",
    paper="monotonic",
    tolerance="order, at 41 points each way",
    recorded=Verdict.IN_PART,
)
def _(study: Study) -> Finding:
    outward = study.levels(quadratic(A, d, 0) for d in np.linspace(B, 2 * B - A, 41))
    inward = study.levels(quadratic(p, B, 0) for p in np.linspace(A, 0, 41))
    paths = np.array([outward, inward]) - outward[0]
    ours = f"the ends are {listed(paths[:, -1])} worse; small shifts gain {listed(-paths.min(1))}"
    return ours, grade((np.diff(paths) > 0).all(), (paths[:, -1] > 0).all())


@claim(
    "large-s-limit",
    "after Fig. 2",
    "As s → ∞ the quadratic cloak's permittivities become Pendry's.",
    paper="Pendry's formulas",
    tolerance=SYMBOLIC,
)
def _(study: Study) -> Finding:
    limits = [sp.limit(formula, profiles.s, sp.oo) for formula in derive(profiles.quadratic)]
    return proved(all(map(printed.same, limits, derive(profiles.constant))))


@claim(
    "raising-s",
    "after Fig. 2",
    "Raising s improves profile 2 and spoils profile 8.",
    paper="better, worse",
    tolerance="order, for s raised by 0.01 to 10⁴",
)
def _(study: Study) -> Finding:
    steps = np.append(0, np.geomspace(0.01, 1e4, 25))
    starts = (nine_profiles()[number].parameters["s"] for number in (2, 8))
    two, eight = (study.levels(quadratic(A, B, s) for s in start + steps) for start in starts)
    ours = f"changes of {listed([two[-1] - two[0], eight[-1] - eight[0]])} in the end"
    return ours, grade_each([(two[1:] < two[0]).all(), (eight[1:] > eight[0]).all()])
