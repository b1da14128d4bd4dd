"""When to transfer. A number or any control will do as well."""

from composer.transfer.rate.generations import Periodic, WholeGenerations
from composer.transfer.rate.likelihood import Likelihood
from composer.transfer.rate.success import Proportional, Success
from composer.transfer.symbiosis import SymbiosisRate as Symbiosis

__all__ = ["Likelihood", "Periodic", "Proportional", "Success", "Symbiosis", "WholeGenerations"]
