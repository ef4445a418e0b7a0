version: 1
title: Parametric survival
notes: |
  Two kinds of censoring. The Mayo Clinic's patients with primary biliary cirrhosis (Dickson and others 1989)
  were followed until death or the end of the study. Their hazard rises with time, so the exponential model
  fails against Kaplan-Meier, and the Weibull passes.

  Each of 432 turbine wheels (Meeker and Escobar 1998) was inspected once, so its time to crack is known only
  to lie before or after that age, in hundreds of hours.

data:
  pbc:
    path: ../data/pbc.csv
    id: id
  turbine:
    path: ../data/turbine.csv

models:
  exponential:
    data: pbc
    formula: Surv(time, status == 2) ~ age + edema + log(bili) + log(albumin)
    distribution: exponential
    severity: warn # its failure is the point of the example; without this line the run exits 1
  weibull:
    data: pbc
    formula: Surv(time, status == 2) ~ age + edema + log(bili) + log(albumin)
    distribution: weibull
  turbine:
    data: turbine
    formula: Surv(sound, cracked, type = "interval2") ~ 1
    distribution: weibull
    frequency: wheels
