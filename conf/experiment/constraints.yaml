# Three ways to weigh constraint violation, on the inverters, whose angles must ascend.
problems: [sopm]
evaluations: 300000
runs: 10
cross:
  method: [nsga2, mosaic]
  selection.constraints: [feasibility_first, epsilon, penalty]
report: {indicators: [hv], summary: median}
