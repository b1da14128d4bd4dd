import numpy as np
import pytest

from composer import ComposerError, get_problem, minimize
from composer.evaluation.keys import code_digests

MODEL = """
import threading

lock = threading.Lock()  # It cannot be pickled, so workers must import this file.

def plate(x, load):
    with lock:
        return {"mass": x["width"] * x["ribs"], "strength": x["width"] ** 0.5 * x["g"] / load}

def slim(x):
    return x["width"] - 3
"""
PROBLEM = """\
name: plates
evaluations: 2e2
population: 10
function: model.py:plate
constraints: model.slim
objectives: [mass, strength]
maximize: [strength]
variables:
  width: {lower: 1e-2, upper: 4.5, log: true}
  ribs: {lower: 1, upper: 8, integer: true}
  finish: {choices: [no, paint]}
  g: 9.5
tasks:
  light:
    parameters: {load: 2}
    front: front.csv
  heavy:
    parameters: {load: 19}
    variables:
      extra: [0, 1]
"""


@pytest.fixture
def save(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "front.csv").write_text("Strength;Mass\n0,5;1\n2;3\n")

    def save(text=PROBLEM, encoding="utf-8"):
        (tmp_path / "problem.yaml").write_bytes(text.encode(encoding))
        return tmp_path / "problem.yaml"

    return save


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PROBLEM, "utf-8"),
        (PROBLEM.replace("\n", "\r\n"), "utf-8-sig"),
        (PROBLEM.replace("maximize", "Maximise").replace("lower", "LOWER"), "utf-16"),
        (PROBLEM.replace("g: 9.5", "g: 9,5").replace("log: true", "log: Yes"), "utf-16-le"),
    ],
)
def test_a_file_gives_its_problem(save, text, encoding):
    problem = get_problem(save(text, encoding))
    light, heavy = problem.tasks
    assert (problem.name, problem.evaluations, problem.population) == ("plates", 200, 10)
    assert problem.task_names == ("light", "heavy")
    assert heavy.variable_names == ("width", "ribs", "finish", "g", "extra")
    assert light.categories[2] == ("no", "paint")
    assert light.maximize == (False, True)
    assert light.front.tolist() == [[1, 0.5], [3, 2]]
    np.testing.assert_allclose(light.decode([0, 1, 1, 0.3]), [0.01, 8, 1, 9.5])
    assert heavy.evaluate([4, 2, 0, 9.5, 0]).tolist() == [[8, 1]]


def test_it_runs_on_workers_from_another_folder(save):
    serial, parallel = (minimize(save(), "mo_mfea", workers=workers) for workers in (1, 2))
    assert np.array_equal(serial.tasks[1].x, parallel.tasks[1].x)
    assert serial.tasks[1].x[:, 0].max() <= 3


def test_an_edited_function_or_parameter_is_noticed(save, tmp_path):
    before = code_digests(get_problem(save()))
    assert code_digests(get_problem(save(PROBLEM + "# A remark.\n"))) == before
    assert code_digests(get_problem(save(PROBLEM.replace("load: 19", "load: 18")))) != before
    (tmp_path / "model.py").write_text(MODEL.replace("0.5", "1.0"))
    edited = get_problem(save())
    assert code_digests(edited) != before
    assert edited.tasks[1].evaluate([4, 2, 0, 9.5, 0]).tolist() == [[8, 2]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("objectives", "objective", "Did you mean 'objectives'"),
        (":plate", ":plaet", "Did you mean 'plate'"),
        ("model.py", "modle.py", "modle.py does not exist"),
        ("model.py:plate", "plate", "FILE.py:NAME"),
        ("{load: 19}", "{lod: 19}", "'heavy'.*missing a required argument: 'load'"),
        ("{load: 19}", "{load: 1, wind: 2}", "takes the parameter 'wind'"),
        ("[0, 1]", "[1, 0]", "'heavy'.*'extra'.*reversed"),
        ("[0, 1]", "[0, .inf]", "'heavy'.*finite"),
        ("[0, 1]", "[0,5, 1,5]", "decimal points"),
        ("[0, 1]", "[red, blue]", "choices"),
        ("upper: 4.5", "upper: 4,5", "decimals with a point"),
        ("g: 9.5", "g: 9,500", "decimals or thousands"),
        ("2e2", "2.5", "evaluations must be a whole number"),
        ("[strength]", "[strenght]", "Did you mean 'strength'"),
        ("heavy", "light", "'light' occurs twice"),
        ("front.csv", "gone.csv", "Cannot read .*gone.csv"),
    ],
)
def test_a_mistake_is_named_with_its_file(save, old, new, message):
    with pytest.raises(ComposerError, match=f"problem.yaml.*{message}"):
        get_problem(save(PROBLEM.replace(old, new)))


def test_an_error_in_the_users_file_gives_its_line(save, tmp_path):
    (tmp_path / "model.py").write_text("\n1 / 0\n")
    with pytest.raises(ComposerError, match=r"model\.py, line 2: ZeroDivisionError"):
        get_problem(save())
