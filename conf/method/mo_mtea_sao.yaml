# @package _global_
# MO-MTEA-SaO: NSGA-II and SPEA2-DE share each population by their success (Li, Gong and Li, 2022).
defaults:
  - override /mating: random
  - override /reproduction: portfolio
  - override /transfer: composed
  - override /selection: subpopulations
mating:
  within_subpopulations: true
reproduction:
  name: portfolio
  parts:
    sbx: {crossover_rate: 1.0, mutation_index: 15, form: clipped}
    de: {strategy: rand_1, mutations: 0}
  pick: {name: self_adaptive, column: solver, reset_rate: 0, spread: 0}
transfer:
  rate: {name: periodic, period: 10, migrants: 10, cycle: 70, pause: 30}
  members: random
  insertion: stand_in
