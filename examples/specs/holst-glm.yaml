version: 1
title: A wrong link and a wrong form
notes: |
  Data simulated after the two GLM examples of Holst's paper on cumulative residuals. Each has a model that
  is wrong on purpose, and only warns, beside the right one.

data:
  binary:
    notes: Drawn under the complementary log-log link.
    path: ../data/simulated_cloglog.csv
  counts:
    notes: Drawn with a quadratic effect of x.
    path: ../data/simulated_poisson.csv

models:
  logit: {data: binary, formula: event ~ x + z, family: binomial, severity: warn}
  cloglog: {data: binary, formula: event ~ x + z, family: binomial, link: cloglog}
  linear: {data: counts, formula: count ~ x + z, family: poisson, severity: warn}
  quadratic: {data: counts, formula: count ~ x + I(x^2) + z, family: poisson}

checks:
  - cumulative_residuals
  - check: link
    model: [logit, cloglog]
  - check: cumulative_residuals
    id: moving_sums
    notes: A moving sum follows the shape of the missing term more closely than the cumulative one.
    model: linear
    order_by: x
    window: 1
