version: 1
title: Spending on credit cards
notes: |
  Average monthly spending of 1,312 adults who applied for a credit card (Greene 2003). A quarter spent nothing, which
  suits a Tweedie model. Its power is estimated at 1.52, and `tweedie_power` does not reject the usual 1.5.
  `distribution` warns that the tails are a little heavier than a Tweedie's.

data:
  cards:
    path: ../data/cards.csv

models:
  stated:
    formula: expenditure ~ log(income) + age
    family: tweedie
    power: 1.5
  estimated:
    formula: expenditure ~ log(income) + age
    family: tweedie
    power: estimate
