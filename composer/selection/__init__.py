"""Selections: who stays."""

from composer.selection.nsga3 import Nsga3
from composer.selection.one_to_one import OneToOne
from composer.selection.one_to_one_crowding import OneToOneCrowding
from composer.selection.rank_crowding import RankCrowding
from composer.selection.spea2 import Spea2
from composer.selection.subpopulations import Subpopulations
from composer.selection.tchebycheff import Tchebycheff

__all__ = [
    "Nsga3",
    "OneToOne",
    "OneToOneCrowding",
    "RankCrowding",
    "Spea2",
    "Subpopulations",
    "Tchebycheff",
]
