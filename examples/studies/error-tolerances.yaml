version: 1
title: Slight and real faults in the errors, on very many rows

models:
  linear: {formula: y ~ x + g}

checks: [variance, distribution, outliers]

study:
  replicates: 2
  rows: [1000000]
  covariates: {x: normal, g: binary}
  scenarios:
    spread:
      notes: Gaussian; slope of the log SD on x
      coefficients: {(Intercept): 1, x: 0.4, g: 0.3}
      parameters: {dispersion: 1}
      departure: unequal_variance
      term: x
      effect: [0.05, 0.3]
    tails:
      notes: Gaussian; 1 over the df of t errors
      coefficients: {(Intercept): 1, x: 0.4, g: 0.3}
      parameters: {dispersion: 1}
      departure: heavy_tails
      effect: [0.05, 0.2]
    skewed:
      notes: Gaussian; skewness of the errors
      coefficients: {(Intercept): 1, x: 0.4, g: 0.3}
      parameters: {dispersion: 1}
      departure: skewed_errors
      effect: [0.3, 1]
    outlier:
      notes: Gaussian; one outlier, in SDs
      coefficients: {(Intercept): 1, x: 0.4, g: 0.3}
      parameters: {dispersion: 1}
      departure: outlier
      effect: [20, 10000]
