"""libstampede, as library.h declares it. Each call releases the interpreter's lock."""

import ctypes
from ctypes import POINTER, Structure, c_char_p, c_double, c_int32, c_size_t, c_uint32, c_void_p
from pathlib import Path

OK, REFUSED, FAILED, CANCELLED = 0, 2, 3, 4
NOTE, WARNING, ERROR, PROGRESS = 0, 1, 2, 3
SWEPT, COMPLEX = 1, 2
ANALYSIS = 6
TRUST = 1
ANY = 2**32 - 1  # plot, or all points


class Event(Structure):
    _fields_ = [
        ("size", c_uint32),
        ("kind", c_uint32),
        ("context", c_void_p),
        ("text", c_char_p),
        ("file", c_char_p),
        ("line", c_uint32),
        ("column", c_uint32),
        ("share", c_double),
    ]


Listen = ctypes.CFUNCTYPE(c_uint32, POINTER(Event))


class Setup(Structure):
    _fields_ = [
        ("size", c_uint32),
        ("flags", c_uint32),
        ("threads", c_uint32),
        ("plugin_folder_count", c_uint32),
        ("plugin_folders", POINTER(c_char_p)),
        ("listen", Listen),
        ("context", c_void_p),
    ]


class Descriptor(Structure):
    """Its beginning."""

    _fields_ = [
        ("size", c_uint32),
        ("abi_version", c_uint32),
        ("kind", c_uint32),
        ("parameter_count", c_uint32),
        ("name", c_char_p),
        ("aliases", c_char_p),
        ("help", c_char_p),
    ]


class Point(Structure):
    _fields_ = [
        ("size", c_uint32),
        ("coordinate_count", c_uint32),
        ("names", POINTER(c_char_p)),
        ("coordinates", POINTER(c_double)),
        ("failure", c_char_p),
    ]


class Column(Structure):
    _fields_ = [("name", c_char_p), ("quantity", c_uint32)]


class Plot(Structure):
    _fields_ = [
        ("size", c_uint32),
        ("flags", c_uint32),
        ("title", c_char_p),
        ("name", c_char_p),
        ("member", c_char_p),
        ("columns", POINTER(Column)),
        ("column_count", c_uint32),
    ]


class Cell(Structure):
    _fields_ = [("text", c_char_p), ("number", c_double)]


class Table(Structure):
    _fields_ = [
        ("size", c_uint32),
        ("column_count", c_uint32),
        ("row_count", c_uint32),
        ("histogram_count", c_uint32),
        ("name", c_char_p),
        ("columns", POINTER(c_char_p)),
        ("cells", POINTER(Cell)),
    ]


class Measurement(Structure):
    _fields_ = [
        ("size", c_uint32),
        ("name", c_char_p),
        ("value", c_double),
        ("low", c_double),
        ("high", c_double),
        ("failure", c_char_p),
    ]


class Vector(Structure):
    _fields_ = [
        ("values", POINTER(c_double)),
        ("count", c_size_t),
        ("stride", c_size_t),
        ("flags", c_uint32),
        ("quantity", c_uint32),
    ]


def text(raw: bytes) -> str:
    return raw.decode(errors="replace")


def _load() -> ctypes.CDLL:
    package = Path(__file__).resolve().parent
    in_wheel = package / "lib/libstampede.so.1"
    # Otherwise this is lib/stampede/python/stampede of an installation.
    loaded = ctypes.CDLL(str(in_wheel if in_wheel.exists() else package / "../../../libstampede.so.1"))
    status, handle, number, name = c_int32, c_void_p, c_uint32, c_char_p
    signatures: dict[str, list[object]] = {
        "version": [name],
        "create": [handle, POINTER(Setup)],
        "destroy": [None, handle],
        "last_error": [POINTER(Event), handle],
        "cancel": [None, handle],
        "load": [status, handle, name, name],
        "list_plugins": [status, handle, number, POINTER(POINTER(POINTER(Descriptor))), POINTER(number)],
        "set": [status, handle, name, c_double],
        "set_text": [status, handle, name, name],
        "set_option": [status, handle, name, name],
        "save": [status, handle, name],
        "reset": [status, handle],
        "simulate": [status, handle, name, POINTER(name), POINTER(handle)],
        "release": [None, handle],
        "point_at": [POINTER(Point), handle, number],
        "plot_at": [POINTER(Plot), handle, number, number, POINTER(c_void_p), POINTER(c_size_t)],
        "table_at": [POINTER(Table), handle, number, number],
        "measurement_at": [POINTER(Measurement), handle, number, number],
        "find": [number, handle, number, number, name, POINTER(Vector)],
        "write": [status, handle, handle, number, name],
    }
    for function, (result, *arguments) in signatures.items():
        declared = getattr(loaded, "stampede_" + function)
        declared.restype, declared.argtypes = result, arguments
    return loaded


library = _load()
