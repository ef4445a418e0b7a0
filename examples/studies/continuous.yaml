version: 1
title: Default audits of continuous responses

models:
  gaussian: {formula: y ~ x + g}
  gamma: {formula: y ~ x + g, family: gamma, link: log}
  inverse_gaussian: {formula: y ~ x + g, family: inverse_gaussian, link: log}
  tweedie: {formula: y ~ x + g, family: tweedie, power: 1.5}
  quasi: {formula: y ~ x + g, family: quasi, variance: mu^2, link: log}

study:
  replicates: 200
  rows: [30, 200]
  covariates: {x: normal, g: binary}
  scenarios:
    gaussian:
      notes: Gaussian; omits 0.25 x²
      model: gaussian
      coefficients: &line {(Intercept): 0, x: 0.5, g: 0.3}
      parameters: {dispersion: 1}
      departure: omitted_term
      term: x^2
      effect: [0, 0.25]
    gaussian_skewed:
      notes: Gaussian, skewed x; omits 0.8 log x
      model: gaussian
      covariates: &skewed {x: lognormal, g: binary}
      coefficients: &gentle {(Intercept): 0, x: 0.1, g: 0.3}
      parameters: {dispersion: 1}
      departure: omitted_term
      term: log(x)
      effect: [0, 0.8]
    gamma:
      notes: Gamma, shape 2; omits 0.25 x²
      model: gamma
      coefficients: *line
      parameters: {dispersion: 0.5}
      departure: omitted_term
      term: x^2
      effect: [0, 0.25]
    gamma_skewed:
      notes: Gamma, shape 1, skewed x; omits 0.8 log x
      model: gamma
      covariates: *skewed
      coefficients: *gentle
      parameters: {dispersion: 1}
      departure: omitted_term
      term: log(x)
      effect: [0, 0.8]
    inverse_gaussian:
      notes: Inverse Gaussian; omits 0.25 x²
      model: inverse_gaussian
      coefficients: *line
      parameters: {dispersion: 0.3}
      departure: omitted_term
      term: x^2
      effect: [0, 0.25]
    tweedie:
      notes: Tweedie, power 1.5; omits 0.25 x²
      model: tweedie
      coefficients: *line
      parameters: {dispersion: 2}
      departure: omitted_term
      term: x^2
      effect: [0, 0.25]
    quasi:
      notes: Quasi, variance μ², on Tweedie data; omits 0.25 x²
      model: quasi
      truth: tweedie
      coefficients: *line
      parameters: {dispersion: 0.5}
      departure: omitted_term
      term: x^2
      effect: [0, 0.25]
