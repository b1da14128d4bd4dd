from typing import Any

import attrs
import numpy as np

from composer import Batch, ComposerError, Migrants, Run, Transfer, register
from composer.blocks import Composite, InnerStates, controlled, credit, defines, forwarding, part
from composer.transfer import insertion, mapping, members, source


class Pipeline(InnerStates):
    """The five parts in one run. A batch's migrants are in its notes, under this object."""

    def __init__(self, run: Run, parts: dict[str, Any]) -> None:
        super().__init__(run, parts)
        self.swaps, self.redirects = (
            defines(self.insertion.part, hook) for hook in ("swap_parents", "redirect")
        )
        if not (self.swaps or self.redirects):
            raise ComposerError(f"{self.insertion.part!r} needs `swap_parents` or `redirect`.")
        self._maps = defines(self.mapping.part, "map")
        self._by_source = getattr(self.rate.part, "by_source", False)
        self._columns = tuple((how := self.insertion.part).columns(run))
        # A child that is sent away as it is needs no copy.
        own_genes = how.outward and getattr(self.members.part, "are_children", False)
        self._fetches = self._maps or not (own_genes and self.insertion.built_in)
        self._needs_genes = self._maps or not self.insertion.built_in

    def migrants(self, run: Run, batch: Batch) -> Migrants:
        """Draw who gets a migrant and from where, then pick those and move them."""
        how, partners = self.insertion.part, None
        if self._by_source:
            partners = self._partners(run, batch.task)
            batch.migrants = Migrants(batch, np.arange(len(batch)), batch.task, partners)
        children = how.choose(run, self.insertion.state, batch, self.rate.values(run, batch))
        if how.replaces and self._fetches and len(children):
            children = children[~batch.replaced[children]]
        tasks = drawn = children
        if count := len(children):
            tasks = batch.task[children]
            drawn = self._partners(run, tasks) if partners is None else partners[children]
        by_child = Migrants(batch, children, tasks, drawn, how.outward, how.replaces)
        migrants = by_child.for_columns(self._columns)
        batch.notes[self] = by_child, migrants
        if self._fetches:
            migrants.move, migrants.unmapped = (
                self.move,
                self._rows(run, migrants) if count else tasks,
            )
            self.move(run, migrants, migrants.unmapped)
        if count and not how.marks_transferred:
            credit(batch, children, by_child.sources)
        return migrants

    def _partners(self, run: Run, tasks: np.ndarray) -> np.ndarray:
        partners = self.source.part.choose(run, self.source.state, tasks)
        if not self.source.built_in:
            partners = _indices(partners, len(tasks), run.task_count, self.source.part, "task")
            if (partners == tasks).any():
                raise ComposerError(
                    f"{self.source.part!r} must return other tasks than it is given."
                )
        return partners

    def _rows(self, run: Run, migrants: Migrants) -> np.ndarray:
        rows = self.members.part.choose(run, self.members.state, migrants)
        if not self.members.built_in:
            rows = _indices(rows, len(migrants), len(run.genes), self.members.part, "row")
            if ((rows < run.members) & (rows // run.size != migrants.sources)).any():
                raise ComposerError(
                    f"{self.members.part!r} must return rows of each migrant's source: "
                    "member i of a task is row task * run.size + i."
                )
        return rows

    def move(self, run: Run, migrants: Migrants, rows: np.ndarray) -> np.ndarray:
        migrants.rows = rows
        if self._needs_genes:
            migrants.genes = run.genes.take(rows, 0)
        if self._maps and len(rows):
            genes = self.mapping.part.map(run, self.mapping.state, migrants)
            migrants.genes = run.space.checked(genes, len(rows), self.mapping.part)
            migrants.rows = run.lend(migrants.genes)
        return migrants.rows

    def learn(self, run: Run, batch: Batch) -> None:
        if self in batch.notes:
            batch.migrants = batch.notes[self][0]
            super().learn(run, batch)


def _in_place(insertion: Any, returned: Any) -> None:
    if returned is not None:
        raise ComposerError(
            f"{insertion.part!r} must change the batch, as batch.replace does, and return nothing."
        )


def _indices(values: Any, count: int, limit: int, maker: object, what: str) -> np.ndarray:
    """Kernels do not check their indices."""
    values = np.asarray(values)
    whole = values.shape == (count,) and values.dtype.kind in "iu"
    if not (whole and 0 <= values.min() <= values.max() < limit):
        raise ComposerError(
            f"{maker!r} must return {count} whole numbers from 0 to {limit - 1}, a {what} for each."
        )
    return np.ascontiguousarray(values, np.int64)


@register("transfer", "composed")
@attrs.frozen(kw_only=True)
class Composed(Composite, Transfer):
    """A transfer of five parts: when, from which task, who, how moved, and as what.

    Most other transfers are presets of this one, and take the same five parameters.
    """

    rate: Any = controlled(None, "when: each child's probability", kind="transfer.rate")
    source: Any = part("transfer.source", "from which task")
    members: Any = part("transfer.members", "which of its solutions")
    mapping: Any = part("transfer.mapping", "how they are moved")
    insertion: Any = part("transfer.insertion", "what they become")

    def preset_parts(self) -> dict[str, Any]:
        return {
            "rate": 0.1,
            "source": source.Random(),
            "members": members.Mating(),
            "mapping": mapping.Identity(),
            "insertion": insertion.Mate(),
        } | self.own_parts()

    def own_parts(self) -> dict[str, Any]:
        """Where a preset differs from the parts above."""
        return {}

    def start_parts(self, run: Run) -> Pipeline:
        return Pipeline(run, self.inner_parts())

    @forwarding
    def swap_parents(self, run: Run, state: Any, batch: Batch) -> None:
        if (parts := self.inner_states(run, state)).swaps:
            how = parts.insertion
            _in_place(how, how.part.swap_parents(run, how.state, batch, parts.migrants(run, batch)))

    @forwarding
    def redirect(self, run: Run, state: Any, batch: Batch) -> None:
        if (parts := self.inner_states(run, state)).redirects:
            made = batch.notes.get(parts) if parts.swaps else None
            migrants = made[1] if made else parts.migrants(run, batch)
            how = parts.insertion
            _in_place(how, how.part.redirect(run, how.state, batch, migrants))
