version: 1
title: Progabide trial, total seizure counts
notes: |
  Seizures in 59 patients with epilepsy, over the eight weeks after they were randomized to Progabide or
  placebo (Thall and Vail 1990). The audit follows Breslow (1996): the naive Poisson model finds a
  treatment effect, and the checks show why it should not be believed.
seed: 1996

data:
  trial:
    path: ../data/epilepsy.csv
    id: subject
    derive:
      total: y1 + y2 + y3 + y4
    factors:
      treatment: [placebo, Progabide]
  trimmed:
    notes: Without subject 49, the paper's patient 207, whose 302 seizures decide the first fit.
    path: ../data/epilepsy.csv
    id: subject
    derive:
      total: y1 + y2 + y3 + y4
    filter: subject != 49
    factors:
      treatment: [placebo, Progabide]

models:
  all_patients:
    notes: The first fit, checked only for influence.
    data: trial
    formula: total ~ log(base/4) * treatment + log(age)
    family: poisson
  poisson:
    notes: Breslow's Table 1. It is kept to show what goes wrong, so its failures only warn.
    data: trimmed
    formula: total ~ log(base/4) * I(age/10) + treatment + log(base/4):treatment
    family: poisson
    severity: warn
  negative_binomial:
    notes: Breslow's Table 3. Once the variance allows for overdispersion, the treatment effect is no longer significant.
    data: trimmed
    formula: total ~ log(base/4) * I(age/10) + treatment + log(base/4):treatment
    family: negative_binomial
    method: moments

checks:
  - check: influence
    model: [all_patients, negative_binomial]
    exact: all
  - check: overdispersion
    model: poisson
  - check: standard_errors
    model: poisson
  - check: link
    model: [poisson, negative_binomial]
  - check: cumulative_residuals
    model: [poisson, negative_binomial]
  - check: residuals
    model: negative_binomial
