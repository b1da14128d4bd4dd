"""Surrogates: models that pick the candidates worth a call."""

from composer.surrogate import acquisition, model, search
from composer.surrogate.gp import Gp
from composer.surrogate.none import NoSurrogate

__all__ = ["Gp", "NoSurrogate", "acquisition", "model", "search"]
