version: 1
title: The Stanford heart transplant programme
notes: |
  Does a transplant lower the hazard of death? A patient who got one has two rows, the wait and the time
  after it, so that the wait is not credited to the operation. `cluster` ties a patient's rows together.
  Those with earlier bypass surgery have their own baseline hazard. Time is in days since acceptance.

data:
  heart:
    path: ../data/heart.csv

models:
  transplant:
    formula: Surv(start, stop, event) ~ age + year + transplant + strata(surgery)
    cluster: id
