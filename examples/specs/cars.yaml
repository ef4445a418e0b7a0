version: 1
title: Stopping distances of cars
notes: |
  Speed and stopping distance of 50 cars in the 1920s (Ezekiel 1930). The spread of the distances grows with speed.
  A formula for the dispersion models that, and the likelihood ratio test in `compare` favours it.

data:
  cars:
    path: ../data/cars.csv

models:
  constant:
    formula: dist ~ speed
    severity: warn
  growing:
    formula: dist ~ speed
    dispersion: ~ speed

checks:
  - default
  - check: compare
    model: growing
    with: constant
