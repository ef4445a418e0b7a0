version: 1
title: Goodness of fit where the counts are too small for χ²

models:
  poisson: {formula: y ~ x + g, family: poisson}
  negative_binomial: {formula: y ~ x + g, family: negative_binomial}

checks:
  - goodness_of_fit

study:
  replicates: 400
  rows: [40]
  covariates: {x: normal, g: binary}
  scenarios:
    poisson:
      notes: Poisson, mean near 2; variance × 1.5
      model: poisson
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      departure: extra_dispersion
      effect: [0, 0.5]
    negative_binomial:
      notes: Negative binomial, φ 0.5; 15% excess zeros
      model: negative_binomial
      coefficients: {(Intercept): 1.5, x: 0.4, g: 0.3}
      parameters: {phi: 0.5}
      departure: excess_zeros
      effect: [0, 0.15]
