"""Any sequence of uses leaves a journal that agrees with a plain dictionary."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest
from helpers import Nearest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import composer
from composer import Categorical, ComposerError, Optimizer, Real, Task

METHODS = [
    composer.get_method("nsga2"),
    composer.get_method("mm_de", ["local_search.period=1", "local_search.rounds=2"]),
    composer.Method(surrogate=Nearest(), transfer="tlc"),
]
USERS, PICKS = st.integers(0, 1), st.integers(0, 100)


class Trials(RuleBasedStateMachine):
    """Two optimizers share a journal. They take its locks as two processes would.

    The dictionary `model` has, by number, each trial's task, x, state, values and holder.
    """

    @initialize(method=st.sampled_from(METHODS))
    def begin(self, method):
        self.path = Path(tempfile.mkdtemp(), "journal")
        self.model, self.users, self.method, self.budget = {}, [None, None], method, 12
        self.tasks, self.woods, self.upper, self.objectives = ["a"], ["oak", "ash"], 1.0, ["p", "q"]
        self.values = iter(range(10**6, 0, -1))
        self.reopen_all()

    def teardown(self):
        if hasattr(self, "path"):
            for user in filter(None, self.users):
                user.close()
            shutil.rmtree(self.path.parent)

    def trials_that(self, test):
        return [number for number, trial in self.model.items() if test(trial)]

    def is_inside(self, trial):
        return trial["x"]["size"] <= self.upper and trial["x"]["wood"] in self.woods

    def fresh(self, names):
        """Each value is used once, so that it shows which trial it belongs to."""
        return {name: float(next(self.values) * (-1) ** len(self.model)) for name in names}

    @rule(user=USERS)
    def reopen(self, user):
        if self.users[user]:
            self.users[user].close()
        for number in self.trials_that(lambda trial: trial["holder"] == user):
            self.model[number]["holder"] = None
        variables = [Real("size", 0, self.upper), Categorical("wood", self.woods)]
        tasks = [Task(name=n, variables=variables, objectives=self.objectives) for n in self.tasks]
        options = {"evaluations": self.budget, "population": 3, "journal": self.path}
        self.users[user] = Optimizer(tasks, self.method, **options)

    def reopen_all(self):
        for user in (0, 1):
            self.reopen(user)

    @rule(user=USERS, n=st.none() | st.integers(1, 4))
    def ask(self, user, n):
        spent = len(self.trials_that(lambda trial: trial["state"] != "abandoned"))
        trials = self.users[user].ask(n)
        new = [trial for trial in trials if trial.number not in self.model]
        assert len(trials) <= (n or len(trials)) and len(new) <= max(self.budget - spent, 0)
        is_idle = not self.trials_that(lambda trial: trial["state"] == "open")
        assert trials or not is_idle or self.users[user].done
        assert trials or not is_idle or spent >= self.budget - 3
        for trial in trials:
            point = {"task": self.tasks[trial.task], "x": dict(trial.x)}
            if trial in new:
                paid = self.trials_that(lambda t, point=point: point.items() <= t.items())
                assert all(self.model[n]["f"].keys() != {*self.objectives} for n in paid)
                self.model[trial.number] = point | {"state": "open", "f": {}, "holder": None}
            known = self.model[trial.number]
            assert point.items() <= known.items() and self.is_inside(known)
            assert (known["state"], known["f"], known["holder"]) == ("open", {}, None)
            known["holder"] = user

    @precondition(lambda self: self.trials_that(lambda trial: trial["state"] == "open"))
    @rule(user=USERS, pick=PICKS, how=st.sampled_from(["all", "all", "one", "moved", "failed"]))
    def tell(self, user, pick, how):
        numbers = self.trials_that(lambda trial: trial["state"] == "open")
        trial = self.model[number := numbers[pick % len(numbers)]]
        missing = [name for name in self.objectives if name not in trial["f"]]
        value, x = self.fresh(missing[: 1 if how == "one" else None]), None
        if how == "moved" and not trial["f"]:
            trial["x"] = x = {"size": self.upper * number / 1009, "wood": self.woods[0]}
        self.users[user].tell(number, None if how == "failed" else value, x)
        trial["f"] |= {} if how == "failed" else value
        is_whole = trial["f"].keys() == {*self.objectives}
        trial["state"] = "failed" if how == "failed" else "done" if is_whole else "open"

    @rule(user=USERS)
    def finish_a_round(self, user):
        self.ask(user, None)
        while self.trials_that(lambda trial: trial["state"] == "open"):
            self.tell(user, 1, "all")

    @rule(user=USERS, pick=PICKS)
    def add(self, user, pick):
        name, value = self.tasks[pick % len(self.tasks)], self.fresh(self.objectives)
        x = {"size": self.upper * len(self.model) / 1013, "wood": self.woods[-1]}
        number = self.users[user].add(name, x, value).number
        assert number not in self.model
        self.model[number] = {"task": name, "x": x, "state": "done", "f": value, "holder": None}

    @precondition(lambda self: self.model)
    @rule(user=USERS, pick=PICKS)
    def abandon(self, user, pick):
        trial = self.model[number := sorted(self.model)[-1 - pick % len(self.model)]]
        if trial["f"] or trial["state"] == "failed":
            with pytest.raises(ComposerError, match="told already"):
                self.users[user].abandon(number)
        else:
            self.users[user].abandon(number)
            trial["state"] = "abandoned"

    @precondition(lambda self: self.trials_that(lambda trial: trial["state"] == "done"))
    @rule(user=USERS, pick=PICKS)
    def correct(self, user, pick):
        numbers = self.trials_that(lambda trial: trial["state"] == "done")
        number, value = numbers[pick % len(numbers)], self.fresh(self.objectives)
        with pytest.raises(ComposerError, match="told already"):
            self.users[user].tell(number, value)
        self.users[user].tell(number, value, correct=True)
        self.model[number]["f"] = value

    @rule(
        edit=st.sampled_from(["choice", "no choice", "task", "objective", "range", "budget"]),
        method=st.none() | st.sampled_from(METHODS),
    )
    def edit_the_problem(self, edit, method):
        self.method = method or self.method
        if edit == "choice":
            self.woods = [f"wood{next(self.values)}", *self.woods]
        elif edit == "no choice":
            self.woods = self.woods[:-1] or self.woods
        elif edit == "task":
            self.tasks = ["b", "a"]
        elif edit == "objective":
            self.objectives = ["r", "p", "q"]
        elif edit == "range":
            self.upper = {1.0: 0.5, 0.5: 2.0, 2.0: 1.0}[self.upper]
        else:
            self.budget += 7
        self.reopen_all()

    @precondition(lambda self: self.model)
    @rule(lost=st.integers(0, 700), in_place=st.booleans())
    def cut_the_file(self, lost, in_place):
        """An open optimizer writes again what it knows."""
        copy = self.path if in_place else self.path.with_name("copy")
        whole = self.path.read_bytes()
        copy.write_bytes(whole[: max(len(whole) - lost, 0)])
        os.replace(copy, self.path)  # noqa: PTH105
        assert len(self.users[0].trials) == len(self.model)

    @rule(user=USERS)
    def the_result_has_only_true_values(self, user):
        result = self.users[user].result()
        told = self.trials_that(lambda trial: trial["state"] in ("done", "failed"))
        assert result.evaluations == len(told)
        for task in result.tasks:
            rows = [
                trial["x"] | trial["f"]
                for trial in self.model.values()
                if (trial["task"], trial["state"]) == (task.name, "done")
                if self.is_inside(trial) and trial["f"].keys() == {*self.objectives}
            ]
            assert all(record in rows for record in task.records())
            assert bool(rows) == bool(task.records())

    @invariant()
    def both_see_the_dictionary(self):
        for user in self.users:
            seen = {}
            for trial in user.trials:
                values = zip(self.objectives, () if trial.f is None else trial.f, strict=False)
                f = {name: value for name, value in values if value == value}
                seen[trial.number] = self.tasks[trial.task], trial.x, trial.state, f
            assert seen == {
                n: (t["task"], t["x"], t["state"], t["f"]) for n, t in self.model.items()
            }


TestTrials = pytest.mark.filterwarnings("ignore::UserWarning")(Trials.TestCase)
TestTrials.settings = settings(
    max_examples=int(os.environ.get("STATE_MACHINE_EXAMPLES", "25")),
    stateful_step_count=40,
    derandomize=True,
    deadline=None,
    phases=[Phase.generate],  # Shrinking takes minutes.
    suppress_health_check=list(HealthCheck),
)
