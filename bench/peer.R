# R's side of a workload: Rscript peer.R PEER FORMULA DATA. It prints the seconds taken, without start-up
# and package loading, and the second coefficient, by which the two fits are compared.
arguments <- commandArgs(trailingOnly = TRUE)
peer <- arguments[1]
for (package in c("data.table", intersect(peer, c("glmmTMB", "lme4", "mets", "pscl")))) {
  suppressWarnings(suppressPackageStartupMessages(library(package, character.only = TRUE)))
}
model <- as.formula(arguments[2])

started <- Sys.time()
rows <- setDF(fread(arguments[3], nThread = parallel::detectCores()))
estimates <- switch(peer,
  glm = coef(glm(model, family = poisson, data = rows)),
  glmmTMB = fixef(glmmTMB(model, data = rows, family = poisson))$cond,
  lme4 = fixef(lmer(model, data = rows)),
  pscl = coef(zeroinfl(as.formula(paste(arguments[2], "| x1")), data = rows, dist = "negbin")),
  mets = {
    fitted <- phreg(model, data = rows)
    gof(fitted, n.sim = 1000)
    coef(fitted)
  },
  bootstrap = {
    # glm.fit from the full fit's estimates: the quickest way that R offers.
    full <- glm(model, family = poisson, data = rows, x = TRUE)
    counts <- poisson()
    for (i in seq_len(5000)) {
      drawn <- sample.int(nrow(rows), replace = TRUE)
      glm.fit(full$x[drawn, ], full$y[drawn], family = counts, start = coef(full))
    }
    coef(full)
  }
)
cat(as.numeric(Sys.time() - started, units = "secs"), format(estimates[[2]], digits = 12), "\n")
