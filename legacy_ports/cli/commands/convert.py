"""`pipedeck convert`."""

import argparse

from cardio.detect import other_kind, recognise
from cardio.errors import InputError, Problem
from cardio.files import load
from legacy_ports.cli.declared import add_sizing_task, is_for_a_network
from legacy_ports.cli.options import InputPath, OutputPath, add_deck_options
from legacy_ports.cli.output import Output, check_before_run

EXAMPLE = """pipedeck convert fixtures/wood/example.dat example.nml
pipedeck convert example.nml example.dat
pipedeck convert fixtures/methods/loops.inp loops.nml --to lpg --costs fixtures/methods/costs.csv \\
  --min-pressure 25m
pipedeck convert --nodes fixtures/methods/nodes.csv --links fixtures/methods/links.csv loops.inp"""
METHODS = ("wood", "ncost", "lpg", "kinney")
_FORM_OF_ENDING = {"nml": "namelist", "dat": "cards"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=InputPath,
        metavar="FILE",
        help="a deck, a namelist or an EPANET file; none with --nodes and --links",
    )
    out = parser.add_argument(
        "out", type=_output, metavar="OUT", help="the file to write, or - for standard output"
    )
    # With two tables OUT stands alone. Were nargs "?", no option could come between the two names.
    out.required = False
    parser.add_argument(
        "--to",
        choices=["namelist", "cards", "inp", *METHODS],
        help="default: a namelist if OUT ends in .nml, cards if in .dat, else the other form."
        " A method's name makes its deck from a network; inp makes an EPANET file from two tables",
    )
    parser.add_argument(
        "--prices",
        type=OutputPath,
        metavar="FILE",
        help="with --to kinney, the price deck to write (default: OUT's name, with -prices)",
    )
    add_sizing_task(parser)
    add_deck_options(parser)


def _output(path: str) -> str:
    return path if path == "-" else OutputPath(path)


def run(args: argparse.Namespace) -> Output:
    if args.out is None and (args.nodes or args.links):
        args.file, args.out = None, _output(str(args.file))
        check_before_run(args)
    if args.out is None:
        raise InputError("give OUT, the file to write, or - for standard output")
    if args.prices and args.to != "kinney":
        raise InputError("--prices is for --to kinney")
    if args.to in ("inp", *METHODS) or is_for_a_network(args, args.file):
        return _from_network(args)
    return _other_form(args)


def _from_network(args: argparse.Namespace) -> Output:
    from legacy_ports.cli.convert_network import to_deck, to_inp

    if args.to in METHODS:
        return to_deck(args)
    if args.to == "inp" or (args.to is None and args.out.lower().endswith(".inp")):
        return to_inp(args)
    raise InputError(f"say what to make of the network: --to {', '.join(METHODS)} or inp")


def _other_form(args: argparse.Namespace) -> Output:
    source = load(args.file)
    if other := other_kind(source):
        hint = f"to make a deck of it, give --costs and --to {', '.join(METHODS)}"
        message = f"is no deck: {other.title} files have one form"
        raise InputError(Problem(message, source.name, hint=hint if other.name == "inp" else ""))
    found = recognise(source, args.blanks)
    if found.problems:
        raise InputError(*found.problems)
    form = args.to or _FORM_OF_ENDING.get(args.out.rpartition(".")[2].lower())
    form = form or ("cards" if found.reader.is_namelist else "namelist")
    if not found.format.has_cards:
        message = f"cannot be converted: the {found.format.title} is a namelist only"
        raise InputError(Problem(message, source.name))
    text = found.format.dumps(found.record, namelist=form == "namelist")
    data = {"kind": found.format.name, "form": form}
    if args.out == "-":
        return Output(lambda: text, lambda: data | {"text": text}, found.reader.notes)
    return Output(
        listing=lambda: f"{args.out}: {found.format.title}, as {form}",
        data=lambda: data | {"file": args.out},
        warnings=found.reader.notes,
        files={args.out: text},
    )
