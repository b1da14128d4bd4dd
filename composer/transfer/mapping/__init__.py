"""How a migrant is moved from its source's region to its target's."""

from composer.transfer.mapping.gaussian_product import GaussianProduct
from composer.transfer.mapping.linear import Linear
from composer.transfer.mapping.local_pca import Centre, LocalPca
from composer.transfer.mapping.moments import MeanRatio, ShiftScale
from composer.transfer.mapping.path import Path
from composer.transfer.mapping.polynomial import Polynomial
from composer.transfer.mapping.portfolio import Identity, Portfolio
from composer.transfer.mapping.stretch import Stretch
from composer.transfer.mapping.subspace import Subspace

__all__ = [
    "Centre",
    "GaussianProduct",
    "Identity",
    "Linear",
    "LocalPca",
    "MeanRatio",
    "Path",
    "Polynomial",
    "Portfolio",
    "ShiftScale",
    "Stretch",
    "Subspace",
]
