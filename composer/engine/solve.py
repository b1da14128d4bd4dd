"""Drives the loop by calling the tasks' functions. It keeps no table of trials."""

from composer.engine.evaluator import Call, Evaluator
from composer.engine.loop import Loop
from composer.execution.caller import Caller
from composer.execution.workers import Outcomes
from composer.model.problem import Problem
from composer.model.result import Result


class Driver:
    """Has a caller make the calls of its `evaluator`."""

    def __init__(
        self, problem: Problem, budget: int, caller: Caller, expensive: bool = False
    ) -> None:
        self.evaluator = Evaluator(
            problem, budget, self._wait, caller.stop, expensive=expensive, whole_batches=True
        )
        self.evaluator.workers = caller.workers
        self._caller, self._started = caller, 0
        self._running: dict[int, Call] = {}

    def solve(self, loop: Loop) -> Result:
        while loop.propose():
            self._call_queued(wait=not loop.screens)
            loop.observe()
        self._finish(self._caller.drain())
        return loop.result()

    def _wait(self, calls: list[Call]) -> None:
        self._call_queued(wait=True)
        if not self.evaluator.unfinished.isdisjoint(calls):
            self._finish(self._caller.drain())

    def _call_queued(self, wait: bool) -> None:
        evaluator, caller, points = self.evaluator, self._caller, {}
        for call in evaluator.queue:
            if caller.pool is not None:
                self._running[self._started], points[self._started] = call, (call.task, call.x)
            elif (outcome := caller.call(self._started, call.task, call.x)) is not None:
                evaluator.finish(call, outcome)
            self._started += len(call.x)
        evaluator.queue.clear()
        if caller.pool is not None:
            self._finish(caller.run(points, wait))

    def _finish(self, outcomes: Outcomes) -> None:
        for number, outcome in outcomes:
            self.evaluator.finish(self._running.pop(number), outcome)
