"""The comparison with the reports as one self-contained HTML page."""

import warnings
from base64 import b64encode
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from jinja2 import PackageLoader

from cardio import imports
from cardio.errors import InputError, InputWarning
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.workers import cores, parallel_map, unless_lost
from legacy_ports.handover.document import templates
from legacy_ports.reproduce.compare import Comparison, Reproduction, Runs
from legacy_ports.reproduce.listing import (
    HEADINGS,
    TALLIES,
    annotated,
    by_source,
    printed,
)
from legacy_ports.reproduce.published import Example
from legacy_ports.reproduce.summary import (
    RESULT_HEADINGS,
    claim,
    other_values,
    result_rows,
)

_COSTS = {"port": "the port", "corrected": "corrected", "best": "best found"}
_MOST_WORKERS = 4


class _Shown(NamedTuple):
    """An example, its costs by their headings, and each picture's caption and SVG in base 64."""

    example: Example
    costs: dict[str, str]
    pictures: list[tuple[str, str | None]]


def page(reproductions: Sequence[Reproduction]) -> str:
    """The summary and any mismatch come first, then each report's examples, tables and errata."""
    tasks = [(example, each.runs) for each in reproductions for example in each.published.examples]
    with parallel_map(_shown, tasks, min(cores(), _MOST_WORKERS)) as shown:
        reports = [
            (each, list(map(unless_lost, islice(shown, len(each.published.examples)))))
            for each in reproductions
        ]
    environment = templates().overlay(loader=PackageLoader("legacy_ports.reproduce"))
    return environment.get_template("page.html").render(
        reproductions=reproductions,
        reports=reports,
        claim=claim(reproductions),
        result_rows=result_rows(reproductions),
        other_values=other_values(reproductions),
        has_pictures=imports.installed("plot"),
        HEADINGS=HEADINGS,
        RESULT_HEADINGS=RESULT_HEADINGS,
        annotated=annotated,
        by_source=by_source,
        differing=_differing,
        tally=_tally,
        misprints=_misprints,
    )


def _differing(reproduction: Reproduction) -> list[Comparison]:
    return [
        each._replace(value=each.value._replace(name=f"{each.value.source}, {each.value.name}"))
        for each in reproduction.comparisons
        if each.tally == "differs"
    ]


def _tally(comparisons: Sequence[Comparison]) -> str:
    counts = Counter(each.tally for each in comparisons)
    return ", ".join(f"{counts[name]} {name}" for name in TALLIES if counts[name])


def _misprints(reproduction: Reproduction, status: str) -> list[tuple[str, ...]]:
    return [
        (
            f"{each.source}, {each.name}",
            printed(each.published),
            printed(each.corrected),
            each.reason,
        )
        for each in reproduction.published.values
        if each.status == status
    ]


def _shown(task: tuple[Example, Runs]) -> _Shown:
    """One example, for a worker: the pictures take most of the time."""
    example, runs = task
    costs = {} if example.published is None else {"published": f"{example.published:,}"}
    captions = example.pictures if imports.installed("plot") else {}
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # given once already
        costs |= {_COSTS.get(name, name): _cost(example, runs, name) for name in example.costs}
        pictures = [(caption, _picture(runs, names)) for names, caption in captions.items()]
    return _Shown(example, costs, pictures)


def _cost(example: Example, runs: Runs, name: str) -> str:
    """A design that fails its audit is marked, and is never the best found."""
    run = example.costs[name]
    cost = runs.cost(example, run)
    if cost is None:
        return "failed"
    if runs.is_feasible(run):
        return f"{cost:,.2f}"
    return "none that is feasible" if name == "best" else f"{cost:,.2f}, not feasible"


def _picture(runs: Runs, names: str) -> str | None:
    """Of one run, or of several named with blanks between them; None if a run has failed."""
    from legacy_ports.plots import picture

    try:
        results = [runs[name].result for name in names.split()]
    except (InputError, NoSolution):
        return None
    return b64encode(picture(results if len(results) > 1 else results[0], "svg")).decode()
