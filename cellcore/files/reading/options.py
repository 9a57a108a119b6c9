"""What a user can say about a file, and how the reader asks when it needs to know."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cellcore.errors import InputError
from cellcore.names import listing


@dataclass(frozen=True)
class Options:
    columns: Mapping[str, str] = field(default_factory=dict)  # our name, and its header; "" for none
    transpose: bool | None = None  # a matrix has parts in its rows
    decimal: str | None = None  # "point" or "comma"
    dates: str | None = None  # "day-first" or "month-first"
    encoding: str | None = None
    sheet: str | None = None
    split_sequences: bool = False  # each distinct sequence in a log is a part of its own

    def __post_init__(self) -> None:
        for name, choices in (("decimal", ("point", "comma")), ("dates", ("day-first", "month-first"))):
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"--{name} must be {listing(choices, joiner='or')}, not '{getattr(self, name)}'.")


class Question(InputError):
    """A file can be read two ways. A page offers the choices, and a terminal names the flag."""

    def __init__(self, cause: str, option: str, choices: Sequence[str], column: str = "") -> None:
        flags = (
            f'--column "{column}={choice}"'
            if column
            else f'--{option} "{choice}"'
            if " " in choice
            else f"--{option} {choice}"
            for choice in choices
        )
        super().__init__(f"{cause} Say which with {listing(flags, 4, 'or')}.")
        self.cause, self.option, self.choices, self.column = cause, option, choices, column
