"""Every public function and record says what it takes and gives, in numpydoc's form."""

import inspect
import re
from dataclasses import dataclass

import pytest
from numpydoc.docscrape import NumpyDocString

from tests.conftest import ROOT
from tests.docs.public import (
    INTERNAL_MODULES,
    PUBLIC_MODULES,
    field_names,
    is_function,
    public_objects,
)


def documented(parsed, *sections):
    """The names in these sections; one entry may have several, as in "start, end : str"."""
    entries = [entry for section in sections for entry in parsed[section]]
    return [name.strip(" *\\") for entry in entries for name in entry.name.split(",")]


def function_faults(function):
    parsed, signature = NumpyDocString(inspect.getdoc(function) or ""), inspect.signature(function)
    yield from name_faults(
        documented(parsed, "Parameters", "Other Parameters"), signature.parameters
    )
    gives_something = signature.return_annotation not in (None, "None")
    if gives_something and not (parsed["Returns"] or parsed["Yields"]):
        yield "has no Returns"
    if not any(">>>" in line for line in parsed["Examples"]):
        yield "has no Examples"


def class_faults(kind):
    """Properties may stand among the fields, and a base class documents its own."""
    parsed = NumpyDocString(inspect.cleandoc(kind.__doc__ or ""))
    names = documented(parsed, "Parameters", "Attributes")
    if (fields := field_names(kind)) is not None:
        bases = (NumpyDocString(inspect.cleandoc(base.__doc__ or "")) for base in kind.__mro__[1:])
        names += {name for base in bases for name in documented(base, "Attributes")} - set(names)
        yield from name_faults([n for n in names if n in fields or not hasattr(kind, n)], fields)
    elif "__init__" in vars(kind):
        yield from name_faults(documented(parsed, "Parameters"), inspect.signature(kind).parameters)


def name_faults(names, expected):
    yield from (f"leaves out {name}" for name in expected if name not in names)
    yield from (f"has no {name}" for name in names if name not in expected)
    yield from (f"repeats {name}" for name in sorted(set(names)) if names.count(name) > 1)


def faults(public):
    if not (is_function(public) or inspect.isclass(public)):
        return []  # a constant
    # A dataclass without a docstring is given its signature as one.
    if not public.__doc__ or public.__doc__.startswith(f"{public.__name__}("):
        return ["has no docstring"]
    return list(function_faults(public) if is_function(public) else class_faults(public))


@pytest.mark.parametrize("module", PUBLIC_MODULES)
def test_public_names_are_documented(module):
    found = {name: faults(public) for name, public in public_objects(module).items()}
    assert [f"{name} {fault}" for name, each in found.items() for fault in each] == []


def test_a_wrong_docstring_is_found():
    def loss(length, flow) -> float:
        """Head loss.

        Parameters
        ----------
        length, diameter : float
        """

    @dataclass
    class Reach:
        """A reach."""

        length: float

    assert faults(loss) == [
        "leaves out flow",
        "has no diameter",
        "has no Returns",
        "has no Examples",
    ]
    assert faults(Reach) == ["leaves out length"]


def test_every_package_that_exports_names_is_public_or_internal():
    exporting = {
        ".".join(path.parent.relative_to(ROOT).parts)
        for package in ("cardio", "legacy_ports")
        for path in (ROOT / package).rglob("__init__.py")
        if re.search(r"^__all__", path.read_text("utf-8"), re.MULTILINE)
    }
    assert exporting == {*PUBLIC_MODULES, *INTERNAL_MODULES}
