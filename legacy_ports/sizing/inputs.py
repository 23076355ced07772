"""What a job is given, in whatever form: a study, a network, and tables."""

import inspect
import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, fields
from difflib import get_close_matches
from functools import wraps
from numbers import Number
from typing import Any, ParamSpec, TypeVar

from cardio import epanet
from cardio.epanet.engine import Engine
from cardio.epanet.inpfile import InpFile
from cardio.epanet.wntr_model import WntrModel, file_of_model, is_wntr_model
from cardio.errors import InputError, wrong_value
from cardio.files import FilePath
from cardio.sizing.columns import refuse
from cardio.tables import ColumnMap
from cardio.tables.sheet import Sheet
from legacy_ports.sizing.declared import FLAG, Declared, Kind, amount
from legacy_ports.sizing.study import read_study, without_rival_network

NetworkSource = InpFile | FilePath | WntrModel
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def _whole(text: str) -> int:
    if not text.isdecimal():
        raise ValueError(f"found {text!r}, expected a whole number")
    return int(text)


_PATH = Kind("FILE", "str", str, is_file=lambda _: True)
_TEXT = Kind("", "str", str)
_WHOLE = Kind("N", "int", _whole)
_NETWORK = {"network": _PATH, "nodes": _PATH, "links": _PATH}
_NETWORK |= {"units": Kind("", "str", str.upper), "crs": _TEXT}
_NETWORK |= {"columns": Kind("", "mapping", ColumnMap.parse)}
# Not `jobs`: a script must itself be written for several processes.
_SEARCH = {
    "time_limit": amount("S"),
    "starts": _WHOLE,
    "seed": _WHOLE,
    "bound": FLAG,
    "min_resilience": amount("R"),
    "tradeoff": _WHOLE,
    "point": Kind("K", "int or str", lambda text: text if text == "knee" else _whole(text)),
}
_ARGUMENT_OF = {"tradeoff": "points"}


def kinds_of(*records: type[Declared], names: Collection[str] | None = None) -> dict[str, Kind]:
    """By name, what each option of these records holds, or each of `names`."""
    declared = (each for record in records for each in record.options())
    return {name: option.kind for name, option in declared if names is None or name in names}


def takes_study(
    command: str, kinds: Mapping[str, Kind]
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Has a function's argument `study` supply each argument that the caller does not."""

    def decorate(function: Callable[..., _Result]) -> Callable[..., _Result]:
        parameters = list(inspect.signature(function).parameters)
        search = {k: kind for k, kind in _SEARCH.items() if _ARGUMENT_OF.get(k, k) in parameters}
        keys = {**_NETWORK, **search, **kinds}

        @wraps(function)
        def run(*positional: Any, **named: Any) -> _Result:
            if (study := named.get("study")) is None:
                return function(*positional, **named)
            named = dict(zip(parameters, positional, strict=False)) | named
            given = [name for name, value in named.items() if value is not None]
            entries = without_rival_network(read_study(study, command, keys), given)
            kept = {_ARGUMENT_OF.get(k, k): entry.option(keys[k]) for k, entry in entries.items()}
            return function(**kept | {name: named[name] for name in given})

        return run

    return decorate


def read_inputs(
    network: NetworkSource | None, kinds: Mapping[str, Kind], options: Mapping[str, Any]
) -> tuple[InpFile, dict[str, Any]]:
    """The network, and the options with their tables read in its units. None is not given."""
    options = {name: value for name, value in options.items() if value is not None}
    _refuse_unknown(options, [*kinds, *_NETWORK], "")
    tables = {name: options.pop(name) for name in _NETWORK if name in options}
    with ColumnMap.of(tables.pop("columns", None)) as columns:
        if network is None and {"nodes", "links"} <= tables.keys():
            exists = bool(options.get("existing"))
            file = epanet.read_network_tables(**tables, need_diameters=exists, columns=columns)
        elif network is None or tables.keys() - {"crs"}:
            raise InputError("give one network: a file, or nodes and links with perhaps units")
        else:
            file = network_of(network)
        options = read_tables(kinds, options, file, columns)
        columns.refuse_unused()
    return file, options


def network_of(source: NetworkSource) -> InpFile:
    if isinstance(source, InpFile):
        return source
    if is_wntr_model(source):
        return file_of_model(source)
    if not isinstance(source, str | os.PathLike):
        expected = "a path, an InpFile or a WNTR model"
        raise InputError(f"network: found {type(source).__name__}, expected {expected}")
    return epanet.read_inp_file(source)


def read_tables(
    kinds: Mapping[str, Kind], options: Mapping[str, Any], network: InpFile, columns: Any
) -> dict[str, Any]:
    """The options with each table read, and each record made. Records stay as they are."""
    if not any(_is_unread(kinds[name], value) for name, value in options.items()):
        return dict(options)
    with Engine(network, with_solver=False) as engine:
        gravity = engine.description.options.specific_gravity
        terms = {"units": engine.units, "specific_gravity": gravity, "columns": columns}
        terms["ids"] = {*engine.node_ids, *engine.link_ids}
    return _read(kinds, options, terms)


def _is_unread(kind: Kind, value: Any) -> bool:
    if not (kind.read or kind.record):
        return False
    return not _is_a_list(value) or any(isinstance(row, Mapping | str | Number) for row in value)


def _is_a_list(value: Any) -> bool:
    return isinstance(value, Collection) and not (
        isinstance(value, str | Sheet | Mapping) or hasattr(value, "columns")
    )


def _rows(name: str, value: Any) -> Collection[Any]:
    if not (_is_a_list(value) and all(isinstance(row, Mapping | Declared) for row in value)):
        raise wrong_value(name, value, "a list of records or of dicts")
    return list(value)


def _by_heading(rows: Collection[Mapping[str, Any]]) -> dict[str, list[Any]]:
    headings = {heading: None for row in rows for heading in row}
    return {heading: [row.get(heading) for row in rows] for heading in headings}


def _read(
    kinds: Mapping[str, Kind], options: Mapping[str, Any], terms: Mapping[str, Any]
) -> dict[str, Any]:
    values = dict(options)
    for name, value in options.items():
        if not _is_unread(kind := kinds[name], value):
            continue
        if kind.record:
            values[name] = tuple(
                _record(kind.record, each, name, terms) for each in _rows(name, value)
            )
        elif kind.read:
            source = _by_heading(_rows(name, value)) if _is_a_list(value) else value
            values[name] = kind.read(source, **terms)
    return values


def _record(record: type[Declared], given: Any, name: str, terms: Mapping[str, Any]) -> Any:
    if not isinstance(given, Mapping):
        return given
    origin, kinds = getattr(given, "origin", name), kinds_of(record)
    _refuse_unknown(given, kinds, origin)
    if lacking := [f.name for f in fields(record) if f.default is MISSING and f.name not in given]:
        raise refuse(origin, f"needs {' and '.join(lacking)}")
    values = _read(kinds, given, terms)
    try:
        return record(**values)
    except InputError as error:
        raise refuse(origin, str(error)) from None


def _refuse_unknown(given: Collection[str], known: Collection[str], origin: str) -> None:
    for name in given:
        if name not in known:
            (nearest,) = get_close_matches(name, known, n=1, cutoff=0)
            raise refuse(origin, f"{name}: is not an option here; the nearest is {nearest}")
