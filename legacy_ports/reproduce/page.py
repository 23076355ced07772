"""The comparison with the reports as one self-contained HTML page."""

import warnings
from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files
from itertools import islice

from cardio import imports
from cardio.errors import InputError, InputWarning
from legacy_ports.common.errors import NoSolution
from legacy_ports.common.workers import cores, parallel_map, unless_lost
from legacy_ports.reproduce.compare import Comparison, Reproduction, Runs
from legacy_ports.reproduce.listing import (
    HEADINGS,
    TALLIES,
    annotated,
    by_source,
    printed,
)
from legacy_ports.reproduce.published import MISPRINTED, Example, Value
from legacy_ports.reproduce.summary import (
    RESULT_HEADINGS,
    claim,
    other_values,
    result_rows,
)

_TITLE = "pipedeck against the published reports"
_MEANINGS = {
    "reproduced": "follows from published inputs, or from fitted ones that it did not help to fit",
    "unfitted": "is reproduced, and rests on no fitted input at all",
    "fitted": "was used to recover a lost input or convention, and so is no evidence",
    "differs": "is computed, and lies outside its tolerance; the computed value is pinned",
    "erratum": "is the authors' own error or misprint; the corrected value is checked",
    "slip": "was misread by the scan, as far as can be told; the corrected value is checked",
    "lost": "has nothing to be compared with: its inputs or its printed digits are lost",
    "mismatch": "is not what its status says, and fails the comparison",
}
_KINDS = {
    "result": "was computed by the report's program",
    "repeat": "is a result printed again",
    "input": "is an input, echoed",
    "arithmetic": "follows from printed figures alone",
}
_MISPRINT_TITLES = {"erratum": "The authors' errata", "slip": "Slips of the scan"}
_COSTS = {"port": "the port", "corrected": "corrected", "best": "best found"}
_NUMBERS = "number"
_MOST_WORKERS = 4


def page(reproductions: Sequence[Reproduction]) -> str:
    """The summary and any mismatch come first, then each report's examples, tables and errata."""
    style = files(__package__).joinpath("page.css").read_text("utf-8")
    body = list(_summary(reproductions))
    examples = [
        (example, each.runs) for each in reproductions for example in each.published.examples
    ]
    with parallel_map(_section, examples, min(cores(), _MOST_WORKERS)) as sections:
        for each in reproductions:
            body += _report(each, map(unless_lost, islice(sections, len(each.published.examples))))
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{_TITLE}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{_TITLE}</h1>",
            *body,
            "</body>\n</html>\n",
        ]
    )


def _summary(reproductions: Sequence[Reproduction]) -> Iterator[str]:
    has_failed = any(each.mismatches for each in reproductions)
    yield _tag("p", claim(reproductions), "verdict failed" if has_failed else "verdict")
    classes = ["", *[_NUMBERS] * (len(RESULT_HEADINGS) - 1)]
    yield _table(RESULT_HEADINGS, result_rows(reproductions), classes)
    yield _tag("p", other_values(reproductions), "note")
    for each in reproductions:
        for source, comparisons in by_source(each.mismatches).items():
            yield _tag("h3", f"Mismatch in {each.published.report}, {source}")
            yield _values(comparisons)
    for meanings in (_MEANINGS, _KINDS):
        terms = (_tag("dt", term) + _tag("dd", meaning) for term, meaning in meanings.items())
        yield f"<dl>{''.join(terms)}</dl>"
    links = (
        f'<a href="#{escape(each.published.folder.name)}">{escape(each.published.report)}</a>'
        for each in reproductions
    )
    yield f"<nav>{' &middot; '.join(links)}</nav>"
    if not imports.installed("plot"):
        yield _tag("p", "For the pictures, install the plot extra: pip install matplotlib", "note")


def _report(reproduction: Reproduction, examples: Iterable[str]) -> Iterator[str]:
    published = reproduction.published
    yield f'<h2 id="{escape(published.folder.name)}">{escape(published.report)}</h2>'
    yield from examples
    differing = [
        each._replace(value=each.value._replace(name=f"{each.value.source}, {each.value.name}"))
        for each in reproduction.comparisons
        if each.tally == "differs"
    ]
    if differing:
        yield f"<h3>Values that differ</h3>{_values(differing)}"
    yield "<h3>Published and computed values</h3>"
    for source, comparisons in by_source(reproduction.comparisons).items():
        counts = Counter(each.tally for each in comparisons)
        tally = ", ".join(f"{counts[name]} {name}" for name in TALLIES if counts[name])
        yield f"<details{' open' * bool(counts['mismatch'])}>"
        yield f"<summary>{escape(source)} {_tag('span', tally)}</summary>"
        yield f"{_values(comparisons)}</details>"
    for status in MISPRINTED:
        yield from _misprints([each for each in published.values if each.status == status])


def _misprints(values: Sequence[Value]) -> Iterator[str]:
    rows = [
        (
            f"{each.source}, {each.name}",
            printed(each.published),
            printed(each.corrected),
            each.reason,
        )
        for each in values
    ]
    if values:
        yield _tag("h3", _MISPRINT_TITLES[values[0].status])
        headings = ("value", "printed", "corrected", "reason")
        yield _table(headings, rows, ["", _NUMBERS, _NUMBERS, "prose"])


def _section(task: tuple[Example, Runs]) -> str:
    """One example, for a worker: the pictures take most of the time."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # given once already
        return "\n".join(_example(*task))


def _example(example: Example, runs: Runs) -> Iterator[str]:
    yield _tag("h3", example.name)
    costs = {} if example.published is None else {"published": f"{example.published:,}"}
    for name in example.costs:
        costs[_COSTS.get(name, name)] = _cost(example, runs, name)
    if costs:
        row = [example.unit, *costs.values()]
        yield _table(("cost in", *costs), [row], ["", *[_NUMBERS] * len(costs)])
    if example.fitted:
        yield _tag("p", f"Fitted to the published results: {example.fitted}.", "note")
    if example.note:
        yield _tag("p", example.note, "note")
    if imports.installed("plot"):
        yield from (_picture(runs, run, caption) for run, caption in example.pictures.items())


def _cost(example: Example, runs: Runs, name: str) -> str:
    """A design that fails its audit is marked, and is never the best found."""
    run = example.costs[name]
    cost = runs.cost(example, run)
    if cost is None:
        return "failed"
    if runs.is_feasible(run):
        return f"{cost:,.2f}"
    return "none that is feasible" if name == "best" else f"{cost:,.2f}, not feasible"


def _picture(runs: Runs, names: str, caption: str) -> str:
    """The picture of one run, or of several, named with blanks between them, side by side."""
    from legacy_ports.plots import picture

    try:
        results = [runs[name].result for name in names.split()]
    except (InputError, NoSolution):
        return _tag("p", f"No picture, as the run failed: {caption}", "note")
    result = results if len(results) > 1 else results[0]
    source = "data:image/svg+xml;base64," + b64encode(picture(result, "svg")).decode()
    image = f'<img alt="{escape(caption)}" src="{source}">'
    return f"<figure>{image}{_tag('figcaption', caption)}</figure>"


def _values(comparisons: Sequence[Comparison]) -> str:
    rows, notes = annotated(comparisons)
    tallies = [each.tally for each in comparisons]
    table = _table(HEADINGS, rows, ["", "", *[_NUMBERS] * 3, "prose"], tallies)
    return table + ("<ol>" + "".join(_tag("li", note) for note in notes) + "</ol>" if notes else "")


def _table(
    headings: Sequence[str],
    rows: Sequence[Sequence[object]],
    column_classes: Sequence[str],
    row_classes: Sequence[str] = (),
) -> str:
    def line(tag: str, cells: Iterable[object], kind: str = "") -> str:
        inner = "".join(_tag(tag, *cell) for cell in zip(cells, column_classes, strict=True))
        return f"<tr{_class(kind)}>{inner}</tr>\n"

    kinds = row_classes or [""] * len(rows)
    body = "".join(line("td", row, kind) for row, kind in zip(rows, kinds, strict=True))
    return f'<div class="scroll"><table>\n{line("th", headings)}{body}</table></div>'


def _tag(name: str, text: object, kind: str = "") -> str:
    return f"<{name}{_class(kind)}>{escape(str(text))}</{name}>"


def _class(kind: str) -> str:
    return f' class="{kind}"' if kind else ""
