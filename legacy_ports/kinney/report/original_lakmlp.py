"""LAKMLP's printout: the trace, the search for CP, a page for each lateral, and LP1."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import chain

from cardio.cards.fields import edit
from legacy_ports.kinney.preliminary import TracedLateral
from legacy_ports.kinney.report import formats
from legacy_ports.kinney.report.formats import line, punched_name
from legacy_ports.kinney.scobey import velocity
from legacy_ports.kinney.sizing import LakmlpResult
from legacy_ports.lp import LinearProgram

TRACE_HEADINGS = "".join(
    heading.rjust(10)
    for heading in ("STATION", "ACRES", "HGL", "HGR", "LENGTH", "SAC", "Q", "DIA", "HL", "HF")
)
ROWS_IN_A_LINE = 10


def lakmlp_lines(sizing: LakmlpResult, day: date) -> Iterator[str]:
    """The file OUTPUT, then TAPE2, which is empty if the deck's ITAP sends all to OUTPUT."""
    yield from ("1", "1")
    passes = list(_traced_passes(sizing))
    trials = list(_trials(sizing))
    if passes and trials and sizing.system.print_to_output:
        for traced, trial in zip(passes, trials, strict=True):
            yield from (*traced, trial)
    else:
        yield from chain(*passes, trials)
    yield from _pages(sizing, day)
    yield from _linear_program(sizing)


def _traced_passes(sizing: LakmlpResult) -> Iterator[list[str]]:
    count = len(sizing.laterals)
    for first in range(0, len(sizing.trace), count):
        *subs, main = sizing.trace[first : first + count]
        lines = []
        for sub in subs:
            lines += ["", "", TRACE_HEADINGS, "", punched_name(sub.name, 20), *_traced(sub)]
        yield [*lines, "1" + TRACE_HEADINGS, "", punched_name(main.name, 30), *_traced(main)]


def _traced(lateral: TracedLateral) -> Iterator[str]:
    """Label 1220."""
    reaches = [line("40X F10.2 F10.2 F10.2 F10.2 F10.6 F10.2", *each) for each in lateral.reaches]
    for station, reach in zip(lateral.stations, [*reaches, ""], strict=True):
        yield line("F10.2 F10.2 F10.2 F10.2", *station)
        yield reach


def _trials(sizing: LakmlpResult) -> Iterator[str]:
    """Label 1310. The three counts are those of the trials before."""
    available = sizing.plan.source_head
    lows = highs = rescalings = 0
    for trial in sizing.trials:
        yield (
            f" CP={edit(trial.pump_factor, 'F10.4')}{'':10} HGL1(1)= {edit(trial.head, 'F10.2')}"
            f"{'':10} AVH1= {line('F10.2 I10 I10 I10', available, lows, highs, rescalings)}"
        )
        if trial.head > available:
            highs += 1
        else:
            lows += 1
        if lows and highs:
            rescalings += 1


def _pages(sizing: LakmlpResult, day: date) -> Iterator[str]:
    plan = sizing.plan
    for lateral, profile in zip(plan.laterals, sizing.laterals, strict=True):
        is_main = profile.entry is None
        name = punched_name(lateral.name, 30 if is_main else 20)
        yield from (f"{formats.TITLE}{'':30}{name:60} {day:%y/%m/%d}.", "", "")
        yield from formats.class_elevation(lateral.class_elevation)
        if is_main:
            yield from formats.tank(plan)
        yield from formats.COLUMN_HEADINGS
        for pipe in profile.segments:
            card, head = lateral.stations[pipe.reach], profile.points[pipe.reach].grade_line
            if pipe.reach:
                yield formats.station_line(plan, card, head, sub_needs=True)
            else:
                yield formats.point_line(card.station, head, card.ground)
            yield from formats.pipe_lines(pipe)
        yield formats.last_station_line(lateral.stations[-1], profile.points[-1].grade_line)


def _linear_program(sizing: LakmlpResult) -> Iterator[str]:
    """Labels 9010 to 9140: LP1, with the size, velocity and class of each choice."""
    problem, reaches = sizing.problem, sizing.reaches
    yield from ("1NAME          PIPE", " ROWS", "  N  C")
    yield from _rows(problem, len(reaches))
    yield " COLUMNS"
    by_reach = zip(reaches, sizing.plan.column_names(), sizing.model.head_classes, strict=True)
    for i, (reach, names, head_class) in enumerate(by_reach, 1):
        for name, choice in zip(names, reach.choices, strict=True):
            speed = velocity(choice.diameter, reach.flow)
            yield (
                f"     X{name[1:]:>4}     C{line('3X F10.2 3X I4', choice.price, choice.diameter)}"
                f"-INCH VEL={edit(speed, 'F5.1')} H{head_class:5}"
                f"    L{i:3}       1.     H{i:3}{line('6X F10.6', choice.slope)}"
            )
    fed_by = _reaches_fed(problem, len(sizing.model.reach), len(reaches))
    for i in range(1, len(reaches) + 1):
        yield f"     F{i:3}      S{i:3}       1.     F{i:3}      H{i:3}      -1."
        for fed in fed_by[i]:
            yield f"     F{i:3}      H{fed:3}       1."
    yield " RHS"
    for i, reach in enumerate(reaches, 1):
        yield f"     RHS       L{i:3}{line('6X F10.2', reach.length)}"
    for i, reach in enumerate(reaches, 1):
        yield f"     RHS       S{i:3}{line('6X F10.4', reach.allowable_loss + 0.0)}"
    yield " ENDATA"


def _rows(problem: LinearProgram, count: int) -> Iterator[str]:
    is_equation = (problem.row_lower == problem.row_upper)[: 3 * count].reshape(3, count)
    for letter, equations in zip("LHS", is_equation.tolist(), strict=True):
        rows = [f"  {'E' if equal else 'L'}  {letter}{i:4}" for i, equal in enumerate(equations, 1)]
        if count % ROWS_IN_A_LINE:  # a FORMAT goes on printing until it needs another value
            rows.append(f"  {'L' if letter == 'S' else 'E'}  {letter}")
        for first in range(0, len(rows), ROWS_IN_A_LINE):
            yield "".join(rows[first : first + ROWS_IN_A_LINE])


def _reaches_fed(problem: LinearProgram, first_loss: int, count: int) -> dict[int, list[int]]:
    """For each reach, numbered from 1, those in whose H row its loss F is added."""
    matrix = problem.matrix
    feeds = (matrix.columns >= first_loss) & (matrix.rows < 2 * count) & (matrix.values > 0)
    fed_by = defaultdict(list)
    for column, row in zip(
        matrix.columns[feeds].tolist(), matrix.rows[feeds].tolist(), strict=True
    ):
        fed_by[column - first_loss + 1].append(row - count + 1)
    return fed_by
