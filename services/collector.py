"""Python's garbage collector, in a process that reads one network after another."""

import gc

# Python's own figure is 10. With this one, a full pass comes about once in 700,000 new objects.
_YOUNG_PASSES_A_FULL_ONE = 100


def shorten_full_collections() -> None:
    """Call this once the libraries have loaded. Their objects are never garbage, so full passes then skip them.

    Reading a city's network would otherwise set off several such passes, which take longer than the reading does.
    """
    gc.freeze()
    gc.set_threshold(*gc.get_threshold()[:2], _YOUNG_PASSES_A_FULL_ONE)
