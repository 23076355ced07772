"""The output of any command that sizes an EPANET network."""

import argparse
from collections.abc import Callable
from typing import TypeVar

from legacy_ports.cli.output import Output
from legacy_ports.render.data import as_json
from legacy_ports.render.listing import listing
from legacy_ports.render.wording import first_faults
from legacy_ports.results import Design

Kind = TypeVar("Kind", bound=Design)


def output_of(
    args: argparse.Namespace, design: Kind, rows: Callable[[Kind], list[dict[str, object]]]
) -> Output:
    first, *others = first_faults(design) or [""]
    return Output(
        listing=lambda: listing(design),
        data=lambda: as_json(design),
        warnings=design.warnings,
        result=design,
        rows=lambda: rows(design),
        files={args.inp: design.file.to_bytes()} if args.inp and design.file else {},
        failure=f"NOT FEASIBLE: EPANET finds {first}{', and more' * bool(others)}"
        if first
        else None,
    )
