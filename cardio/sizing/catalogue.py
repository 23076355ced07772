"""The catalogue: the pipes on offer, and their prices."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import partial

from cardio.errors import InputError, quoted
from cardio.network import Units
from cardio.sizing.columns import DIAMETERS, check_range, refuse
from cardio.tables import Column, Headings, TableLayout, TableSource, open_table
from cardio.tables.units import DIAMETER, PRESSURE, PRICE_PER_LENGTH, ROUGHNESS

UNIT_COSTS = (0.0, 1e12)
ROUGHNESSES = (1e-9, 1e4)
RATINGS = (1e-3, 1e5)
BORE_RATIOS = (0.4, 2.0)  # an inner diameter against its nominal one: beyond, a unit is wrong
ACTIONS = ("new", "replace", "twin", "line")

_SIZES = (0.0, DIAMETERS[1])
_optional = partial(Column, required=False, extra=True)
_COSTS = TableLayout(
    "costs",
    Column(
        "diameter",
        DIAMETER,
        _SIZES,
        (
            "diam",
            "dia",
            "size",
            "nominal diameter",
            "nominal size",
            "pipe size",
            "pipe diameter",
            "dn",
        ),
    ),
    Column(
        "unit_cost",
        PRICE_PER_LENGTH,
        UNIT_COSTS,
        ("cost", "price", "unit price", "rate", "unit rate"),
        unit_from="per",
    ),
    _optional("name", aliases=("product",), label=True),
    _optional("material"),
    _optional("inner_diameter", DIAMETER, _SIZES, ("internal diameter", "inside diameter", "bore")),
    _optional("roughness", ROUGHNESS, (0.0, ROUGHNESSES[1])),
    _optional("max_pressure_head", PRESSURE, (0.0, RATINGS[1]), ("max pressure",)),
    _optional("action", words=ACTIONS),
    _optional("per", aliases=("unit", "units", "uom")),
    _optional("length", aliases=("stock length", "pipe length", "coil length")),
    sheets=("cost", "price", "catalog"),
    ordered=True,
)


@dataclass(frozen=True, slots=True)
class PipeSize:
    """A product of the catalogue, in the network's units.

    Parameters
    ----------
    diameter : float
        Nominal, in mm or inches. 0 means that a pipe need not be built.
    unit_cost : float
        The price of a metre or a foot.
    name, material : str, optional
        For the works list, and for rules on materials.
    inner_diameter : float, optional
        The bore for the hydraulics, if it is not `diameter`.
    roughness : float, optional
        For the network's head-loss formula. Without it a pipe keeps the roughness that it has.
    max_pressure_head : float, optional
        The pressure class, as a head in m or ft.
    action : {"new", "replace", "twin", "line"}, optional
        The one job that this is the price of. Without it, any job but lining.
    origin : str, optional
        The file and line, for messages.

    Raises
    ------
    InputError
        If a value is out of range.
    """

    diameter: float
    unit_cost: float
    name: str | None = None
    material: str | None = None
    inner_diameter: float | None = None
    roughness: float | None = None
    max_pressure_head: float | None = None
    action: str | None = None
    origin: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        origin = self.origin
        check_range(origin, "diameter", self.diameter, (0.0, DIAMETERS[1]))
        check_range(origin, "unit_cost", self.unit_cost, UNIT_COSTS)
        if self.action not in (None, *ACTIONS):
            found = quoted(str(self.action))
            raise refuse(origin, f"action: found {found}, expected one of {', '.join(ACTIONS)}")
        if self.diameter == 0:
            if self.unit_cost:
                cost = self.unit_cost
                raise refuse(origin, f"diameter 0 means not built, so it cannot cost {cost:g}")
            return
        if self.diameter < DIAMETERS[0]:
            raise refuse(origin, f"a diameter is 0 (not built) or at least {DIAMETERS[0]:g}")
        bores = (BORE_RATIOS[0] * self.diameter, BORE_RATIOS[1] * self.diameter)
        check_range(origin, "inner_diameter", self.inner_diameter, bores)
        check_range(origin, "roughness", self.roughness, ROUGHNESSES)
        check_range(origin, "max_pressure_head", self.max_pressure_head, RATINGS)
        if self.action == "line" and self.roughness is None:
            raise refuse(origin, "roughness is blank, expected that of the lined pipe")

    @property
    def bore(self) -> float:
        """The diameter that carries the water."""
        return self.inner_diameter or self.diameter

    @property
    def label(self) -> str:
        """The product's name, or else its diameter, material and class."""
        rating = self.max_pressure_head
        parts = [f"{self.diameter:g}", self.material, rating and f"class {rating:g}"]
        return self.name or " ".join(part for part in parts if part)


def read_costs(
    path: TableSource,
    *,
    units: Units | None = None,
    specific_gravity: float = 1.0,
    columns: Headings = None,
    ids: Collection[str] = (),
) -> tuple[PipeSize, ...]:
    """Read a price list or a catalogue.

    Parameters
    ----------
    path : str, path-like or data frame
        A table with the columns `diameter,unit_cost` and perhaps others of `PipeSize`.
    units : Units, optional
        The network's units, into which any unit in a heading or a cell is converted.
    specific_gravity : float, optional
        Of the water, to turn a pressure such as psi into a head.
    columns : mapping of str to str, optional
        The table's own heading for a column.
    ids : collection of str, optional
        Taken as every table's reader takes it. A catalogue names nothing in the network.

    Returns
    -------
    tuple of PipeSize
        By ascending diameter.

    Raises
    ------
    InputError
        With the line and column of what cannot be read. An unused column is an `InputWarning`.

    Examples
    --------
    >>> smallest = read_costs("fixtures/design/costs.csv")[0]
    >>> smallest.diameter, smallest.unit_cost
    (80.0, 46.0)
    """
    products: dict[PipeSize, PipeSize] = {}
    table = open_table(path, _COSTS, columns)
    price, length = table.headings["unit_cost"].title, table.headings.get("length")
    if length and not table.units_named("unit_cost") and "unit" not in price.casefold():
        message = f"{quoted(price)} may be that of the {quoted(length.title)} beside it"
        raise InputError(
            table.fault(None, message, "head it as in 'price per m' or 'price per 6 m'")
        )
    for row in table.rows(units, specific_gravity):
        product = PipeSize(
            diameter=row.values["diameter"],
            unit_cost=row.values["unit_cost"],
            name=row.texts.get("name"),
            material=row.texts.get("material"),
            inner_diameter=row.values.get("inner_diameter"),
            roughness=row.values.get("roughness"),
            max_pressure_head=row.values.get("max_pressure_head"),
            action=row.texts.get("action", "").casefold() or None,
            origin=row.origin,
        )
        but_for_price = replace(product, unit_cost=0.0)
        if products.setdefault(but_for_price, product) != product:
            raise refuse(product.origin, f"diameter {product.diameter:g} already has another price")
    return tuple(sorted(products.values(), key=lambda product: product.diameter))
