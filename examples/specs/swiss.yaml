version: 1
title: Fertility in Swiss provinces
notes: |
  An index of fertility in 47 French-speaking provinces in 1888 (Mosteller and Tukey 1977). It is a proportion with no
  number of trials behind it, which suits beta regression.

data:
  swiss:
    path: ../data/swiss.csv
    id: province

models:
  beta:
    formula: I(fertility / 100) ~ agriculture + education + catholic + infant_mortality
    family: beta
