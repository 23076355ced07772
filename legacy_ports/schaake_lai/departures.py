"""The defects of the 1969 programs, each beside its correction.

A defect that gives a valid design is kept unless the run is `corrected`. One that undersizes or
misprices the design is kept only `as_published`. Each leaves a warning under its name when it acts.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeVar

from cardio.schaake_lai import LpDeck
from cardio.wording import listed
from legacy_ports.common.errors import NoSolution
from legacy_ports.hydraulics import Audit
from legacy_ports.lp import LinearProgram, Solution
from legacy_ports.schaake_lai.laws import (
    LISTED_SLOPES,
    TUNNEL_LAW,
    Capacity,
    CostLaw,
    DesignModel,
)
from legacy_ports.schaake_lai.lprog import NATIVE_ROWS, lprog, robust_lprog

if TYPE_CHECKING:
    from legacy_ports.schaake_lai.demcap import Outlook
    from legacy_ports.schaake_lai.recursion import Stages, TableauRow

MISTAKEN_CLASS = 4
"""The listing's slope for this class is 21% below the chord that it stands for."""
LISTED_PASSES = 10
CORRECTED_PASSES = 100
LEAST_SAVING = 1e-6
"""The part of the linearised cost that must be saved for a warning to be worth giving."""
SAME_COST = 1e-12
"""Costs that differ by no more than this part differ by rounding alone."""
LISTED_PRICE_LIFE = 7
"""The listing's years to the change of prices: right from 1975, but it counts from 1970."""
LEAST_IMPROVEMENT = 100.0
"""The listing stops when a stage saves fewer thousands of dollars than this."""
ROUNDED_CONSTANT = (
    "Eq. 2-3 understates every flow by 1.2%, which upsets the balance of the sources and makes the "
    "1969 design fail its audit; this one is sized exactly (--as-published keeps the defect)"
)


class Audited(Protocol):
    """A result: a dataclass with a verdict and warnings."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def audit(self) -> Audit: ...

    @property
    def warnings(self) -> tuple[str, ...]: ...


Result = TypeVar("Result", bound=Audited)


def refuse_both(*, corrected: bool, as_published: bool) -> None:
    if corrected and as_published:
        raise ValueError("found both corrected and as_published, expected one of them")


def no_worse(run: Callable[[bool], Result], cost: Callable[[Result], float]) -> Result:
    """`run(True)`, the corrected result, unless the default's is feasible and better.

    The passes over the classes end at a local optimum, and the defects may lead to a better one.
    """
    try:
        default = run(False)
    except NoSolution:
        return run(True)
    if not default.audit.feasible:
        return run(True)
    try:
        corrected = run(True)
    except NoSolution:
        outcome = "no design"
    else:
        if corrected.audit.feasible and cost(corrected) <= cost(default) * (1 + SAME_COST):
            return corrected
        outcome = "a dearer design" if corrected.audit.feasible else "a design that is not feasible"
    warnings = (warning.partition("; --corrected")[0] for warning in default.warnings)
    kept = f"the corrected method finds {outcome}, so this is the default's"
    return replace(default, warnings=(kept, *warnings))


def class_slopes(law: CostLaw, *, corrected: bool) -> tuple[float, ...]:
    """The listing's constants for its own law, and the chords for any other."""
    if law != TUNNEL_LAW:
        return law.chords()
    slopes = list(LISTED_SLOPES)
    if corrected:
        slopes[MISTAKEN_CLASS - 1] = law.chords()[MISTAKEN_CLASS - 1]
    return tuple(slopes)


class NcostDepartures:
    """The defects of one call of NCOST."""

    def __init__(self, deck: LpDeck, model: DesignModel) -> None:
        self.deck, self.model = deck, model
        self.warnings: dict[str, str] = {}
        self.scale = 1.0 if model.corrected else deck.scale
        self.most_passes = CORRECTED_PASSES if model.corrected else LISTED_PASSES
        self.shares_existing_pipes = bool(deck.patterns) and not model.corrected

    def solve(self, problem: LinearProgram) -> Solution | None:
        """The listing takes whatever SIMPLX gives; the port solves again if that is no design."""
        if self.model.corrected or self.deck.patterns or problem.shape[0] > NATIVE_ROWS:
            return robust_lprog(problem)
        if solution := lprog(problem):
            return solution
        self.warnings["tolerances"] = (
            f"at FACTOR = {self.deck.scale:g} the absolute tolerances of the 1969 SIMPLX make this "
            "feasible problem look infeasible, or lose part of its solution, and the original "
            "prints pipes that do not meet the demands; it was solved with scaling instead"
        )
        return robust_lprog(problem)

    def size_classes(self, sizes: Sequence[Capacity]) -> tuple[int, ...]:
        """The listing sets capacities divided by FACTOR against limits that are not."""
        true_classes = tuple(self.model.size_class(size) for size in sizes)
        if self.model.corrected:
            return true_classes
        classes = tuple(self.model.size_class(size / self.deck.scale) for size in sizes)
        pairs = zip(self.deck.pipes, classes, true_classes, strict=True)
        if misplaced := [pipe.id for pipe, found, true in pairs if found != true]:
            self.warnings["class test"] = (
                f"the 1969 class test ignores FACTOR = {self.deck.scale:g}, which puts "
                f"{listed('pipe', misplaced)} in the wrong size class; --corrected mends it"
            )
        return classes

    def note_unsettled(self) -> None:
        """The listing takes its last pass as final, and says nothing."""
        self.warnings["unsettled"] = (
            f"the size classes had not settled after {self.most_passes} passes; the last design "
            "is given"
        )

    def check_slopes(self, classes_by_pass: Sequence[Sequence[int]]) -> None:
        """Whether the mistaken slope, which `class_slopes` corrects, priced any pipe."""
        if self.model.corrected or not self.model.has_listed_slopes:
            return
        classes_by_pipe = zip(*classes_by_pass, strict=True)
        pipes = zip(self.deck.pipes, classes_by_pipe, strict=True)
        if mispriced := [pipe.id for pipe, classes in pipes if MISTAKEN_CLASS in classes]:
            self.warnings["slope"] = (
                f"the 1969 cost slope of class {MISTAKEN_CLASS}, which is too low, priced "
                f"{listed('pipe', mispriced)}; --corrected mends it"
            )

    def check_sharing(self, shared_cost: float, unshared: LinearProgram) -> None:
        """Whether the patterns would need less new pipe if each used the old in its own way."""
        solution = robust_lprog(unshared)
        if solution and solution.objective < shared_cost * (1 - LEAST_SAVING):
            self.warnings["sharing"] = (
                "Eq. 2-27 makes every pattern use the same part of each existing pipe, which "
                "calls for more new pipe than is needed here; --corrected mends it"
            )


class MonitorDepartures:
    """The defects of one run of the monitor, with those of the designs that it asks for."""

    def __init__(self, outlook: Outlook, *, corrected: bool, as_published: bool) -> None:
        self.outlook, self.corrected, self.as_published = outlook, corrected, as_published
        self.warnings: dict[str, str] = {}
        self.least_improvement = None if corrected else LEAST_IMPROVEMENT

    def _spoils(self, name: str, defect: str, remedy: str) -> bool:
        """Note a defect that would spoil the plan, and say whether this run keeps it."""
        if self.as_published:
            self.warnings[name] = f"{defect}; that is kept, as published"
        elif not self.corrected:
            self.warnings[name] = f"{defect}; {remedy} (--as-published keeps the defect)"
        return self.as_published

    def demand_years(self, years: float, growth_rate: float) -> float:
        """The date of the demand that a network must meet if it is to serve for so many years.

        DEMCAP takes the last year even if demand falls, and keeps that year in an integer.
        """
        if growth_rate < 0:
            defect = "the population falls, and the 1969 monitor sizes for a period's last year"
            if not self._spoils("fall", defect, "here the first year's demand is met"):
                return 0.0
        base_year = self.outlook.base_year
        whole_years = int(base_year + years) - base_year
        defect = "the 1969 DEMCAP drops the fraction of a year, and sizes for an earlier demand"
        if whole_years != years and self._spoils("year", defect, "here the date is exact"):
            return whole_years
        return years

    def starting_classes(self, given: tuple[int, ...], latest: tuple[int, ...]) -> tuple[int, ...]:
        """NCOST overwrites the deck's classes, so each design starts where the last one ended."""
        if self.corrected or latest == given:
            return given
        self.warnings["call order"] = (
            "each design started from the size classes of the one before it, as in 1969, so "
            "the costs may depend on the order of the calls; --corrected mends it"
        )
        return latest

    def note_design(self, warnings: dict[str, str]) -> None:
        """Keep the first warning of each of NCOST's defects."""
        for name, warning in warnings.items():
            self.warnings.setdefault(name, f"in at least one design, {warning}")

    def price_ratio(self, years: float, later_ratio: float) -> float:
        """Prices change after 1982, which COST takes to be 7 years on rather than 12."""
        outlook = self.outlook
        if outlook.base_year + years > outlook.price_change_year:
            return later_ratio
        if outlook.is_price_date_given or years <= LISTED_PRICE_LIFE or later_ratio == 1:
            return 1.0
        defect = (
            f"the 1969 COST changes prices after {outlook.base_year + LISTED_PRICE_LIFE}, where it "
            f"means {outlook.price_change_year}, and so misprices work of "
            f"{outlook.base_year + years:g}"
        )
        is_kept = self._spoils("price date", defect, "here that has the first price")
        return later_ratio if is_kept else 1.0

    def tableau(self, rows: tuple[TableauRow, ...]) -> tuple[TableauRow, ...]:
        """The listing never sets the total returns of stage 1, so Figure 4-5 has zeros there."""
        if self.corrected:
            return rows
        return tuple(replace(row, total_return=0.0) if row.stage == 1 else row for row in rows)

    def check_stop(self, stages: Stages[Any]) -> None:
        """The listing stops on a saving in dollars, whatever the size of the network."""
        if stages.improvement >= LEAST_IMPROVEMENT:
            self.warnings["stop"] = (
                "the stages ran out while the cost was still falling; the original then prints a "
                "minimum cost of zero, and this is the tableau's"
            )
        elif not stages.settled:
            self.warnings["stop"] = (
                f"the 1969 rule stopped at stage {len(stages.costs)}, which saved less than "
                f"${LEAST_IMPROVEMENT * 1000:,.0f}, though more stages might save more; "
                "--corrected goes on while any state improves"
            )


STAGING_DEFECTS = (
    "the report sizes later pipes as if their periods began in the first year, and rounds the "
    "exponent of the gradient from 0.205 to 0.2"
)


def staging_warnings(*, corrected: bool, as_published: bool) -> tuple[str, ...]:
    if as_published:
        return (f"{STAGING_DEFECTS}; that is kept, as published",)
    remedy = "here each is sized exactly, on the true growth (--as-published keeps the defects)"
    return () if corrected else (f"{STAGING_DEFECTS}; {remedy}",)


def sizing_date(years: float, *, as_published: bool) -> float:
    """Table 3-2 sizes a pipe by the length of its period alone, whatever the year of building."""
    return 0.0 if as_published else years
