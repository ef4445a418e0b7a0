version: 1
title: Default audits of mixed models

models:
  poisson: {formula: y ~ x + g + (1 | id), family: poisson}
  negative_binomial: {formula: y ~ x + g + (1 | id), family: negative_binomial}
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
    zeros:
      notes: Poisson, mean near 4; 10% excess zeros
      model: poisson
      coefficients: {(Intercept): 1.2, x: 0.4, g: 0.3}
      parameters: {"sd:(Intercept)": 0.5}
      departure: excess_zeros
      effect: [0, 0.1]
    spread_zeros:
      notes: Negative binomial, φ 0.3; 15% excess zeros
      model: negative_binomial
      rows: [200]
      coefficients: {(Intercept): 1.8, x: 0.4, g: 0.3}
      parameters: {"sd:(Intercept)": 0.5, phi: 0.3}
      departure: excess_zeros
      effect: [0, 0.15]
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
