"""Section 5: the power quadratic cloak, scattering patterns and the number of layers."""

from __future__ import annotations

from functools import partial

import numpy as np

from cloak import profiles
from cloak._checks import Array
from cloak.design import Cloak
from cloak.paper import printed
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
from cloak.paper.study import (
    A,
    B,
    Study,
    finalists,
    peak_position,
    power_quadratic,
    to_paper_scale,
)
from cloak.symbolic import a, b

SECTION = Section(5)
claim = SECTION.claim
POWERS = (1, 2, 3, 4)


def _best_s(study: Study) -> Array:
    return np.array([study.best(partial(power_quadratic, n), 1, 60) for n in POWERS]).T


def _patterns(study: Study, degrees: Array) -> Array:
    """dσ/dΩ in decibels of the Pendry, Gaussian, quadratic and power quadratic cloaks."""
    results = map(study.result, finalists().values())
    return 10 * np.log10([one.differential_cross_section(np.radians(degrees)) for one in results])


def _by_layers(study: Study, counts: tuple[int, ...]) -> Array:
    return np.array([[study.level(d, layers) for layers in counts] for d in finalists().values()])


@claim(
    "almost-5-db",
    "opening",
    "The quadratic cloak scatters less than Pendry's.",
    paper="by almost 5 dB",
    tolerance="4.5 to 5 dB",
)
def _(study: Study) -> Finding:
    gain = study.level(finalists()["Pendry"]) - study.level(finalists()["Quadratic"])
    return f"by {listed([gain])}", grade(4.5 <= gain <= 5)


@claim(
    "gaussian-quadratic",
    "after Eq. (40)",
    "The Gaussian-quadratic cloak is worse than the quadratic one.",
    paper="worse",
    tolerance="order, for T = 0.2, 0.3, 0.5, 1 and 3 times a",
)
def _(study: Study) -> Finding:
    designs = (Cloak(profiles.gaussian_quadratic, A, B, T=t * A) for t in (0.2, 0.3, 0.5, 1, 3))
    losses = study.levels(designs) - study.level(finalists()["Quadratic"])
    return f"by {listed(losses)}", grade_each(losses > 0)


@claim(
    "power-zero",
    "Eq. (41)",
    "At n = 0 the power quadratic cloak is the quadratic one, whatever s and d.",
    paper="the same g",
    tolerance=SYMBOLIC,
)
def _(study: Study) -> Finding:
    plain = profiles.quadratic.subs({profiles.p: a, profiles.d: b, profiles.s: 0})
    return proved(printed.same(profiles.power_quadratic.subs(profiles.n, 0), plain))


@claim(
    "best-s",
    "Fig. 5",
    "The best s grows linearly with the power n.",
    paper="s ≈ 9n",
    tolerance="0.5n, for n = 1 to 4",
    recorded=Verdict.IN_PART,
)
def _(study: Study) -> Finding:
    ratios = _best_s(study)[0] / POWERS
    return f"s/n = {listed(ratios, unit='')}", grade_each(abs(ratios - 9) <= 0.5)


@claim(
    "power-improves",
    "Fig. 5",
    "At its best s, each power beats the quadratic cloak.",
    paper="improved",
    tolerance="order, for n = 1 to 4",
)
def _(study: Study) -> Finding:
    gains = study.level(finalists()["Quadratic"]) - _best_s(study)[1]
    return f"by {listed(gains)}", grade_each(gains > 0)


@claim(
    "power-large-s",
    "Fig. 5",
    "At large s the curves tend to the quadratic cloak's level.",
    paper="as s → ∞",
    tolerance="0.005 dB at s = 10⁵",
)
def _(study: Study) -> Finding:
    gaps = abs(
        study.levels(power_quadratic(n, 1e5) for n in POWERS) - study.level(power_quadratic(0, 1))
    )
    return f"within {listed([gaps.max()], 4)}", grade_each(gaps <= 0.005)


@claim(
    "small-s-shape",
    "Fig. 5",
    "At small and at negative s the profile has a dip between two peaks.",
    paper="2 peaks",
    tolerance="count, for n = 2 and s = 0.5, 0, −1 and −5",
    recorded=Verdict.IN_PART,
)
def _(study: Study) -> Finding:
    shapes = (power_quadratic(2, s).eps_t(np.linspace(A, B, 401)) for s in (0.5, 0, -1, -5))
    peaks = np.array([(np.diff(np.sign(np.diff(shape))) < 0).sum() for shape in shapes])
    return listed(peaks, 0, " peaks"), grade_each(peaks == 2)


@claim(
    "negative-s-level",
    "Fig. 5",
    "Small and negative s scatter significantly more.",
    paper="significantly larger",
    tolerance=f"{CLEAR:g} dB above s = 18, for n = 2 and s = 0.5, −1, −5, −20 and −100",
    recorded=Verdict.IN_PART,
)
def _(study: Study) -> Finding:
    best, *others = study.levels(power_quadratic(2, s) for s in (18, 0.5, -1, -5, -20, -100))
    losses = np.subtract(others, best)
    return f"by {listed(losses, 1)}", grade_each(losses >= CLEAR)


@claim(
    "d-moves-peak",
    "Fig. 6",
    "The peak is central for d = b, and moves outward for d < b and inward for d > b.",
    paper="above, at and below ½ of the way across",
    tolerance="0.001, for d = 0.84b, b and 1.2b",
)
def _(study: Study) -> Finding:
    peaks = np.array([peak_position(power_quadratic(2, 18, d * B)) for d in (0.84, 1, 1.2)])
    return listed(peaks, 3, ""), grade_each(np.sign((peaks - 0.5).round(3)) == [1, 0, -1])


@claim(
    "best-d",
    "Fig. 6",
    "The best peak is off the centre.",
    paper="d ≈ 0.84b",
    tolerance="0.005b",
)
def _(study: Study) -> Finding:
    d, _ = study.best(partial(power_quadratic, 2, 18), 0.5 * B, 1.2 * B)
    return f"d = {d / B:.3f}b", grade(abs(d / B - 0.84) <= 0.005)


@claim(
    "quoted-levels",
    "after Fig. 6",
    "The quadratic and the best power quadratic cloak have these levels.",
    paper="−54.84, −57.52 dB",
    tolerance="0.005 dB; 0.05 dB under a convention",
    recorded=Verdict.CONVENTION,
    correction="The paper does not say what 0 dB is. We infer σ = 2b², not πb².",
    effect="None on any difference in decibels.",
)
def _(study: Study) -> Finding:
    levels, quoted = study.levels(finalists().values())[2:], np.array([-54.84, -57.52])
    residuals = to_paper_scale(levels) - quoted
    ours = (
        f"{listed(levels)} over πb²; {listed(to_paper_scale(levels))} over 2b², "
        f"which leaves {listed(residuals)}"
    )
    exact = (abs(levels - quoted) <= 0.005).all()
    return ours, grade(exact, (abs(residuals) <= 0.05).all(), Verdict.CONVENTION)


@claim(
    "power-gain",
    "after Fig. 6",
    "The power quadratic cloak gains on the quadratic one.",
    paper="2.68 dB, the difference of its two levels",
    tolerance="0.01 dB; 0.1 dB in part",
    recorded=Verdict.IN_PART,
)
def _(study: Study) -> Finding:
    gain = -np.diff(study.levels(finalists().values()))[-1]
    return listed([gain]), grade(abs(gain - 2.68) <= 0.01, abs(gain - 2.68) <= 0.1)


@claim(
    "backscattering",
    "Fig. 7",
    "All four cloaks reduce backscattering.",
    paper="reduced",
    tolerance=f"{CLEAR:g} dB below the bare core",
)
def _(study: Study) -> Finding:
    back = np.array([study.result(design).q_back for design in finalists().values()])
    with np.errstate(divide="ignore"):
        drops = 10 * np.log10(study.bare().q_back / back)
    return f"by at least {listed([drops.min()], 0)}", grade_each(drops >= CLEAR)


@claim(
    "pendry-most-visible",
    "Fig. 7",
    "Pendry's cloak is the most visible of the four.",
    paper="most visible",
    tolerance="order, in total and at most angles",
)
def _(study: Study) -> Finding:
    share = (_patterns(study, np.arange(180)).argmax(axis=0) == 0).mean()
    highest = study.levels(finalists().values()).argmax() == 0
    ours = f"{'highest' if highest else 'not highest'} in total; highest at {share:.0%} of angles"
    return ours, grade_each([highest, share > 0.5])


@claim(
    "quadratic-pattern",
    "Fig. 7",
    "The quadratic cloak is much lower than Pendry's and the Gaussian at almost all angles.",
    paper="almost all",
    tolerance=f"{CLEAR:g} dB lower at 90% of angles; in part if lower at half",
    recorded=Verdict.IN_PART,
)
def _(study: Study) -> Finding:
    pendry, gaussian, plain, _ = _patterns(study, np.arange(180))
    gap = np.minimum(pendry, gaussian) - plain
    lower, much = (gap > 0).mean(), (gap >= CLEAR).mean()
    return f"lower at {lower:.0%}, much lower at {much:.0%}", grade(much >= 0.9, lower > 0.5)


@claim(
    "power-forward",
    "Fig. 7",
    "Near the forward direction the power quadratic cloak is lower than the quadratic one.",
    paper="lower",
    tolerance="order, at 0°, 15°, 30° and 45°",
    recorded=Verdict.IN_PART,
)
def _(study: Study) -> Finding:
    change = np.diff(_patterns(study, np.array([0, 15, 30, 45])), axis=0)[-1]
    return f"changes of {listed(change, 1)}", grade_each(change < 0)


@claim(
    "many-layers-limit",
    "before Fig. 8",
    "As N → ∞ every cloak tends to the ideal one.",
    paper="no scattering in the limit",
    tolerance="a power law still falling from N = 300 to 3000",
)
def _(study: Study) -> Finding:
    powers = np.diff(_by_layers(study, (300, 3000)))[:, 0] / 10
    return f"σ ∝ N to the power {listed(powers, unit='')}", grade_each(powers < -1)


@claim(
    "order-is-kept",
    "Fig. 8",
    "The order of the four cloaks at N = 30 holds at other N.",
    paper="Pendry, Gaussian, quadratic, power quadratic",
    tolerance="order, for N = 10, 20, … 100",
)
def _(study: Study) -> Finding:
    kept = (np.diff(_by_layers(study, tuple(range(10, 101, 10))), axis=0) < 0).all(axis=0)
    return f"holds at {kept.sum()} of {kept.size}", grade(kept.all(), kept.any())


@claim(
    "gaussian-at-70",
    "Fig. 8",
    "At N = 70 the Gaussian cloak matches the quadratic one.",
    paper="equal",
    tolerance=f"{ALIKE:g} dB",
    recorded=Verdict.NOT_REPRODUCED,
)
def _(study: Study) -> Finding:
    _, gaussian, plain, _ = _by_layers(study, (30, 70))
    gaps = gaussian - plain
    ours = f"{listed([gaussian[1], plain[1]])}; the gap at N = 30 and 70 is {listed(gaps)}"
    return ours, grade(abs(gaps[1]) <= ALIKE)


@claim(
    "curves-straighten",
    "Fig. 8",
    "The level is nonlinear in N for few layers, and mostly linear for many.",
    paper="mostly linear",
    tolerance=f"within {ALIKE:g} dB of a line for N = 50 to 100, but not for 5 to 55",
)
def _(study: Study) -> Finding:
    def bend(first: int) -> float:
        start, middle, end = _by_layers(study, (first, first + 25, first + 50)).T
        return float(abs(middle - (start + end) / 2).max())

    few, many = bend(5), bend(50)
    ours = f"{listed([few, many], 1)} off a line; the exact law is linear in log N"
    return ours, grade_each([few > ALIKE, many <= ALIKE])
