from typing import Any

import attrs

from composer import Batch, Run, Transfer, register
from composer.blocks import Composite, forwarding, parts


@register("transfer", "chain")
@attrs.frozen(kw_only=True)
class Chain(Composite, Transfer):
    """Several transfers at once, applied in order: `transfer=[imcv,routing]`."""

    parts: tuple[Transfer, ...] = parts("transfer", ("tlc", "routing"), "the transfers")

    def _each(self, hook: str, run: Run, state: Any, *batch: Batch) -> None:
        for each in self.inner_states(run, state).parts:
            getattr(each.part, hook)(run, each.state, *batch)

    @forwarding
    def migrate(self, run: Run, state: Any) -> None:
        self._each("migrate", run, state)

    @forwarding
    def swap_parents(self, run: Run, state: Any, batch: Batch) -> None:
        self._each("swap_parents", run, state, batch)

    @forwarding
    def redirect(self, run: Run, state: Any, batch: Batch) -> None:
        self._each("redirect", run, state, batch)

    @forwarding
    def finish(self, run: Run, state: Any) -> None:
        self._each("finish", run, state)
