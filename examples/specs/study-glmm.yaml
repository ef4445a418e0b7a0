version: 1
title: Size and power of the cumulative residuals of mixed models
notes: |
  Pan and Lin (2005) test a mixed model's marginal means by cumulative sums of its residuals. This study measures how
  often those tests reject a Poisson and a logistic model with a random intercept: when the model is true, when it lacks
  a square, and when its random effects are skewed.

  Each truth is the model as fitted to the progabide trial (Thall and Vail 1990). Patients are resampled with their four
  visits, so 200 rows are 50 patients. `gofreport study` runs the scenarios, and `gofreport run` audits the trial itself.
seed: 2005

data:
  visits:
    path: ../data/epilepsy_visits.csv
    derive:
      level: log(base/4) - 1.77  # the seizure rate before the trial, centred
      many: as.numeric(seizures > 4)

models:
  poisson:
    formula: seizures ~ level + treatment + (1 | subject)
    family: poisson
  logistic:
    notes: Whether a patient had more than four seizures in the two weeks before a visit.
    formula: many ~ level + treatment + (1 | subject)
    family: binomial

checks:
  - check: cumulative_residuals
    order_by: [predicted, level]
  - random_effects  # descriptive, so a study leaves it out

study:
  replicates: 1000
  rows: [200, 400, 800]
  scenarios:
    poisson_null: {model: poisson}
    poisson_square: {model: poisson, departure: omitted_term, term: level^2, effect: [0.2, 0.4, 0.6]}
    poisson_skewed: {model: poisson, departure: skewed_effects, effect: [1, 2, 3]}
    logistic_null: {model: logistic}
    logistic_square: {model: logistic, departure: omitted_term, term: level^2, effect: [0.75, 1.5, 2.25]}
    logistic_skewed: {model: logistic, departure: skewed_effects, effect: [1, 2, 3]}
