source("tests/reference/common.R")

tight <- coxph.control(eps = 1e-13, toler.chol = 1e-14, iter.max = 100)
exact <- survreg.control(rel.tolerance = 1e-13, iter.max = 200)
lung <- transform(dataset("lung"), w = 1 + age %% 7 / 3, old = age >= 65)
veteran <- dataset("veteran")
eyes <- dataset("retinopathy")
heart <- dataset("heart")
pieces <- survSplit(Surv(days, died) ~ ., veteran, cut = c(90, 180), episode = "period")

cox <- function(formula, rows = lung, ...) coxph(formula, rows, control = tight, model = TRUE, ...)
params <- function(fit) I(unname(coef(fit)))
at_a_year <- function(fit, new) summary(survfit(fit, new, conf.type = "log-log"), times = 365)
curves <- function(at) lapply(list(survival = at$surv, errors = at$std.err, lower = at$lower, upper = at$upper), c)
hazards <- function(fit, times) {
  at <- summary(fit, times = times)
  list(times = times, hazard = at$cumhaz, errors = at$std.chaz)
}

by_sex <- cox(Surv(days, died) ~ age + strata(sex))
couple <- data.frame(age = 60, sex = c("male", "female"))
new <- data.frame(age = c(50, 70), sex = c("female", "male"))
# A known constant force times exp(b'z) has the likelihood of a Poisson regression.
known <- function(formula) glm(formula, poisson, veteran, offset = log(0.001 * days), epsilon = 1e-13)
# Under Weibull's law, log(-log S) at a quantile has the error of the log quantile, over sigma.
weibull <- survreg(Surv(days, died) ~ age + sex, lung, control = exact)
quartile <- predict(weibull, new, type = "uquantile", p = 0.25, se.fit = TRUE)
# cox.zph's "km" scale leaves the weights out. The same scale with them gives survlib's statistic.
sampled <- coxph(Surv(days, died) ~ age + sex, lung, weights = 5 - 4 * died, robust = TRUE, control = tight)
weighted_scale <- function(t) {
  curve <- survfit(Surv(days, died) ~ 1, lung, weights = 5 - 4 * died)
  1 - c(1, curve$surv)[findInterval(t, curve$time, left.open = TRUE) + 1]
}
drift <- function(transform) cox.zph(sampled, transform)$table["GLOBAL", "chisq"]

store("formulas", list(
  age = params(cox(Surv(days, died) ~ age)),
  three = params(cox(Surv(days, died) ~ age + sex + ecog)),
  root = params(cox(Surv(days, died) ~ sqrt(age))),
  square = params(cox(Surv(days, died) ~ age + I(age^2))),
  above_median = at_a_year(cox(Surv(days, died) ~ I(age > 63)), data.frame(age = 80))$surv,
  known = list(level = params(known(died ~ karnofsky)), none = params(known(died ~ karnofsky - 1)),
               each = params(known(died ~ treatment - 1))),
  by_period = params(cox(Surv(tstart, days, died) ~ karnofsky + I(1 * (treatment == "test")):factor(period), pieces)),
  by_band = params(glm(died ~ 0 + factor(period) + I(1 * (treatment == "test")):factor(period), poisson, pieces,
                       offset = log(days - tstart), epsilon = 1e-13)),
  by_stratum = params(cox(Surv(days, died) ~ I(1 * old):sex + strata(sex))),
  cells = cox(Surv(days, died) ~ interaction(old, sex))$loglik[2],
  log_time = params(coxph(Surv(days, died) ~ age + tt(age), lung, tt = function(x, t, ...) x * log(t), control = tight)),
  couple = c(curves(at_a_year(by_sex, couple)),
             list(median = c(quantile(survfit(by_sex, couple), 0.5, conf.int = FALSE)))),
  quartiles = unname(quantile(survfit(cox(Surv(days, died) ~ age + sex), new), c(0.25, 0.75), conf.int = FALSE)),
  weibull = list(times = exp(unname(quartile$fit)), errors = unname(quartile$se.fit) / weibull$scale,
                 median = unname(predict(weibull, lung[1, ], type = "quantile", p = 0.5))),
  crossed_logrank = survdiff(Surv(days, died) ~ treatment + cell_type, veteran)$chisq,
  nelson_aalen = list(
    sampled = hazards(survfit(Surv(days, died) ~ 1, lung, weights = w, robust = TRUE), c(100, 365, 700)),
    paired = hazards(survfit(Surv(months, blind) ~ 1, eyes, cluster = id), c(12, 48)),
    spells = hazards(survfit(Surv(entry, exit, died) ~ 1, heart, id = id, robust = TRUE), c(100, 365))),
  paired_by_onset = summary(survfit(Surv(months, blind) ~ onset, eyes, cluster = id), times = 48)$std.err,
  drift = list(km = drift("km"), weighted_km = drift(weighted_scale), identity = drift("identity"))
))
