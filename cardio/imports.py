"""What is imported late: the optional dependencies, and public names on their first use."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Literal

Extra = Literal["plot", "epanet", "gis"]

_MODULE_AND_PACKAGE = {
    "plot": ("matplotlib", "matplotlib"),
    "epanet": ("epanet_plus", "epanet-plus"),
    "gis": ("pyogrio", "pyogrio pyproj"),
}


class MissingExtra(ImportError):
    """An optional dependency is needed and is not installed."""


def installed(extra: Extra) -> bool:
    return find_spec(_MODULE_AND_PACKAGE[extra][0]) is not None


def require(extra: Extra) -> None:
    if not installed(extra):
        package = _MODULE_AND_PACKAGE[extra][1]
        raise MissingExtra(
            f"this needs the '{extra}' extra; install it with: pip install {package}"
        )


def lazy_names(package: str, modules: Mapping[str, Sequence[str]]) -> Callable[[str], object]:
    """A package's `__getattr__`, given the names that each of its modules provides."""

    def find(name: str) -> object:
        for module, names in modules.items():
            if name in names:
                return getattr(import_module(f"{package}.{module}"), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
