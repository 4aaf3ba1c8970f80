"""How many cores there are to work on."""

from functools import cache


@cache
def usable_cores() -> int:
    """The cores that this process may use, which in a container are fewer than the host's."""
    import loky

    return int(loky.cpu_count())
