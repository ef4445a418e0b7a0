version: 1
title: A latent variable with two hidden curves
notes: |
  Simulated after the example in Holst's paper on cumulative residuals. The model is linear, but in truth `y2` follows
  the square of `eta`, and `eta` curves in `z`. Cumulative residuals find both faults and say where they lie.

data:
  simulated:
    path: ../data/simulated_sem.csv

models:
  linear:
    formula: |
      eta =~ y1 + y2 + y3
      eta ~ x + z
    severity: warn   # wrong on purpose

checks:
  - check: cumulative_residuals
    residuals: [y3 ~ eta, y2 ~ eta, eta ~ x, eta ~ z]
    simulations: 10000
  - residuals
