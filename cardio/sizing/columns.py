"""The ranges that the columns of the sizing tables share, and the faults of their records."""

from cardio.errors import InputError

DIAMETERS = (0.01, 1e5)  # mm or inches, apart from 0
PRESSURE_HEADS = (-1e5, 1e5)


def refuse(origin: str, message: str) -> InputError:
    """The error for a record, which names its file and line if it came from one."""
    return InputError(f"{origin}: {message}" if origin else message)


def check_range(origin: str, name: str, value: float | None, limits: tuple[float, float]) -> None:
    least, most = limits
    try:
        in_range = value is None or least <= value <= most
    except TypeError:
        in_range = False
    if not in_range:
        raise refuse(
            origin, f"{name}: found {value!r}, expected a number from {least:g} to {most:g}"
        )
