"""Phrases that messages share."""

from collections.abc import Sequence

MOST_NAMED = 8


def listed(kind: str, names: Sequence[object]) -> str:
    """Such as "junction 4", "junctions 4, 5, 6" or "junctions 1, 2, ... 8 and 90 more"."""
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    noun = f"{kind}s" if len(names) > 1 else kind
    shown = ", ".join(map(str, names[:MOST_NAMED]))
    return f"{noun} {shown}{more}"


def with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'AEIOUaeiou' else 'a'} {noun}"


def counted(count: int, noun: str, plural: str = "") -> str:
    """Such as "1 pipe" or "1,200 pipes"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def elapsed(seconds: float) -> str:
    """Elapsed time as EPANET prints it, such as 26:30."""
    minutes = round(seconds) // 60
    return f"{minutes // 60}:{minutes % 60:02d}"
