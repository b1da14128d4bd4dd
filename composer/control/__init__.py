"""Controls: what may stand in for the number of a rate or a factor."""

from composer.control.by_transfer import ByTransfer
from composer.control.jade import Jade
from composer.control.pool import Pool
from composer.control.schedules import Exponential, Linear, Polynomial
from composer.control.self_adaptive import SelfAdaptive
from composer.control.uniform import Uniform

__all__ = [
    "ByTransfer",
    "Exponential",
    "Jade",
    "Linear",
    "Polynomial",
    "Pool",
    "SelfAdaptive",
    "Uniform",
]
