import attrs

from composer import Transfer
from composer.composition.registry import register


@register("transfer", "none")
@attrs.frozen(kw_only=True)
class NoTransfer(Transfer):
    """Each task is solved on its own."""
