"""Tells a part's effect from the mere shift of the random numbers that it draws."""

import attrs
import numpy as np

from composer.composition.registry import SLOTS
from composer.engine.nesting import defines, hook_names


def on_its_own_draws(part):
    """The part, with the run's random numbers after each hook independent of how many it drew."""

    def isolated(hook):
        def call(self, run, *arguments):
            state, origin = run.rng.bit_generator.state, run.stream.copy()
            answer = hook(self, run, *arguments)
            run.rng.bit_generator.state = state
            run.rng.bit_generator.advance(2**32)
            run.stream[:] = origin + np.uint64(2**32)
            return answer

        return call

    if part.slot == "warmup":
        return part
    is_slot = part.slot in SLOTS  # Which hooks an inner part has decides how it is used.
    hooks = [name for name in hook_names(type(part)) if is_slot or defines(part, name)]
    hooks = [name for name in hooks if name != "predictor"]  # It gets no run.
    cls = type("Isolated", (type(part),), {n: isolated(getattr(type(part), n)) for n in hooks})
    return cls(**attrs.asdict(part, recurse=False))
