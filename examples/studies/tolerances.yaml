version: 1
title: Slight and real departures on very many rows

models:
  poisson: {formula: y ~ x + g, family: poisson}
  logistic: {formula: y ~ x + g, family: binomial}

study:
  replicates: 5
  rows: [1000000]
  covariates: {x: normal, g: binary}
  scenarios:
    dispersion:
      notes: Poisson; extra dispersion
      model: poisson
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      departure: extra_dispersion
      effect: [0.02, 0.3]
    zeros:
      notes: Poisson; excess zeros
      model: poisson
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      departure: excess_zeros
      effect: [0.005, 0.1]
    square:
      notes: Logistic; omitted x²
      model: logistic
      coefficients: {(Intercept): 0, x: 1, g: 0.3}
      departure: omitted_term
      term: x^2
      effect: [0.015, 0.15]
