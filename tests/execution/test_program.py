"""Real programs as objectives, from Python and from problem files."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import composer
from composer import Binary, Categorical, ComposerError, Integer, Permutation, Program, Real, Task
from composer.evaluation.keys import code_digests
from composer.execution.program.command import Command
from composer.execution.program.output import Expected, NoResultError, end_of, value_in
from composer.execution.program.supervisor import windows_command

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="The programs are shell scripts")

NAMED = Expected(("mass", "sag"), 2)
LIMITED = Expected(("mass", "sag"), 2, ("constraints",))
BY_NAME = {"mass": 1.5, "sag": 20}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (here := tmp_path / "my project").mkdir()
    monkeypatch.chdir(here)
    return here


def script(body, name="solver"):
    Path(name).write_text(f"#!/bin/sh\n{body}\n")
    Path(name).chmod(0o755)
    return f"./{name}"


def kept():
    return list(Path("calls").glob("*"))


@pytest.mark.parametrize(
    ("text", "expected", "value"),
    [
        ("step 1\n1 2\n1.5 20\n\n", NAMED, ([1.5, 20], [])),
        *((row, NAMED, ([1.5, 20], [])) for row in ["1.5,20", "1.5, 2e1,", "1,5;20", "1,5\t20"]),
        ("  .15D+01  +20.", Expected(), ([1.5, 20], [])),
        ('"sag","mass"\n"20","1.5"', NAMED, (BY_NAME, [])),
        ("1.5\n20", NAMED, ([1.5, 20], [])),
        ("3\n1.5", Expected(None, 1), ([1.5], [])),
        ("Sag,MASS\n9,9\n20,1.5", NAMED, (BY_NAME, [])),
        ("# g sag mass\n-1 20 1.5", LIMITED, (BY_NAME | {"g": -1}, [[-1]])),
        ("1.5 20 -1 3", LIMITED, ([1.5, 20], [[-1, 3]])),
        ("[info] go\n[1.5, 20]", NAMED, ([1.5, 20], [])),
        ("[\n  [1.5, 20],\n  [-1]\n]", LIMITED, ([1.5, 20], [[-1]])),
        ('{"mass": 9, "sag": 9}\n{"sag": 20, "mass": 1.5}\nDone.', NAMED, (BY_NAME, [])),
        ('{"objectives": [1.5, 20], "constraints": {"g": 1}}', LIMITED, (BY_NAME, [[1]])),
        ('{"objectives": [1.5, 20]}', Expected(), ([1.5, 20], [])),
        *(
            (
                json.dumps(BY_NAME | {"log": [{"a": 1}]}, indent=n),
                NAMED,
                (BY_NAME | {"log": [{"a": 1}]}, []),
            )
            for n in (0, 2)
        ),
        ("null", LIMITED, (None, [None])),
        ("ans =\n\n   1.0e+03 *\n\n    0.0015    0.0200\n", NAMED, ([1.5, 20], [])),
        ("   1.0000e-02 *\n   150   2000  -100", LIMITED, ([1.5, 20], [[-1]])),
        ("   10 *\n\n   0.15\n   2.00", NAMED, ([1.5, 20], [])),
        ("sag mass\n 1.0e+02 *\n\n 9.0 9.000\n 0.2 0.015", NAMED, (BY_NAME, [])),
        ("1.0e+03 *\n\n 4 5\n\nans =\n\n 1.5 20", NAMED, ([1.5, 20], [])),
        ("1.0e+03 *\n\n 4.0 50\n\n 1.5 20", NAMED, ([1.5, 20], [])),
        ("solving...   1.0e+03 *\n\n    0.0015    0.0200", NAMED, ([1.5, 20], [])),
        ("solving...1.0e+03 *\n\n    0.0015    0.0200", NAMED, ([1.5, 20], [])),
        ("step = 10 *\n1.5 20", NAMED, ([1.5, 20], [])),
        (" Columns 1 and 2:\n\n 1.5 20\n\n Column 3:\n\n -1", LIMITED, ([1.5, 20], [[-1]])),
        (
            "1.0e+01 *\n\n Columns 1 through 2\n\n 0.15 2\n\n Columns 3 through 4\n\n -0.1 -Inf",
            LIMITED,
            ([1.5, 20], [[-1, -np.inf]]),
        ),
    ],
)
def test_output_as_programs_write_it(text, expected, value):
    assert value_in(text, expected) == value


@pytest.mark.parametrize(
    ("text", "expected", "message"),
    [
        (" \n", NAMED, "no output"),
        ("1.5 20\nnot converged", NAMED, "'not converged', where JSON or a row"),
        ("[1.5, 20]\nnot converged", NAMED, "where JSON or a row"),
        ('{"mass": 9, "sag": 9}\n{"mass": 1.5, "sa', NAMED, "where JSON or a row"),
        ("1.5 ******", NAMED, "where JSON or a row"),
        ("1.0e+03 *\n 4.0 50\n 1.5 20", NAMED, "may or may not belong"),
        ("1.0e+03 *\n\n    4.0000    5.0000\n1.5 20", NAMED, "may or may not belong"),
        ("Columns 8 through 9\n\n 1.5 20", NAMED, "may or may not belong"),
        pytest.param("1" * 300_000 + "x", NAMED, "where JSON or a row", id="many digits"),
        ("1 2 3", NAMED, "3 number"),
        ("1.5\n20", Expected(), "one row"),
        ("1.5 20", LIMITED, "do not part"),
        ("mass,sag\n1.5,20", LIMITED, "no 'constraints'"),
        ('{"mass": 1}', NAMED, "the objectives are"),
        ('{"mass": 1, "sag": "2"}', NAMED, "'2' for sag"),
        ('{"mass": 1, "sag": 2}', LIMITED, "no 'constraints'"),
        ('{"mass": 1, "sag": 2, "constraints": [true]}', LIMITED, "True for constraints"),
        ('{"mass": 1, "sag": 2, "constraints": [5]}', NAMED, "would ignore"),
    ],
)
def test_output_that_could_be_misread_is_refused(text, expected, message):
    with pytest.raises(NoResultError, match=message):
        value_in(text, expected)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_only_the_end_of_a_log_is_read_in_any_encoding(encoding):
    Path("log").write_bytes(("étape 12345\r\n" * 100 + "1.5 20\r\n").encode(encoding))
    assert value_in(end_of(Path("log"), 101), NAMED)[0] == [1.5, 20]


def test_every_kind_of_value_arrives_whole_and_no_shell_sees_one(folder):
    label = "a b; touch hit $(touch hit) '\"{n}é"
    Path("wing.msh").write_text("")
    Path("deck.inp").write_bytes(b"w={w} {other} \xe9\r\n{bits} {load}")
    solver = script('printf "%s\\n" "$@" > words; cat > piped; echo 1 2')
    command = (
        f"{solver} {{kind}} -w={{w}} {{n}} {{bits}} {{tour}} --mesh=wing.msh deck.inp {{{{n}}}}"
    )
    variables = [Categorical("kind", [label]), Real("w", 0, 1), Integer("n", 1, 9)]
    variables += [Binary("bits", size=2), Permutation("tour", ["x", "y"])]
    program = Program(command, templates="deck.inp", keep=True)
    task = Task(program, variables=variables, parameters={"load": 7})
    assert task.evaluate([0, 0.1 + 0.2, 3, 1, 0, 1, 0]).tolist() == [[1, 2]]
    [call] = kept()
    assert (call / "words").read_text().splitlines() == [
        *(label, "-w=0.30000000000000004", "3", "1", "0", "y", "x"),
        *(f"--mesh={folder}/wing.msh", "deck.inp", "{n}"),
    ]
    assert (call / "deck.inp").read_bytes() == b"w=0.30000000000000004 {other} \xe9\r\n1 0 7"
    values = {"kind": label, "w": 0.1 + 0.2, "n": 3, "bits": [1, 0], "tour": ["y", "x"], "load": 7}
    assert json.loads((call / "piped").read_text()) == values
    assert (call / "input.json").read_text() == (call / "piped").read_text()
    assert not list(folder.rglob("hit"))


@pytest.mark.parametrize("name", ["output.json", "result.txt"])
def test_a_result_file_is_the_calls_own_and_not_one_left_from_a_trial_by_hand(name):
    Path(name).write_text("[9, 9]")
    solver = script('echo "[$2, $3]" > "$1"; echo 7 7')
    program = Program([solver, name, "{x}"], output=None if name == "output.json" else name)
    assert Task(program, [0, 0], [5, 5]).evaluate([1, 2]).tolist() == [[1, 2]]
    assert Path(name).read_text() == "[9, 9]" and not kept()


PROBLEM = """
command: [./solver, {width}, "{load}", {seed}]
variables: {width: [1, 2]}
objectives: [mass, sag]
constraints: true
tasks:
  light: {parameters: {load: 1}}
  heavy: {parameters: {load: 5}}
"""
SOLVER = (
    """echo "{\\"mass\\": $1, \\"sag\\": -$1, \\"constraints\\": [-1], \\"given\\": [$2, $3]}" """
)


def test_a_problem_file_runs_from_anywhere_on_workers_and_resumes(folder, monkeypatch):
    script(SOLVER)
    Path("p.yaml").write_text(PROBLEM)
    monkeypatch.chdir(folder.parent)

    def records(**options):
        result = composer.minimize(
            folder / "p.yaml", "nsga2", evaluations=8, population=2, **options
        )
        return [task.records() for task in result.tasks]

    light, heavy = records(journal="run.jsonl")
    assert [row["given"][0] for row in light + heavy] == [1, 1, 5, 5]
    assert len({row["given"][1] for row in light + heavy}) == 4
    assert all(row["mass"] == row["width"] == -row["sag"] for row in light + heavy)
    assert records(workers=2) == [light, heavy]
    with pytest.warns(UserWarning, match="whatever `./solver .*` reads"):
        assert records(journal="run.jsonl") == [light, heavy]


def test_the_digest_holds_what_decides_values_and_not_the_place(folder):
    def digest(here, solver="echo 1", deck="a", log="", load=1, word="-v", **options):
        here.mkdir(exist_ok=True)
        for name, text in {"run.sh": solver, "deck": deck, "log.txt": log}.items():
            (here / name).write_text(text)
        program = Program(f"sh run.sh log.txt {word}", templates="deck", here=here, **options)
        return code_digests(composer.Problem([Task(program, 0, 1, parameters={"load": load})]))

    first = digest(folder)
    assert digest(folder / "moved", log="grown", time_limit=5, keep=True) == first
    assert "the file log.txt" in first[1]
    for change in ({"solver": "echo 2"}, {"deck": "b"}, {"load": 2}, {"word": "-q"}):
        assert digest(folder, **change)[0] != first[0]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("echo 1 2; echo no mesh >&2; exit 3", r"(?s)exited with status 3.*\| no mesh"),
        ("kill -SEGV $$", "signal 11"),
        ("echo diverged", "ended its output with 'diverged'"),
    ],
)
def test_a_failure_is_explained_and_keeps_its_files(body, message):
    task = Task(Program(script(f"touch scratch; {body}")), 0, 1)
    with pytest.raises(ComposerError, match=message) as caught:
        composer.minimize(task, "nsga2", evaluations=2, population=2)
    [call] = kept()
    assert str(call.absolute()) in str(caught.value)
    assert {p.name for p in call.iterdir()} >= {"input.json", "scratch", "stdout.txt", "stderr.txt"}


def test_counted_failures_keep_their_folders_and_successes_do_not():
    solver = script("case $1 in 1) exit 1;; 2) echo NaN 1;; *) echo $1 -$1;; esac")
    task = Task(Program([solver, "{n}"]), variables=[Integer("n", 1, 4)])
    result = composer.minimize(task, "nsga2", evaluations=12, population=4, on_error="count")
    assert (result.failed, sorted(result.tasks[0].x.ravel())) == (2, [3, 4])
    assert sorted(json.loads((call / "input.json").read_text())["n"] for call in kept()) == [1, 2]


CHILDREN = """
sleep 600 & echo $! >> ../pids
(trap '' TERM; exec sleep 600) & echo $! >> ../pids
if command -v setsid; then (setsid sleep 600 & echo $! >> ../pids); fi
echo $$ >> ../pids; touch ../ready
"""


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def all_have_ended():
    def lives(pid):
        try:
            os.kill(pid, 0)
            return not (sys.platform == "linux" and ") Z" in Path(f"/proc/{pid}/stat").read_text())
        except OSError:
            return False

    pids = list(map(int, Path("calls/pids").read_text().split()))
    return len(pids) >= 3 and not any(map(lives, pids))


def test_the_time_limit_ends_the_programs_children_too():
    task = Task(Program(script(f"{CHILDREN}\necho working; wait"), time_limit=3), 0, 1)
    with pytest.raises(ComposerError, match=r"(?s)time limit of 3 s.*working"):
        task.evaluate([0.5])
    assert all_have_ended()


def test_children_do_not_outlive_a_call_that_succeeds():
    assert Task(Program(script(f"{CHILDREN}\necho 4 2")), 0, 1).evaluate([0]).tolist() == [[4, 2]]
    assert all_have_ended()


@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_run_that_is_ended_leaves_no_program_behind(how):
    script(f"{CHILDREN}\nwait")
    code = (
        "import signal, composer; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "composer.Program('./solver')([0])"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.DEVNULL) as run:
        until(Path("calls/ready").exists)
        run.send_signal(getattr(signal, how))
    until(all_have_ended)


@pytest.mark.parametrize(
    ("command", "options", "message"),
    [
        ("./missing", {}, "neither in"),
        ("./plain.txt", {}, "not executable"),
        ("", {}, "a program and its arguments"),
        ("echo 'a", {}, "quote"),
        ("echo {widht}", {}, "Did you mean 'width'"),
        ("{width} 1", {}, "first word"),
        ("echo {width} | cat", {}, "no shell"),
        ("echo {width} >out", {}, "no shell"),
        ("sh -c 'echo {width}'", {}, "as code"),
        ("env A=1 /bin/bash -e -lc 'echo {width}'", {}, "as code"),
        ("echo", {"time_limit": 0}, "above zero"),
        ("echo", {"templates": "gone.inp"}, "cannot be read"),
        ("echo", {"output": "../shared.txt"}, "call's own folder"),
    ],
)
def test_a_bad_command_is_refused_before_any_call(command, options, message):
    Path("plain.txt").write_text("")
    with pytest.raises(ComposerError, match=message):
        Task(Program(command, **options), variables=[Real("width", 0, 1)])


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("""sh -c 'echo "$1" ${HOME}' sh {w}""", ["sh", "-c", 'echo "$1" ${HOME}', "sh", "0.5"]),
        ("sh run.sh -c {w}", ["sh", "run.sh", "-c", "0.5"]),
        (r"echo C:\mesh '>' #1 {v}", ["echo", r"C:\mesh", ">", "#1", "1", "2"]),
    ],
)
def test_what_is_safe_is_passed_on(command, words, folder):
    assert Command(command, folder, ()).filled({"w": 0.5, "v": np.array([1, 2])}) == words


def test_a_tasks_own_command_or_function_beats_the_shared_one():
    Path("model_of_beam.py").write_text("def f(x): return 3, 4")
    function, command = "function: 'model_of_beam.py:f'", "command: echo 1 2"

    def values(shared, own):
        Path("p.yaml").write_text(f"{shared}\nlower: 0\nupper: 1\ntasks:\n  a:\n  b: {{{own}}}")
        return [task.evaluate([0])[0, 0] for task in composer.get_problem("p.yaml").tasks]

    assert (values(function, command), values(command, function)) == ([3, 1], [1, 3])
    for shared, own in ((f"{function}\n{command}", ""), (f"{function}\ntime_limit: 5", "")):
        with pytest.raises(ComposerError, match="command"):
            values(shared, own)


def test_a_batch_file_gets_the_quoting_of_its_shell():
    words = ["a", "b&c", "", "50%", 'say "x"', "my dir\\"]
    assert windows_command(["solver.exe", *words]) == ["solver.exe", *words]
    line = r""" /c ""R&D\go.CMD" a "b&c" "" "50%%cd:~,%" "say ""x""QUOTE "my dir\\"QUOTE"""
    assert windows_command([r"R&D\go.CMD", *words]).endswith(line.replace("QUOTE", '"'))
    with pytest.raises(ValueError, match="line break"):
        windows_command(["go.bat", "a\nb"])
