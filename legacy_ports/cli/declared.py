"""The flags of declared options, and the values that they give."""

import argparse
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

from cardio.errors import InputError
from legacy_ports.cli.flags import errors_naming_flags
from legacy_ports.cli.options import TABLE_OPTIONS, InputPath, add_network_tables, any_given
from legacy_ports.sizing.declared import Declared
from legacy_ports.sizing.requirements import Requirements

if TYPE_CHECKING:
    from cardio.epanet.inpfile import InpFile

SIZING_OPTIONS = ("costs", "min_pressure", "demand_nodes_only", "pressures", "pipes")


def add_options(
    parser: argparse.ArgumentParser,
    record: type[Declared],
    names: Collection[str] | None = None,
    *,
    group: str | None = None,
    hidden: Collection[str] = (),
) -> None:
    """A flag for each option, or each of `names`, under its own heading or else under `group`."""
    groups = {each.title: each for each in parser._action_groups}
    for name, declared in record.options():
        if names is not None and name not in names:
            continue
        title, kind = group or declared.group, declared.kind
        if title not in groups:
            groups[title] = parser.add_argument_group(title)
        value: dict[str, Any] = {"action": "store_true"}
        if kind.parse:
            value = {"type": InputPath if kind.read else argument_type(kind.parse)}
            value["metavar"] = kind.metavar
        text = argparse.SUPPRESS if name in hidden else declared.help.replace("%", "%%")
        groups[title].add_argument("--" + name.replace("_", "-"), help=text, **value)


def argument_type(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def given_options(
    args: argparse.Namespace, record: type[Declared], network: "InpFile"
) -> dict[str, Any]:
    """The options that the flags give, with each table read in the network's units."""
    from cardio.epanet.engine import Engine  # a deck's command has these flags too

    with Engine(network, with_solver=False) as engine:
        gravity = engine.description.options.specific_gravity
        terms = {"units": engine.units, "specific_gravity": gravity, "columns": args.columns}
    values = {}
    for name, declared in record.options():
        if (value := getattr(args, name, None)) is not None and value is not False:
            read = declared.kind.read
            values[name] = read(value, **terms) if read else value
    if args.columns:
        with errors_naming_flags(["columns"]):
            args.columns.refuse_unused()
    return values


def add_sizing_task(parser: argparse.ArgumentParser, *, pipes: bool = True) -> None:
    """The options with which a historical method sizes an EPANET network, or two tables.

    Where the method cannot keep pipes, that flag is taken only to say which commands can.
    """
    group = "sizing your own network (give --costs, and --min-pressure, --pressures or both)"
    add_options(parser, Requirements, SIZING_OPTIONS, group=group, hidden=["pipes"] * (not pipes))
    add_network_tables(parser)
    parser.set_defaults(default_of=parser.get_default)


def is_for_a_network(args: argparse.Namespace, file: str | None) -> bool:
    """Whether the arguments are not a deck's. Its name does not tell: a deck may end in .inp."""
    return file is None or any_given(args, SIZING_OPTIONS + TABLE_OPTIONS)


def check_given(args: argparse.Namespace) -> None:
    """Refuse a sizing job that has no prices or no limits."""
    if args.costs is None:
        raise InputError("give the price list for this network: --costs FILE")
    if args.min_pressure is None and args.pressures is None:
        raise InputError("give the limits: --min-pressure (as in 30m or 40psi) or --pressures FILE")
