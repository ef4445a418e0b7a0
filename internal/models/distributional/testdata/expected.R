# Prints the expected values of reference_test.go, from glmmTMB 1.1.5. Run it from the root of the repository.
library(glmmTMB)
d <- lapply(c(articles = "articles", cars = "cars", swiss = "swiss", trees = "trees"), \(f) read.csv(sprintf("examples/data/%s.csv", f)))
show <- function(data, formula, family, ..., weights = NULL) {
  fit <- do.call(glmmTMB, list(formula, d[[data]], family, weights = weights, ...))
  fit$sdr$cov.fixed[] <- solve(fit$obj$he(fit$fit$par)) # exact, where the default takes finite differences
  tables <- summary(fit)$coefficients
  if (length(tables$disp) && family$family != "gaussian") tables$disp[, 1] <- -tables$disp[, 1]
  last <- unlist(lapply(tables, \(t) if (length(t)) t[nrow(t), 1:2]))
  cat(sprintf("%.6f, []float64{%s}\n", -fit$fit$objective, toString(signif(last, 6))))
}
f <- articles ~ children + mentor
show("articles", f, poisson(), ziformula = ~mentor)
show("articles", f, nbinom2(), ziformula = ~mentor, dispformula = ~children)
show("articles", f, nbinom1(), ziformula = ~mentor)
show("articles", f, truncated_poisson(), ziformula = ~mentor)
show("articles", articles ~ mentor + offset(log(prestige)), truncated_nbinom2(), ziformula = ~mentor)
show("articles", f, truncated_nbinom1(), ziformula = ~1)
show("articles", f, nbinom1("sqrt"))
show("cars", dist ~ speed, gaussian(), dispformula = ~speed, weights = d$cars$speed / 10)
show("trees", Volume ~ log(Girth), Gamma("log"), dispformula = ~Height)
show("swiss", I(fertility / 100) ~ education, beta_family("cloglog"), dispformula = ~catholic)

# Tweedie's power, and the log-likelihood at it and at both ends of an interval.
cards <- read.csv("examples/data/cards.csv")
profile <- function(power = NULL) {
  fixed <- if (length(power)) list(start = list(psi = qlogis(power - 1)), map = list(psi = factor(NA)))
  do.call(glmmTMB, c(list(expenditure ~ log(income) + age, cards, tweedie()), fixed))$fit
}
best <- profile()
power <- 1 + plogis(tail(best$par, 1))
limit <- function(range) uniroot(\(p) profile(p)$objective - best$objective - qchisq(0.95, 1) / 2, range, tol = 1e-7)$root
print(c(power, limit(power - c(0.05, 0)), limit(power + c(0, 0.05)), -best$objective, 2 * (profile(1.5)$objective - best$objective)), digits = 9)
