"""The quick part of `python -m tests.hydraulics.random_decks 200`."""

import pytest

from tests.hydraulics.random_decks import judge, run_staging, worst_miss


@pytest.mark.parametrize(
    ("command", "count"),
    [("ncost", 20), ("expand", 8), ("staging", 20), ("heads", 20), ("wood", 8)],
)
def test_epanet_bears_out_every_verdict_and_corrected_is_never_worse(command, count, tmp_path):
    verdicts, wrong = judge(command, range(count), tmp_path)
    assert wrong == []
    assert verdicts["default", "feasible"] >= count / 3


def test_the_judge_fails_a_plan_that_is_undersized(tmp_path):
    *_, loadings = run_staging(0, as_published=True)
    assert worst_miss(loadings[-1], tmp_path) > 1
