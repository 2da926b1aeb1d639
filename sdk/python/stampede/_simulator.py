"""One simulator of the C API, whose statuses and events become those of Python."""

from __future__ import annotations

import ctypes
import logging
import os
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Sequence
from typing import Any, NoReturn

from . import _library
from ._errors import Cancelled, Error, InputError, SimulationError, SimulationWarning
from ._library import library, text

Progress = Callable[[str, float], object]

_ERRORS: dict[int, type[Error]] = {_library.REFUSED: InputError, _library.CANCELLED: Cancelled}
_notes = logging.getLogger("stampede")


class _Inbox:
    """What a call has heard of, to be dealt with once it has returned."""

    def __init__(self) -> None:
        self.progress: Progress | None = None
        self.warnings: list[str] = []
        self.exception: BaseException | None = None

    def listen(self) -> Generator[int, Any, None]:
        # Ctrl-C strikes wherever Python next runs. In a plain function that could be before its `try`, where
        # ctypes would drop the exception; a generator resumes within its own.
        go_on = 1
        while True:
            try:
                while True:
                    event = (yield go_on).contents
                    self._take(event)
                    go_on = int(self.exception is None)
            except GeneratorExit:
                return
            except BaseException as exception:
                self.exception = exception
                go_on = 0

    def _take(self, event: _library.Event) -> None:
        if event.kind == _library.WARNING:
            self.warnings.append(text(event.text))
        elif event.kind == _library.NOTE:
            _notes.info("%s", text(event.text))
        elif self.progress is not None:
            self.progress(text(event.text), event.share)


def _callers_level() -> int:
    level, frame = 1, sys._getframe(1)
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    return level


class Simulator:
    """Threads take turns at it."""

    def __init__(self, trust: bool, threads: int, folders: Sequence[str | os.PathLike[str]]) -> None:
        self.handle = None
        self.inbox = _Inbox()
        listener = self.inbox.listen()
        next(listener)
        self._listen = _library.Listen(listener.send)
        self._lock = threading.RLock()
        self._is_busy = False
        names = (ctypes.c_char_p * len(folders))(*map(os.fsencode, folders))
        flags = _library.TRUST if trust else 0
        setup = _library.Setup(ctypes.sizeof(_library.Setup), flags, threads, len(folders), names, self._listen)
        self.handle = library.stampede_create(setup)
        if not self.handle:
            raise MemoryError

    def __del__(self, destroy: Callable[[object], None] = library.stampede_destroy) -> None:
        destroy(self.handle)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a circuit and its results cannot be pickled or copied; pass its text, or their arrays")

    def call(self, function: Callable[..., int], *arguments: object) -> None:
        inbox = self.inbox
        with self._lock:
            if self._is_busy:
                raise RuntimeError("a circuit cannot be used from its own progress function")
            try:
                self._is_busy = True
                status = function(self.handle, *arguments)
            finally:
                self._is_busy = False
            if not (status or inbox.warnings or inbox.exception):
                return
            error = inbox.exception or (self._last_error(status) if status else None)
            heard, inbox.warnings, inbox.exception = inbox.warnings, [], None
        for message in heard:
            warnings.warn(message, SimulationWarning, _callers_level())
        if error is not None:
            raise error

    def _last_error(self, status: int) -> Error:
        event = library.stampede_last_error(self.handle).contents
        error = _ERRORS.get(status, SimulationError)(text(event.text))
        error.file, error.line, error.column = text(event.file) or None, event.line or None, event.column or None
        return error
