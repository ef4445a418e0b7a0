version: 1
title: Default audits of parametric survival models

models:
  weibull: {formula: "Surv(time, dead) ~ x + g", distribution: weibull}
  exponential: {formula: "Surv(time, dead) ~ x + g", distribution: exponential}
  lognormal: {formula: "Surv(time, dead) ~ x + g", distribution: lognormal}
  loglogistic: {formula: "Surv(time, dead) ~ x + g", distribution: loglogistic}
  intervals: {formula: "Surv(lower, upper, type = 'interval2') ~ x + g", distribution: weibull}
  left: {formula: "Surv(time, seen, type = 'left') ~ x + g", distribution: lognormal}
  clustered: {formula: "Surv(time, dead) ~ x + g", distribution: weibull, cluster: id}

study:
  replicates: 200
  rows: [60, 300]
  covariates: {x: normal, g: binary}
  scenarios:
    weibull:
      notes: Weibull; g multiplies the scale by 1.5
      model: weibull
      coefficients: {(Intercept): 1, x: 0.5, g: 0.5}
      parameters: {scale: 0.7}
      departure: unequal_variance
      term: g
      effect: [0, 0.4]
    censored:
      notes: Log-logistic, 70% censored; omits 0.3 x²
      model: loglogistic
      coefficients: {(Intercept): 1, x: 0.5, g: 0.5}
      parameters: {scale: 0.7}
      censored: 0.7
      departure: omitted_term
      term: x^2
      effect: [0, 0.3]
    exponential:
      notes: Exponential, skewed x; omits 0.6 log x
      model: exponential
      covariates: {x: lognormal, g: binary}
      coefficients: {(Intercept): 1, x: -0.2, g: 0.5}
      departure: omitted_term
      term: log(x)
      effect: [0, 0.6]
    intervals:
      notes: Weibull, seen at about 8 visits; g multiplies the scale by 1.5
      model: intervals
      coefficients: {(Intercept): 1, x: 0.5, g: 0.5}
      parameters: {scale: 0.7}
      time_step: 1.5
      departure: unequal_variance
      term: g
      effect: [0, 0.4]
    left:
      notes: Log-normal, left-censored; omits 0.15 x²
      model: left
      coefficients: {(Intercept): 1, x: 0.5, g: 0.5}
      parameters: {scale: 0.7}
      departure: omitted_term
      term: x^2
      effect: [0, 0.15]
    clustered:
      notes: Weibull, clusters of 5; g multiplies the scale by 1.5
      model: clustered
      covariates: {id: {draw: cluster, size: 5}, x: normal, g: {draw: binary, per: cluster}}
      coefficients: {(Intercept): 1, x: 0.5, g: 0.5}
      parameters: {scale: 0.7}
      departure: unequal_variance
      term: g
      effect: [0, 0.4]
    wrong:
      notes: Power alone, a Weibull model of log-normal times
      model: weibull
      truth: lognormal
      coefficients: {(Intercept): 1, x: 0.5, g: 0.5}
      parameters: {scale: 0.7}
    constant:
      notes: Power alone, an exponential model of Weibull times
      model: exponential
      truth: weibull
      coefficients: {(Intercept): 1, x: 0.5, g: 0.5}
      parameters: {scale: 0.7}
