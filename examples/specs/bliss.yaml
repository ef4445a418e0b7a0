version: 1
title: Insects killed at five concentrations
notes: Thirty insects at each concentration (Bliss 1935), analysed as in Faraway (2006).

data:
  bliss:
    path: ../data/bliss.csv

models:
  linear:
    formula: cbind(dead, alive) ~ conc
    family: binomial
  quadratic:
    formula: cbind(dead, alive) ~ conc + I(conc^2)
    family: binomial

checks:
  - check: goodness_of_fit
    model: linear
  - check: compare
    model: linear
    with: quadratic
  - check: terms
    model: quadratic
  - check: residuals
    model: linear
  - check: influence
    model: linear
  - check: predictions
    model: linear
    at: [{conc: 1}, {conc: 2.5}]
