"""The flags of declared options, and the values that they give."""

import argparse
from collections.abc import Callable, Collection
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from cardio.errors import InputError
from legacy_ports.cli.flags import errors_naming_flags
from legacy_ports.cli.options import TABLE_OPTIONS, InputPath, add_network_tables, any_given
from legacy_ports.sizing.declared import Declared, Kind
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
            value = {"type": partial(_typed, kind, argument_type(kind.parse))}
            value["metavar"] = kind.metavar
        elif kind.record:
            value = {"type": _for_a_study_alone}
        is_hidden = name in hidden or (kind.record and not kind.parse)
        text = argparse.SUPPRESS if is_hidden else declared.help.replace("%", "%%")
        action = groups[title].add_argument("--" + name.replace("_", "-"), help=text, **value)
        vars(action)["kind"] = kind  # by which a study gives it


def _typed(kind: Kind, convert: Callable[[str], Any], text: str) -> Any:
    return InputPath(text) if kind.is_file(text) else convert(text)


def _for_a_study_alone(_: str) -> NoReturn:
    raise argparse.ArgumentTypeError("is an array of tables in a study: give --study FILE.toml")


def add_study(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--study",
        type=InputPath,
        metavar="FILE.toml",
        help="the network and any of these options, kept in a file; flags prevail",
    )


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
    from legacy_ports.sizing.inputs import kinds_of, read_tables  # a deck's run needs no EPANET

    kinds = kinds_of(record)
    typed = {name: getattr(args, name, None) for name in kinds}
    given = {
        name: value for name, value in typed.items() if value is not None and value is not False
    }
    values = read_tables(kinds, given, network, args.columns)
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


def check_given(args: argparse.Namespace, *, needs_costs: bool = True) -> None:
    """Refuse a sizing job that has no prices or no limits."""
    if args.costs is None and needs_costs:
        raise InputError("give the price list for this network: --costs FILE")
    if args.min_pressure is None and args.pressures is None and not vars(args).get("criteria"):
        raise InputError("give the limits: --min-pressure (as in 30m or 40psi) or --pressures FILE")
