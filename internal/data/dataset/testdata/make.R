# Writes the files of this folder, with R 4.2 and haven 2.5. The data are invented.
library(haven)
plain <- data.frame(
  size = c(1.5, NA, -2e10, 1 / 3),
  name = c("Zo\u00eb", "b", "", "007"),
  day = as.Date(c("2024-02-01", "1959-12-31", NA, "1970-01-01")),
  at = as.POSIXct(c("2024-02-01 12:30:00", NA, "1900-03-01 00:00:01", "1970-01-01 00:00:00"), tz = "UTC")
)
attr(plain$size, "label") <- "Gr\u00f6\u00dfe <b>"
write_sas(plain, "plain.sas7bdat")
write_xpt(plain, "v5.xpt", version = 5, name = "FIRST")
long <- plain
long$a_name_of_more_than_eight <- 1:4
attr(long$a_name_of_more_than_eight, "label") <- "A label that is longer than the forty bytes of version 5"
write_xpt(long, "v8.xpt", version = 8)

coded <- plain
coded$arm <- labelled(c(3L, 1L, 2L, 3L), c(placebo = 1L, low = 2L, high = 3L))
stata <- coded
stata$tagged <- c(tagged_na("a"), 1, tagged_na("z"), 2)
for (version in c(8, 10, 12)) write_dta(stata, sprintf("stata%d.dta", version), version = version)
stata$essay <- c(strrep("ab", 1500), "short", "", "short")
for (version in 13:15) write_dta(stata, sprintf("stata%d.dta", version), version = version)

coded$age <- labelled_spss(c(30, 99, -1, 41), c(refused = 99), na_values = 99, na_range = c(-9, -1))
coded$sex <- labelled_spss(c("M", "F", "X", "M"), c(woman = "F", man = "M"), na_values = "X")
coded$region <- labelled(c("north-east", "south-west", "north-east", "north-east"), c(NE = "north-east", SW = "south-west"))
coded$essay <- c(paste0(strrep("ab", 300), "c"), "short", "", "short")
write_sav(coded, "plain.sav", compress = "none")
write_sav(coded, "bytecode.sav", compress = "byte")
write_sav(coded, "zlib.zsav", compress = "zsav")

r <- coded[c("size", "name", "day", "at", "age")]
r$arm <- factor(c("high", "placebo", "low", "high"), c("placebo", "low", "high"))
r$n <- 1:4 # a compact sequence
r$sorted <- sort(c(4, 2, 3, 1)) # a wrapper
r$digits <- as.character(c(1e5, 0.5, NA, 123456)) # deferred
r$dose <- factor(c(10, 2, 10, 2), c(10, 2))
r$grade <- ordered(c("b", "a", "c", "a"), c("c", "b", "a"))
r$flag <- c(TRUE, NA, FALSE, TRUE)
r$country <- c("NA", NA, iconv("\u00d6", "UTF-8", "latin1"), "NA")
r$stay <- as.difftime(c(1, 2, 3, 4), units = "weeks")
r$scaled <- scale(c(1, 1, 1, 5))
r$pair <- cbind(1:4, 5:8)
r$code <- I(list(compiler::cmpfun(function(x) if (x) stop("run") else x), quote(stop("run")), new.env(), 1i))
rownames(r) <- c("Ann", "Bo", "Cy", "Di")
for (method in c("gzip", "bzip2", "xz")) saveRDS(r, paste0(method, ".rds"), compress = method)
saveRDS(r, "plain.rds", compress = FALSE)
saveRDS(r, "version2.rds", version = 2)
saveRDS(glm(y ~ 1, poisson, data.frame(y = 1:3)), "model.rds", compress = "xz")
