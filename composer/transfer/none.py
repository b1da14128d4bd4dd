import attrs

from composer import Transfer, register


@register("transfer", "none")
@attrs.frozen(kw_only=True)
class NoTransfer(Transfer):
    """Each task is solved on its own."""
