version: 1
title: Slight and real departures on very many rows

models:
  poisson: {formula: y ~ x + g, family: poisson}
  two_numbers: {formula: y ~ x + z, family: poisson}
  logistic: {formula: y ~ x + g, family: binomial}

study:
  replicates: 2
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
    interaction:
      notes: Poisson; x by z, as a root mean square
      model: two_numbers
      covariates: {x: normal, z: normal}
      coefficients: {(Intercept): 0.5, x: 0.4, z: 0.3}
      departure: interaction
      term: x:z
      effect: [0.01, 0.1]
