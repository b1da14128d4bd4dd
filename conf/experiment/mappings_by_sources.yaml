# Six mappings with four sources inside MM-DE, on fifty tasks: which of the two matters?
problems: [matp]
evaluations: 100000
population: 10
runs: 5
cross:
  method: mm_de
  transfer.rate: 0.2
  transfer.mapping: [none, shift_scale, mean_ratio, subspace, linear, portfolio]
  transfer.source: [random, fixed, success, symbiosis]
report: {indicators: [igd], summary: median, crossed: [transfer.mapping, transfer.source]}
