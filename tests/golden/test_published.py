"""Every value of every published.toml, and what the README and the manual claim of them."""

from collections import Counter
from functools import cache

import pytest

from cardio.batch.digits import half_unit
from legacy_ports.reproduce.compare import reproduce
from legacy_ports.reproduce.listing import printed
from legacy_ports.reproduce.published import MISPRINTED, read_published, report_folders
from legacy_ports.reproduce.summary import MOST_LISTED, claim, summary
from tests.conftest import FIXTURES, ROOT

REPORTS = {folder.name: read_published(folder) for folder in report_folders(FIXTURES)}
VALUES = [value for published in REPORTS.values() for value in published.values]
TABLES = {
    (name, value.source): None
    for name, published in REPORTS.items()
    for value in published.values
    if value.status != "lost"
}
LINES_OF_MAKE = 4  # three to set up the environment, and the path of the full report


@cache
def reproduction(report):
    return reproduce(REPORTS[report])


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize(("report", "source"), TABLES)
def test_table_matches_the_report(report, source):
    assert [each for each in reproduction(report).mismatches if each.value.source == source] == []


def test_a_correction_changes_the_printed_value():
    misprints = [value for value in VALUES if value.status in MISPRINTED]
    assert [value for value in misprints if value.corrected == value.published] == []


def test_no_lost_value_has_a_run_that_computes_it():
    lost = [value for value in VALUES if value.status == "lost" and value.run]
    assert {value.published for value in lost} == {"illegible"}


def test_a_stated_tolerance_is_wider_than_the_printed_digit():
    stated = [value for value in VALUES if value.tolerance and value.status != "lost"]
    assert [value for value in stated if value.tolerance <= half_unit(value.published)] == []


@pytest.mark.parametrize("report", REPORTS)
def test_no_value_is_counted_twice(report):
    names = [(value.source, value.name) for value in REPORTS[report].values]
    assert len(set(names)) == len(names)
    results = [each for each in REPORTS[report].values if each.kind == "result" and each.run]
    assert len({(value.run, value.path) for value in results}) == len(results)


def test_the_summary_fits_one_screen_and_has_every_table_that_differs():
    reproductions = [*map(reproduction, REPORTS)]
    lines = summary(reproductions)
    assert len(lines) + LINES_OF_MAKE <= 60
    assert max(map(len, lines)) <= 100
    assert squeezed(" ".join(lines)).startswith(claim(reproductions))
    for published in REPORTS.values():
        differing = [value for value in published.values if value.status == "differs"]
        counts = Counter(value.source for value in differing)
        for value in differing:
            shown = f"{printed(value.published)} -> {printed(value.computed)}"
            if counts[value.source] > MOST_LISTED:
                shown = f"{value.source}: {counts[value.source]} values"
            assert shown in "\n".join(lines)


@pytest.mark.parametrize("report", REPORTS)
def test_the_best_design_found_passes_its_audit(report):
    best = [each.costs["best"] for each in REPORTS[report].examples if "best" in each.costs]
    assert best
    assert [run for run in best if not reproduction(report).runs.is_feasible(run)] == []


def test_the_readme_claims_what_reproduce_prints():
    readme = (ROOT / "README.md").read_text("utf-8")
    reproductions = [*map(reproduction, REPORTS)]
    assert claim(reproductions) in squeezed(readme)
    for each in reproductions:
        example = each.published.examples[0]
        decimals = len(printed(example.published).partition(".")[2])
        port, best = (each.runs.cost(example, example.costs[name]) for name in ("port", "best"))
        row = f"| {example.published:,} | {port:,.{decimals}f} | {best:,.{decimals}f} |"
        assert f"{row} {example.fitted}" in readme
