"""Computing each published value and holding it against the printed one."""

from collections import Counter
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from inspect import signature
from typing import Any, NamedTuple

from cardio.batch.digits import half_unit
from cardio.errors import InputError, Problem
from legacy_ports.common.errors import NoSolution
from legacy_ports.reproduce.names import look_up, nearest
from legacy_ports.reproduce.outcome import Outcome
from legacy_ports.reproduce.published import FILE_NAME, Example, Published, Value, agrees, is_number


class Comparison(NamedTuple):
    """A published value beside the computed one. `ok` is None for a lost value."""

    value: Value
    computed: Any
    ok: bool | None
    trouble: str = ""

    @property
    def tally(self) -> str:
        """What the value counts as: its status, unless it fails."""
        return "mismatch" if self.ok is False else self.value.status


class Runs:
    """The runs that one report's published.toml declares, each made once, when first needed."""

    def __init__(self, published: Published) -> None:
        self._published = published
        self._outcomes: dict[str, Outcome | InputError | NoSolution] = {}

    def __reduce__(self) -> tuple[type["Runs"], tuple[Published]]:
        """Another process makes the runs that it needs afresh."""
        return Runs, (self._published,)

    def __getitem__(self, name: str) -> Outcome:
        if name not in self._outcomes:
            try:
                self._outcomes[name] = self._run(**self._published.runs[name])
            except (InputError, NoSolution) as error:
                self._outcomes[name] = error
        outcome = self._outcomes[name]
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def cost(self, example: Example, run: str) -> float | None:
        """An example's cost by one of its runs; None if that fails."""
        try:
            cost = look_up(self[run].data, example.path)
        except (InputError, NoSolution, LookupError):
            return None
        return cost if is_number(cost) else None

    def is_feasible(self, run: str) -> bool:
        """Whether a run gives a design, and that design passes its audit."""
        try:
            result = self[run].result
        except (InputError, NoSolution):
            return False
        return result is not None and bool(result.audit.feasible)

    def _run(self, program: str = "", **options: Any) -> Outcome:
        function = self._program(program)
        _, *parameters = signature(function).parameters.values()
        known = [each.name for each in parameters if each.kind != each.VAR_KEYWORD]
        if known and len(known) == len(parameters):
            for key in sorted(options.keys() - set(known)):
                raise self._fault(f"{program} takes no {key}; the nearest is {nearest(key, known)}")
        try:
            return function(self._published.folder, **options)
        except InputError:
            raise
        except (TypeError, ValueError) as error:  # the arguments are the file's, and unchecked
            raise self._fault(f"{program} cannot run with these arguments: {error}") from error

    def _program(self, name: str) -> Callable[..., Outcome]:
        report = self._published.folder.name
        module = f"{__package__}.{report}"
        is_known = report.isidentifier() and find_spec(module)
        programs: dict[str, Callable[..., Outcome]]
        programs = getattr(import_module(module), "RUNS", {}) if is_known else {}
        if str(name) not in programs:
            advice = f"; the nearest is {nearest(str(name), list(programs))}" if programs else ""
            raise self._fault(f"no report named {report!r} has a program {name!r}{advice}")
        return programs[name]

    def _fault(self, message: str) -> InputError:
        return InputError(Problem(message, str(self._published.folder / FILE_NAME)))


class Reproduction(NamedTuple):
    """All the comparisons of one report."""

    published: Published
    runs: Runs
    comparisons: tuple[Comparison, ...]

    @property
    def mismatches(self) -> list[Comparison]:
        return [each for each in self.comparisons if each.ok is False]

    @property
    def counts(self) -> Counter[str]:
        return Counter(each.tally for each in self.comparisons)

    def counts_of(self, kind: str) -> Counter[str]:
        return Counter(each.tally for each in self.comparisons if each.value.kind == kind)

    @property
    def unfitted(self) -> int:
        """How many of the reproduced results rest on no fitted input."""
        reproduced = (each.value for each in self.comparisons if each.tally == "reproduced")
        return sum(value.kind == "result" and not value.rests_on for value in reproduced)


def reproduce(published: Published) -> Reproduction:
    runs = Runs(published)
    return Reproduction(published, runs, tuple(compare(value, runs) for value in published.values))


def compare(value: Value, runs: Runs) -> Comparison:
    if value.status == "lost":
        return Comparison(value, None, None)
    try:
        computed = look_up(runs[value.run].data, value.path)
    except (InputError, NoSolution, LookupError) as error:
        return Comparison(value, None, False, str(error).partition("\n")[0])
    allowance = value.allowance
    if value.status == "differs":
        allowance = half_unit(value.computed) if is_number(value.computed) else None
    return Comparison(value, computed, agrees(computed, value.target, allowance))
