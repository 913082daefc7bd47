"""The licences of all that the wheel carries."""

import json
import shutil
from collections import defaultdict
from pathlib import Path

from flint import output

BUNDLED = """\
This wheel carries three libraries, unchanged, in sojourn.libs. They are the builds that the package
python-flint ships. Each may be used under the GNU Lesser General Public License, version 3 or
later, whose text is in the folder with its name and version. They are linked dynamically, so you
may replace them with your own builds.

  FLINT  Copyright the FLINT authors            source: https://flintlib.org
  GMP    Copyright Free Software Foundation     source: https://gmplib.org
  MPFR   Copyright Free Software Foundation     source: https://www.mpfr.org

crates.txt has the licences of the Rust crates, and of the fonts, in the extension module.
"""
LICENCE_NAMES = ("COPYING", "COPYRIGHT", "LICENCE", "LICENSE", "NOTICE", "UNLICENSE")


def of_crates() -> tuple[str, set[str]]:
    """Each text under the crates that have it, and the expressions of their licences."""
    tree = ["cargo", "tree", "--locked", "--package=sojourn-python", "--edges=normal,no-proc-macro"]
    linked = {tuple(line.split()[:2]) for line in output(*tree, "--prefix=none").splitlines()}
    listing = json.loads(output("cargo", "metadata", "--locked", "--format-version=1"))
    owners, expressions = defaultdict(list), set()
    for crate in listing["packages"]:
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked:
            files = sorted(Path(crate["manifest_path"]).parent.rglob("*"))
            texts = [
                it for it in files if it.name.upper().startswith(LICENCE_NAMES) and it.is_file()
            ]
            if not texts:
                raise SystemExit(f"the crate {crate['name']} has no licence file")
            for text in dict.fromkeys(it.read_text(errors="replace").strip() for it in texts):
                owners[text].append(f"{crate['name']} {crate['version']}")
            expressions.add(crate["license"].replace("/", " OR "))
    rule = "=" * 100
    sections = (f"{rule}\n{', '.join(names)}\n{rule}\n\n{text}\n" for text, names in owners.items())
    return "\n".join(sections), expressions


def add(dist_info: Path, of_libraries: Path) -> None:
    """Puts the texts into an unpacked wheel, and names them in its metadata."""
    folder = dist_info / "licenses/bundled"
    shutil.copytree(of_libraries, folder)
    texts, expressions = of_crates()
    (folder / "README.txt").write_text(BUNDLED)
    (folder / "crates.txt").write_text(texts)
    files = sorted(it.relative_to(folder.parent) for it in folder.rglob("*") if it.is_file())
    lines = (dist_info / "METADATA").read_text().split("\n")
    place = next(at for at, line in enumerate(lines) if line.startswith("License-Expression: "))
    expressions |= {lines[place].partition(": ")[2], "LGPL-3.0-or-later", "Bitstream-Vera"}
    whole = " AND ".join(f"({it})" if " " in it else it for it in sorted(expressions))
    lines[place : place + 1] = [
        f"License-Expression: {whole}",
        *(f"License-File: {it}" for it in files),
    ]
    (dist_info / "METADATA").write_text("\n".join(lines))
