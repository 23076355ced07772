"""The library's messages name arguments; on the command line they are to name flags."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from cardio.errors import InputError
from legacy_ports.common.errors import NoSolution


def naming_flags(text: str, arguments: Sequence[str]) -> str:
    """An argument whose name is a plain word counts only where it heads the message, or is set."""
    text = re.sub(rf'\b({"|".join(arguments)})="(\w+)"', r"--\1 \2", text)
    anywhere = [rf"\b{name}\b" for name in arguments if "_" in name]
    leading = [rf"^{name}(?=: )" for name in arguments]
    return re.sub("|".join(anywhere + leading), lambda name: "--" + name[0].replace("_", "-"), text)


@contextmanager
def errors_naming_flags(arguments: Sequence[str]) -> Iterator[None]:
    try:
        yield
    except NoSolution as error:
        raise NoSolution(naming_flags(str(error), arguments)) from None
    except InputError as error:
        is_of_a_row = re.match(r".*, (line|row) \d+: [\w, ]+: ", str(error))  # it names columns
        if is_of_a_row or any(problem.file for problem in error.problems):
            raise
        raise InputError(naming_flags(str(error), arguments)) from None
