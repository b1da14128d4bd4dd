"""The building blocks of components. Built-in parts use these, and yours may."""

from composer.blocks.alternatives import Alternatives, pick_field
from composer.blocks.clusters import Clustered, Clusters, dot, turned
from composer.blocks.composite import Composite, InnerStates, value_of
from composer.blocks.crossover import cross_binomially
from composer.blocks.linear_algebra import one_thread
from composer.blocks.mutation import mutate, mutated, mutation_index_field, mutations_field
from composer.blocks.populations import Generations, credit, in_order, reached_front, tried
from composer.blocks.success import BySuccess, SuccessShares
from composer.composition.parameters import (
    choice,
    controlled,
    count,
    number,
    optional,
    part,
    parts,
    probability,
    require_order,
    switch,
    text,
)
from composer.engine.batch import ALL_PARENTS, BASE, FIRST_DONOR, MATE, SECOND_DONOR, THIRD_DONOR
from composer.engine.nesting import defines, forwarding, shared
from composer.kernels.compiling import kernel

__all__ = [
    "ALL_PARENTS",
    "BASE",
    "FIRST_DONOR",
    "MATE",
    "SECOND_DONOR",
    "THIRD_DONOR",
    "Alternatives",
    "BySuccess",
    "Clustered",
    "Clusters",
    "Composite",
    "Generations",
    "InnerStates",
    "SuccessShares",
    "choice",
    "controlled",
    "count",
    "credit",
    "cross_binomially",
    "defines",
    "dot",
    "forwarding",
    "in_order",
    "kernel",
    "mutate",
    "mutated",
    "mutation_index_field",
    "mutations_field",
    "number",
    "one_thread",
    "optional",
    "part",
    "parts",
    "pick_field",
    "probability",
    "reached_front",
    "require_order",
    "shared",
    "switch",
    "text",
    "tried",
    "turned",
    "value_of",
]
