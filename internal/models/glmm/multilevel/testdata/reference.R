# Simulates data.csv, and writes what lmerTest and glmmTMB give for it to reference.tsv.
# Run it in this folder: Rscript reference.R
suppressMessages({library(lmerTest); library(glmmTMB)})
set.seed(18)
n <- 480
d <- data.frame(a = rep(1:24, each = 20), b = sample(15, n, TRUE), c = rep(1:4, each = 5), e = sample(2, n, TRUE),
  x = round(rnorm(n), 2), t = round(runif(n, -1, 1), 2), s = round(rnorm(n), 2), v = round(rnorm(n), 2),
  w = sample(3, n, TRUE), trials = sample(3:9, n, TRUE))
by <- function(g, sd) rnorm(nlevels(factor(g)), 0, sd)[factor(g)]
one <- 0.4 * d$x + by(d$a, 0.6)
two <- one + by(d$b, 0.5)
d$y <- round(two + by(d$a, 0.7) * d$t + by(d$b, 0.5) * d$x + rnorm(n, 0, exp(0.3 * d$t)), 2)
d$deep <- round(one + by(paste(d$a, d$c), 0.7) + by(paste(d$a, d$c, d$e), 0.7) + rnorm(n), 2)
d$wide <- round(one + by(d$a, 1) * d$t + by(d$a, 0.6) * d$s + by(d$a, 0.6) * d$v + rnorm(n, 0, 0.7), 2)
d$hits <- rbinom(n, d$trials, plogis(two))
d$count <- rpois(n, exp(0.5 + one + by(paste(d$a, d$c), 0.4)))
d$over <- rnbinom(n, mu = exp(1.5 + two), size = exp(0.8 + 0.5 * d$t))
d$zeros <- d$over * rbinom(n, 1, plogis(1 + d$x))
d$amount <- signif(rgamma(n, 3, 3 / exp(two)), 3)
d$cost <- d$amount * rbinom(n, 1, plogis(1 + d$x))
d$share <- pmin(pmax(round(rbeta(n, 9 * plogis(two), 9 * plogis(-two)), 3), 0.001), 0.999)
write.csv(d, "data.csv", row.names = FALSE, quote = FALSE)

lines <- NULL
record <- function(f, keys, table, row, column, value) {
  keys <- paste(c(sprintf('formula: "%s"', paste(deparse(f, 500), collapse = "")), keys), collapse = ", ")
  lines <<- c(lines, sprintf("%s\t%s\t%s\t%s\t%.8g", keys, table, row, column, value))
}
common <- function(f, keys, fit, vc) {
  record(f, keys, "values", "loglik", "-", logLik(fit))
  groups <- sub("\\.[0-9]+$", "", names(vc))
  for (k in seq_along(vc)) {
    suffix <- if (length(unique(groups)) > 1) paste0("|", groups[k])
    sd <- attr(vc[[k]], "stddev")
    record(f, keys, "random", paste0("sd:", names(sd), suffix), "estimate", sd)
    if (length(sd) > 1) record(f, keys, "random", paste0("cor:", names(sd)[1], ",", names(sd)[2], suffix), "estimate",
      attr(vc[[k]], "correlation")[1, 2])
  }
}
linear <- function(f, reml = TRUE, weighted = FALSE) {
  fit <- do.call(lmer, list(f, d, REML = reml, weights = if (weighted) d$w,
    control = lmerControl("bobyqa", optCtrl = list(rhoend = 1e-8))))
  keys <- c(if (reml) "reml: true", if (weighted) "weights: w")
  table <- coef(summary(fit))
  columns <- c(estimate = 1, se = 2, df = 3, p = 5)[if (reml) 1:4 else 1:2]
  for (column in names(columns)) record(f, keys, "coefficients", rownames(table), column, table[, columns[column]])
  common(f, keys, fit, VarCorr(fit))
  record(f, keys, "random", "sd:residual", "estimate", sigma(fit))
}
general <- function(f, family, keys, zero = ~0, spread = ~1, weights = NULL) {
  fit <- do.call(glmmTMB, list(f, d, family, ziformula = zero, dispformula = spread, weights = weights))
  tables <- summary(fit)$coefficients
  part <- function(table, x, sign = 1) if (length(x)) {
    record(f, keys, table, rownames(x), "estimate", sign * x[, 1])
    record(f, keys, table, rownames(x), "se", x[, 2])
  }
  part("coefficients", tables$cond)
  part("zero_coefficients", tables$zi)
  part("dispersion_coefficients", tables$disp, if (family$family %in% c("gaussian", "nbinom1")) 1 else -1)
  common(f, keys, fit, VarCorr(fit)$cond)
}
linear(y ~ x + t + (t | a) + (x || b))
linear(y ~ x + (1 | a) + (1 | b), weighted = TRUE)
linear(y ~ x + (1 | a) + (1 | b), reml = FALSE)
linear(deep ~ x + factor(c) + (1 | a / c / e))
linear(wide ~ I(x + 20) + (t + s + v | a))
general(y ~ x + (1 | a) + (1 | b), gaussian(), "dispersion: ~ t", spread = ~t)
general(cbind(hits, trials - hits) ~ x + (1 | a) + (1 | b), binomial(), "family: binomial")
general(cbind(hits, trials - hits) ~ x + (1 | a) + (1 | b), binomial("probit"), "family: binomial, link: probit")
general(count ~ x + offset(t / 4) + (1 | a / c), poisson(), "family: poisson")
general(over ~ x + (1 | a) + (1 | b), nbinom2(), "family: negative_binomial, dispersion: ~ t", spread = ~t)
general(over ~ x + (1 | a), nbinom2(), "family: negative_binomial, weights: w, nodes: 1", weights = d$w)
general(over ~ x + (1 | a) + (1 | b), nbinom1(), "family: negative_binomial_linear, dispersion: ~ t", spread = ~t)
general(zeros ~ x + (1 | a) + (1 | b), poisson(), "family: poisson, zero: ~ x", zero = ~x)
general(zeros ~ x + (1 | a) + (1 | b), nbinom1(), "family: negative_binomial_linear, zero: ~ x", zero = ~x)
general(zeros ~ x + (1 | a), truncated_poisson(), "family: poisson, hurdle: ~ x, nodes: 1", zero = ~x)
general(zeros ~ x + (1 | a) + (1 | b), truncated_nbinom2(), "family: negative_binomial, hurdle: ~ x", zero = ~x)
general(amount ~ x + (1 | a) + (1 | b), Gamma("log"), "family: gamma, link: log, dispersion: ~ t", spread = ~t)
general(cost ~ x + (1 | a) + (1 | b), ziGamma("log"), "family: gamma, link: log, hurdle: ~ x", zero = ~x)
general(share ~ x + (1 | a) + (1 | b), beta_family(), "family: beta, dispersion: ~ t", spread = ~t)
# Factors of many levels, which are fitted by the average information.
linear(deep ~ x + (1 | a:c:e) + (1 | b:c), weighted = TRUE)
linear(y ~ x + (t | a:c) + (1 | b:c))
linear(wide ~ x + (1 | a:c) + (1 | b:c), reml = FALSE)
general(y ~ x + (1 | a:c) + (1 | b:c), gaussian(), "dispersion: ~ t", spread = ~t)
writeLines(lines, "reference.tsv")
