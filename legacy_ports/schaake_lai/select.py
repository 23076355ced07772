"""Subroutine SELECT: the best decision for one state of the dynamic program (Eq. 3-7)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar


class Priced(Protocol):
    @property
    def present_cost(self) -> float: ...


Work = TypeVar("Work", bound=Priced)


@dataclass(frozen=True)
class StagedPlan(Generic[Work]):
    """Projects in the order of building, and the sum of their present costs."""

    projects: tuple[Work, ...] = ()
    cost: float = 0.0

    def then(self, project: Work) -> "StagedPlan[Work]":
        """This plan followed by one more project."""
        return StagedPlan((*self.projects, project), self.cost + project.present_cost)


@dataclass(frozen=True)
class Selection(Generic[Work]):
    """The decisions for one state at one stage, each under the state from which it starts.

    To start from the state itself is to build nothing, which has a total return and no project.
    """

    projects: Mapping[int, Work]
    total_returns: Mapping[int, float]
    best_start: int
    plan: StagedPlan[Work]


def select(
    earlier: Sequence[StagedPlan[Work]], state: int, projects: Mapping[int, Work]
) -> Selection[Work]:
    """Add each project's return to the least return of the state from which it starts.

    `earlier` holds the best plan of the last stage for each state that it reached. The least sum
    wins, and a tie goes to the longest design period.
    """
    total_returns = {state: earlier[state].cost} if state < len(earlier) else {}
    for start, project in projects.items():
        total_returns[start] = earlier[start].cost + project.present_cost
    best = min(sorted(total_returns), key=total_returns.__getitem__)
    plan = earlier[state] if best == state else earlier[best].then(projects[best])
    return Selection(projects, total_returns, best, plan)
