"""What it costs to alter a circuit and solve it again. LIBNGSPICE may name the peer's shared library."""

import ctypes
import os
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import stampede

AMPLIFIER = """Two stages
vcc vcc 0 12
r1 vcc b 47k
r2 b 0 10k
rc vcc c 4.7k
re e 0 1k
q1 c b e n
q2 vcc c out n
rl out 0 2k
.model n npn is=10f bf=200 vaf=100 rb=50
.end
"""
ROUNDS = 7


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def median_ratio(slow, fast):
    """They take turns, since the machine's speed drifts."""
    pairs = [(seconds(slow), seconds(fast)) for _ in range(ROUNDS)]
    return [statistics.median(column) for column in zip(*((a, b, a / b) for a, b in pairs))]


def sweeps():
    ladder = "ladder\nv1 n0 0 2\nr0 n0 n1 100\n.model d d\n.save v(n1)\n"
    linear = ladder + "".join(f"r{k} n{k} n{k + 1} 10\nrg{k} n{k + 1} 0 1meg\n" for k in range(1, 1001))
    diodes = ladder + "".join(f"r{k} n{k} n{k + 1} 10\nd{k} n{k + 1} 0 d\n" for k in range(1, 1001))
    program = Path(os.environ["STAMPEDE_BUILD"], "bin/stampede")
    for name, text in [("resistors", linear), ("resistors and diodes", diodes)]:
        with tempfile.TemporaryDirectory() as folder:
            def sweep(card):
                Path(folder, "a.cir").write_text(text + card)
                subprocess.run([program, "run", "a.cir", "-o", "a.raw"], cwd=folder, check=True, capture_output=True)

            resistor, source, ratio = median_ratio(lambda: sweep(".dc r0 100 200 0.05"),
                                                   lambda: sweep(".dc v1 1 2 0.5m"))
        print(f"dc of 2,001 points on 2,000 {name}: a resistor {resistor:.3f} s, a source {source:.3f} s, "
              f"ratio {ratio:.2f}")


class Ngspice:
    class Vector(ctypes.Structure):
        _fields_ = [("name", ctypes.c_char_p), ("type", ctypes.c_int), ("flags", ctypes.c_short),
                    ("real", ctypes.POINTER(ctypes.c_double))]

    def __init__(self, text):
        self.library = ctypes.CDLL(os.environ.get("LIBNGSPICE", "libngspice.so.0"))
        # At its fastest: its text goes to a function in C that ignores it, and not to Python as in most clients.
        ignore = ctypes.CDLL(None).getpagesize
        self.library.ngSpice_Init(ignore, None, ignore, None, None, None, None)
        self.library.ngGet_Vec_Info.restype = ctypes.POINTER(self.Vector)
        lines = text.encode().splitlines()
        self.library.ngSpice_Circ((ctypes.c_char_p * (len(lines) + 1))(*lines))

    def solve(self, ohms):
        self.library.ngSpice_Command(b"alter rc %r" % ohms)
        self.library.ngSpice_Command(b"op")
        volts = self.library.ngGet_Vec_Info(b"out").contents.real[0]
        self.library.ngSpice_Command(b"destroy all")
        return volts


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def operating_points():
    circuit, peer = stampede.Circuit.from_text(AMPLIFIER), Ngspice(AMPLIFIER)

    def solve(ohms):
        circuit.set("rc", ohms)
        return circuit.op()["v(out)"]

    values = [3e3 + 2 * k for k in range(1000)]
    worst = max(abs(solve(ohms) / peer.solve(ohms) - 1) for ohms in values)
    if worst > 1e-3:
        raise SystemExit(f"the answers differ by {worst:.2%}")
    theirs, ours, ratio = median_ratio(lambda: list(map(peer.solve, values)), lambda: list(map(solve, values)))
    print(f"set and op: {ours * 1e3:.1f} us, through libngspice {theirs * 1e3:.1f} us, ratio {ratio:.1f}")
    before = resident_megabytes()
    for k in range(100_000):
        solve(3e3 + k / 50)
    print(f"memory over 100,000 of those: from {before:.1f} MB to {resident_megabytes():.1f} MB")


def threads():
    text = "t\nv1 a 0 sin(0 5 1k)\nd1 a b d\nc1 b 0 1u\nr1 b 0 1k\n.model d d\n.save v(b)\n"
    circuits = [stampede.Circuit.from_text(text) for _ in range(2)]

    def transient(circuit):
        return circuit.tran(stop=8, start=7.99)["v(b)"].max()

    def in_turn():
        list(map(transient, circuits))

    def in_two_processes():
        if (child := os.fork()) == 0:
            transient(circuits[0])
            os._exit(0)
        transient(circuits[1])
        os.waitpid(child, 0)

    def on_two_threads():
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(transient, circuits))

    # Two processes show what the machine has to give at that moment.
    rounds = [[seconds(way) for way in (in_turn, on_two_threads, in_two_processes)] for _ in range(ROUNDS)]
    threaded, apart = (statistics.median(times[0] / times[k] for times in rounds) for k in (1, 2))
    print(f"two transients on two threads: {threaded:.2f} times the rate of one; in two processes {apart:.2f}")


sweeps()
operating_points()
threads()
