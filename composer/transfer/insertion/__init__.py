"""What a migrant becomes in its target."""

from composer.transfer.insertion.assortative import Assortative
from composer.transfer.insertion.children import (
    CrossedWithRival,
    Offspring,
    OffspringAndMates,
    Send,
)
from composer.transfer.insertion.mate_genes import MateGenes
from composer.transfer.insertion.parents import (
    AnyParent,
    Mate,
    MixedParents,
    Parents,
    StandIn,
    Step,
)

__all__ = [
    "AnyParent",
    "Assortative",
    "CrossedWithRival",
    "Mate",
    "MateGenes",
    "MixedParents",
    "Offspring",
    "OffspringAndMates",
    "Parents",
    "Send",
    "StandIn",
    "Step",
]
