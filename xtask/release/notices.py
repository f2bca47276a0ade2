"""Write the licences of everything that is compiled into the wheels and the binaries.

Usage: python notices.py FILE
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
LICENCE_FILE = re.compile(
    r"(licen[cs]e|copying|copyright|notice|unlicense)([-_.].*)?", re.IGNORECASE
)
RULE = "=" * 79
PREFACE = """segproc holds the following work of others, and Rust's standard library (MIT OR Apache-2.0).
SQLite, which libsqlite3-sys bundles, is in the public domain."""


def cargo(*words: str) -> str:
    done = subprocess.run(
        ["cargo", *words, "--locked"], cwd=ROOT, check=True, stdout=subprocess.PIPE
    )
    return done.stdout.decode()


def linked_packages() -> list[dict[str, Any]]:
    """The Python module holds the command too, so its dependencies are those of both."""
    tree = cargo(
        "tree", "--package=segproc-py", "--all-features", "--target=all", "--prefix=none",
        "--edges=normal,no-proc-macro", "--format={p}",
    )  # fmt: skip
    linked = {" ".join(line.split()[:2]) for line in tree.splitlines()}
    packages = json.loads(cargo("metadata", "--all-features", "--format-version=1"))["packages"]
    return [it for it in packages if it["source"] and f"{it['name']} v{it['version']}" in linked]


def licence_texts(package: dict[str, Any]) -> list[str]:
    """Those in folders too, since a crate may bundle a font or a C library."""
    folder = Path(package["manifest_path"]).parent
    files = [path for path in sorted(folder.rglob("*")) if LICENCE_FILE.fullmatch(path.name)]
    files = [path for path in files if path.is_file() and path.suffix != ".rs"]
    texts = [path.read_text(encoding="utf-8", errors="replace").strip() for path in files]
    return texts or [standard_text(package)]


def standard_text(package: dict[str, Any]) -> str:
    """For a crate that names its licence but leaves out the file."""
    if "MIT" not in (package["license"] or "").replace("/", " ").split():
        sys.exit(f"{package['name']} has no licence file, and is not under MIT; add its text here")
    terms = (ROOT / "LICENSE-MIT").read_text(encoding="utf-8")
    holders = ", ".join(package["authors"]) or f"the authors of {package['name']}"
    return f"Copyright (c) {holders}\n\n" + terms[terms.index("Permission is") :].strip()


def notices() -> str:
    users: dict[str, list[str]] = defaultdict(list)
    for package in linked_packages():
        for text in licence_texts(package):
            users[text].append(f"{package['name']} {package['version']} ({package['license']})")
    sections = ["\n".join([RULE, *names, RULE, text]) for text, names in users.items()]
    return "\n\n".join([PREFACE, *sections]) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(notices(), encoding="utf-8")
