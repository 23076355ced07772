"""The arguments and intermediate files that `kinney` shares with its three stages."""

import argparse
import os
from dataclasses import replace
from datetime import date

from cardio.errors import InputError
from cardio.files import display_name
from cardio.kinney import PLAN, SYSTEM_DECK, System, SystemType, read_flow_table, read_system
from cardio.kinney.system_deck import PUMP_FACTORS, TOTAL_FLOWS
from legacy_ports.cli.options import (
    InputPath,
    OutputFolder,
    OutputPath,
    add_as_published,
    add_original_listing,
    is_as_published,
    positive_number,
)
from legacy_ports.hydraulics import Audit, solve
from legacy_ports.kinney import LakmlpResult, LeoansResult, pump_factor
from legacy_ports.kinney.report.original import THESIS_DATE
from legacy_ports.kinney.sacq import DEFAULT_DUTY, FlowRule, flow_conflict

PUMPING_COSTS = {  # by the argument of `pump_factor`: the thesis's symbol, and its meaning
    "present_worth_factor": ("A", "what a dollar a year is worth today"),
    "energy": ("N", "kWh that lift 1 cfs by 1 ft for one peak period"),
    "peak_periods": ("PSI", "a year's pumping, in peak periods"),
    "power_cost": ("PHI", "dollars a kWh"),
}


def add_sizing_arguments(parser: argparse.ArgumentParser, *, or_network: bool = False) -> None:
    parser.add_argument(
        "deck",
        type=InputPath,
        nargs="?" if or_network else None,
        metavar="DECK",
        help="the system, as cards or a namelist"
        + ", or with --costs as an EPANET file" * or_network,
    )
    parser.add_argument(
        "--prices", type=InputPath, required=not or_network, metavar="FILE", help="the price deck"
    )
    add_flow_rule(parser)
    parser.add_argument(
        "--corrected",
        action="store_true",
        help="offer the LP every size that has a price, and leave its slopes unrounded",
    )
    add_as_published(parser)
    pumping = parser.add_argument_group(
        "the pump factor by Eq. 22", "all four together, in place of the deck's factor"
    )
    for name, (symbol, meaning) in PUMPING_COSTS.items():
        pumping.add_argument(_flag(name), type=positive_number, metavar=symbol, help=meaning)


def add_flow_rule(parser: argparse._ActionsContainer) -> None:
    rule = parser.add_mutually_exclusive_group()
    rule.add_argument(
        "--duty",
        type=positive_number,
        default=DEFAULT_DUTY,
        metavar="CFS",
        help="flow for each acre (default: the thesis's, %(default)s)",
    )
    rule.add_argument(
        "--flow-rule", type=InputPath, metavar="FILE", help="a namelist of acres against flow"
    )
    parser.add_argument(
        "--total-flow",
        type=_total_flow,
        metavar="CFS",
        help="in place of the deck's, which must be within 2%% of the flow rule's",
    )


def _total_flow(text: str) -> float:
    flow, (least, greatest) = positive_number(text), TOTAL_FLOWS
    if not least <= flow <= greatest:
        message = f"found {text!r}, expected a flow from {least:g} to {greatest:g}"
        raise argparse.ArgumentTypeError(message)
    return flow


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_printout(parser: argparse.ArgumentParser) -> None:
    add_original_listing(parser)
    parser.add_argument(
        "--date",
        type=_day,
        default=THESIS_DATE,
        metavar="YYYY-MM-DD",
        help="on the pages of the original listing (default: the thesis's, %(default)s)",
    )


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        message = f"found {text!r}, expected a date such as {THESIS_DATE}"
        raise argparse.ArgumentTypeError(message) from None


def add_solver(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--solver",
        choices=["highs", "simplx"],
        default="highs",
        help="what stands in for APEX (default: %(default)s)",
    )


def add_entry_loss(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--entry-loss",
        choices=["flat", "computed"],
        default="flat",
        help="at the start of a sub, lose the LP's allowance, as the published reports do, or "
        "what its tee, valve and taper lose, as the listing does (default: %(default)s)",
    )


def add_keep(parser: argparse.ArgumentParser, *files: str) -> None:
    parser.add_argument(
        "--keep",
        type=lambda path: OutputFolder.holding(path, files),
        metavar="DIR",
        help=f"write {', '.join(files)} in this folder",
    )


def system(args: argparse.Namespace, rule: FlowRule) -> System:
    """The deck, with what the options put in its place. Its total flow must suit the rule."""
    deck = with_total_flow(args, read_system(args.deck, blanks=args.blanks))
    if not is_as_published(args) and (conflict := flow_conflict(deck, rule)):
        raise InputError(conflict.problem(display_name(args.deck)))
    return _with_pump_factor(args, deck)


def with_total_flow(args: argparse.Namespace, deck: System) -> System:
    return replace(deck, total_flow=args.total_flow) if args.total_flow else deck


def _with_pump_factor(args: argparse.Namespace, deck: System) -> System:
    """That of Eq. 22, if the costs of pumping are given."""
    costs = {name: getattr(args, name) for name in PUMPING_COSTS}
    if not any(costs.values()):
        return deck
    if missing := [_flag(name) for name, value in costs.items() if value is None]:
        raise InputError(f"the pump factor by Eq. 22 also needs {', '.join(missing)}")
    if deck.system_type == SystemType.GRAVITY:
        raise InputError("Eq. 22 is for a pumped system; the deck is of type 1, fed by gravity")
    if deck.cost_factor <= 0:
        raise InputError(
            "Eq. 22 needs the deck's cost_factor (Y, columns 31-40 of the first card): "
            f"found {deck.cost_factor:g}, expected a number above 0"
        )
    factor = pump_factor(
        **costs,
        cost_exponent=deck.cost_exponent,
        cost_factor=deck.cost_factor,
        coefficient=deck.small_pipe_coefficient,
    )
    least, greatest = PUMP_FACTORS
    if not least <= factor <= greatest:
        raise InputError(
            f"Eq. 22 gives a pump factor of {factor:.3g}, expected one from {least:g} to "
            f"{greatest:g}; check the units of the costs of pumping"
        )
    return replace(deck, pump_factor=factor)


def pump_factor_line(args: argparse.Namespace, deck: System) -> str:
    return f"PUMP FACTOR BY EQ. 22: CP = {deck.pump_factor:.4f}\n\n" if args.power_cost else ""


def pump_factor_data(args: argparse.Namespace, deck: System) -> dict[str, float]:
    return {"pump_factor": deck.pump_factor} if args.power_cost else {}


def flow_rule(args: argparse.Namespace) -> FlowRule:
    return read_flow_table(args.flow_rule) if args.flow_rule else float(args.duty)


def failure(args: argparse.Namespace, audit: Audit) -> str | None:
    mends = "without --as-published and --original-listing, the original's defects are mended"
    return audit.failure(mends if is_as_published(args) else "")


def add_pump_off_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--inp-pump-off",
        type=OutputPath,
        metavar="FILE",
        help="write a system of type 3 or 4 to FILE, for EPANET, with its pump off",
    )


def pump_off_file(args: argparse.Namespace, report: LeoansResult) -> dict[str, str]:
    if args.inp_pump_off is None:
        return {}
    if (network := report.pump_off_network) is None:
        kind = report.plan.system_type
        raise InputError(f"--inp-pump-off is for a system of type 3 or 4; found type {kind:d}")
    from cardio.epanet.write import inp_text

    return {args.inp_pump_off: inp_text(network, solve(network).flows)}


def kept(args: argparse.Namespace, texts: dict[str, str]) -> dict[str, str]:
    """The files by their paths in the folder of `--keep`."""
    return {os.path.join(args.keep, name): text for name, text in texts.items()}


def sizing_files(sizing: LakmlpResult) -> dict[str, str]:
    from cardio.mps import mps_text
    from legacy_ports.lp import to_mps

    model = to_mps(sizing.problem, name="PIPE", objective_name="C")
    return {"ANS": PLAN.dumps(sizing.plan), "LP1": mps_text(model)}


def report_files(next_system: System | None) -> dict[str, str]:
    if next_system is None:
        raise InputError("OUTFIL is a copy of the system deck, so --keep needs --deck")
    try:
        return {"OUTFIL": SYSTEM_DECK.dumps(next_system)}
    except InputError:  # a namelist gave a name or a number that is too long for its columns
        return {"OUTFIL": SYSTEM_DECK.dumps(next_system, namelist=True)}
