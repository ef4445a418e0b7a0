version: 1
title: Default audits of mixed models with several grouping factors

models:
  gaussian: {formula: y ~ x + g + (1 | id) + (1 | item), reml: true}
  logistic: {formula: y ~ x + g + (1 | id) + (1 | item), family: binomial}
  nested: {formula: y ~ x + g + (1 | id/class), family: poisson}

study:
  replicates: 100
  rows: [300]
  covariates:
    x: normal
    g: {draw: binary, per: cluster}
    id: {draw: cluster, size: 10}
    item: {draw: factor, levels: [a, b, c, d, e, f, g, h, i, j, k, l]}
  scenarios:
    gaussian:
      notes: Crossed Gaussian, by REML; omits 0.2 x²
      model: gaussian
      coefficients: {(Intercept): 0, x: 0.5, g: 0.3}
      parameters: {"sd:(Intercept)|id": 0.7, "sd:(Intercept)|item": 0.5, "sd:residual": 1}
      departure: omitted_term
      term: x^2
      effect: [0, 0.2]
    logistic:
      notes: Crossed logistic; omits 0.5 x²
      model: logistic
      coefficients: {(Intercept): 0, x: 1, g: 0.3}
      parameters: {"sd:(Intercept)|id": 1, "sd:(Intercept)|item": 0.5}
      departure: omitted_term
      term: x^2
      effect: [0, 0.5]
    nested:
      notes: Nested Poisson; variance × 1.5
      model: nested
      covariates:
        x: normal
        g: {draw: binary, per: cluster}
        id: {draw: cluster, size: 20}
        class: {draw: factor, levels: [a, b, c, d]}
      coefficients: {(Intercept): 0.7, x: 0.4, g: 0.3}
      parameters: {"sd:(Intercept)|id": 0.5, "sd:(Intercept)|class:id": 0.3}
      departure: extra_dispersion
      effect: [0, 0.5]
