version: 1
title: Penicillin on plates, with crossed random effects
notes: |
  Each of six samples of penicillin was tried on each of 24 plates, and the diameter of the zone
  that it cleared was measured (Davies and Goldsmith 1972). Plates and samples are crossed. The
  samples vary most: the mean rests on six of them, so it has about five degrees of freedom, and
  `influence` warns that two of the samples together move it.

data:
  plates: {path: ../data/penicillin.csv}

models:
  diameter:
    formula: diameter ~ (1 | plate) + (1 | sample)
    reml: true
