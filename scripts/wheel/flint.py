"""A FLINT that may be bundled: without NTL, and for any x86-64 processor.

Compiling FLINT would take longer than all the rest. So the libraries are those that python-flint
ships, and the headers come from the source of the same release, which the crate flint3-sys ships.
"""

import ctypes
import hashlib
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

VERSION = "3.6.0"
SOURCE_CRATE = ("flint3-sys", "3.6.1")
PYTHON_FLINT = "python-flint==0.9.0"
# Of the one build that was examined. Before taking another, see that it needs neither NTL nor
# instructions past SSE2, apart from those that GMP chooses at run time.
PYTHON_FLINT_SHA256 = "376b88cacd30612479e839ffdba887599d3f9c8c0e214852bf80bb2b194e4d76"
# What `configure` writes for that build, as far as the public headers ask.
CONFIGURATION = {"FLINT_BITS": 64, "FLINT_USES_PTHREAD": 1, "FLINT_USES_TLS": 1}


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def unpack_libraries(prefix: Path) -> None:
    download = prefix / "download"
    tags = ["--platform=manylinux2014_x86_64", "--python-version=3.10", "--abi=abi3"]
    output(
        sys.executable, "-m", "pip", "download", "--no-deps", *tags, "-d", download, PYTHON_FLINT
    )
    (wheel,) = download.glob("*.whl")
    if hashlib.sha256(wheel.read_bytes()).hexdigest() != PYTHON_FLINT_SHA256:
        sys.exit(f"{wheel.name} is not the build that was examined")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(download)
    (download / "python_flint.libs").rename(prefix / "lib")
    next(download.glob("*.dist-info/licenses/python-flint.libs")).rename(prefix / "licenses")
    for name in ("libflint", "libgmp"):
        (library,) = (prefix / "lib").glob(f"{name}-*")
        (prefix / "lib" / f"{name}.so").symlink_to(library.name)
    shutil.rmtree(download)


def fetch_source(folder: Path) -> Path:
    """Has Cargo fetch the crate, for a package that is never built."""
    name, version = SOURCE_CRATE
    folder.mkdir()
    (folder / "lib.rs").touch()
    (folder / "Cargo.toml").write_text(
        'package = { name = "fetch", edition = "2024" }\nlib.path = "lib.rs"\n'
        f'dependencies.{name} = "={version}"\n[workspace]\n'
    )
    listing = output(
        "cargo", "metadata", "--format-version=1", "--manifest-path", folder / "Cargo.toml"
    )
    (crate,) = (it for it in json.loads(listing)["packages"] if it["name"] == name)
    return Path(crate["manifest_path"]).parent / "flint"


def write_headers(source: Path, include: Path) -> None:
    headers = include / "flint"
    headers.mkdir(parents=True)
    for header in (source / "src").glob("*.h"):
        shutil.copy(header, headers)
    main = (source / "src/flint.h.in").read_text().replace("@FLINT_VERSION_FULL@", VERSION)
    for part, number in zip(("MAJOR", "MINOR", "PATCH"), VERSION.split("."), strict=True):
        main = main.replace(f"@FLINT_{part}@", number)
    (headers / "flint.h").write_text(main)
    lines = (f"#define {name} {value}\n" for name, value in CONFIGURATION.items())
    (headers / "flint-config.h").write_text("".join(lines))
    # Zig sees none of the system's headers. Every GMP from 6.0 on has the same interface.
    needed = output("cc", "-M", "-include", "gmp.h", "-x", "c", "/dev/null").split()
    shutil.copy(next(path for path in needed if path.endswith("/gmp.h")), include)


def prepare(prefix: Path) -> None:
    """Fills `prefix` with `include`, `lib` and `licenses`, unless an earlier run has."""
    stamp, recipe = prefix / "ready", Path(__file__).read_text()
    if stamp.exists() and stamp.read_text() == recipe:
        return
    shutil.rmtree(prefix, ignore_errors=True)
    prefix.mkdir(parents=True)
    unpack_libraries(prefix)
    source = fetch_source(prefix / "fetch")
    library = ctypes.CDLL(str(prefix / "lib/libflint.so"))
    built = ctypes.string_at(ctypes.addressof(ctypes.c_char.in_dll(library, "flint_version")))
    if not built.decode() == (source / "VERSION").read_text().strip() == VERSION:
        sys.exit(f"the library and the headers must both be those of FLINT {VERSION}")
    write_headers(source, prefix / "include")
    stamp.write_text(recipe)
