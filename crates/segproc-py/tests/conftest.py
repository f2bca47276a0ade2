import json
import subprocess
import sys
import warnings

import geopandas as gpd
import matplotlib
import matplotlib.pyplot as plt
import pandas as pd
import pytest

matplotlib.use("agg")

SCAN = "cylinder:0,0,500,0,800"


def run(*words, check=False, cwd=None):
    command = [sys.executable, "-m", "segproc", *map(str, words)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=check, cwd=cwd)


def read_csv(path):
    # Older pandas loses the last digit without this keyword, and newer pandas deprecates it.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*float_precision")
        return pd.read_csv(path, float_precision="round_trip")


def command_json(*words):
    done = run(*words, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample") / "demo"
    run("sample", folder, check=True)
    return folder


@pytest.fixture
def in_demo(demo, monkeypatch):
    monkeypatch.chdir(demo)


@pytest.fixture
def traces(demo):
    return gpd.read_file(demo / "quarry.zip", layer="traces")


@pytest.fixture
def area(demo):
    return gpd.read_file(demo / "quarry.zip", layer="outcrop")
