version: 1
title: Default audits of mixed models

models:
  poisson: {formula: y ~ x + g + (1 | id), family: poisson}
  logistic: {formula: y ~ x + g + (1 | id), family: binomial}
  gaussian: {formula: y ~ x + g + (1 | id), family: gaussian}

study:
  replicates: 100
  rows: [50, 200]
  covariates: {x: normal, g: {draw: binary, per: cluster}, id: {draw: cluster, size: 5}}
  scenarios:
    poisson:
      notes: Poisson; omits −0.25 x²
      model: poisson
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      parameters: {"sd:(Intercept)": 0.5}
      departure: omitted_term
      term: x^2
      effect: [0, -0.25]
    dispersion:
      notes: Poisson, skewed x; variance × 1.5
      model: poisson
      covariates: {x: lognormal, g: {draw: binary, per: cluster}, id: {draw: cluster, size: 5}}
      coefficients: {(Intercept): 0.5, x: 0.1, g: 0.3}
      parameters: {"sd:(Intercept)": 0.5}
      departure: extra_dispersion
      effect: [0, 0.5]
    skewed_effects:
      notes: Poisson; random effects of skewness 2
      model: poisson
      rows: [200]
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      parameters: {"sd:(Intercept)": 0.5}
      departure: skewed_effects
      effect: [0, 2]
    logistic:
      notes: Logistic; omits 0.5 x²
      model: logistic
      rows: [100, 400]
      coefficients: {(Intercept): 0, x: 1, g: 0.3}
      parameters: {"sd:(Intercept)": 1}
      departure: omitted_term
      term: x^2
      effect: [0, 0.5]
    gaussian:
      notes: Gaussian; omits 0.25 x²
      model: gaussian
      coefficients: {(Intercept): 0, x: 0.5, g: 0.3}
      parameters: {"sd:(Intercept)": 0.5, "sd:residual": 1}
      departure: omitted_term
      term: x^2
      effect: [0, 0.25]
