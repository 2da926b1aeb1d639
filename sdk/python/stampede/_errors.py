"""What goes wrong."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Result


class Error(Exception):
    """`file`, `line` and `column` are None where they are not known. `result` holds what a run had computed."""

    file: str | None = None
    line: int | None = None
    column: int | None = None
    result: Result | None = None

    def __reduce__(self) -> tuple[object, ...]:
        # A worker's error must reach its parent process, and results do not leave theirs.
        return type(self), self.args, {"file": self.file, "line": self.line, "column": self.column}


class InputError(Error, ValueError):
    """The circuit or an argument is wrong, or is not supported."""


class SimulationError(Error, RuntimeError):
    """The simulation could not go on, or its results could not be written."""


class Cancelled(Error):
    """`Circuit.cancel` has ended the run."""


class SimulationWarning(UserWarning):
    """The run goes on, but its answer may not be the one that was meant."""
