"""The functions give what the command gives."""

import dataclasses
import inspect
import pickle
import re
import shlex
import typing

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import segproc
from conftest import SCAN, command_json, read_csv, run
from matplotlib.figure import Figure

ANALYSES = ["lengths", "survey", "directions", "network", "clean"]
ANALYSES += ["simulate", "fit", "check", "section", "rose"]
GIBBS = dict(window="box:0,0,1,1", tau=200, a=-1, lengths="fixed:0.1", seed=2)
CASES = [
    ("lengths", ["quarry.zip"], {}),
    ("lengths", ["quarry.zip"], dict(by="set", method="van-zwet,km", fit="pareto", unit="m")),
    ("lengths", ["quarry.zip"], dict(min_length="auto", beyond=True, level=0.9, at=[1, 5])),
    ("lengths", ["joints.csv"], dict(fit="none", scale=[2, 3, 1], y_down=True)),
    ("lengths", ["fibres.csv"], dict(window=SCAN, no_intervals=True, threads=1)),
    ("survey", ["sites.csv"], dict(at=[1, 2], fit="lognormal,exponential")),
    ("survey", ["scales.csv"], dict(shared_intensity=True, by="azimuth:0-90", fit="pareto")),
    ("directions", ["quarry.zip"], dict(by="set", sets=2, bins=12)),
    ("directions", ["fibres.csv"], dict(window=SCAN, sets="auto")),
    ("network", ["quarry.zip"], dict(by="set", cell=5, tolerance=0.01)),
    ("clean", ["quarry.zip"], dict(by="set", snap=0.05, extend=0.1)),
    ("clean", ["fibres.csv"], dict(window=SCAN, keep_duplicates=True, join_angle=10)),
    ("simulate", ["directional"], dict(replicates=2, **GIBBS)),
    ("simulate", ["poisson"], dict(window=SCAN, intensity=1e-7, lengths="fixed:90", seed=1)),
    ("simulate", ["poisson"], dict(window="disc:0,0,1", intensity=1e-9, lengths="fixed:1", seed=1)),
    ("fit", ["directional", "cell.csv"], dict(window="disc:0,0,40", whole=True)),
    ("fit", ["radial", "cell.csv"], dict(window="disc:0,0,50", method="pseudolikelihood")),
    ("fit", ["abutting", "pavement.csv"], dict(window="box:5,5,9,20", by="set", min_length=0.5)),
    ("check", ["cell.csv"], dict(window="disc:0,0,40", simulations=19, seed=3)),
    ("section", ["quarry.zip"], dict(lines=6)),
    ("section", ["fibres.csv"], dict(window=SCAN)),
    ("rose", ["counts.csv"], {}),
    ("rose", ["counts.csv"], dict(method="lp")),
    ("rose", ["counts.csv"], dict(method="bayes", sampler="metropolis", draws=400)),
]


@dataclasses.dataclass
class Case:
    words: list
    result: segproc.results.Result


def flag(name, value):
    text = ",".join(map(str, value)) if isinstance(value, list) else value
    return "--" + name.replace("_", "-") + ("" if value is True else f"={text}")


@pytest.fixture(
    scope="module", params=CASES, ids=lambda case: shlex.join([case[0], *case[1], *case[2]])
)
def case(request, demo):
    name, arguments, keywords = request.param
    arguments = [str(demo / word) if "." in word else word for word in arguments]
    result = getattr(segproc, name)(*arguments, **keywords)
    words = [name, *arguments, *(flag(*pair) for pair in keywords.items())]
    # Each test thus shows that a result is whole after pickling.
    return Case(words, pickle.loads(pickle.dumps(result)))


def test_to_dict_is_the_json(case):
    assert case.result.to_dict() == command_json(*case.words)


def assert_holds(value, expected):
    if isinstance(expected, dict):
        for key, item in expected.items():
            assert_holds(value[key] if isinstance(value, dict) else getattr(value, key), item)
    elif isinstance(value, np.ndarray):
        np.testing.assert_array_equal(value.ravel(), np.array(expected, float).ravel())
    elif isinstance(expected, list):
        assert isinstance(value, tuple)
        for own, item in zip(value, expected, strict=True):
            assert_holds(own, item)
    else:
        assert value == expected or (expected is None and value in ((), {}))


def test_every_key_is_an_attribute(case):
    expected = case.result.to_dict()
    assert len(case.result.warnings) == len(expected.pop("warnings"))
    assert case.result.summary.split()[:3] == expected.pop("summary").split()[:3]
    assert_holds(case.result, expected)


def test_files_and_frames_are_the_command_s(case, tmp_path):
    theirs, ours, picture = tmp_path / "theirs.csv", tmp_path / "ours.csv", tmp_path / "plot.svg"
    run(*case.words, "-o", theirs, "--plot", picture, check=True)
    case.result.write(ours)
    assert ours.read_bytes() == theirs.read_bytes()
    assert case.result.to_svg() == picture.read_text(encoding="utf-8")

    table = read_csv(theirs).drop(columns="WKT", errors="ignore")
    frame = case.result.to_frame().drop(columns="geometry", errors="ignore")
    assert list(frame) == list(table)
    for column in table:
        values = [None if pd.isna(cell) else cell for cell in table[column]]
        own = frame[column].astype(table[column].dtype) if column == "trace" else frame[column]
        assert [None if pd.isna(cell) else cell for cell in own] == values


def test_plots_stay_on_their_axes(case):
    figure = Figure()
    ax, other = figure.subplots(2)
    assert case.result.plot(ax) is ax
    figure.draw_without_rendering()
    assert ax.has_data() and not other.has_data()
    assert plt.get_fignums() == []
    assert case.result.plot().has_data()


def test_no_text_names_a_flag(case):
    for text in (repr(case.result), *case.result.warnings):
        assert not re.search(r"--[a-z]", text)


# A flag that names a file to write is a method of the result.
METHODS = {
    "json": "to_dict",
    "output": "write",
    "plot": "plot",
    "report": "report",
    "save_model": "model",
    **dict.fromkeys(["fragments", "nodes", "branches", "grid", "slips", "changes"], "layers"),
}


@pytest.mark.parametrize("name", ANALYSES)
def test_every_flag_has_a_keyword(name):
    manual = run(name, "--help").stdout.partition("Examples")[0]
    found = re.findall(r"^ {2,6}(?:-\w, )?--([\w-]+)", manual, re.MULTILINE)
    flags = {each.replace("-", "_") for each in found} - {"help"}
    signature = inspect.signature(getattr(segproc, name))
    keywords = {it.name for it in signature.parameters.values() if it.kind is it.KEYWORD_ONLY}
    if name == "lengths":
        flags -= {field.name for field in dataclasses.fields(segproc.Sample)} - keywords
    assert keywords - {"progress"} == flags - set(METHODS)

    results = signature.return_annotation
    for result in typing.get_args(results) or [results]:
        members = {*dir(result), *(field.name for field in dataclasses.fields(result))}
        assert {METHODS[each] for each in flags & set(METHODS)} <= members


@pytest.mark.usefixtures("in_demo")
def test_layers_are_written_as_by_the_command(tmp_path):
    result = segproc.network("quarry.zip", by="set")
    run("network", "quarry.zip", "--by=set", "-o", tmp_path / "theirs.geojson", check=True)
    result.write(tmp_path / "ours.geojson")
    assert (tmp_path / "ours.geojson").read_bytes() == (tmp_path / "theirs.geojson").read_bytes()


@pytest.mark.usefixtures("in_demo")
@pytest.mark.parametrize("extension", ["csv", "geojson", "gpkg"])
@pytest.mark.parametrize(
    ("name", "layer"), [("lengths", "fragments"), ("network", "grid"), ("clean", "changes")]
)
def test_one_layer_is_written_as_by_the_command(tmp_path, name, layer, extension):
    theirs, ours = tmp_path / f"theirs.{extension}", tmp_path / f"ours.{extension}"
    keywords = dict(by="set", snap=0.05) if name == "clean" else dict(by="set")
    flags = [flag(*pair) for pair in keywords.items()]
    run(name, "quarry.zip", *flags, f"--{layer}", theirs, check=True)
    getattr(segproc, name)("quarry.zip", **keywords).write(ours, layer=layer)
    assert ours.read_bytes() == theirs.read_bytes()


@pytest.mark.usefixtures("in_demo")
def test_models_pass_between_python_and_the_command(tmp_path):
    path = tmp_path / "cell.toml"
    model = segproc.fit("directional", "cell.csv", window="disc:0,0,40", whole=True).model
    model.save(path)
    assert segproc.Model.load(path) == model
    expected = command_json("simulate", "--model", path, "--seed=1", "--a=-2")
    assert segproc.simulate(model=model, seed=1, a=-2).to_dict() == expected
    expected = command_json("check", "cell.csv", "--model", path, "--simulations=19")
    assert segproc.check("cell.csv", model=path, simulations=19).to_dict() == expected


def test_simulated_traces_carry_the_sets_of_their_model(demo):
    keywords = dict(
        model=str(demo / "pavement-truth.toml"), window="box:0,0,9,9", replicates=2, seed=1
    )
    result = segproc.simulate(**keywords)
    assert result.to_dict() == command_json("simulate", *(flag(*it) for it in keywords.items()))
    second = result.patterns[1]
    assert set(segproc.network(second, by=second.sets).sets) == {"joints", "cross joints"}


@pytest.mark.usefixtures("in_demo")
def test_a_list_of_samples_is_a_manifest_and_a_frame_a_scanline():
    rows = pd.read_csv("sites.csv")
    groups = {name: list(own["traces"]) for name, own in rows.groupby("group", sort=False)}
    result = segproc.survey(groups, window=rows["window"][0], fit="none")
    assert result.to_dict() == command_json("survey", "sites.csv", "--fit=none")

    tape = dict(kind="scanline", min_length=0.5, size=60, trend=100)
    sheet = pd.read_csv("scanline.csv")
    result = segproc.survey([segproc.Sample(sheet, name="scanline", **tape)])
    words = ["lengths", "scanline.csv", *(flag(*pair) for pair in tape.items())]
    assert result.to_dict() == command_json(*words)
    with pytest.raises(segproc.SegprocError, match="survey"):
        segproc.lengths(sheet[["length", "censored"]])


def test_the_command_keeps_its_exit_codes_and_its_own_words(demo, tmp_path):
    assert run("lengths").returncode == 2
    assert run("lengths", tmp_path / "none.csv").returncode == 1
    assert run("--version").stdout.split() == ["segproc", segproc.__version__]
    run("rose", "counts.csv", "--report", tmp_path / "r.html", cwd=demo, check=True)
    assert "segproc rose counts.csv --report" in (tmp_path / "r.html").read_text(encoding="utf-8")
