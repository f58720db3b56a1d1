source("tests/reference/common.R")

laws <- c(Exponential = "exponential", Weibull = "weibull", LogLogistic = "loglogistic",
          LogNormal = "lognormal")
tight <- survreg.control(rel.tolerance = 1e-13, maxiter = 200)

each <- function(formula, rows) lapply(laws, function(law) {
  fit <- survreg(formula, rows, dist = law, control = tight, weights = copies)
  list(coefficients = I(unname(coef(fit))), sigma = fit$scale, covariance = unname(fit$var),
       loglik = fit$loglik, median = unname(predict(fit, rows[1, ], type = "quantile", p = 0.5)))
})

lung <- transform(subset(dataset("lung"), !is.na(ecog)), copies = 1)
breast <- transform(dataset("bcdeter"), copies = 1, left = ifelse(left == 0, NA, left),
                    right = ifelse(is.finite(right), right, NA))

# A piecewise-constant force is a Poisson regression on the lives split at its breaks.
home <- subset(dataset("channing"), exit_months > entry_months)
pieces <- survSplit(Surv(entry_months, exit_months, died) ~ sex, home, cut = c(900, 1020),
                    episode = "band")
poisson <- glm(died ~ 0 + factor(band) + sex + offset(log(exit_months - entry_months)), "poisson",
               pieces, control = list(epsilon = 1e-14))

store("parametric", list(
  plain = each(Surv(days, died) ~ 1, lung),
  interval = each(Surv(left, right, type = "interval2") ~ 1, breast),
  regression = each(Surv(days, died) ~ age + sex + ecog, lung),
  weighted = each(Surv(days, died) ~ age + sex + ecog, transform(lung, copies = 1 + age %% 3)),
  piecewise = list(coefficients = unname(coef(poisson)), errors = unname(sqrt(diag(vcov(poisson)))))
))
