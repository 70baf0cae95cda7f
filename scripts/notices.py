"""Prints the licences of all that the wheel carries: its crates, OpenBLAS and GCC's run time."""

import glob
import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
LICENCE_NAMES = ("LICENSE", "LICENCE", "COPYING", "NOTICE", "UNLICENSE")

# Where Debian, Fedora, Arch and Homebrew keep each library's licence.
LIBRARIES = {
    "OpenBLAS with LAPACK (BSD-3-Clause)": [
        "/usr/share/doc/libopenblas0*/copyright",
        "/usr/share/licenses/openblas*/*",
        "/opt/homebrew/opt/openblas/LICENSE",
        "/usr/local/opt/openblas/LICENSE",
    ],
    "libgfortran (GPL-3.0-or-later WITH GCC-exception-3.1), libquadmath (LGPL-2.1-or-later)": [
        "/usr/share/doc/libgfortran*/copyright",
        "/usr/share/common-licenses/GPL-3",
        "/usr/share/common-licenses/LGPL-2.1",
        "/usr/share/licenses/gcc-libs/*",
        "/usr/share/licenses/libgcc/*",
        "/usr/share/licenses/libquadmath/*",
        "/opt/homebrew/opt/gcc/COPYING*",
        "/usr/local/opt/gcc/COPYING*",
    ],
}


def output_of(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def linked_crates() -> Iterator[dict[str, Any]]:
    """Those that the native module is made of, less ours."""
    tree = "cargo tree --locked -p lightons-python -e normal,no-proc-macro --prefix none"
    linked = {tuple(line.split()[:2]) for line in output_of(*tree.split()).splitlines()}
    host = output_of("rustc", "--print", "host-tuple").strip()
    metadata = f"cargo metadata --locked --format-version 1 --filter-platform {host}"
    for crate in json.loads(output_of(*metadata.split()))["packages"]:
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked:
            yield crate


def components() -> Iterator[tuple[str, list[Path]]]:
    """Each one's title, and its licence files."""
    for title, patterns in LIBRARIES.items():
        files = [Path(name) for pattern in patterns for name in sorted(glob.glob(pattern))]
        if not files:
            print(f"Found no licence for {title}; add it before you share.", file=sys.stderr)
        yield title, files
    for crate in linked_crates():
        # A crate's folders may hold the work of others, such as the DejaVu fonts.
        paths = sorted(Path(crate["manifest_path"]).parent.rglob("*"))
        files = [path for path in paths if path.name.upper().startswith(LICENCE_NAMES)]
        yield f"{crate['name']} {crate['version']} ({crate['license']})", files


def main() -> None:
    titles_by_text: dict[str, list[str]] = {}
    print("This wheel carries the following, whose licences come after the list.\n")
    for title, files in components():
        print(f"- {title}")
        for file in filter(Path.is_file, files):
            text = file.read_text(encoding="utf-8", errors="replace").strip()
            titles_by_text.setdefault(text, []).append(title)
    for text, titles in titles_by_text.items():
        print("", "=" * 100, *dict.fromkeys(titles), "=" * 100, text, sep="\n")


if __name__ == "__main__":
    main()
