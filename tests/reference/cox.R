source("tests/reference/common.R")

tight <- coxph.control(eps = 1e-13, toler.chol = 1e-14, iter.max = 100)
sampled <- function(x) unname(as.matrix(x)[seq(1, NROW(x), length.out = 8), , drop = FALSE])

described <- function(formula, rows, ties, new, times) {
  fit <- coxph(formula, rows, ties = ties, control = tight, model = TRUE)
  found <- list(params = I(unname(fit$coefficients)), covariance = unname(fit$var), loglik = fit$loglik,
                score_test = fit$score, wald_test = unname(fit$wald.test))
  if (ties == "exact") return(found)
  in_time <- function(x) as.matrix(x)[order(as.numeric(rownames(as.matrix(x)))), , drop = FALSE]
  drift <- function(g) unname(cox.zph(fit, g)$table)
  c(found, list(
    concordance = unname(fit$concordance["concordance"]), times = times,
    survival = summary(survfit(fit, new), times = times)$surv,
    residuals = list(
      martingale = sampled(resid(fit)), deviance = sampled(resid(fit, "deviance")),
      score = sampled(resid(fit, "score")), schoenfeld = sampled(in_time(resid(fit, "schoenfeld"))),
      "scaled-schoenfeld" = sampled(in_time(resid(fit, "scaledsch")))),
    drift = sapply(c("km", "rank", "log", "identity"), drift, simplify = FALSE)))
}

lung <- subset(dataset("lung"), !is.na(ecog))
lung$grade <- c("a", "b", "c", "c")[lung$ecog + 1]
heart <- dataset("heart")
blood <- subset(dataset("flchain"), days > 0)
blood$entry <- blood$age * 365
each <- function(rules, ...) sapply(rules, function(ties) described(..., ties = ties), simplify = FALSE)
three <- c("efron", "breslow", "exact")

store("cox", list(
  lung = each(three, Surv(days, died) ~ age + sex + grade, lung,
              new = data.frame(age = 60, sex = "male", grade = "c"), times = c(5, 180, 365, 800)),
  strata = each(three, Surv(days, died) ~ age + ecog + strata(sex), lung,
                new = data.frame(age = 60, ecog = 1, sex = "male"), times = c(11, 180, 365, 800)),
  heart = each(three, Surv(entry, exit, died) ~ age + year + surgery + transplant, heart,
               new = data.frame(age = 50, year = 3, surgery = 0, transplant = 1), times = c(2, 40, 900)),
  flchain = each("efron", Surv(entry, entry + days, died) ~ kappa + mgus + strata(sex), blood,
                 new = data.frame(kappa = 2, mgus = 0, sex = "male"), times = c(22000, 28000, 33000))
))
