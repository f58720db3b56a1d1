# As contender.py, for R's survival. Usage: Rscript contender.R WORK DATA_FILE REPEATS
library(survival)
arguments <- commandArgs(TRUE)
file <- file(arguments[2], "rb")
heading <- readLines(file, 1)
columns <- strsplit(heading, " ")[[1]]
invisible(seek(file, nchar(heading) + 1))
d <- as.data.frame(matrix(readBin(file, "double", file.size(arguments[2]) / 8), ncol = length(columns)))
names(d) <- columns
formula <- reformulate(c("1", grep("^x", columns, value = TRUE)), "Surv(time, event)")

work <- list(
  kaplan_meier = function() {
    curve <- survfit(Surv(time, event) ~ 1, d, conf.type = "log-log")
    curve$lower[findInterval(1000, curve$time)]
  },
  logrank = function() survdiff(Surv(time, event) ~ group, d)$chisq,
  cox = function() coef(coxph(formula, d))[1],
  weibull = function() coef(survreg(formula, d))[2],
  exposure = function() pyears(Surv(exit - entry, event) ~ tcut(entry, 0:120), d, scale = 1)$pyears[61]
)[[arguments[1]]]

seconds <- c()
while (length(seconds) < as.integer(arguments[3]) && sum(seconds) < 8) {
  seconds <- c(seconds, system.time(answer <- work())[["elapsed"]])
}
cat(sprintf("[%.4f, %.12g]\n", min(seconds), answer))
