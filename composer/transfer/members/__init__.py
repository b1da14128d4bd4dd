"""Which of a source's solutions migrate."""

from composer.transfer.members.best import Best, Front, NearHelpful
from composer.transfer.members.offspring import Offspring
from composer.transfer.members.random import ByCluster, Mating, Random

__all__ = ["Best", "ByCluster", "Front", "Mating", "NearHelpful", "Offspring", "Random"]
