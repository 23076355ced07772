"""Factors by junction, by pipe or by zone: for growth, for a scenario, or for ageing."""

from collections.abc import Collection
from dataclasses import dataclass, field

from cardio.network import Units
from cardio.sizing.columns import check_range, refuse
from cardio.tables import Column, Headings, TableLayout, TableSource, open_table
from cardio.tables.units import NUMBER

FACTORS = (0.0, 100.0)

_FACTORS = TableLayout(
    "factors",
    Column("id", aliases=("node", "junction", "pipe", "link"), required=False, extra=True),
    Column("zone", aliases=("tag", "district"), required=False, extra=True),
    Column("factor", NUMBER, FACTORS, ("growth", "ageing", "aging", "multiplier")),
)


@dataclass(frozen=True, slots=True)
class Factor:
    """A factor for one junction or pipe, or for all those of a zone.

    Parameters
    ----------
    factor : float
    id : str, optional
        The junction's or the pipe's. Its factor prevails over its zone's.
    zone : str, optional
        A tag of the network's [TAGS].
    origin : str, optional
        The file and line, for messages.

    Raises
    ------
    InputError
        If the factor is out of range, or there is not just one of `id` and `zone`.
    """

    factor: float
    id: str | None = None
    zone: str | None = None
    origin: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        check_range(self.origin, "factor", self.factor, FACTORS)
        if (self.id is None) == (self.zone is None):
            raise refuse(self.origin, "expected either an id or a zone")


def read_factors(
    path: TableSource,
    *,
    units: Units | None = None,
    specific_gravity: float = 1.0,
    columns: Headings = None,
    ids: Collection[str] = (),
) -> tuple[Factor, ...]:
    """Read factors by junction, pipe or zone.

    Parameters
    ----------
    path : str, path-like or data frame
        A table of `factor`, with `id` or `zone` in each row. Semicolons part several IDs.
    units, specific_gravity, ids : optional
        As for the other tables; a factor needs none of them.
    columns : mapping of str to str, optional
        The table's own heading for a column.

    Returns
    -------
    tuple of Factor
        In the file's order.

    Raises
    ------
    InputError
        With the line and column of what cannot be read.

    Examples
    --------
    >>> [each.id for each in read_factors({"node": ["School; Works"], "growth": [1.5]})]
    ['School', 'Works']
    """
    factors: dict[tuple[str | None, str | None], Factor] = {}
    for row in open_table(path, _FACTORS, columns).rows(units, specific_gravity):
        for name in row.texts.get("id", "").split(";"):
            each = Factor(
                row.values["factor"], name.strip() or None, row.texts.get("zone"), row.origin
            )
            if factors.setdefault((each.id, each.zone), each) != each:
                raise refuse(row.origin, f"{each.id or each.zone} already has another factor")
    return tuple(factors.values())
