"""A circuit that can be altered and run again."""

from __future__ import annotations

import ctypes
import os
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Union

from . import _library
from ._errors import Error, InputError
from ._library import library, text
from ._results import Result, Stored
from ._simulator import Progress, Simulator

FilePath = Union[str, "os.PathLike[str]"]
Setting = Union[bool, float, str, Iterable[Union[float, str]]]

# No SPICE deck has this line, and no YAML circuit lacks it.
_YAML = re.compile(r"""^["']?devices["']?[ \t]*:""", re.MULTILINE)


def _encoded(words: str) -> bytes:
    if "\0" in words:
        raise InputError(f"{words[:40]!r} holds a NUL")
    return words.encode()


def _written(value: Setting) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, Iterable):
        return " ".join(map(_written, value))
    return f"{float(value):.17g}"


class Circuit:
    """A SPICE or YAML circuit. Any installed analysis is a method, which takes its parameters by name.

    `trust` lets the circuit load the libraries that it lists, which runs their code. `threads` is the most that
    one analysis may use. `progress` is called now and then with the analysis and the share of it that is done.
    """

    def __init__(
        self,
        path: FilePath,
        *,
        trust: bool = False,
        threads: int = 1,
        plugin_path: Sequence[FilePath] = (),
        progress: Progress | None = None,
        _text: str | None = None,
    ) -> None:
        if isinstance(plugin_path, (str, os.PathLike)):
            plugin_path = [plugin_path]
        self._simulator = Simulator(trust, max(threads, 1), plugin_path)
        self._simulator.inbox.progress = progress
        self._path = os.fspath(path)
        self._analyses: dict[str, str] | None = None
        self._simulator.call(library.stampede_load, _encoded(self._path), None if _text is None else _encoded(_text))

    @classmethod
    def from_text(
        cls,
        text: str,
        *,
        name: FilePath | None = None,
        trust: bool = False,
        threads: int = 1,
        plugin_path: Sequence[FilePath] = (),
        progress: Progress | None = None,
    ) -> Circuit:
        """SPICE, whose first line is its title, or YAML.

        It is read as if it were the file `name`, whose ending then tells which, and beside which includes lie.
        """
        if name is None:
            name = "circuit.yaml" if _YAML.search(text) or text.lstrip().startswith("{") else "circuit.cir"
        return cls(name, trust=trust, threads=threads, plugin_path=plugin_path, progress=progress, _text=text)

    def set(self, key: str, value: float | str) -> None:
        """Sets a parameter, "device.parameter", "model.parameter", a device's main value, or "temp"."""
        if isinstance(value, str):
            self._simulator.call(library.stampede_set_text, _encoded(key), _encoded(value))
        else:
            self._simulator.call(library.stampede_set, _encoded(key), float(value))

    def set_options(self, **options: Setting) -> None:
        """As `.options` does: `set_options(reltol=1e-4, method="radau5")`."""
        for key, value in options.items():
            self._simulator.call(library.stampede_set_option, _encoded(key), _encoded(_written(value)))

    def save(self, *signals: str) -> None:
        """Has later runs keep these too: "i(r1)", "@m1[gm]", "p(x1)"."""
        for signal in signals:
            self._simulator.call(library.stampede_save, _encoded(signal))

    def reset(self) -> None:
        """Undoes every `set`, `set_options` and `save`, and forgets the last operating point."""
        self._simulator.call(library.stampede_reset)

    def cancel(self) -> None:
        """From another thread: ends the run in progress, which raises `Cancelled`."""
        library.stampede_cancel(self._simulator.handle)

    def run(self) -> Result:
        """The circuit's own analyses and measurements, at each of its steps and samples."""
        return self._simulate(None, None)

    def analyse(self, analysis: str, /, **parameters: Setting | None) -> Result:
        """One analysis, with the circuit's measurements that watch it."""
        given = [_encoded(word) for key, value in parameters.items() if value is not None
                 for word in (key.rstrip("_"), _written(value))]
        return self._simulate(_encoded(analysis), (ctypes.c_char_p * (len(given) + 1))(*given))

    def op(self) -> Result:
        """The operating point. It is sought from the last one."""
        return self._simulate(b"op", None)

    @property
    def analyses(self) -> dict[str, str]:
        """What each installed analysis does, by its name."""
        if self._analyses is None:
            plugins, count = ctypes.POINTER(ctypes.POINTER(_library.Descriptor))(), ctypes.c_uint32()
            self._simulator.call(library.stampede_list_plugins, _library.ANALYSIS, plugins, count)
            self._analyses = {text(one.contents.name): text(one.contents.help) for one in plugins[: count.value]}
        return self._analyses

    def __getattr__(self, name: str) -> Callable[..., Result]:
        if name.startswith("_") or name not in self.analyses:
            raise AttributeError(f"a circuit has no attribute, and there is no analysis, {name!r}")

        def analysis(**parameters: Setting | None) -> Result:
            return self.analyse(name, **parameters)

        analysis.__name__ = analysis.__qualname__ = name
        analysis.__doc__ = self.analyses[name]
        return analysis

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.analyses]

    def __repr__(self) -> str:
        return f"<stampede.Circuit {self._path!r}>"

    def _simulate(self, analysis: bytes | None, settings: object) -> Result:
        stored = Stored(self._simulator)
        try:
            self._simulator.call(library.stampede_simulate, analysis, settings, stored.handle)
        except Error as error:
            has_any = stored.handle and library.stampede_point_at(stored.handle, 0)
            error.result = Result(stored) if has_any else None
            raise
        return Result(stored)
