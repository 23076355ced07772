"""The design of an EPANET network as a printed listing."""

import textwrap
from collections.abc import Iterable
from math import inf

from cardio.errors import printable
from cardio.wording import counted, elapsed
from legacy_ports.common.tables import Column, table
from legacy_ports.render import condition
from legacy_ports.render.plant import plant_chapters
from legacy_ports.render.tables import quantities
from legacy_ports.render.wording import FAULTS_SHOWN, all_figures, audit_word, first_faults
from legacy_ports.results import Cell, Design, Figure, Table
from legacy_ports.sizing.cases import SECONDS_PER_HOUR

CASES_LISTED = 12
WIDTH = 100


def listing(design: Design) -> str:
    return joined(
        [design.method.upper(), printable(design.title)],
        *_chapters(design, "before"),
        *(
            _titled(each, FAULTS_SHOWN)
            for each in condition.deficiency_tables(design)
            if design.is_audit
        ),
        []
        if design.years or not (design.is_priced and (design.sized or design.is_audit))
        else _works(design)
        if design.existing
        else _sizes(design),
        ["BILL OF QUANTITIES", *table_lines(quantities(design))] if design.works else [],
        *_chapters(design, "after"),
        _cases(design),
        _tanks(design),
        *(
            _titled(each, FAULTS_SHOWN)
            for each in condition.listed_tables(design)
            if design.is_audit
        ),
        [*(line for figure in all_figures(design) for line in _figure(figure)), *_method(design)],
        [*_scope(design), *_last_word(design)],
    )


def joined(*blocks: Iterable[str]) -> str:
    """Blocks of lines with a blank line between them; empty lines and blocks are dropped."""
    texts = ("\n".join(filter(None, block)) for block in blocks)
    return "\n\n".join(filter(None, texts)) + "\n"


def wrapped(sentences: Iterable[str], indent: int = 0) -> list[str]:
    wrapper = textwrap.TextWrapper(WIDTH, " " * indent, " " * (indent + 2), break_long_words=False)
    return [wrapper.fill(printable(sentence)) for sentence in sentences]


def _units(design: Design) -> tuple[str, str]:
    return design.units.length.upper(), design.units.diameter.upper()


def _chapters(design: Design, place: str) -> list[list[str]]:
    blocks = []
    for chapter in (
        each for each in (*plant_chapters(design), *design.chapters) if each.listed == place
    ):
        blocks.append([chapter.title.upper(), *wrapped(chapter.sentences, indent=2)])
        blocks += [
            [each.title.upper(), *table_lines(each.in_unit(design.pressure_unit))]
            for each in chapter.tables
            if each.rows
        ]
    return blocks


def _titled(shown: Table, most: int) -> list[str]:
    """Its first rows, under its title; nothing if it has none."""
    if not shown.rows:
        return []
    more = len(shown.rows) - most
    rest = [f"AND {more:,} MORE, WHICH THE JSON AND THE TABLES HOLD"] * (more > 0)
    first = table_lines(shown._replace(rows=shown.rows[:most]))
    return [shown.title.upper(), *wrapped([shown.note], indent=2), *first, *rest]


def table_lines(shown: Table) -> list[str]:
    shown = shown.without_blank_columns()
    columns = [
        Column(
            "\n".join(
                [*textwrap.wrap(field.heading, 12), *[f"({field.unit})"] * bool(field.unit)]
            ).upper(),
            "A6" if field.digits is None else f"F12.{field.digits}" if field.digits else "I6",
        )
        for field in shown.fields
    ]
    rows = ([printable(c) if isinstance(c, str) else c for c in row] for row in shown.rows)
    return table(columns, rows)


def _sizes(design: Design) -> list[str]:
    length, diameter = _units(design)
    columns = [
        Column("PIPE", "A8"),
        Column(f"PRESENT\nDIAMETER\n({diameter})", "F11.2"),
        Column(f"NEW\nDIAMETER\n({diameter})", "F11.2"),
        Column(f"LENGTH\n({length})", "F12.2"),
        Column("COST", "F16.2"),
        Column("PRODUCT", "A8"),
    ]
    products = (printable(work.product) for work in design.pipe_works)
    lines: list[list[Cell]] = []
    for pipe in design.sized:
        first, *others = pipe.segments
        sizes: list[Cell] = [pipe.present_diameter or "NONE", first.diameter or "NONE"]
        product = next(products) if first.diameter else None
        lines.append([printable(pipe.id), *sizes, first.length, pipe.cost, product])
        lines += [[None, None, part.diameter, part.length, None, next(products)] for part in others]
    has_names = any(work.product != f"{work.diameter:g}" for work in design.pipe_works)
    shown = len(columns) if has_names else -1
    return table(columns[:shown], [line[:shown] for line in lines])


def _works(design: Design) -> list[str]:
    length, diameter = _units(design)
    columns = [
        Column("PIPE", "A8"),
        Column(f"PRESENT\nDIAMETER\n({diameter})", "F11.2"),
        Column("ACTION", "A8"),
        Column("PRODUCT", "A8"),
        Column(f"LENGTH\n({length})", "F12.2"),
        Column("COST", "F16.2"),
        Column("NEW ID", "A6"),
    ]
    present = {pipe.id: pipe.present_diameter for pipe in design.sized}
    lines: list[list[Cell]] = [
        [
            printable(work.pipe),
            present[work.pipe] or "NONE",
            work.action,
            printable(work.product),
            work.length,
            work.cost,
            None if work.link == work.pipe else printable(work.link),
        ]
        for work in design.pipe_works
    ]
    kept = sum(pipe.action == "keep" for pipe in design.sized)
    summary = f"KEPT AS THEY ARE: {kept} OF {len(design.sized)} PIPES"
    return [*table(columns, lines), summary] if lines else ["NO WORK IS NEEDED", summary]


def _margin_of(design: Design) -> str:
    return "HEAD" if design.pressure_unit.is_head else "PRESSURE"


def _cases(design: Design) -> list[str]:
    (length, _), unit = _units(design), design.pressure_unit
    columns = [
        Column("CASE", "A16"),
        Column(f"LEAST {_margin_of(design)}\nMARGIN ({unit.name.upper()})", "F13.3"),
        Column("AT\nNODE", "A6"),
        Column("AT\nHOUR", "A6"),
        Column(f"GREATEST\nVELOCITY ({length}/S)", "F17.3"),
        Column("IN\nPIPE", "A6"),
    ]
    first, *others = design.loadings
    if len(others) >= CASES_LISTED:
        others = sorted(
            others, key=lambda case: inf if case.min_margin is None else case.min_margin
        )
        others = others[: CASES_LISTED - 1]
    lines: list[list[Cell]] = [
        [
            printable(case.name),
            None if case.min_margin is None else case.min_margin * unit.per_head,
            printable(case.node or ""),
            elapsed(case.hour * SECONDS_PER_HOUR),
            case.max_velocity,
            printable(case.pipe),
        ]
        for case in (first, *others)
    ]
    more = len(design.loadings) - len(lines)
    rest = [f"AND {counted(more, 'more case').upper()}, NONE WITH LESS MARGIN"] if more else []
    return [
        f"THE {'' if design.is_audit else 'SIZED '}FILE, RUN IN EPANET",
        *table(columns, lines),
        *rest,
    ]


def _tanks(design: Design) -> list[str]:
    length, _ = _units(design)
    columns = [
        Column("TANK", "A8"),
        Column(f"EMPTY AT\nLEVEL ({length})", "F12.2"),
        Column("STARTING\nLEVEL", "F10.2"),
        Column("LEAST\nLEVEL", "F10.2"),
        Column("AT\nHOUR", "A6"),
        Column("FINAL\nLEVEL", "F10.2"),
        Column("FINAL LEVEL\nBEFORE SIZING", "F15.2"),
    ]
    lines: list[list[Cell]] = [
        [
            printable(tank.id),
            tank.min_level,
            tank.start,
            tank.least,
            elapsed(tank.least_hour * SECONDS_PER_HOUR),
            tank.final,
            tank.present_final,
        ]
        for tank in design.tanks
    ]
    shown = len(columns) if design.present_operation else -1
    return table(columns[:shown], [line[:shown] for line in lines]) if lines else []


def _figure(figure: Figure) -> list[str]:
    name, note = figure.name.upper(), printable(f"{figure.note.upper()} {figure.verbatim}".strip())
    if figure.value is None:
        return wrapped([f"{name}: {note}"])
    return [f"{name:<15}{figure.value:z16,.{figure.digits}f}  {note}".rstrip()]


def _method(design: Design) -> list[str]:
    bound = design.bound
    return wrapped([bound.method], indent=2) if bound and bound.lower_bound is not None else []


def _scope(design: Design) -> list[str]:
    verdict = design.verdict
    lines = ["CHECKED", *wrapped(verdict.checked, indent=2)]
    if verdict.lifelines:
        lines += wrapped([f"CUSTOMERS ARE CUT OFF BY THE LOSS OF: {', '.join(verdict.lifelines)}"])
    return lines + wrapped(["NOT CHECKED: " + "; ".join(design.not_checked)])


def _last_word(design: Design) -> list[str]:
    verdict, audit = design.verdict, design.audit
    lines = wrapped(f"EPANET WARNS, AS BEFORE SIZING: {each}" for each in verdict.standing_warnings)
    lines.append(f"AUDIT: {audit_word(design)} {verdict.scope}".upper())
    lines += wrapped([verdict.reservation.upper()] if verdict.reservation else [], indent=2)
    lines += wrapped(first_faults(design)[: 1 if design.is_audit else None], indent=2)
    if audit.min_margin is not None:
        margin = design.pressure_unit.words(audit.min_margin, "z.3f").upper()
        where = printable(f"AT NODE {audit.node} ({verdict.tightest_when})")
        lines.append(f"  LEAST {_margin_of(design)} MARGIN {margin}, {where}")
    return lines
