source("tests/reference/common.R")

lung <- subset(dataset("lung"), !is.na(ecog))
compare <- function(formula, rho) {
  test <- survdiff(formula, lung, rho = rho)
  list(statistic = test$chisq, variance = diag(test$var),
       score = unname(rowSums(as.matrix(test$obs - test$exp))))
}
# survdiff takes no entry times. The score test of the exact Cox likelihood is the same test.
home <- subset(dataset("channing"), exit_months > entry_months)
late <- coxph(Surv(entry_months, exit_months, died) ~ sex, home, ties = "exact")

store("logrank", list(
  sex = compare(Surv(days, died) ~ sex, 0),
  ecog = compare(Surv(days, died) ~ ecog, 0),
  ecog_by_sex = compare(Surv(days, died) ~ ecog + strata(sex), 0),
  weighted_ecog_by_sex = compare(Surv(days, died) ~ ecog + strata(sex), 1.5),
  trend = coxph(Surv(days, died) ~ ecog, lung, ties = "exact")$score,
  channing = late$score
))
