"""The shape of the code: what imports what, and when; names; sizes; who prints."""

import ast
import re
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module

import pytest

from tests.conftest import FIXTURES, ROOT

SOURCES = sorted([*ROOT.glob("cardio/**/*.py"), *ROOT.glob("legacy_ports/**/*.py")])
# A module's function has the module's name, unless another follows a dot.
ROUTINES = {
    "schaake_lai": "ncost orglp lprog monitor demcap cost select new",
    "kinney": "lakmlp pipsiz sacq lpftn leoans outfil",
    "wood": "optimizer.wood gradient",
    "alperovits_shamir": "lpg",
}


def part_of(names):
    return names[0] if names[0] == "cardio" else [*names, "__init__"][1].removesuffix(".py")


@cache
def nodes(path):
    return list(ast.walk(ast.parse(path.read_text("utf-8"))))


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def imports(path):
    """Each dotted name that is imported, in a function or for a type checker too."""
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_modules_import_each_other_in_a_circle():
    modules = set(map(module_of, SOURCES))
    imported = {
        module_of(path): {
            name if name in modules else name.rpartition(".")[0] for name in imports(path)
        }
        for path in SOURCES
    }
    # The one exception: Python and notebooks ask a result itself how it is shown.
    imported["legacy_ports.results.design"].remove("legacy_ports.handover.notebook")
    TopologicalSorter(imported).prepare()  # its CycleError names the circle


def test_nothing_private_is_imported_from_scipy():
    names = {name for path in SOURCES for name in imports(path)}
    assert [name for name in names if re.match(r"scipy\b.*\._", name)] == []


def test_no_source_file_is_long():
    assert [path for path in SOURCES if path.read_bytes().count(b"\n") > 400] == []


@pytest.mark.parametrize("port", ROUTINES)
def test_each_port_has_its_routines_and_the_same_companions(port):
    folder = ROOT / "legacy_ports" / port
    assert {"network", "departures", "report"} <= {path.stem for path in folder.iterdir()}
    for routine in ROUTINES[port].split():
        module, _, function = routine.partition(".")
        assert callable(getattr(import_module(f"legacy_ports.{port}.{module}"), function or module))


def test_only_the_command_prints_and_only_cardio_opens_files():
    wrong = [
        f"{path.relative_to(ROOT)} calls {node.func.id}"
        for path in SOURCES
        if part_of(path.relative_to(ROOT).parts) not in ("cli", "cardio")
        for node in nodes(path)
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("print", "open")
        if "os.devnull" not in ast.unparse(node)
    ]
    assert wrong == []


@pytest.mark.parametrize(
    "arguments", [["ncost", "schaake_lai/new_york.dat"], ["wood", "wood/example.dat"]]
)
def test_a_small_deck_needs_numpy_alone(arguments):
    script = (
        f"import sys; from legacy_ports.cli import main; assert main({arguments}) == 0;"
        "assert not {'scipy', 'highspy', 'f90nml', 'tqdm', 'matplotlib', 'epanet_plus'}"
        " & sys.modules.keys()"
    )
    ran = subprocess.run([sys.executable, "-c", script], cwd=FIXTURES, capture_output=True)
    assert ran.returncode == 0, ran.stderr
