version: 1
title: Motor insurance claims
notes: |
  Claims by district, engine size and driver's age (Baxter, Coutts and Ross 1980), with the number of
  policyholders as exposure. The spec lists no checks, so the model gets those that suit it.

data:
  policies:
    path: ../data/insurance.csv
    factors:
      District:
      Group: ["<1l", 1-1.5l, 1.5-2l, ">2l"]
      Age: ["<25", 25-29, 30-35, ">35"]

models:
  frequency:
    formula: Claims ~ District + Group + Age + offset(log(Holders))
    family: poisson
