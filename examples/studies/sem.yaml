version: 1
title: Default audit of a structural equation model

data:
  simulated: {path: ../data/simulated_sem.csv}

models:
  latent:
    formula: |
      eta =~ y1 + y2 + y3
      eta ~ x + z

study:
  replicates: 200
  rows: [50, 200]
  scenarios:
    indicator:
      notes: Three indicators; y3 omits 0.5 z²
      model: latent
      departure: omitted_term
      term: z^2
      equation: y3
      effect: [0, 0.5]
    latent:
      notes: Three indicators; eta omits 0.5 x²
      model: latent
      rows: [200]
      departure: omitted_term
      term: x^2
      equation: eta
      effect: [0, 0.5]
