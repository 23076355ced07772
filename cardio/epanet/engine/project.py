"""A toolkit project, opened on a user's file.

The engine reads a cleaned copy of the file in a private folder, so neither the file's path nor
its encoding matters and nothing is left behind. Its faults are mended here, once:

- it gives a constant-power pump in metric units 1.341 times too much head;
- it rejects the pump and MULTIPLY lines of EPANET 1, which EPANET 2.2 read;
- it reports a bad file only as "Error 200", with the cause in its report file;
- it misreads quoted IDs and drops the end of a long pattern line;
- it overruns its buffers on very long fields, and sets the process's numeric locale.
"""

import ctypes
import locale
import re
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cardio.epanet.engine.toolkit import (
    EN,
    FIRST_ERROR_CODE,
    EngineError,
    array_getter,
    functions,
    reworded,
)
from cardio.epanet.inpfile import InpFile
from cardio.epanet.mend import as_written, engine_line, mend
from cardio.epanet.rows import LINK_SECTIONS, Row, number
from cardio.errors import InputError
from cardio.imports import require
from cardio.network import UNITS, Units
from cardio.network.graph import Floats

_FLOW_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD", "CMS")
_MAX_ERRORS_SHOWN = 20
_MAX_FOLDER_NAME = 240  # the engine cuts a path at 259 bytes
_WORKING_FOLDER = threading.Lock()


class ToolkitProject:
    """The toolkit's project with its solver open. `notes` says what was mended in the file."""

    def __init__(self, file: InpFile, *, with_solver: bool = True) -> None:
        require("epanet")
        self.file = file
        self.mended = mend(file)
        self.rows = self.mended.rows
        self.notes = list(self.mended.notes)
        self._toolkit = functions()
        self._folder = tempfile.TemporaryDirectory(prefix="pipedeck-")
        self._handle: int | None = None
        self._statistic = ctypes.c_double()
        try:
            self._open(with_solver)
        except BaseException:
            self.close()
            raise
        self.node_count: int = self.call("getcount", EN.NODECOUNT)
        self.link_count: int = self.call("getcount", EN.LINKCOUNT)

    def close(self) -> None:
        self._release()
        self._folder.cleanup()

    @property
    def handle(self) -> int:
        if self._handle is None:
            raise ValueError("the engine is closed")
        return self._handle

    @property
    def units(self) -> Units:
        code = self.call("getflowunits")
        return next(UNITS[name] for name in _FLOW_UNITS if getattr(EN, name) == code)

    def rows_of(self, *sections: str) -> list[Row]:
        """The rows that the engine read under these headings, in the file's order."""
        return [row for row in self.rows if row.section in sections and not row.is_heading]

    def call(self, function: str, *arguments: object) -> Any:
        """The result of the toolkit's `EN_<function>`: None, one value or a tuple."""
        result = getattr(self._toolkit, "EN_" + function)(self.handle, *arguments)
        if result[0] >= FIRST_ERROR_CODE:
            raise self._error(result[0])
        if len(result) == 1:
            return None
        return result[1] if len(result) == 2 else tuple(result[1:])

    def solve_step(self) -> tuple[int, int]:
        """Solve at the current time. Returns EPANET's one warning code, and the time."""
        code, time = self._toolkit.EN_runH(self.handle)
        if code >= FIRST_ERROR_CODE:
            raise self._error(code)
        return code, time

    def statistic(self, code: int) -> float | None:
        """A statistic of the last solution, or None if the C functions are out of reach.

        The extension's own `EN_getstatistic` miscounts its arguments and cannot be called.
        """
        getter = array_getter("getstatistic")
        if getter is None:
            return None
        getter(self.handle, code, ctypes.addressof(self._statistic))
        return self._statistic.value

    def node_values(self, code: int) -> Floats:
        values = np.empty(self.node_count)
        self.filler("getnodevalues", code, values)()
        return values

    def link_values(self, code: int) -> Floats:
        values = np.empty(self.link_count)
        self.filler("getlinkvalues", code, values)()
        return values

    def filler(self, function: str, code: int, values: Floats) -> Callable[[], object]:
        """A quick call that fills `values`. It must outlive neither them nor the project."""
        if getter := array_getter(function):
            return partial(getter, self.handle, code, values.ctypes.data)
        return lambda: np.copyto(values, self.call(function, code))

    def _open(self, with_solver: bool) -> None:
        folder = Path(self._folder.name)
        (folder / "network.inp").write_bytes(self.mended.content)
        numeric_locale = locale.setlocale(locale.LC_NUMERIC)
        try:
            self._handle = self._toolkit.EN_createproject()[1]
            locale.setlocale(locale.LC_NUMERIC, "C")
            with _reachable(folder) as path:
                self.call("open", *(str(path / name) for name in ("network.inp", "report", "out")))
            self._restore_pump_power()
            if with_solver:
                self.call("openH")
        except EngineError as error:
            self._release()  # which flushes the report
            raise self._explained(error, (folder / "report").read_bytes()) from None
        finally:
            locale.setlocale(locale.LC_NUMERIC, numeric_locale)
        self.call("setreport", "MESSAGES NO")
        # A process that is killed cannot clean up. Windows keeps open files until `close`.
        shutil.rmtree(folder, ignore_errors=True)

    def _restore_pump_power(self) -> None:
        """The engine turns kW into hp on reading and again on solving; undo the first."""
        if not self.units.metric:
            return
        for link, row in enumerate(self.rows_of(*LINK_SECTIONS), 1):
            if row.section != "PUMPS":
                continue
            for keyword, value in zip(row.fields[3::2], row.fields[4::2], strict=False):
                rated = self.call("getlinkvalue", link, EN.PUMP_POWER) > 0
                if rated and keyword.upper().startswith("POWE") and (power := number(value)):
                    self.call("setlinkvalue", link, EN.PUMP_POWER, power)
                    self.notes.append(
                        f"pump {row.id} is given its rated {power:g} kW; "
                        "EPANET 2.3 on its own gives it 1.341 times that"
                    )

    def _release(self) -> None:
        if self._handle is None:
            return
        self._toolkit.EN_closeH(self._handle)
        self._toolkit.EN_close(self._handle)
        self._toolkit.EN_deleteproject(self._handle)
        self._handle = None

    def _error(self, code: int) -> EngineError:
        error = EngineError(f"{self.file.name}: {reworded(self._toolkit.EN_geterror(code)[1])}")
        error.code = code
        return error

    def _explained(self, error: EngineError, report: bytes) -> InputError:
        """The causes that the report gives for `error`, each at its line of the user's file."""
        rows: dict[tuple[str, str], list[Row]] = {}  # by the rule that they are in, and their echo
        rule = ""
        for row in self.rows:
            words = as_written(engine_line(row)).split()
            if row.section == "RULES" and row.begins("RULE"):
                rule = " ".join(words[1:])
            rows.setdefault(("", " ".join(words)), []).append(row)
            if row.section == "RULES":
                rows.setdefault((rule, _without_minutes(words)), []).append(row)
        text = as_written(report.decode(self.mended.encoding, "replace"))
        lines = [line.strip() for line in text.split("\n")]
        causes = []
        for line, echo in zip(lines, [*lines[1:], ""], strict=True):
            if not re.match(r"(Input )?Error \d+", line) or line.startswith(f"Error {error.code}:"):
                continue
            same = rows.get(("", " ".join(echo.split())), [])
            if named := re.search(r"following line of Rule (.*):$", line):
                same = rows.get((named[1], _without_minutes(echo.split())), same)
            same = [row for row in same if f"[{row.section}]" in line] or same
            cause = reworded(line).replace("following line of ", "")
            # Of two equal lines it is the later that repeats an ID.
            causes.append(
                self.file.locate(same[-1], cause) if same else f"{self.file.name}: {cause}"
            )
        causes = list(dict.fromkeys(causes))
        if len(causes) > _MAX_ERRORS_SHOWN:
            causes[_MAX_ERRORS_SHOWN:] = [f"and {len(causes) - _MAX_ERRORS_SHOWN} more errors"]
        return InputError("\n".join(causes) or str(error))


def _without_minutes(words: list[str]) -> str:
    """A line of a rule. The engine cuts a time at its colon as it reads it, and echoes it so."""
    return " ".join(word.partition(":")[0] for word in words)


@contextmanager
def _reachable(folder: Path) -> Iterator[Path]:
    """A path to `folder` that the engine can use.

    It is handed a path in UTF-8, which Windows, and any system in another locale, reads otherwise.
    A folder whose name is not short and plain is therefore made the working one for a moment.
    """
    if str(folder).isascii() and len(str(folder)) <= _MAX_FOLDER_NAME:
        yield folder
        return
    with _WORKING_FOLDER, chdir(folder):
        yield Path()
