import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy

ROOT = Path(__file__).resolve().parents[2]


def code_of(page):
    return "".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))


class Manual(unittest.TestCase):
    def test_the_sizing_meets_its_closed_form(self):
        names = {}
        exec(code_of("docs/sizing.md"), names)
        # Gain gm R = 2 (vdd - v) / (vgs - vto), and bandwidth 1 / (2 pi R C), with lambda = 0.
        ohms = 1 / (2 * numpy.pi * 10e6 * 2e-12)
        overdrive = 2 * 1.5 / 12
        self.assertAlmostEqual(names["load"] / ohms, 1, 2)
        self.assertAlmostEqual(names["bias"] / (0.7 + overdrive), 1, 2)
        self.assertAlmostEqual(names["width"] / (2 * 1.5 / ohms / overdrive**2 / 100e-6 * 1e-6), 1, 2)

    def test_the_wheel_installs_alone_and_runs_the_manual(self):
        with tempfile.TemporaryDirectory() as folder:
            def run(*command, **more):
                clean = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
                done = subprocess.run(command, cwd=folder, env={**clean, **more}, capture_output=True, text=True)
                self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
                return done.stdout

            # NumPy and pandas are the machine's, so that no index is needed.
            run(sys.executable, "-m", "venv", "--system-site-packages", "environment")
            python = f"{folder}/environment/bin/python"
            run(python, "-m", "pip", "install", "--no-index", "--no-deps", ROOT / "sdk/python",
                "--config-settings", "build=" + os.environ["STAMPEDE_BUILD"])
            Path(folder, "amplifier.yaml").write_text((ROOT / "circuits/amplifier.yaml").read_text())
            Path(folder, "example.py").write_text(code_of("docs/python.md") + "print(open('/proc/self/maps').read())")
            loaded = [line for line in run(python, "-W", "error", "example.py").splitlines() if "/stampede/" in line]
            self.assertTrue(any("plugins/analyses/tran.so" in line for line in loaded))
            self.assertEqual([line for line in loaded if f"{folder}/environment/" not in line], [])
