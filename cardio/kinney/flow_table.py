"""The flow rule as a namelist: a table of acres against flow."""

from collections.abc import Iterator
from itertools import pairwise

from cardio.cards.checked import RecordChecks
from cardio.cards.deck import DeckFormat
from cardio.cards.fields import Blanks
from cardio.cards.layout import CardEntry, Field, Layout, between
from cardio.cards.reader import Reader
from cardio.files import FilePath
from cardio.kinney.records import FlowTable

FLOW_RULE = Layout(
    "flow_rule",
    Field("acres", "F", "areas, in rising order", unit="acres", allowed=between(0, 1e9), many=True),
    Field("flows", "F", "the flow for each area", unit="cfs", allowed=between(0, 1e5), many=True),
)


def _parse(cards: Reader) -> FlowTable:
    card = cards.take(FLOW_RULE)
    card.require()
    acres, flows = card["acres"], card["flows"]
    if len(flows) != len(acres):
        card.reject("flows", f"{len(acres)} values, one for each area")
        card.require()
    for at, (before, area) in enumerate(pairwise(acres), 1):
        if area <= before:
            card.reject("acres", f"more than {before:g}", index=at)
        if flows[at] < flows[at - 1]:
            card.reject("flows", f"{flows[at - 1]:g} or more", index=at)
    for at, (area, flow) in enumerate(zip(acres, flows, strict=True)):
        if (area == 0) != (flow == 0):
            card.reject("flows", "a flow above 0" if area else "no flow for no acres", index=at)
    return FlowTable(acres=acres, flows=flows)


def _emit(table: FlowTable) -> Iterator[CardEntry]:
    yield FLOW_RULE.entry(acres=table.acres, flows=table.flows)


FLOW_TABLE = DeckFormat(
    "kinney_flow_rule",
    title="Kinney flow rule",
    command="kinney DECK --prices FILE --flow-rule",
    layouts=(FLOW_RULE,),
    parse=_parse,
    emit=_emit,
    is_companion=True,
    checks=RecordChecks(FlowTable),
)


def read_flow_table(path: FilePath, *, blanks: Blanks | None = None) -> FlowTable:
    """Read a table of acres against flow in ft³/s, in place of subroutine SACQ.

    Parameters
    ----------
    path : str or path
        A namelist; `-` is standard input.
    blanks : {"zero", "ignore"}, optional
        How to read blanks inside or after a number's digits; by default, an error where it matters.

    Returns
    -------
    FlowTable

    Raises
    ------
    InputError
        With the card, columns and field of every problem found.

    Examples
    --------
    >>> rule = read_flow_table("fixtures/kinney/flow_rule.nml")
    >>> round(rule(565.0), 2)
    7.61
    """
    return FLOW_TABLE.read(path, blanks=blanks)
