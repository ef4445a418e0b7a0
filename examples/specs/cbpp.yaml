version: 1
title: Pleuropneumonia in 15 herds, a logistic-normal model
notes: |
  New cases of contagious bovine pleuropneumonia among the zebu of 15 Ethiopian herds, over four
  periods (Lesnoff and others 2004). Each herd has a risk of its own. With so few herds the
  cumulative-residual test has little power, so its pass is weak evidence.

data:
  herds:
    path: ../data/cbpp.csv
    factors:
      period:

models:
  herds:
    formula: cbind(incidence, size - incidence) ~ period + (1 | herd)
    family: binomial

checks:
  - check: cumulative_residuals
    order_by: [predicted, size]
  - homogeneity
  - random_effects
  - check: overdispersion
    severity: warn
  - residuals
  - influence
  - terms
