"""The stages of a master plan, as the user gives them."""

import math
from collections.abc import Sequence
from dataclasses import MISSING, dataclass
from itertools import pairwise

from cardio.errors import InputError
from cardio.sizing import Factor, read_factors
from legacy_ports.common.economics import DEFAULT_INTEREST
from legacy_ports.sizing.declared import (
    FLAG,
    IDS,
    PERCENT,
    Declared,
    amount,
    number,
    option,
    records,
    table,
)

GROWTH = "the growth of your own network"
MOST_STAGES = 8
LAST_YEAR = 500.0
GROWTHS = (0.01, 100.0)
FACTORS = table(Factor, read_factors)


@dataclass(frozen=True, kw_only=True)
class Stage(Declared):
    """Works that are built in one year, and serve until those of the next stage."""

    year: float = option(
        MISSING, amount("N"), "from now; the first stage's is 0", limits=(0.0, LAST_YEAR)
    )
    growth: float = option(
        1.0, amount("F"), "the demand at its end, as a multiple of the file's", limits=GROWTHS
    )
    local_growth: Sequence[Factor] = option((), FACTORS, "factors by id or zone, which prevail")
    districts: Sequence[str] = option(
        (), IDS, "junctions, or tags of junctions, that are not there before: their pipes are new"
    )
    ageing: float | None = option(
        None, amount("F"), "the factor on roughness at its end (default: the job's)", limits=GROWTHS
    )
    local_ageing: Sequence[Factor] = option((), FACTORS, "factors by id or zone, which prevail")
    budget: float | None = option(
        None, amount("SUM"), "the most that its works may cost", limits=(0.0, 1e15)
    )

    def __str__(self) -> str:
        return f"year {self.year:g} for a growth of {self.growth:g}"


@dataclass(frozen=True, kw_only=True)
class GrowthTerms(Declared):
    """The years among which the 1969 monitor chooses its stages, and the demand of each."""

    growth_rate: float | None = option(
        None, PERCENT, "of today's demand, added each year", "Growth a year", GROWTH, (0.0, 100.0)
    )
    years: float = option(40.0, amount("N"), "to plan (default: 40)", "Years", GROWTH, (1.0, 200.0))
    interval: float = option(
        10.0, amount("N"), "years between works (default: 10)", "Interval", GROWTH, (0.1, 200.0)
    )
    interest: float = option(
        DEFAULT_INTEREST, PERCENT, "percent a year (default: 5)", "Interest", GROWTH, (0.0, 100.0)
    )
    existing: bool = option(
        False, FLAG, "the pipes are in the ground, and may gain twins", "Existing", GROWTH
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.growth_rate is None:
            raise InputError("give growth_rate: the percent of today's demand that each year adds")
        count = self.years / self.interval
        if not (math.isclose(count, round(count)) and 1 <= round(count) <= MOST_STAGES):
            expected = f"one that fits {self.years:g} years exactly, at most {MOST_STAGES} times"
            raise InputError(f"interval: found {self.interval:g}, expected {expected}")

    def growth_after(self, years: float) -> float:
        return 1 + (self.growth_rate or 0.0) / 100 * years


def refuse_unsound(
    stages: Sequence[Stage], horizon: float | None, *, has_growth: bool, split: bool
) -> None:
    if has_growth:
        raise InputError("growth: with stages, each stage gives its own")
    if split:
        raise InputError("split: cannot be had with stages")
    if len(stages) > MOST_STAGES:
        raise InputError(f"stages: found {len(stages)}, expected at most {MOST_STAGES}")
    if first := stages[0].year:
        raise InputError(f"stages: found year {first:g} first, expected 0: years count from now")
    for earlier, later in pairwise(stages):
        if later.year <= earlier.year:
            found = f"year {later.year:g} after year {earlier.year:g}"
            raise InputError(f"stages: found {found}, expected a later one")
        if later.growth < earlier.growth:
            found = f"a growth of {later.growth:g} after {earlier.growth:g}"
            raise InputError(f"stages: found {found}, expected no less: each is of today's demand")
    if horizon is not None and horizon <= stages[-1].year:
        expected = f"the end of the last stage, after year {stages[-1].year:g}"
        raise InputError(f"years: found {horizon:g}, expected {expected}")


def _stages(text: str) -> list[Stage]:
    stages = []
    for item in text.split(","):
        if len(parts := item.split(":")) not in (2, 3):
            raise ValueError(
                f"found {item!r}, expected YEAR:GROWTH or YEAR:GROWTH:BUDGET, as in 8:1.9:2500000"
            )
        year, growth, *budget = map(number, parts)
        try:
            stages.append(Stage(year=year, growth=growth, budget=budget[0] if budget else None))
        except InputError as error:
            raise ValueError(str(error)) from None
    return stages


STAGES = records(Stage, "YEAR:GROWTH,...", _stages)
