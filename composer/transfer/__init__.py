"""Transfers: how what one task has found reaches another."""

from composer.compat.modules import keep_modules
from composer.transfer import presets
from composer.transfer.chain import Chain
from composer.transfer.composed import Composed
from composer.transfer.direction import Direction
from composer.transfer.dual_neighbourhood import DualNeighbourhood
from composer.transfer.elite_offset import EliteOffset
from composer.transfer.none import NoTransfer
from composer.transfer.pcss import Pcss
from composer.transfer.pooled_clusters import PooledClusters
from composer.transfer.presets import (
    AlignedMate,
    Assortative,
    Divergence,
    GaussianProduct,
    Imcv,
    KernelMap,
    LearnedAssortative,
    LinearMap,
    Manifold,
    MeanRatio,
    Prediction,
    Routing,
    Selective,
    Subspace,
    Symbiosis,
    Tlc,
)
from composer.transfer.winners import Winners

__all__ = [
    "AlignedMate",
    "Assortative",
    "Chain",
    "Composed",
    "Direction",
    "Divergence",
    "DualNeighbourhood",
    "EliteOffset",
    "GaussianProduct",
    "Imcv",
    "KernelMap",
    "LearnedAssortative",
    "LinearMap",
    "Manifold",
    "MeanRatio",
    "NoTransfer",
    "Pcss",
    "PooledClusters",
    "Prediction",
    "Routing",
    "Selective",
    "Subspace",
    "Symbiosis",
    "Tlc",
    "Winners",
]

keep_modules(__name__, presets)
