version: 1
title: Default audits of ordinal models

models:
  logit: {formula: y ~ x + g, family: ordinal}
  cloglog: {formula: y ~ x + g, family: ordinal, link: cloglog}
  levels: {formula: y ~ x + f, family: ordinal, link: probit}
  clustered: {formula: y ~ x + g, family: ordinal, cluster: id}
  weighted: {formula: y ~ x + g, family: ordinal, weights: w}

study:
  replicates: 200
  rows: [60, 300]
  covariates: {x: normal, g: binary}
  scenarios:
    spread:
      notes: Logit, 4 categories; g multiplies the scale by 1.8
      model: logit
      coefficients: {x: 0.8, g: 0.6}
      parameters: {"1|2": -1, "2|3": 0.3, "3|4": 1.5}
      departure: unequal_variance
      term: g
      effect: [0, 0.6]
    square:
      notes: Cloglog, 4 categories; omits 0.25 x²
      model: cloglog
      coefficients: {x: 0.8, g: 0.6}
      parameters: {"1|2": -1, "2|3": 0.3, "3|4": 1.5}
      departure: omitted_term
      term: x^2
      effect: [0, 0.25]
    sparse:
      notes: Probit, 7 categories with rare ends, skewed x, 6 levels; log scale rises by 0.2 x
      model: levels
      covariates: {x: {draw: lognormal, sd: 0.7}, f: {draw: factor, levels: [a, b, c, d, e, f]}}
      coefficients: {x: 0.4, fb: 0, fc: 0.5, fd: 1, fe: -0.5, ff: 1.5}
      parameters: {"1|2": -1.5, "2|3": -0.5, "3|4": 0.3, "4|5": 1, "5|6": 2, "6|7": 3.2}
      departure: unequal_variance
      term: x
      effect: [0, 0.2]
    clustered:
      notes: Logit, clusters of 5; g multiplies the scale by 1.8
      model: clustered
      covariates: {id: {draw: cluster, size: 5}, x: normal, g: {draw: binary, per: cluster}}
      coefficients: {x: 0.8, g: 0.6}
      parameters: {"1|2": -1, "2|3": 0.3, "3|4": 1.5}
      departure: unequal_variance
      term: g
      effect: [0, 0.6]
    weighted:
      notes: Logit, skewed weights; g multiplies the scale by 1.8
      model: weighted
      covariates: {x: normal, g: binary, w: {draw: lognormal, sd: 0.7}}
      coefficients: {x: 0.8, g: 0.6}
      parameters: {"1|2": -1, "2|3": 0.3, "3|4": 1.5}
      departure: unequal_variance
      term: g
      effect: [0, 0.6]
