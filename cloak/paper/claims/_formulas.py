"""Claims that a printed permittivity is the one derived from its generating function."""

from __future__ import annotations

from cloak import profiles
from cloak.paper import printed
from cloak.paper.claims._claim import Finding, Section, Verdict, grade
from cloak.paper.study import Study
from cloak.symbolic import derive

SYMBOLIC = "exact, by SymPy"


def proved(holds: bool) -> Finding:
    """The finding for a statement that SymPy was asked to prove."""
    return "proved" if holds else "not proved", grade(holds)


def compare(family: str, component: str) -> Finding:
    """A misprint is shown by a number at which the two differ, not by a proof that fails."""
    theirs = {"eps_t": printed.EPS_T, "eps_r": printed.EPS_R}[component][family]
    ours = getattr(derive(getattr(profiles, family)), component)
    point = {"a": 2, "b": 5, "r": 3, "p": 1, "d": 7, "s": 2, "T": 1}
    ratio = float((theirs / ours).subs({v: point[v.name] for v in (theirs / ours).free_symbols}))
    if abs(ratio - 1) > 1e-9:
        return f"printed/derived = {ratio:.4g} at a = 2, b = 5, r = 3, T = 1", Verdict.MISPRINT
    if printed.same(theirs, ours):
        return "equal to the derived formula", Verdict.REPRODUCED
    return "equality could not be proved", Verdict.NOT_REPRODUCED


def add(section: Section, family: str, component: str, place: str) -> None:
    """Register one formula that we have on record as right."""
    name = family.title() if family in ("gaussian", "lorentzian", "sech") else family

    @section.claim(
        f"{family}-{component.replace('_', '-')}",
        place,
        f"The printed {component.replace('eps', 'ε')} follows from the {name} g.",
        paper="the printed formula",
        tolerance=SYMBOLIC,
    )
    def _(study: Study) -> Finding:
        return compare(family, component)
