"""Arguments that several commands share."""

import argparse
import math
import os
from collections.abc import Callable, Iterable
from typing import Literal

from cardio.errors import InputError

SIZING_OPTIONS = ("costs", "pressures", "min_pressure", "demand_nodes_only", "pipes")
TABLE_OPTIONS = ("nodes", "links", "units")
HANDOVER_OPTIONS = ("report", "tables", "geojson", "crs")
_OUTPUTS = {
    "plot": "draw the result in FILE (.png, .svg or .pdf)",
    "inp": "write the network to FILE, for EPANET",
    "csv": "write the main table to FILE",
}


class InputPath(str):
    """The type of an argument that names an input: no output of the run may replace it."""


class OutputPath(str):
    """The type of an argument that names an output file: it is checked before the run starts."""


class OutputFolder(str):
    """The type of an argument that names a folder, in which the run writes files of `names`."""

    names: tuple[str, ...] = ()

    @classmethod
    def holding(cls, path: str, names: Iterable[str]) -> "OutputFolder":
        folder = cls(path)
        folder.names = tuple(names)
        return folder

    @property
    def files(self) -> list[str]:
        return [os.path.join(self, name) for name in self.names]


def add_deck_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--blanks",
        choices=["zero", "ignore"],
        help="how to read blanks inside or after digits: as zeros, like FORTRAN IV, or not at all"
        " (default: an error where it matters)",
    )


def add_original_listing(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--original-listing",
        action="store_true",
        help="print what the original printed and nothing else, for diff against an old printout",
    )


def add_as_published(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--as-published",
        action="store_true",
        help="keep the original's defects even where they spoil the design; the verdict stays true",
    )


def is_as_published(args: argparse.Namespace) -> bool:
    """Whether the original's own numbers are wanted, as they are for its own listing."""
    if args.as_published and args.corrected:
        raise InputError("found both --as-published and --corrected, expected one of them")
    original_listing = getattr(args, "original_listing", False)
    return bool(args.as_published or (original_listing and not args.corrected))


def add_arithmetic(parser: argparse.ArgumentParser, *, chops_deck: bool = True) -> None:
    chopped = (
        "the deck's numbers and the listing's constants"
        if chops_deck
        else "the listing's constants"
    )
    parser.add_argument(
        "--arithmetic",
        choices=["double", "s360"],
        default="double",
        help=f"s360 chops {chopped} as the IBM System/360 did, which comes nearer to an old"
        " printout's last digits (default: %(default)s)",
    )


def add_energy_options(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--energy-price",
        type=non_negative_number,
        metavar="PRICE",
        help="of a kWh: minimise pipes plus the present worth of pumping energy",
    )
    parser.add_argument(
        "--years", type=positive_number, metavar="N", help="of pumping to pay for (default: 20)"
    )
    parser.add_argument(
        "--interest",
        type=_percentage,
        metavar="PERCENT",
        help="a year, as in 5 or 5%% (default: 5)",
    )


def add_outputs(parser: argparse.ArgumentParser, *kinds: Literal["plot", "inp", "csv"]) -> None:
    for kind in kinds:
        parser.add_argument(f"--{kind}", type=OutputPath, metavar="FILE", help=_OUTPUTS[kind])


def add_handover(parser: argparse.ArgumentParser, *, geojson: bool = True) -> None:
    """The options of `cli.handover`. A command that reads decks alone has no coordinates."""
    group = parser.add_argument_group("handing the design over")
    group.add_argument(
        "--report", type=OutputPath, metavar="FILE.html", help="write a page to print and sign"
    )
    group.add_argument(
        "--tables",
        type=_tables_folder,
        metavar="DIR",
        help="write quantities.csv, pipes.csv and nodes.csv in DIR",
    )
    if not geojson:
        parser.set_defaults(geojson=None, crs=None)
        return
    group.add_argument(
        "--geojson", type=OutputPath, metavar="FILE", help="write the pipes and nodes for a GIS"
    )
    group.add_argument("--crs", metavar="CODE", help="of those coordinates, as in EPSG:27700")


def _tables_folder(path: str) -> OutputFolder:
    from legacy_ports.handover.exports import CSV_TABLES

    return OutputFolder.holding(path, CSV_TABLES)


def whole_number(least: int, most: int = 10**9) -> Callable[[str], int]:
    """An argument type: an integer within bounds."""

    def convert(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(
                f"found {text!r}, expected a whole number from {least} to {most:,}"
            )
        return int(text)

    return convert


def positive_number(text: str) -> float:
    """An argument type: a finite number above 0."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected a number above 0")
    return value


def non_negative_number(text: str) -> float:
    """An argument type: a finite number, 0 or above."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f"found {text!r}, expected a number, 0 or above")
    return value


def _percentage(text: str) -> float:
    """A rate in percent. A bare 0.05 is refused, for it may well mean 5%."""
    value = non_negative_number(text.removesuffix("%"))
    if 0 < value < 0.25 and not text.endswith("%"):
        raise argparse.ArgumentTypeError(
            f"found {text!r}, expected percent: {100 * value:g}, or {text}% if so little is meant"
        )
    return value


def add_network_tables(parser: argparse.ArgumentParser) -> None:
    """A network as two CSV tables, which `network_input.network_file` reads."""
    group = parser.add_argument_group("a network as two tables, in place of a file")
    for name, columns in (
        ("--nodes", "id,elevation,demand,head and perhaps x,y; a node with a head is a source"),
        ("--links", "id,from,to,length and perhaps diameter,roughness,minor_loss,status"),
    ):
        group.add_argument(name, type=InputPath, metavar="FILE", help=f"CSV of {columns}")
    group.add_argument(
        "--units",
        type=str.upper,
        metavar="UNIT",
        help="of flow, as LPS, CMH or GPM; it settles m and mm, or ft and inches"
        " (default: the one in the heading of the demands)",
    )


def add_sizing_task(parser: argparse.ArgumentParser, *, pipes: bool = True) -> None:
    """The options with which a historical method sizes an EPANET network, or two tables."""
    group = parser.add_argument_group(
        "sizing your own network (give --costs, and --min-pressure, --pressures or both)"
    )
    for name, columns in (
        ("--costs", "diameter,unit_cost in the network's units"),
        ("--pressures", "node,min_pressure_head,max_pressure_head, in m or ft"),
    ):
        group.add_argument(name, type=InputPath, metavar="FILE", help=f"CSV of {columns}")
    group.add_argument(
        "--min-pressure", metavar="P", help="at every junction: 30m, 100ft, 40psi, 3bar or 300kPa"
    )
    group.add_argument(
        "--demand-nodes-only",
        action="store_true",
        help="exempt junctions without a demand from --min-pressure",
    )
    # Where the method cannot keep pipes, the flag is taken only to say which commands can.
    group.add_argument(
        "--pipes",
        type=lambda text: [name.strip() for name in text.split(",") if name.strip()],
        metavar="ID,...",
        help="size these, and keep the rest (default: all)" if pipes else argparse.SUPPRESS,
    )
    add_network_tables(parser)
    parser.set_defaults(default_of=parser.get_default)


def any_given(args: argparse.Namespace, names: tuple[str, ...]) -> bool:
    return any(getattr(args, name) not in (None, False) for name in names)


def is_for_a_network(args: argparse.Namespace, file: str | None) -> bool:
    """Whether the arguments are not a deck's. Its name does not tell: a deck may end in .inp."""
    return file is None or any_given(args, SIZING_OPTIONS + TABLE_OPTIONS)
