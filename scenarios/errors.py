"""The one error and the one warning that users' input can cause."""

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used.

    Attributes:
        problems: One message for each problem, with its place, its value and a remedy.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputWarning(UserWarning):
    """Input that can be used, but may not mean what its author intended."""


def warn(message: str) -> None:
    """Tell the user of doubtful input; the command line prints it on standard error."""
    warnings.warn(message, InputWarning, stacklevel=2)


def nearest_word(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` is most likely a slip for, if any is close."""
    matches = difflib.get_close_matches(word, list(known), n=1, cutoff=0.6)
    return matches[0] if matches else None
