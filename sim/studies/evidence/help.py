"""Help that several studies or results share, written once."""

import inspect
import textwrap
from collections.abc import Callable
from typing import TypeVar

Documented = TypeVar("Documented")


def with_help(**passages: str) -> Callable[[Documented], Documented]:
    """Put each passage in place of the line `{name}` in a section of a docstring."""

    def fill(thing: Documented) -> Documented:
        if thing.__doc__:  # there is none under `python -OO`
            text = inspect.cleandoc(thing.__doc__)
            for name, passage in passages.items():
                entries = textwrap.indent(inspect.cleandoc(passage), "    ")
                text = text.replace(f"    {{{name}}}", entries)
            thing.__doc__ = text
        return thing

    return fill
