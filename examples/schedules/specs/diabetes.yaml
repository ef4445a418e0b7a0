# A model as it was approved, audited on women it was not fitted to.
version: 1
title: Diabetes risk in production

data:
  patients:
    path: ../../data/pima_test.csv

models:
  risk:
    formula: type ~ npreg + glu + bmi + ped + age
    family: binomial
    coefficients:               # fitted to pima_train.csv
      (Intercept): -9.9380591
      npreg: 0.1031423
      glu: 0.0318088
      bmi: 0.0796724
      ped: 1.8114165
      age: 0.0392859
