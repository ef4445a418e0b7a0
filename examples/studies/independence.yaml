version: 1
title: The check of independence

models:
  gaussian: {formula: y ~ x + g, family: gaussian}
  poisson: {formula: y ~ x + g, family: poisson}
  logistic: {formula: y ~ x + g, family: binomial}
  clustered: {formula: y ~ x + g, family: poisson, cluster: id}
  mixed: {formula: y ~ x + g + (1 | id), family: poisson}

checks:
  - independence

study:
  replicates: 500
  rows: [40, 200]
  covariates: {x: normal, g: binary}
  scenarios:
    gaussian:
      notes: Gaussian; serial term of SD 0.7
      model: gaussian
      coefficients: {(Intercept): 0, x: 0.5, g: 0.3}
      parameters: {dispersion: 1}
      departure: serial_correlation
      effect: [0, 0.7]
    poisson:
      notes: Poisson, mean near 2; serial term of SD 0.4
      model: poisson
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      departure: serial_correlation
      effect: [0, 0.4]
    sparse:
      notes: Poisson, mean near 0.05; serial term of SD 1
      model: poisson
      rows: [500]
      coefficients: {(Intercept): -3.2, x: 0.4, g: 0.3}
      departure: serial_correlation
      effect: [0, 1]
    logistic:
      notes: Logistic; serial term of SD 1.5
      model: logistic
      rows: [200]
      coefficients: {(Intercept): 0, x: 1, g: 0.3}
      departure: serial_correlation
      effect: [0, 1.5]
    clustered:
      notes: Poisson, clusters of 5; serial term of SD 0.4
      model: clustered
      covariates: {x: normal, g: {draw: binary, per: cluster}, id: {draw: cluster, size: 5}}
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      departure: serial_correlation
      effect: [0, 0.4]
    mixed:
      notes: Mixed Poisson, clusters of 10; serial term of SD 0.4
      model: mixed
      rows: [200]
      covariates: {x: normal, g: {draw: binary, per: cluster}, id: {draw: cluster, size: 10}}
      coefficients: {(Intercept): 1, x: 0.4, g: 0.3}
      parameters: {"sd:(Intercept)": 0.5}
      departure: serial_correlation
      effect: [0, 0.4]
