version: 1
title: Default audits of Cox models

models:
  efron: {formula: "Surv(time, dead) ~ x + g"}
  breslow: {formula: "Surv(time, dead) ~ x + g", ties: breslow}
  clustered: {formula: "Surv(time, dead) ~ x + g", cluster: id}

study:
  replicates: 200
  rows: [40, 200]
  covariates: {x: normal, g: binary}
  scenarios:
    changing:
      notes: No ties; log hazard ratio of g changes by 1
      model: efron
      coefficients: {x: 0.5, g: 0.5}
      departure: changing_hazard
      term: g
      effect: [0, 1]
    square:
      notes: No ties, 70% censored; omits 0.3 x²
      model: efron
      coefficients: {x: 0.5, g: 0.5}
      censored: 0.7
      departure: omitted_term
      term: x^2
      effect: [0, 0.3]
    skewed:
      notes: No ties, skewed x; omits 0.8 log x
      model: efron
      covariates: {x: lognormal, g: binary}
      coefficients: {x: 0.2, g: 0.5}
      departure: omitted_term
      term: log(x)
      effect: [0, 0.8]
    efron:
      notes: Efron, about 25 times; log hazard ratio of x changes by 0.6
      model: efron
      coefficients: {x: 0.5, g: 0.5}
      time_step: 0.1
      departure: changing_hazard
      term: x
      effect: [0, 0.6]
    breslow:
      notes: Breslow, about 25 times; log hazard ratio of x changes by 0.6
      model: breslow
      rows: [200]
      coefficients: {x: 0.5, g: 0.5}
      time_step: 0.1
      departure: changing_hazard
      term: x
      effect: [0, 0.6]
    coarse:
      notes: Efron, about 10 times; log hazard ratio of x changes by 0.6
      model: efron
      rows: [200]
      coefficients: {x: 0.5, g: 0.5}
      time_step: 0.3
      departure: changing_hazard
      term: x
      effect: [0, 0.6]
    clustered:
      notes: Clusters of 5; log hazard ratio of x changes by 0.6
      model: clustered
      rows: [75, 200]
      covariates: {x: normal, g: {draw: binary, per: cluster}, id: {draw: cluster, size: 5}}
      coefficients: {x: 0.5, g: 0.5}
      departure: changing_hazard
      term: x
      effect: [0, 0.6]
