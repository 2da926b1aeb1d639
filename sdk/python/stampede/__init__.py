"""Stampede, a circuit simulator.

    circuit = stampede.Circuit("amplifier.cir")
    circuit.set("r1.r", 470)
    result = circuit.tran(stop=1e-3)
    result["time"], result["v(out)"]
"""

from ._circuit import Circuit
from ._errors import Cancelled, Error, InputError, SimulationError, SimulationWarning
from ._library import library as _library
from ._results import Plot, Result, Table

__version__: str = _library.stampede_version().decode()

__all__ = [
    "Cancelled",
    "Circuit",
    "Error",
    "InputError",
    "Plot",
    "Result",
    "SimulationError",
    "SimulationWarning",
    "Table",
]
