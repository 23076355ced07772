"""The manual's examples run as shown, and its generated tables and links are current."""

import re
import shlex
import shutil
from pkgutil import resolve_name

import pytest

from cardio.detect import all_formats
from tests.conftest import FIXTURES, ROOT
from tests.docs.api import PAGE as API_PAGE
from tests.docs.api import api_page
from tests.docs.layouts import with_current_tables

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(FIXTURES.rglob("README.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
EXAMPLE = re.compile(r"^```(console|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def squeezed(text):
    return " ".join(text.split())


def check_session(session, pipedeck):
    for step in re.split(r"^\$ ", session.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, *shown = step.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        assert program == "pipedeck", command
        target = arguments[-1] if ">" in arguments else None
        ran = pipedeck(*(arguments[:-2] if target else arguments))
        if target:
            with open(target, "w") as file:
                file.write(ran.out)
        assert ran.status == 0 or "error" in step or "--help" in step, (command, ran.err)
        rest = squeezed(ran.out + " " + ran.err)
        for part in filter(None, map(squeezed, re.split(r"\.\.\.|\n", "\n".join(shown)))):
            assert part in rest, f"{command} does not print: {part}"
            rest = rest.partition(part)[2]


@each_page
def test_examples_run_as_shown(page, pipedeck, tmp_path, monkeypatch, capsys):
    shutil.copytree(FIXTURES, tmp_path / "fixtures", ignore=shutil.ignore_patterns("reference"))
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, example in EXAMPLE.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(example, str(page), "exec"), names)
            capsys.readouterr()
        else:
            check_session(example, pipedeck)


@each_page
def test_layout_tables_are_current(page):
    text = page.read_text("utf-8")
    assert text == with_current_tables(text), "run: make docs"


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def headings(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@each_page
def test_links_to_sections_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]*)#([^)]+)\)", page.read_text("utf-8"))
    lost = [at for file, at in links if at not in headings(page.parent / (file or page.name))]
    assert lost == []


@pytest.mark.parametrize(
    ("page", "package"),
    [
        ("wood", "wood"),
        ("kinney", "kinney"),
        ("simplx", "lp.simplx"),
        ("alperovits-shamir", "alperovits_shamir"),
    ],
)
def test_the_routines_are_where_the_manual_says(page, package):
    text = (ROOT / f"docs/fidelity-{page}.md").read_text("utf-8")
    section = text.partition("\n## Routines\n")[2].partition("\n## ")[0]
    names = re.findall(r"`(\w+\.[\w.]+)`", section)
    assert names
    for name in names:
        is_whole = name.startswith(("cardio.", "legacy_ports."))
        resolve_name(name if is_whole else f"legacy_ports.{package}.{name}")


def test_check_prints_the_slips_as_shown(pipedeck, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    deck = (FIXTURES / "schaake_lai/new_york.dat").read_text().replace("11600.0", "116OO.0")
    (tmp_path / "town.dat").write_text(deck.replace("20.0      16.0", "20.0      61.0"))
    printed = pipedeck("check", "town.dat").out
    assert f"```text\n{printed}```" in (ROOT / "docs/old-decks.md").read_text("utf-8")


def test_every_format_has_its_table():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [f.name for f in all_formats() if f"<!-- layout: {f.name} -->" not in manual] == []


def test_the_api_reference_is_current():
    assert API_PAGE.read_text("utf-8") == api_page(), "run: make docs"
