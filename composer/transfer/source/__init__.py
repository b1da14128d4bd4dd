"""Which other task a transfer draws on."""

from composer.transfer.source.divergence import Divergence
from composer.transfer.source.random import Fixed, PerGeneration, Random, WhileHelpful
from composer.transfer.source.success import Success
from composer.transfer.symbiosis import SymbiosisSource as Symbiosis

__all__ = ["Divergence", "Fixed", "PerGeneration", "Random", "Success", "Symbiosis", "WhileHelpful"]
