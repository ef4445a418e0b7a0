version: 1
title: Calibration and drift on other data

data:
  train: {path: ../data/pima_train.csv}
  test: {path: ../data/pima_test.csv}
  trial: {path: ../data/pbc.csv}
  later: {path: ../data/pbc.csv}

models:
  logistic: {data: train, formula: type ~ glu + bmi, family: binomial}
  cox: {data: trial, formula: "Surv(time, status == 2) ~ age + log(bili)"}
  score:
    data: trial
    formula: Surv(time, status == 2) ~ age + log(bili)
    coefficients: {age: 0.04, log(bili): 1}
  shifted: {data: train, formula: type ~ glu + bmi, family: binomial}

checks:
  - {check: calibration, model: logistic, data: test}
  - {check: calibration, model: cox, data: later}
  - {check: calibration, model: score}
  - {check: drift, model: shifted, data: test}

study:
  replicates: 1000
  rows: [50, 300]
  scenarios:
    logistic:
      notes: Logistic; both data sets omit 0.001 (glu − 120)²
      model: logistic
      departure: omitted_term
      term: (glu - 120)^2
      effect: [0, 0.001]
    cox:
      notes: Cox; none
      model: cox
    score:
      notes: Frozen Cox; omits −0.3 log(bili)
      model: score
      departure: omitted_term
      term: log(bili)
      effect: [0, -0.3]
    drift:
      notes: Logistic; glu shifts by 10, a third of its SD
      model: shifted
      departure: shifted_covariate
      term: glu
      effect: [0, 10]
