# Writes simulated data and the answers of R's ordinal package. Run it in this folder.
library(ordinal)
set.seed(1)
n <- 240
d <- data.frame(x = round(rnorm(n), 2), g = sample(c("a", "b", "c"), n, TRUE), o = round(runif(n), 2),
  w = round(runif(n, 0.5, 2), 2), id = rep(1:40, 6))
d$y <- findInterval(d$x + 0.6 * (d$g == "b") + rlogis(n) * exp(0.4 * (d$g == "c")), c(-1.5, 0, 1.2)) + 1
write.csv(d, "data.csv", row.names = FALSE, quote = FALSE)

control <- clm.control(gradTol = 1e-10)
line <- function(keys, where, table, row, column, value) sprintf("%s\t%s\t%s\t%s\t%s\t%.10g", keys, where, table, row, column, value)
lines <- function(keys, fit) {
  se <- sqrt(diag(vcov(fit)))
  part <- function(table, b, from) if (length(b)) c(line(keys, "m", table, names(b), "estimate", b),
    line(keys, "m", table, names(b), "se", se[from + seq_along(b)]))
  c(line(keys, "m", "values", "-", "loglik", logLik(fit)), line(keys, "m", "values", "-", "aic", AIC(fit)),
    part("thresholds", fit$alpha, 0), part("coefficients", fit$beta, 3),
    part("dispersion_coefficients", fit$zeta, 3 + length(fit$beta)))
}
d$y <- factor(d$y)
plain <- clm(y ~ x + g, data = d, control = control)
ratios <- 2 * (c(logLik(clm(y ~ g, nominal = ~x, data = d)), logLik(clm(y ~ x, nominal = ~g, data = d))) - logLik(plain))
robust <- sqrt(diag(sandwich::vcovCL(MASS::polr(y ~ x + g, d, Hess = TRUE, control = list(reltol = 1e-14)), cluster = d$id,
  type = "HC0", cadjust = FALSE)))
writeLines(c(
  lines("formula: y ~ x + g", plain),
  line("formula: y ~ x + g", "m/proportional_odds", "tests", c("x", "g"), "lr", ratios),
  line("formula: y ~ x + g, cluster: id", "m", "coefficients", names(plain$beta), "robust_se", robust[1:3]),
  lines("formula: y ~ 1", clm(y ~ 1, data = d, control = control)),
  lines("formula: y ~ x * g, link: probit, weights: w", clm(y ~ x * g, data = d, link = "probit", weights = w, control = control)),
  lines("formula: y ~ x, link: cloglog, offset: o", clm(y ~ x + offset(o), data = d, link = "cloglog", control = control)),
  lines("formula: y ~ x + g, dispersion: ~ g + x", clm(y ~ x + g, scale = ~ g + x, data = d, control = control))
), "expected.tsv")
