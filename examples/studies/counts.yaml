version: 1
title: Default audits of counts

models:
  poisson: {formula: y ~ x + g, family: poisson}
  negative_binomial: {formula: y ~ x + g, family: negative_binomial}
  quasipoisson: {formula: y ~ x + g, family: quasipoisson}
  clustered: {formula: y ~ x + g, family: quasipoisson, cluster: id}
  mixed: {formula: y ~ x + g + (1 | id), family: poisson}
  segments: {formula: y ~ x + g, family: poisson, by: region}

study:
  replicates: 200
  rows: [30, 200]
  covariates: {x: normal, g: binary}
  scenarios:
    dispersion:
      notes: Poisson, mean near 2; variance × 1.5
      model: poisson
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      departure: extra_dispersion
      effect: [0, 0.5]
    zeros:
      notes: Poisson, mean near 2; 10% excess zeros
      model: poisson
      rows: [200]
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      departure: excess_zeros
      effect: [0, 0.1]
    square:
      notes: Poisson, mean near 2; omits −0.15 x²
      model: poisson
      rows: [200]
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      departure: omitted_term
      term: x^2
      effect: [0, -0.15]
    skewed:
      notes: Poisson, skewed x; omits 0.4 log x
      model: poisson
      rows: [40, 200]
      covariates: {x: lognormal, g: binary}
      coefficients: {(Intercept): 0.5, x: 0.1, g: 0.3}
      departure: omitted_term
      term: log(x)
      effect: [0, 0.4]
    large:
      notes: Poisson, mean near 40; omits −0.08 x²
      model: poisson
      rows: [40]
      covariates: {x: {draw: uniform, range: [-2, 2]}, g: binary}
      coefficients: {(Intercept): 3.5, x: 0.4, g: 0.3}
      departure: omitted_term
      term: x^2
      effect: [0, -0.08]
    sparse:
      notes: Poisson, mean near 0.05; variance × 1.2
      model: poisson
      rows: [300, 1000]
      coefficients: {(Intercept): -3.2, x: 0.4, g: 0.3}
      departure: extra_dispersion
      effect: [0, 0.2]
    negative_binomial:
      notes: Negative binomial, φ 0.5; omits −0.25 x²
      model: negative_binomial
      coefficients: {(Intercept): 1, x: 0.4, g: 0.3}
      parameters: {phi: 0.5}
      departure: omitted_term
      term: x^2
      effect: [0, -0.25]
    negative_binomial_zeros:
      notes: Negative binomial, φ 0.5; 15% excess zeros
      model: negative_binomial
      rows: [200]
      coefficients: {(Intercept): 1.5, x: 0.4, g: 0.3}
      parameters: {phi: 0.5}
      departure: excess_zeros
      effect: [0, 0.15]
    quasipoisson:
      notes: Quasi-Poisson on negative binomial data; omits −0.25 x²
      model: quasipoisson
      truth: negative_binomial
      coefficients: {(Intercept): 1, x: 0.4, g: 0.3}
      parameters: {phi: 0.5}
      departure: omitted_term
      term: x^2
      effect: [0, -0.25]
    clustered:
      notes: Quasi-Poisson, clusters of 5; omits −0.25 x²
      model: clustered
      truth: mixed
      rows: [75, 300]
      covariates: {x: normal, g: {draw: binary, per: cluster}, id: {draw: cluster, size: 5}}
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      parameters: {"sd:(Intercept)": 0.5}
      departure: omitted_term
      term: x^2
      effect: [0, -0.25]
    segments:
      notes: Poisson `by` four segments; variance × 1.5
      model: segments
      truth: poisson
      rows: [200]
      covariates: {x: normal, g: binary, region: {draw: factor, levels: [a, b, c, d]}}
      coefficients: {(Intercept): 0.5, x: 0.4, g: 0.3}
      departure: extra_dispersion
      effect: [0, 0.5]
