# Writes lavaan's answers, which the tests compare with. Run it in this folder.
suppressMessages(library(lavaan))
three <- "ind =~ x1 + x2 + x3; early =~ y1 + y2 + y3 + y4; late =~ y5 + y6 + y7 + y8"
models <- list(
  democracy = c(
    three,
    paste(three, "; early + late ~ ind; y5 ~~ y1; y2 ~~ ind"),
    paste(three, "; all =~ early + late + ind"),
    "f =~ NA*y1 + y2 + y3 + y4; f ~~ 1*f; g =~ NA*y5 + a*y5 + y6 + y7 + a*y8 + y4; g ~~ 1*g",
    "f =~ a*y1 + a*y2 + 0.8*y3 + start(1)*y4; y1 ~~ v*y1; y3 ~~ v*y3; y4 ~~ 3*y4; f ~ x1 + x2; y2 ~ x3",
    "f =~ y1 + y2 + y3 + y4; y1 ~ 0*1; f ~ 1; f ~ x1",
    "f =~ y1 + a*y2 + b*y3; g =~ y5 + a*y6 + b*y7; y1 + y5 ~ i*1; y2 + y6 ~ j*1; y3 + y7 ~ k*1; g ~ 1 + f; f ~ x1",
    "i =~ 1*y1 + 1*y3 + 1*y5 + 1*y7; s =~ 0*y1 + 1*y3 + 2*y5 + 3*y7; y1 + y3 + y5 + y7 ~ 0; i + s ~ 1 + x1",
    "f =~ y1 + y2; g =~ x1 + x2; h =~ y5; h ~ f + g",
    "f =~ y1 + y2 + y3; y5 + y6 ~ f + x1; g =~ y7 + y8; g ~ f",
    "y1 ~ a*x1; y5 ~ b*y1 + c*x1; indirect := a*b; share := indirect/(indirect + c)",
    "y1 ~ x1; y2 ~ x2; y3 ~ y1 + x1:x2; y4 ~ y1 + (-0.5)*x3",
    "y1 ~ y5 + x1 + y3; y5 ~ y1 + x2 + y7; y1 ~~ y5",
    "y1 ~ x1 + x2 + x3; x1 ~~ x2",
    "f =~ y1 + y2 + equal('f=~y2')*y3 + y4; f ~ x1; x2 ~ f",
    "y1 ~ x1"),
  simulated_sem = c(
    "eta =~ y1 + y2 + y3; eta ~ x + z",
    "eta =~ y2 + y1 + y3; eta ~ b*x + b*z; y1 ~ x; y2 ~~ y3",
    "eta =~ y1 + y2 + y3"))
lines <- character()
for (name in names(models)) for (model in models[[name]]) {
  d <- read.csv(sprintf("../../../../examples/data/%s.csv", name))
  fit <- function(...) suppressWarnings(sem(gsub("'", '"', model), d, meanstructure = TRUE, ceq.simple = TRUE, information = "expected", ...))
  table <- parTable(f <- fit())
  robust <- parTable(fit(se = "robust.huber.white"))$se
  kept <- table$free > 0 | table$op == ":="
  values <- fitMeasures(f, c("logl", "chisq", "df", "rmsea", "cfi", "tli", "srmr", "aic", "bic"))
  lines <- c(lines, paste("model", name, model, sep = "\t"),
    sprintf("value\t%s\t%.8g", sub("logl", "loglik", names(values)), values),
    sprintf("%s\t%s\t%.7g\t%.6g\t%.6g\t%.5g", ifelse(table$op == ":=", "defined", "coefficients"),
      ifelse(table$op == ":=", table$lhs, paste0(table$lhs, table$op, table$rhs)), table$est, table$se, robust,
      standardizedSolution(f, se = FALSE)$est.std)[kept])
}
writeLines(lines, "lavaan.tsv")
