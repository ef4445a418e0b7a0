version: 1
title: Form and interactions on awkward designs

models:
  gaussian: {formula: y ~ x + z + u + g}
  logistic: {formula: y ~ x + z + u + g, family: binomial}
  poisson: {formula: y ~ x + z + u + g, family: poisson}
  cox: {formula: "Surv(time, event) ~ x + z + u + g"}

checks: [form, interactions]

study:
  replicates: 400
  rows: [30, 300]
  covariates: {x: normal, z: lognormal, u: normal, g: binary}
  scenarios:
    gaussian:
      notes: Gaussian; x by z, of RMS 0.3
      model: gaussian
      coefficients: &line {(Intercept): 0, x: 0.4, z: 0.05, u: 0.2, g: 0.3}
      parameters: {dispersion: 1}
      departure: interaction
      term: x:z
      effect: [0, 0.3]
    logistic:
      notes: Logistic; a curve in x, of RMS 0.7
      model: logistic
      coefficients: *line
      departure: curve
      term: x
      effect: [0, 0.7]
    rare:
      notes: Logistic, 4% events; x by u, of RMS 0.8
      model: logistic
      rows: [500]
      coefficients: {(Intercept): -3.5, x: 0.4, z: 0.05, u: 0.2, g: 0.3}
      departure: interaction
      term: x:u
      effect: [0, 0.8]
    sparse:
      notes: Poisson, mean near 0.1; x by u, of RMS 0.6
      model: poisson
      rows: [300]
      coefficients: {(Intercept): -2.6, x: 0.4, z: 0.05, u: 0.2, g: 0.3}
      departure: interaction
      term: x:u
      effect: [0, 0.6]
    cox:
      notes: Cox; a curve in x, of RMS 0.35
      model: cox
      coefficients: {x: 0.4, z: 0.05, u: 0.2, g: 0.3}
      departure: curve
      term: x
      effect: [0, 0.35]
