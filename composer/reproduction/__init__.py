"""Reproduction operators: how children are made."""

from composer.compat.modules import keep_modules
from composer.reproduction import presets
from composer.reproduction.de import De
from composer.reproduction.opposition import Opposition
from composer.reproduction.pcm_es import PcmEs
from composer.reproduction.portfolio import Portfolio
from composer.reproduction.presets import CarriedDe, Jade, LineDe, MembraneDe, Sade
from composer.reproduction.sbx import Sbx
from composer.reproduction.swarm_de import SwarmDe

__all__ = [
    "CarriedDe",
    "De",
    "Jade",
    "LineDe",
    "MembraneDe",
    "Opposition",
    "PcmEs",
    "Portfolio",
    "Sade",
    "Sbx",
    "SwarmDe",
]

keep_modules(__name__, presets)
