version: 1
title: Default audits of zero-inflated, hurdle, dispersion and beta models

models:
  inflated_poisson: {formula: y ~ x + g, family: poisson, zero: ~ x}
  inflated: {formula: y ~ x + g, family: negative_binomial, zero: ~ x}
  hurdle: {formula: y ~ x + g, family: negative_binomial, hurdle: ~ x}
  linear: {formula: y ~ x + g, family: negative_binomial_linear}
  gaussian: {formula: y ~ x + g, dispersion: ~ x}
  gamma: {formula: y ~ x + g, family: gamma, link: log, dispersion: ~ x}
  beta: {formula: y ~ x + g, family: beta}
  clustered: {formula: y ~ x + g, family: poisson, hurdle: ~ 1, cluster: id}
  tweedie: {formula: y ~ x + g, family: tweedie, power: 1.5}
  estimated: {formula: y ~ x + g, family: tweedie, power: estimate}

study:
  replicates: 100
  rows: [50, 200]
  covariates: {x: normal, g: binary}
  scenarios:
    inflated_poisson:
      notes: Zero-inflated Poisson, mean near 4; variance × 2
      model: inflated_poisson
      coefficients: {(Intercept): 1.2, x: 0.4, g: 0.3}
      parameters: {"zero:(Intercept)": -1, "zero:x": 0.5}
      departure: extra_dispersion
      effect: [0, 1]
    inflated:
      notes: Zero-inflated negative binomial; omits −0.25 x²
      model: inflated
      coefficients: {(Intercept): 1.2, x: 0.4, g: 0.3}
      parameters: {phi: 0.4, "zero:(Intercept)": -1, "zero:x": 0.5}
      departure: omitted_term
      term: x^2
      effect: [0, -0.25]
    hurdle:
      notes: Negative binomial hurdle; omits −0.25 x²
      model: hurdle
      coefficients: {(Intercept): 1.2, x: 0.4, g: 0.3}
      parameters: {phi: 0.4, "zero:(Intercept)": -1, "zero:x": 0.5}
      departure: omitted_term
      term: x^2
      effect: [0, -0.25]
    linear:
      notes: Linear negative binomial; 20% excess zeros
      model: linear
      coefficients: {(Intercept): 1.2, x: 0.4, g: 0.3}
      parameters: {phi: 1}
      departure: excess_zeros
      effect: [0, 0.2]
    gaussian:
      notes: Gaussian, log variance 0.6 x; omits 0.25 x²
      model: gaussian
      coefficients: {(Intercept): 1, x: 0.5, g: 0.3}
      parameters: {"dispersion:(Intercept)": 0, "dispersion:x": 0.6}
      departure: omitted_term
      term: x^2
      effect: [0, 0.25]
    gamma:
      notes: Gamma, shape near 3; omits 0.2 x²
      model: gamma
      coefficients: {(Intercept): 1, x: 0.5, g: 0.3}
      parameters: {"dispersion:(Intercept)": -1.1, "dispersion:x": 0.5}
      departure: omitted_term
      term: x^2
      effect: [0, 0.2]
    beta:
      notes: Beta, precision 10; omits 0.2 x²
      model: beta
      coefficients: {(Intercept): -0.5, x: 0.5, g: 0.3}
      parameters: {phi: 0.1}
      departure: omitted_term
      term: x^2
      effect: [0, 0.2]
    clustered:
      notes: Poisson hurdle, tested in clusters of 5; omits −0.15 x²
      model: clustered
      rows: [200]
      covariates: {x: normal, g: binary, id: {draw: cluster, size: 5}}
      coefficients: {(Intercept): 1.2, x: 0.4, g: 0.3}
      parameters: {"zero:(Intercept)": -1}
      departure: omitted_term
      term: x^2
      effect: [0, -0.15]
    estimated:
      notes: Tweedie with an estimated power; none
      model: estimated
      truth: tweedie
      rows: [200]
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      parameters: {dispersion: 1.5}
