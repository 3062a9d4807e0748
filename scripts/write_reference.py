"""Writes docs/scenario.md, the reference of scenario keys, from the settings themselves."""

import ast
import inspect
import json
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from scenarios.files import write_atomically
from scenarios.settings import Settings
from scenarios.settings.keys import parts_of, section_in
from scenarios.settings.section import Section

PAGE = Path(__file__).parents[1] / "docs" / "scenario.md"

INTRODUCTION = """\
# Scenario keys

<!-- Written by scripts/write_reference.py from the docstrings in scenarios/settings. -->

A scenario is a TOML file. It needs `sites.file` and, if there are stores, one source of `[roads]`.
A key with no default is off or unlimited until you set it. An unknown key is an error.

`--set KEY=VALUE` changes any key for one run, as in `--set policy.min_soc=0.1`. A path in the file
is relative to the file, and a path in `--set` to the working folder. Setting one source of roads
with `--set` replaces the others.
"""


def docstrings(section: type[Section]) -> dict[str, str]:
    """The text under each field: a section's own first, then those that it inherits."""
    own = [base for base in section.__mro__ if issubclass(base, Section)]
    definitions = [ast.parse(textwrap.dedent(inspect.getsource(base))).body[0] for base in own]
    return {
        ast.unparse(field.target): " ".join(ast.literal_eval(text.value).split())
        for definition in definitions
        for field, text in pairwise(ast.iter_child_nodes(definition))
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


def default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "" if field.default in (None, (), {}, "") else f"`{json.dumps(field.default)}`"


def choices(annotation: Any) -> str:
    literals = [part for part in parts_of(annotation) if get_origin(part) is Literal]
    words = [f"`{word}`" for part in literals for word in get_args(part) if isinstance(word, str)]
    return f" Choices: {', '.join(words)}." if words else ""


def lines(section: type[Section], prefix: str = "") -> Iterator[str]:
    texts, inner = docstrings(section), []
    yield from ("| Key | Default | Meaning |", "|---|---|---|")
    fields = section.model_fields
    for name in dict.fromkeys([*(name for name in texts if name in fields), *fields]):
        field = fields[name]
        if own := section_in(field.annotation):
            inner.append((name, own, get_origin(field.annotation) is tuple))
        else:
            yield f"| `{name}` | {default(field)} | {texts[name]}{choices(field.annotation)} |"
    for name, own, is_list in inner:
        table = f"[[{prefix}{name}]]" if is_list else f"[{prefix}{name}]"
        about = " ".join(filter(None, [inspect.getdoc(own), texts.get(name)]))
        yield from ("", f"{'###' if prefix else '##'} `{table}`", "", about, "")
        yield from lines(own, f"{prefix}{name}.")


def reference() -> str:
    return "\n".join([INTRODUCTION, *lines(Settings)]) + "\n"


if __name__ == "__main__":
    write_atomically(PAGE, reference())
