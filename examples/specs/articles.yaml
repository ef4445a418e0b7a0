version: 1
title: Articles by doctoral students in biochemistry
notes: |
  Articles published by 915 students in the last three years of their doctorate (Long 1990). The Poisson model
  expects too few zeros and too little spread. Zero inflation mends only the first, so both models only warn.
  The negative binomial models mend both, and `compare` ranks them.

data:
  students:
    path: ../data/articles.csv
    types: {children: number}

models:
  poisson:
    formula: articles ~ sex + married + children + log(1 + mentor)
    family: poisson
    severity: warn
  inflated_poisson:
    formula: articles ~ sex + married + children + log(1 + mentor)
    family: poisson
    zero: ~ log(1 + mentor)
    severity: warn
  inflated:
    formula: articles ~ sex + married + children + log(1 + mentor)
    family: negative_binomial
    zero: ~ log(1 + mentor)
  hurdle:
    formula: articles ~ sex + married + children + log(1 + mentor)
    family: negative_binomial
    hurdle: ~ sex + married + children + log(1 + mentor)

checks:
  - default
  - check: compare
    model: inflated
    with: [poisson, inflated_poisson, hurdle]
  - check: predictions
    model: inflated
    at: [{mentor: 0}, {mentor: 20}]
