"""Warnings, exceptions, signals, threads and processes behave as Python's users expect."""

import dataclasses
import multiprocessing
import os
import signal
import subprocess
import sys
import threading

import pytest
import segproc

pytestmark = pytest.mark.usefixtures("in_demo")
on_posix = pytest.mark.skipif(os.name != "posix", reason="needs fork or signals")
# It would take days, so a test that ends has stopped it.
ENDLESS = dict(window="box:0,0,1,1", tau=100, a=-1, lengths="fixed:0.1", steps=10**13)


def python(code):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=120, check=False
    )


def test_a_warning_points_at_the_caller_and_names_a_keyword(capfd):
    with pytest.warns(segproc.SegprocWarning, match="window=") as caught:
        result = segproc.lengths("joints.csv", fit="none")
    assert {warning.filename for warning in caught} == {__file__}
    assert result.warnings == tuple(str(warning.message) for warning in caught)
    assert capfd.readouterr() == ("", "")


def test_exceptions_tell_where_the_fault_lies():
    with pytest.raises(segproc.InputError, match="columns="):
        segproc.lengths("counts.csv")
    with pytest.raises(segproc.EstimateError, match="joints.csv"):
        segproc.lengths("joints.csv", min_length=1e6)
    assert issubclass(segproc.InputError, segproc.SegprocError)
    assert issubclass(segproc.SegprocError, ValueError)


@pytest.mark.parametrize(
    "name, value",
    [
        ("level", 95), ("level", float("nan")), ("method", "best"), ("min_length", "long"),
        ("seed", -1), ("threads", 0), ("view", "side"), ("crs", "EPSG:0"), ("scale", [1]),
        ("scale", 0), ("tolerance", -1), ("columns", {"east": "A"}), ("window", "disc:1,2"),
    ],
)  # fmt: skip
def test_a_wrong_keyword_is_named(name, value):
    with pytest.raises(segproc.SegprocError, match=name):
        segproc.lengths("quarry.zip", **{name: value})


def test_files_raise_the_usual_errors(tmp_path):
    for call in (
        lambda: segproc.lengths("absent.csv"),
        lambda: segproc.lengths("joints.csv", window="absent.shp"),
        lambda: segproc.rose(tmp_path / "absent.csv"),
        lambda: segproc.simulate(model="absent.toml"),
        lambda: segproc.rose("counts.csv").report(tmp_path / "absent" / "rose.html"),
    ):
        with pytest.raises(FileNotFoundError, match="absent"):
            call()
    with pytest.raises(IsADirectoryError):
        segproc.lengths(tmp_path)


def test_an_input_is_never_replaced(demo):
    before = (demo / "counts.csv").read_bytes()
    with pytest.raises(segproc.SegprocError, match="is an input"):
        segproc.rose("counts.csv").write(demo / "counts.csv")
    assert (demo / "counts.csv").read_bytes() == before


def test_a_file_that_a_manifest_names_is_never_replaced(demo):
    listed = demo / "survey" / "gneiss1.csv"
    before = listed.read_bytes()
    with pytest.raises(segproc.SegprocError, match="is an input"):
        segproc.survey("sites.csv", fit="none", no_intervals=True).write(listed)
    assert listed.read_bytes() == before


def test_show_picks_a_result_s_picture():
    check = segproc.check("cell.csv", window="disc:0,0,40", simulations=19)
    rose = segproc.rose(segproc.section("quarry.zip"))
    assert check.plot(show="distances").get_xlabel() == "Distance"
    assert rose.plot(show="spokes").lines and not rose.plot(show="smooth").lines
    for result in (check, rose):
        with pytest.raises(segproc.SegprocError, match="show="):
            result.plot(show="everything")


def test_results_are_frozen():
    result = segproc.rose("counts.csv")
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.length_intensity = 0
    with pytest.raises(ValueError, match="read-only"):
        result.weights[0] = 0
    result.to_dict()["weights"].clear()
    assert result.to_dict()["weights"]


def test_users_text_stays_text(traces, area):
    name = "_<script>$\\bad{$"
    result = segproc.lengths(traces, window=area, by=[name] * len(traces), unit=name, fit="none")
    assert "<script>" not in result._repr_html_() + result.to_html()
    ax = result.plot()
    ax.figure.draw_without_rendering()
    assert len(ax.get_legend().get_texts()) == 2


def test_laws_keep_their_means_in_scipy_and_in_simulate():
    box = segproc.Box(0, 0, 20, 20)
    pattern = segproc.simulate("poisson", window=box, intensity=1, lengths="uniform:1,2", seed=1)
    fits = segproc.lengths(pattern, no_intervals=True).fits
    assert len(fits) == 6
    for fit in fits:
        law = fit.to_scipy()
        assert law.mean() == pytest.approx(fit.mean, rel=1e-9)
        drawn = segproc.simulate("poisson", window=box, intensity=10, lengths=fit.to_law(), seed=2)
        mean = segproc.lengths(drawn, fit="none", no_intervals=True).mean
        assert abs(mean.estimate - fit.mean) < 4 * mean.se


def test_progress_counts_up_to_its_total():
    calls = []
    segproc.check(
        "cell.csv", window="disc:0,0,40", simulations=99, progress=lambda *call: calls.append(call)
    )
    assert calls and all(0 <= done <= total for done, total in calls)


class Enough(Exception):
    pass


def test_other_threads_run_and_an_exception_in_progress_stops_the_work():
    has_begun, has_run = threading.Event(), threading.Event()
    threading.Thread(target=lambda: has_begun.wait() and has_run.set(), daemon=True).start()

    def progress(done, total):
        if has_run.is_set():
            raise Enough
        has_begun.set()

    with pytest.raises(Enough):
        segproc.simulate("directional", **ENDLESS, progress=progress)


@on_posix
def test_ctrl_c_stops_the_call_and_its_threads():
    done = python(f"""
import os, signal, threading, time, segproc
# A background job inherits an ignored SIGINT.
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    segproc.simulate("directional", **{ENDLESS})
except KeyboardInterrupt:
    print("interrupted")
busy = 1
while busy > 0.05:
    before = time.process_time()
    time.sleep(0.5)
    busy = time.process_time() - before
""")
    assert (done.stdout, done.stderr, done.returncode) == ("interrupted\n", "", 0)


@on_posix
def test_ctrl_c_ends_the_command():
    words = ["simulate", "directional", *(f"--{name}={value}" for name, value in ENDLESS.items())]
    done = python(f"""
import os, signal, sys, threading
from segproc.__main__ import main
sys.argv[1:] = {words}
# A background job inherits an ignored SIGINT.
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
main()
""")
    assert done.returncode == -signal.SIGINT


def everything(_):
    cell = dict(traces="cell.csv", window="disc:0,0,40")
    return [
        segproc.lengths("quarry.zip", by="direction"),
        segproc.directions("quarry.zip", sets=2),
        segproc.network("quarry.zip"),
        segproc.simulate(model=segproc.fit("directional", **cell).model, seed=1),
        segproc.check(**cell, simulations=19),
        segproc.rose(segproc.section(**cell), method="bayes", draws=200),
    ]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("start", [pytest.param("fork", marks=on_posix), "spawn"])
def test_children_work_after_the_parent_has(start):
    expected = [result.to_dict() for result in everything(None)]
    with multiprocessing.get_context(start).Pool(1) as pool:
        results = pool.apply_async(everything, [None]).get(timeout=120)
    assert [result.to_dict() for result in results] == expected


def test_numpy_alone_is_enough():
    done = python("""
import sys
sys.modules.update(dict.fromkeys(["pandas", "geopandas", "shapely", "scipy", "matplotlib"]))
import segproc
result = segproc.lengths("quarry.zip", fit="gamma")
for call in (result.to_frame, result.plot, result.fits[0].to_scipy, lambda: result.fragments):
    try:
        call()
    except ImportError as error:
        print(error)
""")
    assert done.stdout.count("segproc[all]") == 4, done.stderr
