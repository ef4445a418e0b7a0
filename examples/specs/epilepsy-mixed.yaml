version: 1
title: Progabide trial, Poisson-normal mixed models
notes: |
  Seizure counts of 59 patients at four visits (Thall and Vail 1990). Each patient has a rate of
  their own, and the marginal means are tested by Pan and Lin's (2005) cumulative residuals.
seed: 2005

data:
  visits:
    path: ../data/epilepsy_visits.csv
    derive:
      v4: as.numeric(visit == 4)
      time: (visit - 2.5) / 5

models:
  intercept:
    notes: |
      The published model, for which the paper gives a standard deviation of 0.516 between patients and
      p = 0.54 for the cumulative residuals by predicted mean. Its means are right, but a patient's counts
      vary from visit to visit by more than a Poisson model allows, so it is kept at `severity: warn`.
    formula: seizures ~ log(base/4) + treatment + log(age) + v4 + (1 | subject)
    family: poisson
    nodes: 20
    severity: warn
  slope:
    notes: Each patient also has a trend of their own, which takes up part of that variation.
    formula: seizures ~ log(base/4) + treatment + log(age) + time + (1 + time | subject)
    family: poisson
    severity: warn

checks:
  - check: cumulative_residuals
    order_by: [predicted, base, age]
  - homogeneity
  - random_effects
  - overdispersion
  - check: independence
    time: visit
  - residuals
  - influence
  - terms
  - check: compare
    model: slope
    with: intercept
