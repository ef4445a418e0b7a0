version: 1
title: Default audits of binary responses and proportions

models:
  logistic: {formula: y ~ x + g, family: binomial}
  grouped: {formula: "cbind(y, m - y) ~ x + g", family: binomial}
  quasibinomial: {formula: "cbind(y, m - y) ~ x + g", family: quasibinomial}

study:
  replicates: 200
  rows: [30, 200]
  covariates: {x: normal, g: binary}
  scenarios:
    logistic:
      notes: Logistic; omits 0.5 x²
      model: logistic
      rows: [50, 300]
      coefficients: {(Intercept): 0, x: 1, g: 0.3}
      departure: omitted_term
      term: x^2
      effect: [0, 0.5]
    skewed:
      notes: Logistic, skewed x; omits log x
      model: logistic
      rows: [50, 300]
      covariates: {x: lognormal, g: binary}
      coefficients: {(Intercept): -1, x: 0.4, g: 0.3}
      departure: omitted_term
      term: log(x)
      effect: [0, 1]
    rare:
      notes: Logistic, 3% events; omits −0.5 x²
      model: logistic
      rows: [300, 1000]
      coefficients: {(Intercept): -4, x: 0.8, g: 0.3}
      departure: omitted_term
      term: x^2
      effect: [0, -0.5]
    cloglog:
      notes: Logistic; the link is the cloglog
      model: logistic
      rows: [1000]
      coefficients: {(Intercept): -0.5, x: 1, g: 0.3}
      departure: link
      link: cloglog
      effect: [0, 1]
    grouped:
      notes: Binomial, 40 trials; variance × 1.5
      model: grouped
      covariates: {x: normal, g: binary, m: {draw: constant, mean: 40}}
      coefficients: {(Intercept): 0, x: 0.5, g: 0.3}
      departure: extra_dispersion
      effect: [0, 0.5]
    few_trials:
      notes: Binomial, 4 trials; variance × 1.5
      model: grouped
      covariates: {x: normal, g: binary, m: {draw: constant, mean: 4}}
      coefficients: {(Intercept): -1.5, x: 0.5, g: 0.3}
      departure: extra_dispersion
      effect: [0, 0.5]
    quasibinomial:
      notes: Quasibinomial, 10 trials; omits 0.2 x²
      model: quasibinomial
      truth: grouped
      covariates: {x: normal, g: binary, m: {draw: constant, mean: 10}}
      coefficients: {(Intercept): 0, x: 0.5, g: 0.3}
      departure: omitted_term
      term: x^2
      effect: [0, 0.2]
