source("tests/reference/common.R")

men <- subset(dataset("denmark_mortality"), sex == "male" & year == 2012 & age >= 30 & age <= 98)
men$lives <- round(men$exposure + men$deaths / 2)
men$standard <- 0.0004 + 0.00003 * 1.1^men$age
tight <- glm.control(epsilon = 1e-13, maxit = 200)

described <- function(fit, per = 1) {
  list(params = unname(coef(fit)), std_errors = unname(sqrt(diag(vcov(fit)))),
       rates = unname(fitted(fit) / per), z = unname(residuals(fit, "pearson")),
       rate_errors = unname(predict(fit, type = "response", se.fit = TRUE)$se.fit / per),
       deviance = deviance(fit), loglik = as.numeric(logLik(fit)), aic = AIC(fit))
}
forces <- function(terms, link = "log", ...) {
  model <- as.formula(paste("deaths ~", terms, if (link == "log") "+ offset(log(exposure))"))
  described(glm(model, poisson(link), men, control = tight, ...), men$exposure)
}
chances <- function(terms, link = "logit", ...) {
  model <- as.formula(paste("cbind(deaths, lives - deaths) ~", terms))
  described(glm(model, binomial(link), men, control = tight, ...))
}

# Whittaker-Henderson is a penalised regression with a coefficient for each age.
ages <- diag(nrow(men))
smooth <- mgcv::gam(men$deaths ~ ages - 1 + offset(log(men$exposure)), family = poisson,
                    paraPen = list(ages = list(crossprod(diff(ages, differences = 2)), sp = 500)),
                    control = mgcv::gam.control(epsilon = 1e-12))

store("graduation", list(
  cubic = forces("age + I(age^2) + I(age^3)"),
  logit_quadratic = chances("age + I(age^2)"),
  gompertz = forces("I(age + 0.5)"),
  gompertz_binomial = chances("age", "cloglog"),
  spline = forces("splines::ns(age, knots = c(45, 60, 80))"),
  pivot = chances("age + pmax(age - 70, 0)"),
  ratio = forces("0 + I(exposure * standard)", "identity", start = 1),
  linear = forces("0 + exposure + I(exposure * standard)", "identity", start = c(0, 1)),
  linear_binomial = chances("standard", make.link("identity"), start = c(0, 1)),
  log = forces("log(standard)"),
  logit = chances("qlogis(standard)"),
  whittaker = list(params = unname(coef(smooth)), fitted = sum(smooth$edf),
                   std_errors = unname(sqrt(diag(smooth$Vp))))
))
