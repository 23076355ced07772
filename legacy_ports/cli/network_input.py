"""The user's own network on the command line: an EPANET file, or two tables."""

import argparse
from typing import TYPE_CHECKING

from cardio.errors import InputError
from cardio.table_paths import is_layer
from legacy_ports.cli.flags import errors_naming_flags

if TYPE_CHECKING:
    from cardio.epanet.inpfile import InpFile


def has_tables(args: argparse.Namespace, file: str | None) -> bool:
    """Whether the input is two tables and not `file`. InputError unless it is just one of them."""
    if (args.nodes is None) != (args.links is None):
        raise InputError("--nodes and --links go together: give both")
    if file is None and args.nodes is None:
        raise InputError("give a file to read, or a network as --nodes FILE --links FILE")
    if file is not None and args.nodes is not None:
        raise InputError(f"found both {file} and --nodes, expected one network")
    if file is not None and args.units is not None:
        raise InputError(f"--units is for --nodes and --links; {file} states its own")
    if file is not None and args.columns is not None and getattr(args, "costs", None) is None:
        raise InputError(f"--columns names the headings of a table, and {file} is none")
    return file is None


def network_file(
    args: argparse.Namespace, file: str | None, *, need_diameters: bool = False
) -> "InpFile":
    """The network that `file` holds, or that the options of `add_network_tables` give."""
    from cardio import epanet

    if not has_tables(args, file) and file is not None:
        return epanet.read_inp_file(file)
    with errors_naming_flags(["units", "columns", "crs"]):
        network = epanet.read_network_tables(
            args.nodes,
            args.links,
            units=args.units,
            need_diameters=need_diameters,
            columns=args.columns,
            crs=args.crs,
        )
        if args.columns and getattr(args, "costs", None) is None:  # no table is left to read
            args.columns.refuse_unused()
    return network


def coordinate_system(args: argparse.Namespace) -> str | None:
    """That of the network's layers, or else of `--crs`."""
    from cardio.network.crs import crs_code
    from cardio.tables import open_table
    from cardio.tables.geometry import system_of
    from cardio.tables.network import LINKS, NODES

    with errors_naming_flags(["crs"]):
        given = None if args.crs is None else crs_code(args.crs)
    layouts = {"nodes": NODES, "links": LINKS}
    tables = [
        open_table(getattr(args, name), layouts[name], args.columns) for name in layers_in(args)
    ]
    return system_of(tables, given)


def layers_in(args: argparse.Namespace) -> list[str]:
    """Which of `--nodes` and `--links` are GIS layers."""
    return [name for name in ("nodes", "links") if is_layer(getattr(args, name, None) or "")]
