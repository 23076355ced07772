"""`report_page`: a result in, a page out."""

from collections.abc import Sequence

from cardio.files import FilePath
from legacy_ports.handover.document import document
from legacy_ports.handover.provenance import Provenance, fingerprint
from legacy_ports.render.designs import design_of


def report_page(
    result: object, *, inputs: Sequence[FilePath] = (), command: str | None = None
) -> str:
    """The report of a design, as one HTML page that needs no other file and no network.

    It has the verdict and what was not checked, the bill of quantities, maps, the limits, the
    works list and the worst that each node and pipe sees, in the units of the network.

    Parameters
    ----------
    result
        What `design`, `branched`, `ncost`, `expand`, `wood`, `kinney` or `lpg` returned, or one
        of the functions of `legacy_ports.methods`.
    inputs : sequence of str or path, optional
        Files to list, each with the SHA-256 of what it holds at this call.
    command : str, optional
        The command or call that repeats the run.

    Returns
    -------
    str
        The page, to be saved as UTF-8.

    Raises
    ------
    TypeError
        If `result` is not a design.
    InputError
        If one of `inputs` cannot be read.

    Examples
    --------
    >>> from cardio.schaake_lai import read_lp_deck
    >>> from legacy_ports.schaake_lai import ncost
    >>> deck = "fixtures/schaake_lai/new_york.dat"
    >>> page = report_page(ncost(read_lp_deck(deck)), inputs=[deck])
    >>> "Bill of quantities" in page
    True
    """
    return document(design_of(result), Provenance(tuple(map(fingerprint, inputs)), command))
