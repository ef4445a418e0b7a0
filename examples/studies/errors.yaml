version: 1
title: Checks of the variance, the distribution, outliers and random slopes

models:
  linear: {formula: y ~ x + z + g}
  gamma: {formula: y ~ x + z + g, family: gamma, link: log}
  poisson: {formula: y ~ x + z + g, family: poisson}
  mixed: {formula: y ~ x + z + g + (1 | id)}

checks: [variance, distribution, outliers, {check: random_slopes, model: mixed}]

study:
  replicates: 400
  rows: [200]
  covariates: {x: normal, z: lognormal, g: binary, id: {draw: cluster, size: 5}}
  scenarios:
    spread:
      notes: Gaussian; log SD gains 0.25 x
      model: linear
      coefficients: {(Intercept): 1, x: 0.4, z: 0.1, g: 0.3}
      parameters: {dispersion: 1}
      departure: unequal_variance
      term: x
      effect: [0, 0.25]
    tails:
      notes: Gaussian; t errors on 4 df
      model: linear
      coefficients: {(Intercept): 1, x: 0.4, z: 0.1, g: 0.3}
      parameters: {dispersion: 1}
      departure: heavy_tails
      effect: [0, 0.25]
    logarithm:
      notes: Gaussian; the log response has an SD of 0.4
      model: linear
      coefficients: {(Intercept): 1, x: 0.4, z: 0.1, g: 0.3}
      parameters: {dispersion: 1}
      departure: log_scale
      effect: [0, 0.4]
    gamma:
      notes: Gamma; log SD gains 0.25 x
      model: gamma
      coefficients: {(Intercept): 1, x: 0.4, z: 0.1, g: 0.3}
      parameters: {dispersion: 0.3}
      departure: unequal_variance
      term: x
      effect: [0, 0.25]
    outlier:
      notes: Poisson; one row 8 SDs high
      model: poisson
      coefficients: {(Intercept): 2, x: 0.4, z: 0.1, g: 0.3}
      departure: outlier
      effect: [0, 8]
    slope:
      notes: Mixed, 40 clusters; the slope of x has an SD of 0.7
      model: mixed
      coefficients: {(Intercept): 1, x: 0.4, z: 0.1, g: 0.3}
      parameters: {"sd:(Intercept)": 0.7, "sd:residual": 1}
      departure: random_slope
      term: x
      effect: [0, 0.7]
