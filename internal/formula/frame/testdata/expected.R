# Writes the data and R's answers that the tests compare with. Run it in this folder.
library(splines)
rcs <- rms::rcs
set.seed(1)
n <- 48
make <- function(spread) data.frame(
  y = rpois(n, 3), x = round(runif(n, 1, 9) * spread - 4 * (spread - 1), 2), z = round(rnorm(n), 2), u = round(runif(n), 3),
  a = sample(c("p", "q", "r"), n, TRUE), b = sample(c("no", "yes"), n, TRUE), g = sample(c("K", "L", "M"), n, TRUE),
  l = runif(n) < 0.5, k = sample(c(2, 10, 5), n, TRUE), year = sample(1990:2020, n, TRUE),
  m = ifelse(runif(n) < 0.2, NA, round(rnorm(n), 1)), `my var` = sample(c("s", "t"), n, TRUE), check.names = FALSE)
d <- make(1)
new <- make(1.5)
write.csv(d, "fitted.csv", row.names = FALSE)
write.csv(new, "new.csv", row.names = FALSE)

# A column is summed with irregular weights, so that one number checks every row.
digest <- function(X) paste(sprintf("%.12g", colSums(X * cos(seq_len(nrow(X))))), collapse = " ")
stated <- c(
  "x", "1", "0 + x", "a - 1", "-1 + a + b", "a:b", "a:b - 1", "a*b*g", "x:a", "x + x:a", "a + x:a", "a/b/x", "(a + b)/x",
  "b %in% a", "a + b %in% a", "(a + b + x + z)^3", "(a + b + g)^2 - a:g", "l", "l - 1", "l:x", "l*a", "x:z + a:b - 1", "0 + x:a + b",
  ".", ". - m", ". - a - `my var` + log(u)", "z:x + x + z", "`my var`*x", "m + a", "a + 0 + 1", "a - 0", "a - (b - 1)", "x - 1 + 1",
  "log(u/4) * I(x/10) + a + log(u/4):a", "I(x^2) + I(x**3) + I(-z) + I(x%%2) + I(x %/% 2)", "I(x*100000) + I(x*0.0001) + I(x*1e3) + I(x*2L)",
  "I(x>5)", "I(a=='p'):z", "I(a %in% c('p','q') & !l)", "factor(k)", "factor(k):x", "as.factor(k)*b", "factor(l)",
  "factor(a, levels = c('r','p','q'))", "factor(k, labels = c('lo','mid','hi'))", "relevel(factor(a), ref = 'q')", "relevel(factor(k), 3)",
  "ifelse(x > 5, 'Hi', 'Lo')", "interaction(a, b)", "as.numeric(factor(a))", "is.na(m) + ifelse(is.na(m), 0, m)",
  "poly(x, 1)", "poly(x, 3)", "poly(year, 5)", "poly(x, degree = 2, raw = TRUE)", "poly(x, 2, raw = T):a", "poly(x, 2)*poly(z, 2)",
  "a:poly(x, 2):b", "poly(x, 2) + m", "scale(x)", "scale(m)", "scale(x, scale = FALSE)", "scale(x, center = FALSE)", "scale(x, center = 5, scale = 2)",
  "ns(x, 1)", "ns(x, 2)", "ns(x, df = 4)", "ns(m, 3)", "ns(year, 3)*b", "ns(x, knots = c(3, 6))", "ns(x, 3, intercept = TRUE) - 1",
  "ns(x, knots = 5, Boundary.knots = c(2, 8))", "ns(x, 3, Boundary.knots = c(2, 8))", "splines::ns(log(u), 3)",
  "bs(x)", "bs(x, 5)", "bs(x, degree = 1, knots = c(3, 6))",
  "cut(x, c(-Inf, 3, 6, Inf))", "cut(u, c(0, 0.5, Inf))", "cut(k, c(2, 5, 10), include.lowest = TRUE)", "cut(k, c(2, 5, 10))",
  "cut(k, c(2, 5, 10), right = FALSE, include.lowest = TRUE)", "cut(year, seq(1980, 2020, 10))", "cut(year, c(1000, 2000, 3000))",
  "cut(u, 0:4/4, labels = c('A','B','C','D'))", "cut(u, 0:4/4, labels = FALSE)",
  "rcs(x, c(2, 4, 5, 8))", "ordered(a)", "ordered(k) * b", "x:ordered(a)", "0 + ordered(a) + ordered(b)", "factor(g, ordered = TRUE)")
# R relearns these on new data, so they are compared on the fitted data alone.
relearned <- c("cut(x, 3)", "cut(year, 4)", "cut(x, quantile(x, 0:3/3), include.lowest = TRUE)", "I((x - mean(x))/sd(x))",
  "I(m - median(m, na.rm = TRUE))", "I((x - min(x))/(max(x) - min(x)))",
  "rcs(x)", "rcs(x, 3)", "rcs(z, 7)", "rcs(m, 4)", "rcs(log(u), 4) * b", "rcs(round(x), 4)", "rcs(round(x), 7)", "rcs(pmax(x, 4), 4)",
  "rcs(pmax(x, 4), 3)", "rcs(pmin(pmax(x, 3), 7), 3)", "rcs(pmin(pmax(x, 3), 7), 5)", "rcs(pmin(x, 7), 5)")
random <- function(depth) {
  if (depth == 0) return(sample(c("a", "b", "g", "l", "x", "z"), 1))
  operator <- sample(c("+", "+", "+", ":", ":", "*", "/", "-", "%in%", "^"), 1)
  paste0("(", random(depth - 1), " ", operator, " ", if (operator == "^") 2 else random(sample(depth, 1) - 1), ")")
}
count <- as.integer(c(commandArgs(TRUE), 60)[1])
drawn <- paste0(replicate(count, random(3)), sample(c("", " - 1"), count, TRUE))
writeLines(vapply(c(stated, relearned, drawn), function(side) {
  frame <- model.frame(as.formula(paste("y ~", side)), d, drop.unused.levels = TRUE)
  X <- model.matrix(terms(frame), frame)
  again <- if (side %in% setdiff(stated, c(". - m"))) suppressWarnings(digest(model.matrix(terms(frame), new, xlev = .getXlevels(terms(frame), frame))))
  paste(side, nrow(X), paste(colnames(X), collapse = ";"), digest(X), paste(again, collapse = ""), sep = "\t")
}, ""), "matrices.tsv")

expressions <- c(
  "-2^2 + x", "2^-k", "2^3^u", "-x %% 3", "x %% -3", "-x %/% 2", "1 %/% 0.2 + x", "x - z - u", "x / k * u", "!l & x > 3 | z < 0", "!x > 3",
  "m > 0 & l", "m > 0 | l", "!(m > 0)", "m %in% c(0.1, -0.3, NA)", "k %in% 2:5", "a != 'p'", "a < 'q'", "k == '10'", "l + l", "m^0", "1^m",
  "log(x, 3) + log(x, base = 10) + log2(x) + log10(x) + log1p(u) + expm1(u) + exp(z) + sqrt(x) + abs(z)", "floor(log10(k^3))",
  "round(x) + round(x, 1) + round(year, -1) + round(k/4)", "round(u, 2)", "floor(z) + 2*ceiling(z) + 4*trunc(z) + 8*sign(z) + as.integer(3*z)",
  "sin(2*pi*u) + cos(x) + tan(u) + atan(x) + asin(u)", "plogis(z) + qlogis(u) + pnorm(z) + qnorm(u)", "pmin(m, z, 0.5)", "pmax(m, z, na.rm = TRUE)",
  "ifelse(m > 0, x, NA)", "ifelse(z > 0, log(z), 0)", "is.na(m)", "is.finite(1/(k - 2))", "as.numeric(as.character(factor(k)))", "as.logical(k - 2)",
  "x/sum(x) + var(z) + max(1, 2)", "as.numeric(as.Date('2020-02-27') + k)", "as.Date('2020-02-27') + k >= '2020-03-03'",
  "as.numeric(format(as.Date('27/02/2020', '%d/%m/%Y') + k, '%m%d'))", "as.numeric(as.Date(year, origin = '1960-01-01') - as.Date('1965-01-01'))")
contrasted <- c("a + g", "a * g * x", "a:g", "0 + a + g", "x + x:a", "a/x + factor(year %/% 5)")
writeLines(vapply(contrasted, function(side) {
  kinds <- list(a = "contr.sum", g = "contr.poly", `factor(year%/%5)` = "contr.poly")
  X <- suppressWarnings(model.matrix(as.formula(paste("y ~", side)), d, contrasts.arg = kinds))
  paste(side, paste(colnames(X), collapse = ";"), digest(X), sep = "\t")
}, ""), "contrasts.tsv")
long <- d[rep(seq_len(n), d$k), ]
writeLines(vapply(c("rcs(x, 3)", "rcs(x, 4)", "rcs(z, 5)", "rcs(u, 7)"), function(side) {
  paste(side, digest(model.matrix(as.formula(paste("y ~", side)), long)), sep = "\t")
}, ""), "repeated.tsv")
writeLines(vapply(expressions, function(text) {
  paste(text, paste(sprintf("%.12g", as.numeric(suppressWarnings(eval(str2lang(text), d)))[1:24]), collapse = " "), sep = "\t")
}, ""), "expressions.tsv")
