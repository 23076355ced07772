"""A batch's checks as JUnit XML, which CI servers show as tests."""

from collections import Counter
from collections.abc import Sequence
from xml.etree import ElementTree

from cardio.errors import printable
from legacy_ports.cli.batch.worker import Done

_FAILURES = ("not feasible", "differs", "incomplete", "no answer")
_HEAD = '<?xml version="1.0" encoding="UTF-8"?>\n'
_SUITE = "pipedeck batch"


def is_junit_of_a_batch(path: str) -> bool:
    """The file says so itself, which spares the top of the user's project a ledger."""
    opening = f'{_HEAD}<testsuites>\n  <testsuite name="{_SUITE}"'.encode()
    with open(path, "rb") as file:
        return file.read(len(opening)) == opening


def junit_text(jobs: Sequence[Done]) -> str:
    """One test for each job. A job with nothing to be compared with is skipped, and not passed."""
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name=_SUITE)
    decks = [job for job in jobs if job.row["status"] != "skipped"]
    for job in decks:
        row = {key: printable(str(value)) for key, value in job.row.items()}
        group = row["command"] or "batch"
        case = ElementTree.SubElement(
            suite, "testcase", name=row["name"], classname=group, file=row["file"]
        )
        remarks = dict.fromkeys([row["message"], *map(printable, job.verdict.lines())])
        details = "\n".join(filter(None, remarks))
        if outcome := _outcome(job):
            message = row["check"] if row["status"] == "ok" else row["message"]
            ElementTree.SubElement(case, outcome, message=message).text = details
        else:
            ElementTree.SubElement(case, "system-out").text = details
    counts = Counter(map(_outcome, decks))
    suite.set("tests", str(len(decks)))
    for attribute, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        suite.set(attribute, str(counts[tag]))
    ElementTree.indent(root)
    return f"{_HEAD}{ElementTree.tostring(root, 'unicode')}\n"


def _outcome(job: Done) -> str | None:
    if job.row["status"] == "ok":
        return None if job.verdict.checked else "skipped"
    return "failure" if job.row["status"] in _FAILURES else "error"
