version: 1
title: Volume of black cherry trees
notes: |
  Girth, height and timber volume of 31 trees (Ryan, Joiner and Ryan 1976). A trunk is nearly a cone, so
  volume should multiply rather than add. The additive model is kept for comparison, and only warns.

data:
  trees:
    path: ../data/trees.csv

models:
  additive:
    formula: Volume ~ Girth + Height
    severity: warn
  multiplicative:
    formula: Volume ~ log(Girth) + log(Height)
    family: gamma
    link: log

checks:
  - check: explore
    model: additive
    log: [x, y]
  - link
  - cumulative_residuals
  - residuals
  - partial_residuals
  - influence
  - check: compare
    model: multiplicative
    with: additive
  - check: predictions
    model: multiplicative
    at: [{Girth: 12, Height: 75}, {Girth: 20, Height: 85}]
