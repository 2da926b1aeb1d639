"""Builds the wheel for pip (PEP 517): the package, with libstampede and the plugins inside it.

It needs what ./quickstart installs, and nothing from an index. With `--config-settings build=FOLDER` it takes a
CMake build tree that exists, in place of making one.
"""

from __future__ import annotations

import base64
import hashlib
import os
import re
import subprocess
import sysconfig
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def _field(pattern: str, file: Path) -> str:
    found = re.search(pattern, file.read_text(encoding="utf-8"), re.MULTILINE)
    if found is None:
        raise RuntimeError(f"{file} lacks {pattern}")
    return found[1]


def _metadata(version: str) -> str:
    project = HERE / "pyproject.toml"
    fields = {
        "Metadata-Version": "2.1",
        "Name": "stampede",
        "Version": version,
        "Summary": _field(r'^description = "(.*)"', project),
        "License": _field(r'^license = {text = "(.*)"}', project),
        "Requires-Python": _field(r'^requires-python = "(.*)"', project),
        "Requires-Dist": _field(r'^dependencies = \["(.*)"\]', project),
    }
    return "".join(f"{key}: {value}\n" for key, value in fields.items())


def _install(build: Path | None, scratch: Path) -> Path:
    if build is None:
        build = scratch / "build"
        settings = ["-DSTAMPEDE_TESTS=OFF", "-DSTAMPEDE_MPI=OFF"]
        subprocess.run(["cmake", "-S", str(ROOT), "-B", str(build), *settings], check=True)
        jobs = str(os.cpu_count() or 1)
        subprocess.run(["cmake", "--build", str(build), "-j", jobs, "--target", "libstampede", "plugins"], check=True)
    prefix = scratch / "installed"
    subprocess.run(["cmake", "--install", str(build), "--prefix", str(prefix), "--component", "library", "--strip"],
                   check=True)
    return prefix


def _contents(prefix: Path, information: str) -> dict[str, bytes]:
    package = prefix / "lib/stampede/python"
    places = {file: file.relative_to(package) for file in package.rglob("*") if file.is_file()}
    for file in [prefix / "lib/libstampede.so.1", *(prefix / "lib/stampede/plugins").rglob("*.so")]:
        places[file] = "stampede" / file.relative_to(prefix)
    for file in [ROOT / "LICENSE", *(prefix / "share/doc/stampede/licences").iterdir()]:
        places[file] = Path(information, "licenses", file.name)
    return {place.as_posix(): file.read_bytes() for file, place in places.items()}


def _record(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(data)}\n"


def build_wheel(wheel_directory: str, config_settings: dict[str, str] | None = None,
                metadata_directory: str | None = None) -> str:
    version = _field(r"^project\(Stampede VERSION (\S+)", ROOT / "CMakeLists.txt")
    tag = "py3-none-" + re.sub(r"\W", "_", sysconfig.get_platform())
    information = f"stampede-{version}.dist-info"
    build = (config_settings or {}).get("build")
    with tempfile.TemporaryDirectory() as scratch:
        files = _contents(_install(Path(build) if build else None, Path(scratch)), information)
    files[f"{information}/METADATA"] = _metadata(version).encode()
    files[f"{information}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: stampede\nRoot-Is-Purelib: false\nTag: {tag}\n".encode())
    records = [_record(name, data) for name, data in sorted(files.items())]
    files[f"{information}/RECORD"] = "".join([*records, f"{information}/RECORD,,\n"]).encode()

    name = f"stampede-{version}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w", zipfile.ZIP_DEFLATED) as wheel:
        for place, data in sorted(files.items(), key=lambda item: (item[0].startswith(information), item[0])):
            wheel.writestr(place, data)
    return name
