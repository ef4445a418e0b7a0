# Writes rows.csv and, from R's own fits to it, expected.json. Run it in this folder.
set.seed(7)
n <- 80
d <- data.frame(x = round(runif(n, 0, 2), 2), z = round(rnorm(n), 2), g = sample(c("a", "b", "c"), n, TRUE),
  w = sample(1:4, n, TRUE), t = round(runif(n, 0.5, 3), 2), year = sample(1990:2020, n, TRUE), m = sample(2:12, n, TRUE))
d$amount <- round(rgamma(n, 6, 6 / exp(1 + d$x / 2)), 3)
d$count <- rpois(n, 2 + 2 * d$x)
d$wide <- rnbinom(n, size = 2, mu = d$t * exp(1 + d$x))
d$event <- rbinom(n, 1, 0.2 + d$x / 4)
d$hit <- rbinom(n, d$m, 0.2 + d$x / 5)
d$cost <- round(d$amount * rpois(n, 1), 3)
d$huge <- round(rpois(n, 1e6 * exp(d$x)) * exp(rnorm(n, 0, 1e-3)))
write.csv(d, "rows.csv", row.names = FALSE, quote = FALSE)

control <- glm.control(1e-15, 500)
cases <- list()
add <- function(formula, family, keys, weights = NULL, start = NULL, tight = control) {
  run <- function(start) suppressWarnings(do.call(glm, list(as.formula(formula), family, d,
    weights = if (!is.null(weights)) d[[weights]], start = start, control = tight)))
  b <- coef(run(start))
  f <- run(replace(b, is.na(b), 0))
  negative <- startsWith(f$family$family, "Negative")
  s <- suppressWarnings(summary(f, dispersion = if (negative) 1))
  kept <- rownames(s$coefficients)
  sandwich <- colSums((qr.Q(f$qr)[, seq_along(kept), drop = FALSE] %*%
    t(solve(qr.R(f$qr)[seq_along(kept), seq_along(kept)], tol = 0)) * residuals(f, "pearson"))^2)
  cases[[length(cases) + 1]] <<- list(formula = formula, keys = paste(c(keys, if (!is.null(weights)) paste("weights:", weights)), collapse = ", "),
    names = I(kept), estimate = I(s$coefficients[, 1]), se = I(s$coefficients[, 2]), sandwich = I(sqrt(sandwich)),
    leverage = I(hatvalues(f)[1:3]), std_deviance = I((residuals(f) / sqrt(s$dispersion * (1 - hatvalues(f))))[1:3]),
    values = list(deviance = deviance(f), null_deviance = f$null.deviance, dispersion = s$dispersion,
      df_residual = f$df.residual, aic = f$aic + 2 * negative))
}
r_link <- function(link) if (link == "inverse_square") "1/mu^2" else link
each <- function(name, family, links, formulas, weights = list(NULL)) for (link in links) for (formula in formulas) for (w in weights) {
  fam <- do.call(family, list(link = r_link(link)))
  y <- model.response(model.frame(as.formula(formula), d))
  level <- fam$linkfun(if (is.matrix(y)) sum(y[, 1]) / sum(y) else mean(y))
  add(formula, fam, paste0("family: ", name, ", link: ", link), w, c(level, rep(0, ncol(model.matrix(as.formula(formula), d)) - 1)))
}
both <- list(NULL, "w")
each("gaussian", gaussian, c("identity", "log", "inverse"), "amount ~ x + g", both)
each("gamma", Gamma, c("inverse", "log", "identity"), "amount ~ x + g", both)
each("inverse_gaussian", inverse.gaussian, c("inverse_square", "log", "inverse", "identity"), "amount ~ x + z", list("w"))
each("poisson", poisson, c("log", "identity", "sqrt"), "count ~ x + g", both)
each("quasipoisson", quasipoisson, "log", "cost ~ x * g", both)
each("binomial", binomial, c("logit", "probit", "cloglog", "cauchit", "log", "identity"), c("event ~ x", "cbind(hit, m - hit) ~ x + g"))
each("binomial", binomial, "logit", c("event ~ x + offset(z)", "cbind(hit, m - hit) ~ x"), list("w"))
each("quasibinomial", quasibinomial, "probit", "I(hit / m) ~ x", list("m"))
add("wide ~ x + offset(log(t))", poisson(), "family: poisson")
add("wide ~ 0 + g + x + offset(log(t))", poisson(), "family: poisson")
add("wide ~ 0 + x", poisson(), "family: poisson")
add("amount ~ x + offset(z / 9)", Gamma("log"), "family: gamma, link: log", "w")
add("count ~ x + I(2 * x - 1) + g + I(g == 'b')", poisson(), "family: poisson", tight = glm.control()) # epsilon also decides aliasing
add("count ~ year + I(year^2) + I(year^3)", poisson(), "family: poisson")
add("amount ~ I(x * 1e9) + I(z / 1e9) + year * g", gaussian(), "family: gaussian")
add("I(amount / 1e9) ~ x", Gamma(), "family: gamma")
add("huge ~ x", quasipoisson(), "family: quasipoisson")
for (power in c(1.2, 1.5, 1.9)) add("cost ~ x + g", statmod::tweedie(power, 0), paste("family: tweedie, power:", power), "w")
add("amount ~ x", statmod::tweedie(2.5, 0.5), "family: tweedie, power: 2.5, link: sqrt")
add("amount ~ x", quasi("log", "mu^2"), "family: quasi, link: log, variance: mu^2")
add("amount ~ x", quasi("sqrt", "constant"), "family: quasi, link: sqrt")
add("I(hit / m) ~ x", quasi("identity", "mu(1-mu)"), "family: quasi, variance: mu(1-mu), start: [0.5, 0]", start = c(0.5, 0))
for (w in both) {
  formula <- "wide ~ x + offset(log(t))"
  weights <- if (is.null(w)) rep(1, n) else d[[w]]
  at <- function(phi) glm(as.formula(formula), MASS::negative.binomial(1 / phi), cbind(d, weights), weights = weights, control = control)
  equations <- list(
    ml = function(f, phi, k = 1 / phi, mu = fitted(f)) sum(weights * (digamma(f$y + k) - digamma(k) + log(k / (k + mu)) + (mu - f$y) / (k + mu))),
    moments = function(f, phi) sum(residuals(f, "pearson")^2) - f$df.residual,
    pseudolikelihood = function(f, phi, mu = fitted(f)) sum((residuals(f, "pearson")^2 - 1 + hatvalues(f)) * mu / (1 + phi * mu)))
  for (method in names(equations)) {
    phi <- suppressWarnings(uniroot(function(phi) equations[[method]](at(phi), phi), c(0.01, 8), tol = 1e-13)$root)
    add(formula, MASS::negative.binomial(1 / phi), paste("family: negative_binomial, method:", method), w)
    cases[[length(cases)]]$values$phi <- phi
  }
}
lines <- sapply(cases, jsonlite::toJSON, auto_unbox = TRUE, digits = I(10), na = "null")
writeLines(c("[", paste(lines, collapse = ",\n"), "]"), "expected.json")
