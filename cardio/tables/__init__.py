"""The one reader of users' tables, whatever they hold and however they are saved.

A table is declared by its columns, and its numbers come back in the network's units:

>>> from cardio.network import UNITS
>>> from cardio.tables.units import FLOW, PRESSURE
>>> pumps = TableLayout(
...     "pumps",
...     Column("pump", aliases=("id", "name")),
...     Column("flow", FLOW, (0.0, 1e6), aliases=("duty flow",)),
...     Column("head", PRESSURE, (0.0, 1e4), required=False),
... )
>>> frame = {"Name": ["Booster"], "Duty flow (m³/h)": [90]}
>>> for row in open_table(frame, pumps).rows(UNITS["LPS"]):
...     print(row.origin, row.texts["pump"], row.values)
the table of pumps, row 1 Booster {'flow': 25.0}
"""

from cardio.tables.columns import Column, ColumnMap, Headings, TableLayout
from cardio.tables.reader import open_table
from cardio.tables.sources import TableSource
from cardio.tables.table import Row, Table

__all__ = [
    "Column",
    "ColumnMap",
    "Headings",
    "Row",
    "Table",
    "TableLayout",
    "TableSource",
    "open_table",
]
