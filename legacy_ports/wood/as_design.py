"""The `Design` of `wood`, whose costs are yearly."""

from dataclasses import replace

from legacy_ports.results import Design, Table, Work
from legacy_ports.results.steady import SteadyCase, steady_design
from legacy_ports.wood.model import PRICE_EXPONENT
from legacy_ports.wood.result import WoodResult


def wood_design(result: WoodResult) -> Design:
    deck, network = result.deck, result.network
    cases = [SteadyCase(None, network, result.audit)]
    fixed = {str(number) for number in deck.fixed_pipes}
    # Eq. 27 prices every pipe at one rate for its length times a power of its diameter.
    weights = [pipe.length * pipe.diameter**PRICE_EXPONENT for pipe in network.pipes]
    rate = result.capital_cost / sum(weights)
    works = [
        Work(
            pipe=pipe.id,
            link=pipe.id,
            action="keep" if pipe.id in fixed else "new",
            product=f"{pipe.diameter:g} in",
            diameter=pipe.diameter,
            length=pipe.length,
            unit_cost=rate * pipe.diameter**PRICE_EXPONENT,
            cost=rate * weight,
        )
        for pipe, weight in zip(network.pipes, weights, strict=True)
    ]
    notes = ["Each price is the yearly payment on the pipe's capital cost."]
    if fixed:
        notes.append("The method charges for the pipes of fixed size too.")
    energy = result.total_cost - result.capital_cost
    design = steady_design(
        network,
        cases,
        kept=fixed,
        method="Design of a looped network, after Wood & Charles (1973)",
        warnings=result.warnings,
        total_cost=result.total_cost,
        cost_basis="dollars a year",
        works=(*works, Work(kind="energy", product="Energy lost in the pipes", cost=energy)),
        bill_notes=notes,
        inputs=[_settings(result)],
    )
    pipes = zip(design.all_links, deck.pipes, strict=True)
    return replace(design, all_links=[replace(k, present_diameter=p.diameter) for k, p in pipes])


def _settings(result: WoodResult) -> Table:
    deck, economics = result.deck, result.deck.economics
    return Table.of_settings(
        {
            "Method": "corrected" if result.corrected else "as the 1973 listing has it",
            "Sizes on offer": ", ".join(f"{size:g}" for size in deck.sizes) + " in",
            "Least diameter": f"{deck.limits.min_diameter:g} in",
            "Capital repaid": f"in {economics.life:g} years at {economics.interest:g}% a year",
            "Cost index": f"{economics.cost_index:g}",
            "Price of energy": f"{economics.electricity:g} dollars a kWh",
        }
    )
