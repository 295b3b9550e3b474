import copy
import json
import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import maxncsp

MODEL = """
var x in [0.1, 10]
const reach = 0.5
hard: not (x > 9 or sqrt(x) < 0)
soft near for row in "rows.csv" label row.name weight row.trust: abs(x - row.place) <= reach
soft exact: x == 2.3
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "rows.csv").write_text("name,place,trust\nA,2.1,1\nB,2.5,0.5\nC,7,1\n")
    (tmp_path / "model.ncsp").write_text(MODEL)
    return tmp_path / "model.ncsp"


def test_a_loaded_model_takes_settings_and_more_constraints(path):
    assert maxncsp.load(path, tolerance="0.01").solve().lower == 2.5
    assert maxncsp.load(str(path), set={"reach": 5}).solve(tolerance=0.01).lower == 3.5
    assert maxncsp.load(path, hard=True).solve().status == "infeasible"
    model = maxncsp.load(path)
    model.hard(model.variables["x"] >= 5)
    assert model.solve().inliers.tolist() == [False, False, True, False]


def test_a_linear_program_loads_and_stays_relaxed_when_pickled(tmp_path):
    path = tmp_path / "plan.lp"
    path.write_text("st\nfew: 3 k = 1\nmany: k >= 2\ngeneral\nk\nend\n")
    with pytest.raises(ValueError, match="`k`"):
        maxncsp.load(path)
    result = pickle.loads(pickle.dumps(maxncsp.load(path, relax=True))).solve()
    assert (result.status, result.lower) == ("optimal", 1)
    result.save(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["settings"]["relax"]


def test_faults_in_files_are_reported(path):
    with pytest.raises(FileNotFoundError):
        maxncsp.load(path.with_name("absent.ncsp"))
    with pytest.raises(ValueError, match="JSON"):
        maxncsp.load_result(path)
    path.with_name("rows.csv").write_text("name,place,trust\nA,2.1,1\nB,NA,1\n")
    with pytest.warns(UserWarning, match=r"rows\.csv"):
        maxncsp.load(path)
    path.write_text("var x\nsoft: y <= 1\n")
    with pytest.raises(ValueError, match=r"model\.ncsp:2"):
        maxncsp.load(path)


def test_a_saved_result_reads_back_and_is_proved_again(discs, tmp_path):
    result, file = discs.solve(epsilon=0.05), tmp_path / "result.json"
    result.save(file)
    for loaded in (
        maxncsp.load_result(file),
        maxncsp.load_result(file, discs),
        pickle.loads(pickle.dumps(result)),
    ):
        assert (loaded.status, loaded.lower, loaded.constraints) == ("optimal", 3, result.constraints)
        assert np.array_equal(loaded.inner, result.inner)
        assert np.array_equal(loaded.regions[0].hull, result.regions[0].hull)
        assert np.array_equal(loaded.inliers, result.inliers)
        assert discs.verify(loaded).proved
    assert str(maxncsp.load_result(file, discs)) == str(result)
    with pytest.raises(ValueError, match="needs the model"):
        maxncsp.load_result(file).save(file)

    result.save(tmp_path / "boxes.csv")
    assert len((tmp_path / "boxes.csv").read_text().splitlines()) == 1 + len(result.inner) + len(
        result.boundary
    )
    with pytest.raises(FileNotFoundError):
        result.save(tmp_path / "absent" / "result.json")


def test_verify_rejects_a_forged_result_and_notices_a_changed_model(discs, tmp_path):
    file = tmp_path / "result.json"
    discs.solve(epsilon=0.05).save(file)
    changed = copy.copy(discs)
    changed.hard(discs.variables["x"] >= 0)
    assert changed.verify(file).model_changed
    assert not changed.verify(file)
    assert not discs.verify(file).model_changed
    with pytest.raises(ValueError, match="changed"):
        maxncsp.load_result(file, changed)

    forged = json.loads(file.read_text())
    forged["inner"].pop(0)
    file.write_text(json.dumps(forged))
    checked = discs.verify(file)
    assert (checked.accepted, checked.findings["completeness"].verdict) == (False, "refuted")
    assert len(checked.findings["completeness"].point) == 2


def test_strict_verify_accepts_nothing_undecided(discs):
    result = discs.solve()
    assert discs.verify(result, strict=True, threads=1, time_limit=60)
    hurried = discs.verify(result, time_limit=0)
    assert (hurried.accepted, hurried.proved, hurried.stopped) == (True, False, True)
    assert hurried.findings["completeness"].verdict == "undecided"
    assert not discs.verify(result, time_limit=0, strict=True)
    with pytest.raises(ValueError, match="time_limit"):
        discs.verify(result, time_limit=-1)


def test_verify_reports_progress_and_ends_when_the_callback_raises():
    model = maxncsp.Model()
    x, y, z = (model.var(name, -2, 2) for name in "xyz")
    result = model.solve(at_least=1, epsilon=1)
    # This thin shell is empty, which takes long to show.
    model.soft((maxncsp.sin(x * y * z) + x < 1) & (maxncsp.sin(z * y * x) + x > 1 + 1e-9))

    def stop(progress):
        raise RuntimeError(progress.guarantee)

    with pytest.raises(RuntimeError, match=r"upper bound|completeness"):
        model.verify(result, time_limit=60, progress=stop)


def test_verify_uses_the_options_of_the_result(path):
    model = maxncsp.load(path)
    assert model.verify(model.solve(tolerance=0.01))
    with pytest.raises(ValueError, match=r'set={"reach": "5"}'):
        model.verify(maxncsp.load(path, set={"reach": 5}).solve(tolerance=0.01))


def test_a_pickled_model_is_the_same_model(path):
    model = maxncsp.load(path, set={"reach": "1/3"}, tolerance="0.1")
    x = model.variables["x"]
    model.soft(x <= np.array([]))
    model.soft(x <= np.array([3.0]), 2)
    model.soft((x <= np.array([3.0, 4.0])) | (x**x > 5) & ~(x != 1), [0, 7])
    twin, result = pickle.loads(pickle.dumps(model)), model.solve()
    assert twin.constraints == model.constraints
    assert np.array_equal(twin.solve().inner, result.inner)
    assert not twin.verify(result).model_changed
    whole = model.__getstate__()[0]
    for length in range(len(whole)):
        with pytest.raises(ValueError, match="no model"):
            twin.__setstate__((whole[:length], ()))


def test_pictures_for_notebooks_and_files(discs, tmp_path):
    result = discs.solve(at_least=1)
    assert "disc[<far>]" in ElementTree.fromstring(result._repr_svg_()).itertext()
    assert result.plot(axes=["y", "x"])._repr_svg_() != result._repr_svg_()
    for name, start in [("a.svg", b"<svg"), ("a.png", b"\x89PNG"), ("a.html", b"<!doctype")]:
        result.plot(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    result.save(tmp_path / "a.json")
    assert "Optimum 3" in maxncsp.load_result(tmp_path / "a.json")._repr_svg_()
    with pytest.raises(ValueError, match="must end in"):
        result.plot(tmp_path / "a.pdf")
    with pytest.raises(ValueError, match="no variable `z`"):
        result.plot(axes=["x", "z"])
