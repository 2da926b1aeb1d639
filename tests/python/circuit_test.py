import logging
import math
import os
import pickle
import signal
import tempfile
import threading
import time
import unittest
from pathlib import Path

import numpy
import stampede

FILTER = """A low-pass filter
.param load=1k
v1 in 0 dc 1 ac 1
r1 in out {load}
c1 out 0 1u
.tran 10u 5m uic
.meas tran delay when v(out)=0.5
"""
ENDLESS = "t\nv1 a 0 sin(0 1 1k)\nr1 a b 1k\nc1 b 0 1u\n.save v(b)\n"
STAGE = """A transistor in a subcircuit
vdd d 0 5
vg g 0 1.5
x1 d g s
.subckt s d g
m1 d g 0 0 n w=10u l=1u
.ends
.model n nmos vto=1 kp=100u
"""


class Results(unittest.TestCase):
    def test_arrays_numbers_and_measurements(self):
        circuit = stampede.Circuit.from_text(FILTER)
        circuit.set("load", 2e3)
        result = circuit.tran(stop=1e-2, uic=True)
        numpy.testing.assert_allclose(result["v(out)"], 1 - numpy.exp(-result["time"] / 2e-3), atol=1e-3)
        numpy.testing.assert_allclose(result["V(in, out)"], 1 - result["out"])
        self.assertAlmostEqual(result.measurements["delay"] / 2e-3, math.log(2), 3)

        circuit.set("r1.r", "470")
        response = circuit.ac(spacing="dec", points=numpy.int64(5), start=1, stop="1meg")
        self.assertEqual(response["frequency"].dtype, float)
        numpy.testing.assert_allclose(response["v(out)"], 1 / (1 + 2j * math.pi * response["frequency"] * 470e-6))
        self.assertIsInstance(circuit.op()["v(out)"], float)
        self.assertAlmostEqual(circuit.run().measurements["delay"] / 470e-6, math.log(2), 2)
        self.assertIn("v(out)", response)
        self.assertNotIn("vdb(out)", response)

    def test_yaml_and_files(self):
        text = "devices:\n  I1: {type: isource, nodes: [0, a], dc: 2}\n  R1: {type: resistor, nodes: [a, 0], r: 4}\n"
        self.assertEqual(stampede.Circuit.from_text(text).op()["v(a)"], 8)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "a.yaml").write_text(text)
            stampede.Circuit(Path(folder, "a.yaml")).run().write(Path(folder, "a.csv"))
            self.assertEqual(Path(folder, "a.csv").read_text(), "v(a)\n8\n")

    def test_outputs_of_devices(self):
        circuit = stampede.Circuit.from_text(STAGE)
        point = circuit.op()
        self.assertAlmostEqual(point["@m.x1.m1[gm]"], 5e-4)
        self.assertEqual(point.tables["mos1"].to_pandas().set_index("device").vth["x1.m1"], 1)
        with self.assertRaisesRegex(KeyError, "Circuit.save"):
            point["p(x1)"]
        circuit.save("p(x1)", "@x1.m1[gm]")
        sweep = circuit.dc(sweep="vg", start=1, stop=2, step=0.5)
        numpy.testing.assert_allclose(sweep["@x1.m1[gm]"], [0, 5e-4, 1e-3], atol=1e-12)
        numpy.testing.assert_allclose(sweep["p(x1)"], [0, 6.25e-4, 2.5e-3], atol=1e-9)

    def test_steps(self):
        result = stampede.Circuit.from_text(FILTER + ".step param load list 1k 2k 3k\n.step v1 list 1 2\n").run()
        loads, volts = result.parameters["load"], result.parameters["v1"]
        self.assertEqual(list(loads), [1e3, 1e3, 2e3, 2e3, 3e3, 3e3])
        numpy.testing.assert_allclose(result.measurements["delay"], -loads * 1e-6 * numpy.log(1 - 0.5 / volts), 2e-3)
        self.assertAlmostEqual(result.step(load=2e3, v1=2)["v(out)"][-1], 2 - 2 * math.exp(-2.5), 2)
        self.assertEqual(len(result["v(out)"]), 6)
        frame = result.to_pandas()
        self.assertEqual(frame.index.names, ["load", "v1", "time"])
        self.assertEqual(frame.loc[(3e3, 2.0), "v(in)"].iloc[-1], 2)
        with self.assertRaisesRegex(KeyError, "2 steps"):
            result.step(load=1e3)

    def test_a_notebook_gets_a_picture_in_which_text_stays_text(self):
        picture = stampede.Circuit.from_text("<script>" + FILTER).run()._repr_svg_()
        self.assertTrue(picture.startswith("<svg"))
        self.assertIn("&lt;script&gt;", picture)
        self.assertIn("v(out)", picture)


class Trouble(unittest.TestCase):
    def test_errors(self):
        with self.assertRaises(stampede.InputError) as caught:
            stampede.Circuit.from_text("t\nv1 a 0 1\nd1 a 0 missing\n", name="mine.cir")
        copy = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual((copy.file, copy.line), ("mine.cir", 3))
        circuit = stampede.Circuit.from_text(FILTER)
        with self.assertRaisesRegex(ValueError, "did you mean 'load'"):
            circuit.set("lode", 1)
        with self.assertRaisesRegex(stampede.InputError, "stpo"):
            circuit.tran(stpo=1)
        for native in [circuit, circuit.op()]:
            self.assertRaisesRegex(TypeError, "cannot be pickled", pickle.dumps, native)
        with self.assertRaises(AttributeError):
            circuit.transient

    def test_a_failed_step_loses_no_other(self):
        circuit = stampede.Circuit.from_text("t\n.param a=1\ni1 0 x 1\nr1 x 0 {1/a}\n.op\n.step param a list 1 0 2\n")
        with self.assertRaisesRegex(stampede.SimulationError, "1 of 3 points") as caught:
            circuit.run()
        steps = caught.exception.result.steps
        self.assertEqual([step.failure is None for step in steps], [True, False, True])
        self.assertEqual(steps[2]["v(x)"], 0.5)
        self.assertEqual(circuit.op()["v(x)"], 1)

    def test_warnings_and_notes(self):
        with self.assertWarnsRegex(stampede.SimulationWarning, "circuit.cir:2") as caught:
            with self.assertLogs("stampede", logging.INFO):
                stampede.Circuit.from_text("t\n.options nonsense\nv1 a 0 1\nr1 a 0 1\n")
        self.assertEqual(caught.filename, __file__)

    def test_ctrl_c(self):
        circuit = stampede.Circuit.from_text(ENDLESS)
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
        with self.assertRaises(KeyboardInterrupt):
            circuit.tran(stop=1e4)
        self.assertEqual(circuit.tran(stop=1e-3)["time"][-1], 1e-3)

    def test_other_threads_run_meanwhile_and_may_cancel(self):
        circuit = stampede.Circuit.from_text(ENDLESS)

        def cancel():
            time.sleep(0.1)
            circuit.cancel()

        threading.Thread(target=cancel).start()
        with self.assertRaises(stampede.Cancelled) as caught:
            circuit.tran(stop=1e4)
        self.assertGreater(caught.exception.result["time"][-1], 0)

    def test_progress_may_raise(self):
        def impatient(analysis, share):
            raise TimeoutError(analysis)

        with self.assertRaisesRegex(TimeoutError, "tran"):
            stampede.Circuit.from_text(ENDLESS, progress=impatient).tran(stop=1e4)
