version: 1
title: Industrialization and political democracy
notes: |
  Bollen's (1989) model of 75 countries. Three indicators measure industrialization in 1960, and four measure democracy,
  in 1960 and again in 1965. The model has no observed covariate, so its residuals are those of the covariances.

data:
  countries:
    path: ../data/democracy.csv

models:
  bollen:
    formula: |
      ind60 =~ x1 + x2 + x3
      dem60 =~ y1 + a*y2 + b*y3 + c*y4   # a shared label makes a loading equal in both years
      dem65 =~ y5 + a*y6 + b*y7 + c*y8

      dem60 ~ early*ind60
      dem65 ~ ind60 + stability*dem60
      indirect := early * stability

      y1 ~~ y5
      y2 ~~ y4 + y6
      y3 ~~ y7
      y4 ~~ y8
      y6 ~~ y8
