source("tests/reference/common.R")

curves <- function(lives, times, horizon, ...) {
  at <- function(type) summary(survfit(lives ~ 1, conf.type = type, ...), times = times)
  limits <- function(type) list(at(type)$lower, at(type)$upper)
  fit <- survfit(lives ~ 1, conf.type = "log-log", ...)
  means <- summary(fit, rmean = horizon)$table
  quartile <- function(curve) fit$time[which(curve <= 0.75)[1]]
  list(times = times, survival = at("log")$surv, std_error = at("log")$std.err,
       hazard = at("log")$cumhaz, hazard_error = at("log")$std.chaz,
       limits = list(plain = limits("plain"), log = limits("log"), "log-log" = limits("log-log")),
       quartile = c(quartile(fit$surv), quartile(fit$lower), quartile(fit$upper)),
       horizon = horizon, mean = unname(means["rmean"]), mean_error = unname(means["se(rmean)"]))
}

home <- subset(dataset("channing"), exit_months > entry_months & sex == "female")
store("nonparametric", list(
  lung = with(dataset("lung"), curves(Surv(days, died), c(5, 100, 365, 730, 1000), 700)),
  channing = with(home, curves(Surv(entry_months, exit_months, died), c(850, 950, 1050, 1150), 1100))
))
