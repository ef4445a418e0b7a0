version: 1
title: Default audits of frozen models

models:
  poisson:
    formula: y ~ x + g
    family: poisson
    coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
  sparse:
    formula: y ~ x + g
    family: poisson
    coefficients: {(Intercept): -3.2, x: 0.4, g: 0.3}
  logistic:
    formula: y ~ x + g
    family: binomial
    coefficients: {(Intercept): -1, x: 1, g: 0.3}
  gamma:
    formula: y ~ x + g
    family: gamma
    coefficients: {(Intercept): 0, x: 0.5, g: 0.3}
    link: log
    parameters: {dispersion: 1}
  gaussian:
    formula: y ~ x + g
    family: gaussian
    coefficients: {(Intercept): 0, x: 0.5, g: 0.3}
    parameters: {dispersion: 1}

study:
  replicates: 200
  rows: [40, 200]
  covariates: {x: normal, g: binary}
  scenarios:
    poisson:
      notes: Poisson, mean near 2; omits −0.15 x
      model: poisson
      departure: omitted_term
      term: x
      effect: [0, -0.15]
    sparse:
      notes: Poisson, mean near 0.05; omits 0.4 x
      model: sparse
      rows: [1000]
      departure: omitted_term
      term: x
      effect: [0, 0.4]
    logistic:
      notes: Logistic; omits −0.5 x
      model: logistic
      departure: omitted_term
      term: x
      effect: [0, -0.5]
    gamma:
      notes: Gamma, shape 1; omits 0.3 x
      model: gamma
      departure: omitted_term
      term: x
      effect: [0, 0.3]
    gaussian:
      notes: Gaussian; omits −0.25 x
      model: gaussian
      departure: omitted_term
      term: x
      effect: [0, -0.25]
