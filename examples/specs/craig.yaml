version: 1
title: A Poisson model that lacks a square
notes: |
  The example of Craig's lecture on GLM diagnostics: 200 counts with the log mean
  2 + 0.1 x1 + 0.05 x1² − 0.1 x2. The model without the square is wrong on purpose, and only warns.

data:
  simulated:
    path: ../data/craig.csv

models:
  misfit:
    formula: y ~ x1 + x2
    family: poisson
    severity: warn
  correct:
    formula: y ~ x1 + I(x1^2) + x2
    family: poisson

checks:
  - check: residuals
    model: misfit
    kinds: [quantile, std_pearson, std_deviance, jackknife]
  - partial_residuals
  - influence
  - cumulative_residuals
  - overdispersion
  - check: terms
    model: misfit
    add: {square: I(x1^2)}
    resample: [bootstrap, permutation]
