"""The stages of a master plan, as the user gives them."""

from collections.abc import Sequence
from dataclasses import MISSING, dataclass
from itertools import pairwise

from cardio.errors import InputError
from cardio.sizing import Factor, read_factors
from legacy_ports.sizing.declared import IDS, Declared, amount, number, option, records, table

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
