"""Finding the segproc program, and running it."""

from __future__ import annotations

import configparser
import json
import os
import re
import shutil
import stat
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException

SETTING = "SEGPROC_PROGRAM"
PLUGIN_FOLDER = Path(__file__).resolve().parent
FILE_NAME = "segproc.exe" if os.name == "nt" else "segproc"
BUNDLED = PLUGIN_FOLDER / FILE_NAME
# Only the edition without a program has this list of where to get one.
DOWNLOADS = PLUGIN_FOLDER / "downloads.json"

# Often enough for Cancel to feel immediate.
_POLL_SECONDS = 0.1
# A virus scanner may hold up a program's first start, but not for this long.
_VERSION_SECONDS = 60
_WHERE_TO_SET = "Settings > Options > Processing > Providers > segproc"


class Cancelled(Exception):
    """The user cancelled the run."""


@dataclass(frozen=True)
class Outcome:
    """What the program said: its JSON object, or else why it refused."""

    answer: dict[str, Any] | None
    warnings: list[str]
    error: str = ""


def find() -> Path:
    """The program that the setting names, or else the plugin's own, or else that on PATH."""
    chosen = ProcessingConfig.getSetting(SETTING)
    if chosen:
        return _checked(Path(chosen))
    if BUNDLED.is_file():
        # QGIS drops the executable bit when it unpacks a plugin.
        if not os.access(BUNDLED, os.X_OK):
            BUNDLED.chmod(BUNDLED.stat().st_mode | stat.S_IXUSR | stat.S_IXGRP | stat.S_IXOTH)
        return _checked(BUNDLED)
    on_path = shutil.which("segproc")
    if on_path:
        return _checked(Path(on_path))
    cure = 'Run "Download the segproc program"' if DOWNLOADS.exists() else "Install it"
    raise QgsProcessingException(
        f"The segproc program was not found. {cure}, or say where it is in {_WHERE_TO_SET}."
    )


def run(words: Sequence[str], folder: Path, is_cancelled: Callable[[], bool]) -> Outcome:
    """Run one command in ``folder``, so that its messages hold no temporary path."""
    with _start([str(find()), *words, "--json"], folder) as process:
        out, err = _wait(process, is_cancelled)
    if process.returncode == 0:
        answer = json.loads(out)
        return Outcome(answer, answer["warnings"])
    before, _, error = ("\n" + err).partition("\nerror: ")
    warnings = [each.strip() for each in before.split("\nwarning: ")[1:]]
    # The rest of a usage error is about the command line, which the user has not seen.
    error = error.partition("\n\nUsage:")[0].partition("\n\nFor more information")[0].strip()
    silent = f"segproc ended with code {process.returncode}, perhaps for want of memory"
    return Outcome(None, warnings, error or silent)


def _start(words: Sequence[str], folder: Path | None = None) -> subprocess.Popen[str]:
    # QGIS's own Python must not leak into a segproc that pip installed.
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in ("PYTHONHOME", "PYTHONPATH")
    }
    return subprocess.Popen(
        words,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _wait(process: subprocess.Popen[str], is_cancelled: Callable[[], bool]) -> tuple[str, str]:
    while not is_cancelled():
        try:
            return process.communicate(timeout=_POLL_SECONDS)
        except subprocess.TimeoutExpired:
            continue
    process.kill()
    raise Cancelled


def _checked(path: Path) -> Path:
    """Later releases keep what earlier ones did, so any from the plugin's own on will do."""
    cure = f"Name another in {_WHERE_TO_SET}."
    try:
        with _start([str(path), "--version"]) as process:
            try:
                said = process.communicate(timeout=_VERSION_SECONDS)[0]
            finally:
                process.kill()
    except (OSError, subprocess.TimeoutExpired) as cause:
        raise QgsProcessingException(f"{path} cannot be run: {cause}. {cure}") from cause
    found = re.match(r"segproc (\d+\.\d+\.\d+)", said)
    if found is None:
        raise QgsProcessingException(f"{path} is not the segproc program. {cure}")
    needed = _own_version()
    if _numbers(found[1]) < _numbers(needed):
        raise QgsProcessingException(
            f"{path} is segproc {found[1]}, and this plugin needs {needed} or later. {cure}"
        )
    return path.absolute()


def _own_version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(PLUGIN_FOLDER / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]
