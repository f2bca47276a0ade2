"""Finding, fetching and cancelling the program."""

import io
import os
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest
from conftest import APPLICATION, BINARY, Log, command, run
from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException

from segproc_qgis import download, program


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def choose():
    yield lambda path: ProcessingConfig.setSettingValue(program.SETTING, str(path))
    ProcessingConfig.setSettingValue(program.SETTING, "")


def test_the_setting_comes_first_then_the_plugin_s_own_then_the_path(choose, tmp_path, monkeypatch):
    on_path = script(tmp_path / "segproc", "echo segproc 99.0.0")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert program.find() == program.BUNDLED
    choose(BINARY)
    assert program.find() == Path(BINARY)
    choose("")
    monkeypatch.setattr(program, "BUNDLED", tmp_path / "none")
    assert program.find() == on_path
    on_path.unlink()
    with pytest.raises(QgsProcessingException, match="was not found. Install it, or say where"):
        program.find()


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("echo segproc 0.0.9", "is segproc 0.0.9, and this plugin needs"),
        ("echo something else", "is not the segproc program"),
        ('[ "$1" = --version ] && echo segproc 99.0.0 || exit 137', "ended with code 137"),
        (None, "cannot be run"),
    ],
)
def test_a_wrong_program_is_explained(choose, tmp_path, quarry, body, words):
    choose(script(tmp_path / "other", body) if body else tmp_path)
    with pytest.raises(QgsProcessingException, match=words):
        run("lengths", **quarry)


def test_cancelling_ends_the_program_and_gives_nothing(choose, tmp_path, quarry):
    started = tmp_path / "started"
    wait = f"echo $$ > {started}.new; mv {started}.new {started}; exec sleep 20"
    choose(
        script(tmp_path / "slow", f'[ "$1" = --version ] && echo segproc 99.0.0 && exit; {wait}')
    )

    class Impatient(Log):
        def isCanceled(self):
            return started.exists()

    assert run("lengths", Impatient(), **quarry) == {}
    with pytest.raises(ProcessLookupError):
        os.kill(int(started.read_text()), 0)


@pytest.fixture
def offered(tmp_path, monkeypatch):
    """The edition with no program, and the archive that it offers."""
    archive = tmp_path / f"segproc-{download.this_platform()}.tar.gz"
    with tarfile.open(archive, "w:gz") as members:
        members.add(script(tmp_path / "program", "echo segproc 99.0.0"), "segproc/segproc")
        members.addfile(tarfile.TarInfo("segproc/THIRD-PARTY.txt"), io.BytesIO())
    plugin = tmp_path / "plugin.zip"
    command("qgis-plugin", plugin, "--without-program")
    maker = Path(__file__).parents[4] / "xtask/release/plugin.py"
    subprocess.run([sys.executable, maker, plugin, tmp_path.as_uri(), tmp_path], check=True)
    with zipfile.ZipFile(plugin) as members:
        members.extractall(tmp_path)
    folder = tmp_path / "segproc_qgis"
    provider = APPLICATION.processingRegistry().providerById("segproc")
    with monkeypatch.context() as patch:
        patch.setenv("PATH", "")
        patch.setattr(program, "PLUGIN_FOLDER", folder)
        patch.setattr(program, "BUNDLED", folder / "segproc")
        patch.setattr(program, "DOWNLOADS", folder / "downloads.json")
        provider.refreshAlgorithms()
        yield archive
    provider.refreshAlgorithms()


def test_the_download_is_offered_and_installed(offered):
    with pytest.raises(QgsProcessingException, match='Run "Download the segproc program"'):
        program.find()
    run("download")
    assert program.find() == program.BUNDLED


def test_a_changed_or_missing_download_is_not_installed(offered):
    offered.write_bytes(offered.read_bytes() + b"\0")
    with pytest.raises(QgsProcessingException, match="not the file that this plugin was made for"):
        run("download")
    offered.unlink()
    with pytest.raises(QgsProcessingException, match="cannot be fetched"):
        run("download")
    assert not program.BUNDLED.exists()
