"""Counts and paths as messages show them."""

from pathlib import Path


def counted(number: int, thing: str) -> str:
    """`1 store`, `1,200 stores`."""
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the capitals of names and ids alone."""
    return text[:1].upper() + text[1:]


def shown_path(path: Path) -> str:
    """A path from the working folder if it lies inside, and otherwise as it is."""
    try:
        return str(path.relative_to(Path.cwd()))
    except (ValueError, OSError):
        return str(path)
