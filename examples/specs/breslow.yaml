version: 1
title: Breslow's tables and figures
notes: |
  Tables 1 to 4 and Figures 1 to 10 of Breslow (1996), from the epilepsy trial of Thall and Vail (1990).
  Subject 49 is his patient 207. The Poisson models are known to be overdispersed, so they only warn.
seed: 1996

data:
  everyone:
    path: ../data/epilepsy.csv
    id: subject
    derive: {total: y1 + y2 + y3 + y4}
  totals:
    path: ../data/epilepsy.csv
    id: subject
    derive: {total: y1 + y2 + y3 + y4}
    filter: subject != 49
  visits:
    path: ../data/epilepsy_visits.csv
    filter: subject != 49

models:
  first:
    notes: His section 3, with every patient.
    data: everyone
    formula: total ~ log(base/4) * treatment + log(age)
    family: poisson
  untransformed:
    notes: His section 4, to choose the scale of each covariate.
    data: totals
    formula: total ~ base + age
    family: poisson
  poisson:
    notes: "**Breslow's Table 1.**"
    data: totals
    formula: &mean total ~ log(base/4) * I(age/10) + treatment + log(base/4):treatment
    family: poisson
    severity: warn
  negative_binomial:
    notes: "**Breslow's Table 3.**"
    data: totals
    formula: *mean
    family: negative_binomial
    method: moments
  visits:
    notes: "**Breslow's Table 4**, with the visits taken as independent."
    data: visits
    formula: &by_visit seizures ~ log(base/4) * I(age/10) + treatment + log(base/4):treatment + I(visit/10)
    family: poisson
  patients:
    notes: "**Breslow's Table 4**, with each patient as a cluster."
    data: visits
    formula: *by_visit
    family: poisson
    cluster: subject
    severity: warn

checks:
  - check: explore
    id: profiles
    notes: "**Breslow's Figures 1 and 2.** Seizures in two weeks, at baseline and at each visit, where ½ is added for the log axis."
    model: first
    plot: profiles
    y: [base/4, y1 + 0.5, y2 + 0.5, y3 + 0.5, y4 + 0.5]
    group: treatment
    log: y
  - check: explore
    notes: "**Breslow's Figure 3.**"
    model: first
    y: total + 0.5
    x: base
    group: treatment
    log: [x, y]
  - check: influence
    notes: "**Breslow's Figures 4 to 6.**"
    model: first
    exact: all
  - check: residuals
    notes: "**Breslow's Figure 7** is the normal plot."
    model: first
    kinds: deviance
    against: base
  - check: partial_residuals
    notes: "**Breslow's Figures 8 to 10.**"
    model: untransformed
    surface: [log(base), age]
  - check: overdispersion
    notes: His section 5.1.
    model: poisson
  - check: standard_errors
    notes: "**Breslow's Table 2.** His scale factor is the deviance's."
    model: poisson
    simulations: 5000
  - check: terms
    notes: His section 5.3.
    model: poisson
    drop:
      treatment: [treatment, "log(base/4):treatment"]
  - check: link
    notes: His section 7.
    model: [poisson, negative_binomial]
  - check: standard_errors
    notes: "**Breslow's Table 4.**"
    model: [visits, patients]
    methods: [sandwich, jackknife_one_step, jackknife]
  - check: independence
    notes: His section 6.
    model: patients
    time: visit
