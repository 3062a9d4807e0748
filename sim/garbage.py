"""Sparing the garbage collector work in which it would find nothing."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


@contextmanager
def rare_garbage_collection() -> Iterator[None]:
    """Imported modules and a large fleet's shifts outlive the young generations, and so set off one
    full collection after another: a fifth of the time for 1,000 trucks.
    """
    young, *older = gc.get_threshold()
    gc.set_threshold(young and max(young, _OBJECTS_BETWEEN_COLLECTIONS), *older)
    try:
        yield
    finally:
        gc.set_threshold(young, *older)
