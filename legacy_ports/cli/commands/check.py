"""`pipedeck check`."""

import argparse
from collections.abc import Iterator, Sequence
from typing import Any

from cardio.cards.reader import Card, Reader
from cardio.detect import all_formats, other_kind, recognise
from cardio.epanet.codepages import code_page_title
from cardio.epanet.inpfile import decode_inp_file
from cardio.errors import InputError, Problem, printable
from cardio.files import TextFile, decode, display_name, read_bytes
from cardio.kinney import System
from cardio.kinney.system_deck import SYSTEM
from legacy_ports.cli import kinney_options
from legacy_ports.cli.options import InputPath, add_deck_options
from legacy_ports.cli.output import Output
from legacy_ports.common.tables import Column, table
from legacy_ports.kinney.sacq import flow_conflict

EXAMPLE = "pipedeck check fixtures/wood/example.dat --explain"
_HEADINGS = ("columns", "name", "text", "value", "meaning")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=InputPath, metavar="FILE", help="any input of pipedeck")
    parser.add_argument(
        "--explain", action="store_true", help="show each field's columns, meaning and value"
    )
    parser.add_argument(
        "--as",
        dest="kind",
        choices=[each.name for each in all_formats()],
        metavar="KIND",
        help="check it as this kind of file, one of: %(choices)s",
    )
    add_deck_options(parser)
    kinney_options.add_flow_rule(parser.add_argument_group("for a system deck of Kinney's"))


def run(args: argparse.Namespace) -> Output:
    name, content = display_name(args.file), read_bytes(args.file)
    facts: dict[str, Any] = {"file": name}
    facts |= dict.fromkeys(("kind", "title", "command", "form", "encoding"))
    problems: Sequence[Problem] = ()
    notes: Sequence[str] = ()
    cards: Sequence[Card] = ()
    try:
        source = decode(content, name)
        facts["encoding"] = source.encoding
        if not args.kind and (other := other_kind(source)):
            facts |= {"kind": other.name, "title": other.title, "command": other.command}
            if other.name == "inp":
                facts["encoding"] = _inp_encoding(content, source)
            notes = other.check(source, content)
        else:
            named = [each for each in all_formats() if each.name == args.kind]
            found = recognise(source, args.blanks, named)
            kind, reader = found.format, found.reader
            facts |= {"kind": kind.name, "title": kind.title, "command": kind.command}
            facts["form"] = "namelist" if reader.is_namelist else "cards"
            problems, notes = found.problems, reader.notes
            cards = sorted(reader.taken, key=lambda card: card.number) if args.explain else ()
            if isinstance(found.record, System):
                _check_total_flow(args, found.record, reader)
    except InputError as error:
        problems = error.problems
    noun = "problem" if len(problems) == 1 else "problems"
    verdict = f"{len(problems) or 'no'} {noun}"

    def data() -> dict[str, Any]:
        document = facts | {"problems": [_problem_json(problem) for problem in problems]}
        if args.explain:
            document["fields"] = [row for card in cards for row in _fields(card)]
        return document

    return Output(
        listing=lambda: "\n".join([*_listing(facts, cards, problems), verdict]),
        data=data,
        warnings=notes,
        failure=f"{name} has {verdict}" if problems else None,
        failure_status=2,
    )


def _check_total_flow(args: argparse.Namespace, deck: System, reader: Reader) -> None:
    """`kinney` would refuse a deck whose total flow contradicts the flow rule."""
    deck = kinney_options.with_total_flow(args, deck)
    if (conflict := flow_conflict(deck, kinney_options.flow_rule(args))) is None:
        return
    if args.total_flow:
        raise InputError(conflict.problem(display_name(args.file)))
    card = next(card for card in reader.taken if card.layout is SYSTEM)
    card.reject("total_flow", conflict.expected, hint=conflict.hint)
    reader.checkpoint()


def _inp_encoding(content: bytes, source: TextFile) -> str:
    """A deck that is not Unicode is taken as Western; an EPANET file's words tell its code page."""
    codec = decode_inp_file(content, source.name).encoding
    return source.encoding if codec.startswith("utf") else code_page_title(codec)


def _listing(
    facts: dict[str, Any], cards: Sequence[Card], problems: Sequence[Problem]
) -> Iterator[str]:
    kind = f"{facts['title']}, for pipedeck {facts['command']}" if facts["kind"] else "unknown kind"
    saved = ", ".join(filter(None, [facts["form"], facts["encoding"]]))
    yield f"{facts['file']}: {kind}" + (f" ({saved})" if saved else "")
    columns = [Column(heading, "A8") for heading in _HEADINGS]
    for card in cards:
        noun = "line" if facts["form"] == "namelist" else "card"
        yield f"\n{noun} {card.number}: {card.layout.title}"
        yield from table(columns, map(_cells, _fields(card)), indent=2)
    for problem in problems:
        yield f"\n{problem}"
    if cards or problems:
        yield ""


def _fields(card: Card) -> Iterator[dict[str, Any]]:
    """A row for each value of a card, and for each default that a namelist leaves in force."""
    for name, field in card.layout.fields.items():
        if card[name] is None:
            continue
        values = card[name] if field.is_list else [card[name]]
        places = [*card.places.get(name, []), *[None] * len(values)]
        for index, (value, place) in enumerate(zip(values, places, strict=False), 1):
            yield {
                "card": place.line.number if place else card.number,
                "columns": [place.start + 1, place.end] if place and place.text else None,
                "name": f"{name}({index})" if field.is_list else name,
                "text": place.text.strip() if place else None,
                "value": None if name in card.bad else value,
                "meaning": field.description,
            }


def _cells(row: dict[str, Any]) -> list[str]:
    return [
        "-".join(map(str, row["columns"] or ())),
        row["name"],
        "(default)" if row["text"] is None else printable(row["text"]),
        "?" if row["value"] is None else repr(row["value"]),
        row["meaning"],
    ]


def _problem_json(problem: Problem) -> dict[str, Any]:
    return {
        "card": problem.line,
        "columns": problem.columns,
        "field": problem.field or None,
        "message": problem.message,
        "hint": problem.hint or None,
    }
