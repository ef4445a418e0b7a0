version: 1
title: Diabetes risk, validated on women it was not fitted to
notes: A logistic model for diabetes among Pima women (Smith et al. 1988), fitted to 200 and scored on 332 others.

data:
  development:
    path: ../data/pima_train.csv
  validation:
    path: ../data/pima_test.csv

models:
  risk:
    data: development
    formula: type ~ npreg + glu + bmi + ped + poly(age, 2)
    family: binomial

checks:
  - check: calibration
    data: validation
    by: [age, npreg > 2]
  - check: drift
    data: validation
  - goodness_of_fit
  - cumulative_residuals
  - predictions
