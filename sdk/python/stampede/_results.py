"""What a run has computed. It stays in the library until it is asked for."""

from __future__ import annotations

import ctypes
import itertools
import math
import os
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import numpy

from . import _library
from ._library import library, text
from ._simulator import Simulator

if TYPE_CHECKING:
    import pandas

_DIFFERENCE = re.compile(r"v\(([^,()]+),([^,()]+)\)", re.IGNORECASE)


class Stored:
    """Owns the library's results."""

    __slots__ = ("handle", "simulator")

    def __init__(self, simulator: Simulator) -> None:
        self.handle = ctypes.c_void_p()
        self.simulator = simulator

    def __del__(self, release: Callable[[object], None] = library.stampede_release) -> None:
        release(self.handle)

    def __reduce__(self) -> NoReturn:
        self.simulator.__reduce__()

    def each(self, item_at: Callable[..., Any], *place: int, room: tuple[object, ...] = ()) -> Iterator[Any]:
        for number in itertools.count():
            item = item_at(self.handle, *place, number, *room)
            if not item:
                return
            yield item.contents

    def signal(self, point: int, plot: int, name: str) -> Any:
        """A copy: an array if the plot is swept, or else a number."""
        vector = _library.Vector()
        if not library.stampede_find(self.handle, point, plot, name.replace(" ", "").encode(), vector):
            return self._difference(point, plot, name)
        if vector.flags == 0:
            return vector.values[0]
        parts = 2 if vector.flags & _library.COMPLEX else 1
        numbers = numpy.ctypeslib.as_array(vector.values, ((vector.count - 1) * vector.stride + parts,))
        kind = numpy.complex128 if parts == 2 else numpy.float64
        column: Any = numpy.ndarray((vector.count,), kind, numbers.data, strides=(8 * vector.stride,)).copy()
        return column if vector.flags & _library.SWEPT else complex(column[0])

    def _difference(self, point: int, plot: int, name: str) -> Any:
        nodes = _DIFFERENCE.fullmatch(name.replace(" ", ""))
        if nodes is None:
            raise KeyError(f"the results have no {name!r}; a device's current, power or output is kept only if "
                           "the circuit saves it, as after Circuit.save")
        plus, minus = (0.0 if node == "0" else self.signal(point, plot, f"v({node})") for node in nodes.groups())
        return plus - minus


@dataclass
class Table:
    """A cell that has no value is NaN."""

    name: str
    columns: list[str]
    rows: list[list[float | str]]

    def to_pandas(self) -> pandas.DataFrame:
        import pandas

        return pandas.DataFrame(self.rows, columns=self.columns)


class Plot(Mapping[str, Any]):
    """The signals of one analysis, by name."""

    def __init__(self, stored: Stored, point: int, number: int, header: _library.Plot) -> None:
        self._stored, self._point, self._number = stored, point, number
        self._names = [text(column.name) for column in header.columns[: header.column_count]]
        self.name: str = text(header.name)
        self.is_swept: bool = bool(header.flags & _library.SWEPT)

    def __getitem__(self, name: str) -> Any:
        return self._stored.signal(self._point, self._number, name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<stampede.Plot {self.name!r} of {len(self)} signals>"

    def to_pandas(self) -> pandas.DataFrame:
        """A column for each signal. The swept one is the index."""
        import pandas

        frame = pandas.DataFrame({name: numpy.atleast_1d(self[name]) for name in self})
        return frame.set_index(self._names[0]) if self.is_swept else frame


class Result:
    """`result["v(out)"]` is that signal of the last analysis that has it.

    Of a run with steps or samples, `steps` holds a result for each, and a signal or a measurement of the whole is
    a list or an array with an item for each.
    """

    def __init__(self, stored: Stored, point: int | None = None) -> None:
        self._stored = stored
        self._point = point
        self._is_family = point is None and library.stampede_point_at(stored.handle, 0).contents.coordinate_count > 0

    def __getitem__(self, name: str) -> Any:
        if not self._is_family:
            return self._stored.signal(self._point or 0, _library.ANY, name)
        values = [step[name] for step in self.steps]
        return values if any(isinstance(value, numpy.ndarray) for value in values) else numpy.array(values)

    def __contains__(self, name: str) -> bool:
        try:
            self.steps[0]._stored.signal(self._point or 0, _library.ANY, name)
        except KeyError:
            return False
        return True

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def keys(self) -> list[str]:
        """The names of its signals."""
        return list(dict.fromkeys(name for plot in self.steps[0].plots for name in plot))

    @property
    def steps(self) -> list[Result]:
        """One for each point of the steps and samples; without any, this result itself."""
        return self._family if self._is_family else [self]

    @cached_property
    def _family(self) -> list[Result]:
        return [Result(self._stored, k) for k, _ in enumerate(self._stored.each(library.stampede_point_at))]

    def step(self, where: Mapping[str, float] | None = None, /, **values: float) -> Result:
        """The one step that has these values: `step(load=2e3)`, or `step({"r1.r": 470})`."""
        wanted = {name.lower(): value for name, value in {**(where or {}), **values}.items()}
        found = [step for step in self.steps
                 if all(math.isclose(step.parameters.get(name, math.nan), wanted[name]) for name in wanted)]
        if len(found) != 1:
            raise KeyError(f"{len(found)} steps have {wanted}")
        return found[0]

    @cached_property
    def parameters(self) -> dict[str, Any]:
        """The stepped values, and the number of the sample."""
        if self._is_family:
            return self._gathered([step.parameters for step in self.steps])
        point = self._own_point()
        return {text(point.names[k]): point.coordinates[k] for k in range(point.coordinate_count)}

    @property
    def failure(self) -> str | None:
        """Why it is not complete, if it is not; of a family, why its first such step is not."""
        if self._is_family:
            return next((step.failure for step in self.steps if step.failure), None)
        reason = self._own_point().failure
        return text(reason) if reason else None

    @cached_property
    def measurements(self) -> dict[str, Any]:
        """NaN for one that could not be made."""
        if self._is_family:
            return self._gathered([step.measurements for step in self.steps])
        return {text(one.name): one.value for one in self._each(library.stampede_measurement_at)}

    @cached_property
    def plots(self) -> list[Plot]:
        if self._is_family:
            return [plot for step in self.steps for plot in step.plots]
        headers = self._each(library.stampede_plot_at, (ctypes.c_void_p(), ctypes.c_size_t()))
        return [Plot(self._stored, self._point or 0, k, header) for k, header in enumerate(headers)]

    @cached_property
    def tables(self) -> dict[str, Table]:
        """Those of a family have the stepped values in front. A name that comes again gets a number."""
        tables: dict[str, Table] = {}
        for step in self._family if self._is_family else []:
            for name, table in step.tables.items():
                joined = tables.setdefault(name, Table(table.name, [*step.parameters, *table.columns], []))
                joined.rows += [[*step.parameters.values(), *row] for row in table.rows]
        for plain in [] if self._is_family else self._each(library.stampede_table_at):
            width = plain.column_count
            cells = [cell.number if cell.text is None else text(cell.text)
                     for cell in plain.cells[: width * plain.row_count]]
            table = Table(text(plain.name), [text(name) for name in plain.columns[:width]],
                          [cells[k * width: (k + 1) * width] for k in range(plain.row_count)])
            names = itertools.chain([table.name], (f"{table.name} {k}" for k in itertools.count(2)))
            tables[next(name for name in names if name not in tables)] = table
        return tables

    def to_pandas(self) -> pandas.DataFrame:
        """The last plot; or, of a run that has none, its last table. Stepped values lead the index."""
        import pandas

        if not self.plots:
            return list(self.tables.values())[-1].to_pandas() if self.tables else pandas.DataFrame()
        if not self._is_family:
            return self.plots[-1].to_pandas()
        steps = [step for step in self.steps if step.plots]
        keys = [tuple(step.parameters.values()) for step in steps]
        return pandas.concat([step.to_pandas() for step in steps], keys=keys, names=list(self.parameters))

    def write(self, path: str | os.PathLike[str]) -> None:
        """The ending picks the format: .raw, .csv, .html, .svg, or that of any installed writer."""
        point = _library.ANY if self._point is None else self._point
        self._stored.simulator.call(library.stampede_write, self._stored.handle, point, os.fsencode(path))

    def _repr_svg_(self) -> str | None:
        with tempfile.TemporaryDirectory() as folder:
            picture = Path(folder, "result.svg")
            self.write(picture)
            return picture.read_text(encoding="utf-8") if picture.exists() else None

    def __repr__(self) -> str:
        first = self.steps[0]
        names = [plot.name for plot in first.plots] + list(first.tables)
        return f"<stampede.Result: {', '.join(names)}{f', in {len(self.steps)} steps' if self._is_family else ''}>"

    def _own_point(self) -> Any:
        return library.stampede_point_at(self._stored.handle, self._point or 0).contents

    def _each(self, item_at: Callable[..., Any], room: tuple[object, ...] = ()) -> Iterator[Any]:
        return self._stored.each(item_at, self._point or 0, room=room)

    @staticmethod
    def _gathered(steps: list[dict[str, Any]]) -> dict[str, Any]:
        names = dict.fromkeys(name for step in steps for name in step)
        return {name: numpy.array([step.get(name, math.nan) for step in steps]) for name in names}
