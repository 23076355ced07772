"""Reading published.toml: the values that a report prints, and how to compute each."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from cardio.batch.digits import half_unit, within
from cardio.errors import InputError, Problem, quoted
from cardio.files import load
from legacy_ports.reproduce.names import nearest

STATUSES = ("reproduced", "fitted", "differs", "erratum", "slip", "lost")
MISPRINTED = ("erratum", "slip")
KINDS = ("result", "repeat", "input", "arithmetic")
FILE_NAME = "published.toml"
_SECTIONS = ("report", "run", "value", "table", "example")


class Value(NamedTuple):
    """One printed value. Real numbers are Decimals, which remember their printed digits."""

    source: str
    name: str
    published: Any
    status: str = "reproduced"
    run: str = ""
    path: str = ""
    corrected: Any = None
    tolerance: Decimal | int | None = None
    cause: str = ""
    reason: str = ""
    rests_on: str = ""
    kind: str = "result"
    computed: Any = None
    """What the port gives for a value that differs; it is pinned, so that a change fails."""

    @property
    def target(self) -> Any:
        """What the computed value is held against."""
        if self.status == "differs":
            return self.computed
        return self.corrected if self.status in MISPRINTED else self.published

    @property
    def allowance(self) -> float | None:
        """The stated tolerance, or else half a unit of the last printed digit."""
        printed = self.corrected if self.status in MISPRINTED else self.published
        if self.status == "lost" or not is_number(printed):
            return None
        return half_unit(printed) if self.tolerance is None else float(self.tolerance)


class Example(NamedTuple):
    """A worked example: its published cost, the runs to set beside it, and the runs to draw.

    `fitted` names, in a few words, the lost inputs that were fitted to this example's results.
    """

    name: str
    unit: str = ""
    published: Decimal | int | None = None
    costs: Mapping[str, str] = {}
    path: str = "total_cost"
    pictures: Mapping[str, str] = {}
    note: str = ""
    fitted: str = ""


class Published(NamedTuple):
    """The published.toml of one report, whose folder is named after its package."""

    folder: Path
    report: str
    runs: Mapping[str, Mapping[str, Any]]
    values: tuple[Value, ...]
    examples: tuple[Example, ...]

    @property
    def year(self) -> str:
        return "".join(filter(str.isdigit, self.report))


def fixtures_folder() -> Path:
    """The fixtures inside an installed package, or those of the checkout."""
    package = Path(__file__).parent.parent
    packaged = package / "fixtures"
    return packaged if packaged.is_dir() else package.parent / "fixtures"


def report_folders(fixtures: Path) -> list[Path]:
    return sorted(path.parent for path in fixtures.glob(f"*/{FILE_NAME}"))


def read_published(folder: Path) -> Published:
    source = load(folder / FILE_NAME)
    try:
        document = tomllib.loads("\n".join(source.lines), parse_float=Decimal)
        runs = {name: plain(run) for name, run in document.get("run", {}).items()}
        entries = [*document.get("value", [])]
        for table in document.get("table", []):
            entries += _cells(table)
        values = tuple(_value(entry, runs) for entry in entries)
        examples = tuple(_example(entry, runs) for entry in document.get("example", []))
        mistyped = [key for key in document if get_close_matches(key, _SECTIONS, cutoff=0.8)]
        _refuse_unknown("key", mistyped, _SECTIONS)
        return Published(folder, str(document["report"]), runs, values, examples)
    except KeyError as error:
        raise InputError(Problem(f"the key {error} is missing", source.name)) from None
    except (AttributeError, TypeError) as error:
        message = f"an entry has the wrong type, or lacks a key: {error}"
        raise InputError(Problem(message, source.name)) from None
    except ValueError as error:
        raise InputError(Problem(str(error), source.name)) from None


def is_number(item: Any) -> bool:
    return isinstance(item, int | float | Decimal) and not isinstance(item, bool)


def agrees(computed: Any, target: Any, allowance: float | None) -> bool:
    """Whether a number is within the allowance of its target, or anything else equals it."""
    if allowance is None:
        return bool(computed == plain(target))
    return is_number(computed) and within(computed, target, allowance)


def plain(item: Any) -> Any:
    """The same data with floats for Decimals."""
    if isinstance(item, dict):
        return {key: plain(each) for key, each in item.items()}
    if isinstance(item, list):
        return [plain(each) for each in item]
    return float(item) if isinstance(item, Decimal) else item


def _cells(table: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A table's values. A cell inherits from its column, and a column from its table."""
    shared = {key: item for key, item in table.items() if key not in ("columns", "rows")}
    columns = table.get("columns", [{}])
    for row, cells in table["rows"].items():
        cells = cells if "columns" in table else [cells]
        if len(cells) != len(columns):
            raise ValueError(f"row {row} of {table['source']} needs {len(columns)} cells")
        for column, cell in zip(columns, cells, strict=True):
            if cell == "":
                continue
            entry = shared | column
            for key, joint in (("name", ", "), ("path", ".")):
                entry[key] = joint.join(part[key] for part in (shared, column) if part.get(key))
            entry |= cell if isinstance(cell, dict) else {"published": cell}
            for key in ("name", "path", "run"):
                entry[key] = entry.get(key, "").replace("{row}", row)
            yield entry


def _value(entry: dict[str, Any], runs: Mapping[str, Any]) -> Value:
    place = f"{entry['source']}, {entry['name']}"
    _refuse_unknown(f"key of {place}", entry, Value._fields)
    value = Value(**entry)
    _refuse_unknown(f"status of {place}", [value.status], STATUSES)
    _refuse_unknown(f"kind of {place}", [value.kind], KINDS)
    if value.run and value.status != "lost":
        _refuse_unknown(f"run of {place}", [value.run], list(runs))
    if value.tolerance is not None and value.status == "reproduced":
        value = value._replace(cause=value.cause or value.reason)
    if need := _first_need(value):
        raise ValueError(f"{place} needs {need}")
    return value


def _first_need(value: Value) -> str | None:
    status = value.status
    texts = (value.source, value.name, value.path, value.cause, value.reason, value.rests_on)
    figures = (value.published, value.corrected, value.computed, value.tolerance)
    reals = [each for each in figures if isinstance(each, Decimal)]
    has_sound_tolerance = value.tolerance is None or is_number(value.tolerance)
    rules = (
        (all(isinstance(text, str) for text in texts), "quotes around its text"),
        (all(each.is_finite() for each in reals), "finite numbers"),
        (status == "lost" or (value.run and value.path), "a run and a path"),
        (status in ("reproduced", "fitted") or value.reason, "a reason"),
        (status not in MISPRINTED or value.corrected is not None, "a corrected value"),
        (status != "differs" or value.computed is not None, "its computed value, to pin it"),
        (has_sound_tolerance, "a number for its tolerance"),
        (value.tolerance is None or value.cause, "a cause for its tolerance"),
    )
    need = next((need for holds, need in rules if not holds), None)
    if need is None and status == "differs":
        is_close = agrees(plain(value.computed), value.published, value.allowance)
        return "another status, as its computed value is within tolerance" if is_close else None
    return need


def _example(entry: dict[str, Any], runs: Mapping[str, Any]) -> Example:
    _refuse_unknown(f"key of the example {entry['name']}", entry, Example._fields)
    example = Example(**entry)
    named = [*example.costs.values(), *" ".join(example.pictures).split()]
    _refuse_unknown(f"run of the example {example.name}", named, list(runs))
    if example.published is not None and not is_number(example.published):
        raise ValueError(f"the example {example.name} needs a number for its published cost")
    return example


def _refuse_unknown(what: str, words: Iterable[str], known: Sequence[str]) -> None:
    for word in words:
        if word not in known:
            advice = f"; the nearest is {nearest(str(word), known)}" if known else ""
            raise ValueError(f"{quoted(str(word))} is no known {what}{advice}")
