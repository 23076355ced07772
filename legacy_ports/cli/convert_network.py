"""`pipedeck convert` for a network: to a method's deck, or from two tables to an EPANET file."""

import argparse
import os
import shlex
from collections.abc import Iterator

from cardio.errors import InputError, Problem, printable
from cardio.kinney import PRICE_DECK
from legacy_ports.cli.declared import SIZING_OPTIONS
from legacy_ports.cli.flags import errors_naming_flags
from legacy_ports.cli.network_input import network_file
from legacy_ports.cli.options import any_given
from legacy_ports.cli.output import Output
from legacy_ports.cli.own_network import read_task
from legacy_ports.methods.decks import MethodDeck
from legacy_ports.methods.kinney_deck import kinney_deck
from legacy_ports.methods.lpg import lpg_deck
from legacy_ports.methods.ncost import ncost_deck
from legacy_ports.methods.rounds import first_round
from legacy_ports.methods.wood import wood_deck
from legacy_ports.render.listing import wrapped


def to_inp(args: argparse.Namespace) -> Output:
    if args.file is not None:
        raise InputError("--to inp is for --nodes and --links; pipedeck flow --inp exports a deck")
    if any_given(args, SIZING_OPTIONS):
        raise InputError("an EPANET file holds no prices or limits: leave them out, or give --to")
    file = network_file(args, None)
    data, text = {"kind": "inp", "form": "inp"}, "".join(file.lines)
    if args.out == "-":
        return Output(lambda: text, lambda: data | {"text": text})
    return Output(
        listing=lambda: f"{args.out}: EPANET network, from {file.name}",
        data=lambda: data | {"file": args.out},
        files={args.out: file.to_bytes()},
    )


def to_deck(args: argparse.Namespace) -> Output:
    """Cards if OUT ends in .dat, and otherwise a namelist."""
    make = {"wood": wood_deck, "ncost": ncost_deck, "lpg": lpg_deck, "kinney": kinney_deck}[args.to]
    task = read_task(args, args.file)
    with errors_naming_flags(["pipes", "costs"]):
        deck = make(first_round(task, args.to))
    is_namelist = not (deck.format.has_cards and args.out.lower().endswith(".dat"))
    form = "namelist" if is_namelist else "cards"
    text = deck.format.dumps(deck.record, namelist=is_namelist)

    files, options = {}, deck.options
    if deck.prices:
        path = _price_deck_path(args)
        files[path] = PRICE_DECK.dumps(deck.prices, namelist=not path.lower().endswith(".dat"))
        options = f"--prices {shlex.quote(path)}"
    command = f"pipedeck {args.to} {shlex.quote(args.out)} {options}".rstrip()
    remarks = [
        *wrapped(deck.derived, indent=2),
        *wrapped(_key(deck), indent=2),
        f"run: {printable(command)}",
    ]
    if is_namelist:
        comments = "\n".join(remarks).split("\n")
        text += "\n" + "".join(f"! {line}\n" for line in comments)
    deck.format.loads(text, name=f"the {deck.format.title}")  # a value may be beyond its range

    data: dict[str, object] = {"kind": deck.format.name, "form": form}
    data |= {"derived": deck.derived, "command": command}
    if deck.key:
        data |= {"node_numbers": deck.key.nodes, "pipe_numbers": deck.key.pipes}
    if args.out == "-":
        return Output(lambda: text, lambda: data | {"text": text}, task.warnings, files=files)
    lines = [f"{args.out}: {deck.format.title}, as {form}"]
    lines += [f"{path}: {PRICE_DECK.title}" for path in files]
    return Output(
        listing=lambda: "\n".join([*lines, *remarks]),
        data=lambda: data | {"file": args.out},
        warnings=task.warnings,
        files={args.out: text, **files},
    )


def _price_deck_path(args: argparse.Namespace) -> str:
    """A file that the user did not name is never replaced."""
    if args.prices:
        return str(args.prices)
    if args.out == "-":
        raise InputError("Kinney's price deck is a second file: name it with --prices")
    stem, ending = os.path.splitext(args.out)
    path = f"{stem}-prices{ending}"
    if os.path.lexists(path):
        hint = "name it with --prices to replace it, or name another file"
        raise InputError(Problem("exists, and is where the price deck would go", path, hint=hint))
    return path


def _key(deck: MethodDeck) -> Iterator[str]:
    """The user's ID of each number in the deck, unless they are the same."""
    if deck.key:
        for kind, numbers in (("Nodes", deck.key.nodes), ("Pipes", deck.key.pipes)):
            if any(name != str(number) for name, number in numbers.items()):
                pairs = (f"{number}={name}" for name, number in numbers.items())
                yield f"{kind}: {', '.join(pairs)}."
