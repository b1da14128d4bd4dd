variables:
  heat: [0, 100]
  tray: {choices: [tin, glass]}
objectives: [cost]
tasks:
  oven:
