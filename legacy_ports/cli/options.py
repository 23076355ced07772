"""Arguments that several commands share."""

import argparse
import math
import os
from collections.abc import Callable, Iterable
from functools import partial
from typing import Literal

from cardio.errors import InputError

TABLE_OPTIONS = ("nodes", "links", "units", "columns")
HANDOVER_OPTIONS = ("report", "tables", "geojson", "gpkg", "crs")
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


def add_outputs(parser: argparse.ArgumentParser, *kinds: Literal["plot", "inp", "csv"]) -> None:
    for kind in kinds:
        parser.add_argument(f"--{kind}", type=OutputPath, metavar="FILE", help=_OUTPUTS[kind])


def add_handover(
    parser: argparse.ArgumentParser, *, geojson: bool = True, audit: bool = False
) -> None:
    """The options of `cli.handover`. A command that reads decks alone has no coordinates."""
    group = parser.add_argument_group("handing the design over")
    group.add_argument(
        "--report", type=OutputPath, metavar="FILE.html", help="write a page to print and sign"
    )
    group.add_argument(
        "--tables",
        type=partial(_tables_folder, audit=audit),
        metavar="DIR",
        help=f"write {'deficiencies.csv, ' * audit}quantities.csv, pipes.csv and nodes.csv in DIR",
    )
    if not geojson:
        parser.set_defaults(geojson=None, gpkg=None, crs=None)
        return
    group.add_argument(
        "--geojson", type=OutputPath, metavar="FILE", help="write the pipes and nodes for a GIS"
    )
    group.add_argument(
        "--gpkg", type=OutputPath, metavar="FILE", help="write them as the layers of a GeoPackage"
    )


def _tables_folder(path: str, *, audit: bool) -> OutputFolder:
    from legacy_ports.render.exports import AUDIT_TABLES, CSV_TABLES

    return OutputFolder.holding(path, [*CSV_TABLES, *(AUDIT_TABLES if audit else ())])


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


def add_network_tables(parser: argparse.ArgumentParser) -> None:
    """A network as two tables or layers, which `network_input.network_file` reads."""
    group = parser.add_argument_group("a network as two tables or GIS layers, in place of a file")
    for name, columns in (
        ("--nodes", "id,elevation,demand,head and perhaps x,y; a node with a head is a source"),
        ("--links", "id,from,to,length and perhaps diameter,roughness,minor_loss,status"),
    ):
        group.add_argument(name, type=InputPath, metavar="FILE", help=columns)
    group.add_argument(
        "--units",
        type=str.upper,
        metavar="UNIT",
        help="of flow, as LPS, CMH or GPM; it settles m and mm, or ft and inches"
        " (default: the one in the heading of the demands)",
    )
    group = parser.add_argument_group("any table: CSV, BOOK.xlsx#SHEET or FILE.gpkg#LAYER")
    group.add_argument(
        "--columns",
        type=_column_map,
        metavar="NAME=HEADING,...",
        help="your own headings, as in from=Start,to=Stop; links.id=Tag is for one table alone",
    )
    group.add_argument(
        "--crs",
        metavar="CODE",
        help="of the network's coordinates, as in EPSG:27700 (default: that of its layers)",
    )


def _column_map(text: str) -> object:
    from cardio.tables import ColumnMap

    try:
        return ColumnMap.parse(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def any_given(args: argparse.Namespace, names: tuple[str, ...]) -> bool:
    return any(getattr(args, name) not in (None, False) for name in names)
