"""Rules for single pipes: what may be laid there, and at what price."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial

from cardio.errors import quoted
from cardio.network import Units
from cardio.sizing.columns import DIAMETERS, check_range, refuse
from cardio.tables import Column, Headings, TableLayout, TableSource, open_table
from cardio.tables.units import DIAMETER, NUMBER

PRICE_FACTORS = (0.0, 1e6)

_SIZES = (0.0, DIAMETERS[1])
_optional = partial(Column, required=False)
_RULES = TableLayout(
    "pipe_rules",
    Column("pipe", aliases=("pipe id", "link", "link id", "id", "label", "name"), label=True),
    _optional("fixed", aliases=("status", "rule", "fixed or free")),
    _optional(
        "min_diameter", DIAMETER, _SIZES, ("min", "min size", "least size", "least diameter")
    ),
    _optional(
        "max_diameter", DIAMETER, _SIZES, ("max", "max size", "greatest size", "greatest diameter")
    ),
    _optional("materials", aliases=("material", "allowed materials")),
    _optional("price_factor", NUMBER, PRICE_FACTORS, ("factor", "cost factor")),
    _optional("group"),
    sheets=("rule",),
    ordered=True,
)
_FIXED = dict.fromkeys(("fixed", "yes", "y", "true", "1", "x"), True)
_FIXED |= dict.fromkeys(("free", "no", "n", "false", "0"), False)


@dataclass(frozen=True, slots=True)
class PipeRule:
    """What may be done to one pipe.

    Parameters
    ----------
    pipe : str
        The pipe's ID.
    fixed : bool, optional
        True leaves the pipe as it is; False sizes it even if it is not among the pipes asked for.
    min_diameter, max_diameter : float, optional
        Bounds on the nominal diameter of what is laid, in mm or inches.
    materials : tuple of str, optional
        The catalogue's materials that may be laid; all of them if empty.
    price_factor : float, optional
        Multiplies every price, as for rock or a road crossing.
    group : str, optional
        Pipes of one group take one product.
    origin : str, optional
        The file and line, for messages.

    Raises
    ------
    InputError
        If a value is out of range, or the rule contradicts itself.
    """

    pipe: str
    fixed: bool | None = None
    min_diameter: float | None = None
    max_diameter: float | None = None
    materials: tuple[str, ...] = ()
    price_factor: float = 1.0
    group: str | None = None
    origin: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        origin, least, greatest = self.origin, self.min_diameter, self.max_diameter
        check_range(origin, "min_diameter", least, _SIZES)
        check_range(origin, "max_diameter", greatest, _SIZES)
        check_range(origin, "price_factor", self.price_factor, PRICE_FACTORS)
        if least is not None and greatest is not None and least > greatest:
            raise refuse(origin, f"min_diameter, {least:g}, is above max_diameter, {greatest:g}")
        if isinstance(self.materials, str):
            raise refuse(origin, f"materials: found {quoted(self.materials)}, expected a tuple")
        if self.fixed and self.group:
            raise refuse(origin, f"group: pipe {self.pipe} is fixed, so it cannot follow a group")


def read_pipe_rules(
    path: TableSource,
    *,
    units: Units | None = None,
    specific_gravity: float = 1.0,
    columns: Headings = None,
    ids: Collection[str] = (),
) -> tuple[PipeRule, ...]:
    """Read rules by pipe.

    Parameters
    ----------
    path : str, path-like or data frame
        A table with the column `pipe` and any others of `PipeRule`. `fixed` holds "fixed" or
        "free" (or yes, no); `materials` are parted by semicolons, commas, bars or slashes.
    units : Units, optional
        The network's units, into which any unit in a heading or a cell is converted.
    specific_gravity : float, optional
        Of the water, to turn a pressure such as psi into a head.
    columns : mapping of str to str, optional
        The table's own heading for a column.
    ids : collection of str, optional
        The network's IDs, which tell which of two columns such as ID and Label holds them.

    Returns
    -------
    tuple of PipeRule
        In the file's order.

    Raises
    ------
    InputError
        With the line and column of what cannot be read.

    Examples
    --------
    >>> trunk = read_pipe_rules("fixtures/design/pipe_rules.csv")[0]
    >>> trunk.pipe, trunk.materials, trunk.price_factor
    ('1', ('DI',), 1.4)
    """
    rules: dict[str, PipeRule] = {}
    for row in open_table(path, _RULES, columns).naming("pipe", ids).rows(units, specific_gravity):
        origin = row.origin
        fixed = row.texts.get("fixed")
        if fixed is not None and fixed.casefold() not in _FIXED:
            raise refuse(origin, f"fixed: found {quoted(fixed)}, expected fixed or free")
        materials = [name.strip() for name in re.split("[;,|/]", row.texts.get("materials", ""))]
        rule = PipeRule(
            pipe=row.texts["pipe"],
            fixed=None if fixed is None else _FIXED[fixed.casefold()],
            min_diameter=row.values.get("min_diameter"),
            max_diameter=row.values.get("max_diameter"),
            materials=tuple(filter(None, materials)),
            price_factor=row.values.get("price_factor", 1.0),
            group=row.texts.get("group"),
            origin=origin,
        )
        if rules.setdefault(rule.pipe, rule) != rule:
            raise refuse(origin, f"pipe {rule.pipe} already has another rule")
    return tuple(rules.values())
