# Writes simulated data and the answers of R's survival package. Run it in this folder.
library(survival)
set.seed(1)
n <- 200
d <- data.frame(x = round(rnorm(n), 2), g = sample(c("a", "b", "c"), n, TRUE), o = round(runif(n), 2),
  w = round(runif(n, 0.5, 2), 2), id = rep(1:40, 5))
true <- signif(rweibull(n, 1.5, exp(2 + 0.5 * d$x + 0.4 * (d$g == "b"))), 4)
limit <- signif(rexp(n, 1 / 20), 3)
d <- transform(d, time = pmin(true, limit), status = as.numeric(true <= limit), seen = pmax(true, 3), detected = as.numeric(true > 3))
d$code <- ifelse(true < 2, 2, ifelse(true > 14, 0, ifelse(seq_len(n) %% 4 == 0, 1, 3)))
d$lower <- with(d, ifelse(code == 2, NA, ifelse(code == 0, 14, ifelse(code == 1, true, 2 * floor(true / 2)))))
d$upper <- with(d, ifelse(code == 2, 2, ifelse(code == 0, NA, ifelse(code == 1, true, 2 * floor(true / 2) + 2))))
d$first <- ifelse(is.na(d$lower), d$upper, d$lower)
write.csv(d, "data.csv", row.names = FALSE, quote = FALSE)

control <- survreg.control(rel.tolerance = 1e-13, maxiter = 100)
line <- function(keys, table, row, column, value) sprintf("%s\tm\t%s\t%s\t%s\t%.10g", keys, table, row, column, value)
lines <- function(formula, distribution, more = "", extra = "", ...) {
  keys <- sprintf('formula: "%s", distribution: %s%s', formula, distribution, more)
  fit <- do.call(survreg, list(as.formula(paste(formula, extra)), d, dist = distribution, control = control, ...))
  b <- coef(fit)
  c(line(keys, "values", "-", c("loglik", "aic"), c(logLik(fit), AIC(fit))),
    if (length(fit$scale) == 1) line(keys, "values", "-", "scale", fit$scale)
    else line(keys, "dispersion_coefficients", paste0("g", names(fit$scale)), "estimate", log(fit$scale)),
    line(keys, "coefficients", names(b), "estimate", b),
    line(keys, "coefficients", names(b), if (is.null(fit$naive.var)) "se" else "robust_se", sqrt(diag(fit$var))[seq_along(b)]))
}
all <- c("weibull", "exponential", "lognormal", "loglogistic")
writeLines(c(
  unlist(lapply(all, function(name) lines("Surv(time, status) ~ x + g", name))),
  unlist(lapply(all, function(name) lines("Surv(lower, upper, type = 'interval2') ~ x + g", name))),
  lines("Surv(first, upper, code, type = 'interval') ~ x", "lognormal"),
  lines("Surv(seen, detected, type = 'left') ~ x + g", "loglogistic"),
  lines("Surv(time) ~ 1", "weibull"),
  lines("Surv(time, status) ~ 0 + g + offset(o)", "weibull", ", weights: w", weights = d$w),
  lines("Surv(time, status) ~ x", "lognormal", ", cluster: id", "+ cluster(id)"),
  lines("Surv(time, status) ~ x + g", "weibull", ", dispersion: ~ 0 + g", "+ strata(g)")
), "expected.tsv")
