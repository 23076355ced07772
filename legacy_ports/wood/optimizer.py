"""The whole run of Wood & Charles's program: which search gives the design, and its audit."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from cardio.network.graph import Floats
from cardio.wood import WoodDeck
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.signals import keep_result, was_cut_short
from legacy_ports.common.system360 import Arithmetic, is_system360
from legacy_ports.hydraulics import Audit, audit
from legacy_ports.wood import departures
from legacy_ports.wood.departures import Defect, audit_constants, exact_constants, listing_constants
from legacy_ports.wood.descent import Search, Stuck
from legacy_ports.wood.model import UNSOLVABLE, CostModel, Design
from legacy_ports.wood.network import check_source, designed_network
from legacy_ports.wood.result import WoodResult
from legacy_ports.wood.state import History, Progress


class _FinishedSearch(NamedTuple):
    model: CostModel
    design: Design
    history: History
    audit: Audit
    warnings: tuple[str, ...] = ()


def wood(
    deck: WoodDeck,
    *,
    corrected: bool = False,
    as_published: bool = False,
    progress: Progress | None = None,
    arithmetic: Arithmetic = "double",
) -> WoodResult:
    """Choose a commercial size for each pipe, for a low annual cost within the pressure limits.

    The cost is that of the pipes and of the energy lost in them (Wood & Charles 1973, Eq. 27).
    The search is local, so a cheaper design may exist.

    Parameters
    ----------
    deck : WoodDeck
        The network, its starting diameters, the limits and the prices.
    corrected : bool
        Follow the report's text, and end with a local and a tabu search. Otherwise the search
        takes the listing's path, defects and all, unless that leads to no valid design.
    as_published : bool
        Give the listing's design even if it misses a limit. The audit then says so.
    progress : callable, optional
        Is called with the name of the stage in hand and the part of it that is done, 0 to 1.
    arithmetic : {"double", "s360"}
        "s360" chops the constants of the 1973 search as the IBM System/360 did. That gives an old
        printout's last digits, and can change the design. The corrected search ignores it.

    Returns
    -------
    WoodResult
        Diameters in inches, flows, pressures in psi, and costs in dollars a year.

    Raises
    ------
    NoSolution
        If no design within the limits is found.
    ValueError
        If `arithmetic` is neither of its two values, or `corrected` and `as_published` are both
        set.

    Examples
    --------
    >>> from cardio.wood import read_wood_deck
    >>> result = wood(read_wood_deck("fixtures/wood/example.dat"), arithmetic="s360")
    >>> result.diameters[:5], round(result.total_cost, 2)
    ((6.0, 6.0, 6.0, 18.0, 20.0), 13970.22)
    """
    if corrected and as_published:
        raise ValueError("found both corrected and as_published, expected one of them")
    constants = listing_constants(deck, system360=is_system360(arithmetic))
    progress = progress or (lambda stage, share: None)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            check_source(CostModel(deck, exact_constants(deck)))
            run = _search(CostModel(deck, constants), progress, corrected, as_published)
    except (FloatingPointError, np.linalg.LinAlgError):
        raise NoSolution(UNSOLVABLE) from None

    design = run.design
    return WoodResult(
        deck=deck,
        corrected=corrected,
        diameters=tuple(design.diameters.tolist()),
        flows=tuple(design.flows.tolist()),
        pressures=tuple(design.pressures.tolist()),
        capital_cost=float(run.model.capital_costs(design.diameters).sum()),
        total_cost=design.cost,
        evaluations=tuple(run.history.evaluations),
        network=designed_network(deck, design),
        audit=run.audit,
        warnings=(*run.warnings, *departures.unused_pressures(deck), *run.audit.warnings),
    )


def _search(
    listed: CostModel, progress: Progress, corrected: bool, as_published: bool
) -> _FinishedSearch:
    """The listing's design where it is sound or is asked for, and otherwise the corrected one."""
    rivals = []
    try:
        run = _run_as_listed(listed, progress)
    except Stuck as stuck:
        reason = str(stuck)
    else:
        if as_published or run.audit.feasible:
            return _improved(run, progress) if corrected else run
        reason = "; ".join(run.audit.faults)
        rivals.append(run.design.diameters)
    run = _run_corrected(listed.deck, progress, *rivals)
    if corrected:
        return run
    return run._replace(warnings=(departures.no_valid_design(reason), *run.warnings))


def _run_as_listed(model: CostModel, progress: Progress) -> _FinishedSearch:
    """The listing's design, in its own constants. Raises Stuck if it would print none."""
    search = Search(model, corrected=False)
    warnings = list(departures.mended(model.deck, repaired=not search.state.accepted.feasible))
    design = search.run(partial(progress, "1973 search"))
    warnings += [defect.warning for defect in Defect if defect in search.rules.met]
    if model.deck.flow_unit == "GPM":
        warnings.append(Defect.GPM_CONSTANT.warning)
    return _audited(model, design, search.history, *warnings)


def _improved(default: _FinishedSearch, progress: Progress) -> _FinishedSearch:
    """The corrected design, at no more than the cost of the listing's, which is feasible."""
    listed, design = default.model, default.design
    keep_result()
    with suppress(NoSolution):
        run = _run_corrected(listed.deck, progress, design.diameters)
        if run.design.cost <= design.cost:
            return run
        if was_cut_short():
            return default
        repriced = listed.converged(run.design.diameters)
        if repriced.cost < design.cost:
            run.history.record("local", repriced)
            run.history.accept(repriced)
            default = run._replace(model=listed, design=repriced)
    return default._replace(warnings=(departures.BY_LISTING_CONSTANTS,))


def _run_corrected(deck: WoodDeck, progress: Progress, *rivals: Floats) -> _FinishedSearch:
    """By Eq. 26 or, where its 1% decides whether a limit is met, by the audit's own formula."""
    with suppress(NoSolution):
        run = _descend_and_refine(CostModel(deck, exact_constants(deck)), progress, *rivals)
        if run.audit.feasible:
            return run
        rivals = (*rivals, run.design.diameters)
    run = _descend_and_refine(CostModel(deck, audit_constants(deck)), progress, *rivals)
    return run._replace(warnings=(departures.BY_AUDIT_CONSTANTS,))


def _descend_and_refine(model: CostModel, progress: Progress, *rivals: Floats) -> _FinishedSearch:
    """The report's method, then local searches from its design, the rivals and the deck's own."""
    from legacy_ports.wood.local_search import refine  # the 1973 search starts faster without it

    search = Search(model, corrected=True)
    with suppress(Stuck):  # the local search rounds and repairs whatever it has reached
        search.run(partial(progress, "corrected search"))
    starts = [search.state.accepted.diameters, *rivals, model.start]
    return _audited(model, refine(model, starts, search.history, progress), search.history)


def _audited(model: CostModel, design: Design, history: History, *warnings: str) -> _FinishedSearch:
    checked = audit(designed_network(model.deck, design))
    return _FinishedSearch(model, design, history, checked, warnings)
