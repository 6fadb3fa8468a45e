"""What a claim and its verdict are, and the yardsticks for the paper's words."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum

from cloak.paper.study import Study

CLEAR = 3.0
"""Decibels that "much", "significantly" or "stands out" must reach: a factor of two in power."""

ALIKE = CLEAR / 2
"""Decibels within which levels are "equivalent", "similar" or "matching"."""


class Verdict(StrEnum):
    """How a statement of the paper fares."""

    REPRODUCED = "reproduced"
    IN_PART = "in part"
    CONVENTION = "under a convention"
    NOT_REPRODUCED = "not reproduced"
    MISPRINT = "misprint"


Finding = tuple[str, Verdict]
Check = Callable[[Study], Finding]


@dataclass(frozen=True)
class Claim:
    """A checkable statement of the paper, in our words, with the verdict we have on record."""

    id: str
    section: int
    place: str
    statement: str
    paper: str
    tolerance: str
    recorded: Verdict
    check: Check
    correction: str = ""
    effect: str = ""


class Section(list[Claim]):
    """The claims of one section of the paper, in its order."""

    def __init__(self, number: int) -> None:
        self.number = number

    def claim(
        self,
        id: str,
        place: str,
        statement: str,
        *,
        paper: str,
        tolerance: str,
        recorded: Verdict = Verdict.REPRODUCED,
        correction: str = "",
        effect: str = "",
    ) -> Callable[[Check], Check]:
        """Decorate the function that computes our value and the verdict."""

        def register(check: Check) -> Check:
            fields = (id, self.number, place, statement, paper, tolerance, recorded)
            self.append(Claim(*fields, check, correction, effect))
            return check

        return register


def grade(holds: object, otherwise: object = False, lesser: Verdict = Verdict.IN_PART) -> Verdict:
    """Reproduced if the statement holds; else `lesser` if a weaker form does."""
    if holds:
        return Verdict.REPRODUCED
    return lesser if otherwise else Verdict.NOT_REPRODUCED


def grade_each(results: Iterable[object]) -> Verdict:
    """Reproduced if every part of a statement holds, and in part if some do."""
    parts = [bool(result) for result in results]
    return grade(all(parts), any(parts))


def listed(values: Iterable[float], digits: int = 2, unit: str = " dB") -> str:
    """Numbers for the column of our values."""
    return ", ".join(f"{value:z.{digits}f}" for value in values).replace("-", "−") + unit
