"""Surrogates: models that pick the candidates worth a call."""

from composer.surrogate import acquisition as acquisition
from composer.surrogate import model as model
from composer.surrogate import search as search
from composer.surrogate.gp import Gp
from composer.surrogate.none import NoSurrogate

__all__ = ["Gp", "NoSurrogate"]
