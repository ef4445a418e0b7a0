version: 1
title: A stored audit
data:
  claims:
    path: ../../../examples/data/insurance.csv
    factors: {District: }
models:
  frequency:
    formula: Claims ~ District + Age + poly(log(Holders), 2)
    family: poisson
    offset: log(Holders)
checks: [overdispersion, {check: terms, drop: {age: Age}}]
