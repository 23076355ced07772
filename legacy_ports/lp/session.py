"""The one route to HiGHS, by highspy. Every status that it returns is checked."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Self

import numpy as np

from legacy_ports.lp.problem import Floats, Indices, LinearProgram
from legacy_ports.lp.solution import Status

_STATUSES: dict[str, Status] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kTimeLimit": "iteration_limit",
    "kIterationLimit": "iteration_limit",
    "kSolutionLimit": "iteration_limit",  # the limit on nodes
    "kInterrupt": "iteration_limit",
}
_STANDARD_OUTPUT = 1
_DEVEX = 1  # steepest-edge weights cost more to set up for a given basis than they save


class Refused(ArithmeticError):
    """HiGHS would not take a program, a row, a basis or an option."""


class Session:
    """HiGHS, holding one program, which it minimises. Use it in a `with` block.

    Raises Refused for a program that HiGHS does not take, as one with a coefficient above 1e15.
    """

    def __init__(self, problem: LinearProgram, **options: bool | float | str) -> None:
        import highspy

        self.problem, self._highspy = problem, highspy
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.set(output_flag=False, **options)
        matrix, (rows, columns) = problem.matrix, problem.shape
        status = self._highs.passModel(
            columns,
            rows,
            len(matrix.values),
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,  # the objective's constant
            -problem.cost if problem.maximise else problem.cost,
            problem.lower,
            problem.upper,
            problem.row_lower,
            problem.row_upper,
            matrix.column_starts().astype(np.int32),
            matrix.rows.astype(np.int32),
            matrix.values,
            problem.integer.astype(np.int32),
        )
        self._check(status, "the program")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._highs.clear()  # it refers to itself, and would hold its memory until a collection

    def set(self, **options: bool | float | str) -> None:
        for name, value in options.items():
            self._check(self._highs.setOptionValue(name, value), f"the option {name}")

    def stop_when(self, is_over: Callable[[], bool]) -> None:
        """Have branch and bound ask this often."""
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(is_over()))

    def run(self, seconds: float | None = None) -> Status:
        """Go on from where the last run stopped, for so many more seconds at most."""
        is_integer = self.problem.integer.any()
        if seconds is not None:  # the simplex method's clock runs on from one run to the next
            self.set(time_limit=seconds + (0.0 if is_integer else self._highs.getRunTime()))
        with _standard_output_discarded() if is_integer else nullcontext():
            has_failed = self._highs.run() == self._highspy.HighsStatus.kError
        status = _STATUSES.get(self._highs.getModelStatus().name, "inaccurate")
        return "inaccurate" if has_failed else status

    def restart(self) -> None:
        self._check(self._highs.clearSolver(), "a fresh start")

    def point(self) -> Floats | None:
        """The variables, if there is a solution: for an integer program, a feasible one."""
        found = self._highs.getSolution()
        if self.problem.integer.any():
            feasible = self._highspy.SolutionStatus.kSolutionStatusFeasible
            if self._highs.getInfo().primal_solution_status != feasible:
                return None
        return np.array(found.col_value) if found.value_valid else None

    def duals(self) -> Floats | None:
        found = self._highs.getSolution()
        is_whole = found.dual_valid and len(duals := found.row_dual) == self.problem.shape[0]
        return np.array(duals) if is_whole else None

    def dual_ray(self) -> Floats | None:
        status, found, ray = self._highs.getDualRay()
        return np.asarray(ray) if found and status != self._highspy.HighsStatus.kError else None

    def integer_bound(self) -> float:
        """What branch and bound has proven so far."""
        return float(self._highs.getInfo().mip_dual_bound)

    def add_row(self, columns: Indices, upper: float) -> None:
        """The sum of these columns is at most `upper`."""
        ones, numbers = np.ones(columns.size), columns.astype(np.int32)
        self._check(self._highs.addRow(-np.inf, upper, columns.size, numbers, ones), "a row")

    def basis(self) -> Any:
        return self._highs.getBasis()

    def start_from(self, basis: Any) -> None:
        self._check(self._highs.setBasis(basis), "the basis")
        self.set(simplex_dual_edge_weight_strategy=_DEVEX)

    def basic_variables(self) -> Indices:
        """The basic columns and, as -1 - row, the basic rows."""
        status, variables = self._highs.getBasicVariables()
        self._check(status, "a question on its basis")
        return np.asarray(variables, np.intp)

    def start_from_variables(self, variables: Indices) -> None:
        """HiGHS makes up what these basic columns and rows lack of a basis."""
        kinds, (row_count, column_count) = self._highspy.HighsBasisStatus, self.problem.shape
        columns, rows = [kinds.kLower] * column_count, [kinds.kNonbasic] * row_count
        for number in variables.tolist():
            if number >= 0:
                columns[number] = kinds.kBasic
            else:
                rows[-1 - number] = kinds.kBasic
        basis = self._highspy.HighsBasis()
        basis.col_status, basis.row_status, basis.alien = columns, rows, True
        self.start_from(basis)

    def _check(self, status: object, what: str) -> None:
        if status == self._highspy.HighsStatus.kError:
            raise Refused(f"HiGHS refused {what}")


@contextmanager
def _standard_output_discarded() -> Iterator[None]:
    """Some versions' branch and bound prints debugging lines from C, whatever the options say."""
    c_library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    try:
        saved = os.dup(_STANDARD_OUTPUT)
    except OSError:  # there is no standard output to protect
        yield
        return
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
        yield
    finally:
        c_library.fflush(None)
        os.dup2(saved, _STANDARD_OUTPUT)
        os.close(saved)
