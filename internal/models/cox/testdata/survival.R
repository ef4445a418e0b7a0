# Writes awkward.csv and survival.json, the expected values of survival_test.go. Run it in this folder.
library(survival)
set.seed(5)
n <- 90
d <- data.frame(id = sample(30, n, TRUE), x = round(rnorm(n), 2), year = sample(1995:2005, n, TRUE),
  g = sample(3, n, TRUE), s = sample(4, n, TRUE), count = sample(3, n, TRUE), w = round(runif(n, 0.3, 3), 2), o = round(rnorm(n) / 2, 2))
d$time <- round(rexp(n, exp(d$x / 2 + d$g / 4)) * 10, 3) + 0.001
d$tied <- ceiling(d$time / 2)
d$near <- d$tied * (1 + sample(0:2, n, TRUE) * 1e-10)
d$start <- ifelse(runif(n) < 0.3, 0, floor(d$tied * runif(n)))
d$from <- round(d$time * runif(n, 0, 0.9), 4)
d$dead <- as.integer(runif(n) < 0.75 & d$s != 4) # the fourth stratum has no event
d$status <- d$dead + 1
write.csv(d, "awkward.csv", row.names = FALSE, quote = FALSE)

case <- function(formula, ties = "efron", weights = "", frequency = "", cluster = "") {
  if (frequency != "") d <- d[rep(seq_len(n), d[[frequency]]), ]
  d$weight <- if (weights == "") 1 else as.numeric(d[[weights]])
  text <- if (cluster == "") formula else sprintf("%s + cluster(%s)", formula, cluster)
  fit <- function(...) coxph(as.formula(text), d, weights = weight, ties = ties, model = TRUE, x = TRUE, ...)
  f <- fit(eps = 1e-11, toler.chol = 1e-13)
  kept <- !is.na(coef(f))
  zph <- tryCatch(cox.zph(f, "km", terms = FALSE)$table[, "chisq"], error = function(e) NULL)
  list(formula = formula, ties = ties, weights = weights, frequency = frequency, cluster = cluster, names = I(names(coef(f))[kept]),
    want = lapply(list(estimate = coef(f)[kept], se = sqrt(diag(vcov(f)))[kept], loglik = f$loglik,
      concordance = f$concordance[c("concordance", "std")], martingale = head(residuals(f), 12),
      deviance = head(residuals(f, "deviance"), 12), dfbeta = head(as.matrix(residuals(f, "dfbeta"))[, 1], 12),
      schoenfeld = zph, score = f$score, robust_score = f$rscore), function(v) I(as.numeric(v))))
}
both <- function(...) list(case(..., ties = "efron"), case(..., ties = "breslow"))
cases <- c(
  list(case("Surv(time, dead) ~ x + factor(g)"),
    case("Surv(time, status) ~ x + year + I(year^2)"),
    case("Surv(time) ~ x"),
    case("Surv(near, dead) ~ x + g"),
    case("Surv(tied, dead) ~ x + g + I(x + g) + s + year + strata(s)"),
    case("Surv(tied, dead) ~ x * factor(g)", frequency = "count"),
    case("Surv(from, time, dead) ~ x + g + offset(o)")),
  both("Surv(tied, dead) ~ x + factor(g) + offset(o) + strata(s)"),
  both("Surv(tied, dead) ~ x + g", weights = "count"),
  both("Surv(tied, dead) ~ x + g + strata(s)", weights = "w"),
  both("Surv(start, tied, dead) ~ x + factor(g) + strata(s)", cluster = "id"),
  both("Surv(start, tied, dead) ~ x + year", weights = "w", cluster = "id"))
lines <- sapply(cases, jsonlite::toJSON, digits = I(10), auto_unbox = TRUE)
writeLines(c("[", paste(lines, collapse = ",\n"), "]"), "survival.json")
