"""Writes to dist/ a wheel that needs no Rust and no system FLINT, and tries it. See `make wheel`.

It runs on any x86-64 processor, under Linux with glibc 2.17 or later: Zig links it against that.
"""

import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import flint
import licences

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "target/wheel"
BUNDLED = {"libflint", "libgmp", "libmpfr"}


def compile_wheel(prefix: Path, folder: Path) -> Path:
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "CARGO_TARGET_DIR": str(WORK),
        "FLINT_DIR": str(prefix),
        "LD_LIBRARY_PATH": str(prefix / "lib"),
        # Flags of this machine may ask for its processor.
        "RUSTFLAGS": "",
        "CFLAGS": "",
    }
    command = ["maturin", "build", "--release", "--zig", "--compatibility=manylinux2014"]
    # Python ends a daemon thread by unwinding it with libgcc, which crashes in code that has
    # another unwinder, as Zig would link.
    unwinder = flint.output("cc", "-print-file-name=libgcc_s.so.1").strip()
    command += ["--auditwheel=repair", f"--out={folder}", "--", f"-Clink-arg={unwinder}"]
    # Maturin renames the libraries inside Cargo's own output, which it then cannot use again.
    for patched in list(WORK.rglob("lib_native*.so")):
        patched.unlink()
    subprocess.run(command, check=True, env=environment)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        bundled = set(re.findall(r"\.libs/(\w+)", "\n".join(archive.namelist())))
    if not {"libflint"} <= bundled <= BUNDLED:
        sys.exit(f"the wheel has {sorted(bundled)}, but the licences are for {sorted(BUNDLED)}")
    return wheel


def with_licences(wheel: Path, prefix: Path, folder: Path) -> Path:
    tool = [sys.executable, "-m", "wheel"]
    flint.output(*tool, "unpack", wheel, "--dest", folder / "unpacked")
    (contents,) = (folder / "unpacked").iterdir()
    licences.add(next(contents.glob("*.dist-info")), prefix / "licenses")
    flint.output(*tool, "pack", contents, "--dest-dir", folder)
    (packed,) = folder.glob("*.whl")
    return packed


def try_out(wheel: Path, folder: Path) -> None:
    """Installs it in a new environment, and runs the command alone and then the package's tests."""
    python = folder / "bin/python"
    install: list[str | Path] = [python, "-m", "pip", "install", "--quiet", "--no-compile"]
    flint.output(sys.executable, "-m", "venv", folder)
    flint.output(*install, "--no-index", wheel)
    (module,) = folder.glob("lib/*/site-packages/sojourn/*.so")
    for name, path in re.findall(r"(lib\w+)\S* => (\S+)", flint.output("ldd", module)):
        if name in BUNDLED and not Path(path).is_relative_to(folder):
            sys.exit(f"the wheel would load {path}")
    flint.output(folder / "bin/sojourn", "check", "graphs/warm-standby.json")
    flint.output(*install, "--requirement", "scripts/test-requirements.txt")
    subprocess.run([python, "-m", "pytest", "--quiet", "--override-ini=pythonpath="], check=True)


def main() -> None:
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        sys.exit("`make wheel` is for Linux on x86-64; elsewhere, use `pip install .`")
    os.chdir(ROOT)
    prefix = WORK / "flint"
    flint.prepare(prefix)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        wheel = with_licences(compile_wheel(prefix, folder / "bare"), prefix, folder)
        try_out(wheel, folder / "trial")
        (ROOT / "dist").mkdir(exist_ok=True)
        print(shutil.copy(wheel, "dist"))


if __name__ == "__main__":
    main()
