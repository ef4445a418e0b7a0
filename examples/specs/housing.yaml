version: 1
title: Satisfaction with housing in Copenhagen
notes: |
  Madsen's (1976) survey of 1,681 tenants, as a table of counts. Satisfaction is low, medium or high, so it is
  modelled as ordered categories. A positive coefficient means more satisfaction.

  The odds are proportional, but the effect of a tenant's influence (`Infl`) depends on the type of housing.
  The second model has that interaction.

data:
  housing:
    path: ../data/housing.csv
    factors:
      Sat: [Low, Medium, High] # the order of the response matters
      Infl: [Low, Medium, High]
      Type: [Tower, Apartment, Atrium, Terrace]
      Cont: [Low, High]

models:
  additive:
    formula: Sat ~ Infl + Type + Cont
    family: ordinal
    frequency: Freq
    severity: warn # its failure is the point of the example; without this line the run exits 1
  interacting:
    formula: Sat ~ Infl * Type + Cont
    family: ordinal
    frequency: Freq

checks:
  - default
  - check: compare
    model: interacting
    with: additive
