# The analyses of data in Chapters 4 to 7, found without survlib.
source("tests/reference/common.R")

lung <- dataset("lung")
aml <- dataset("aml")
kept <- subset(aml, group == "maintained")
home <- transform(subset(dataset("channing"), exit_months > entry_months),
                  entry = entry_months / 12, exit = exit_months / 12)
men <- subset(home, sex == "male")

law_of_lung <- function(law) {
  fit <- survreg(Surv(days, died) ~ 1, lung, dist = law)
  unname(c(exp(coef(fit)) * gamma(1 + fit$scale), fit$loglik[1]))
}

# Split each man's stay at his birthdays, and charge each piece at that age's national rate.
national <- dataset("england_wales_males_1990_92")
against_the_table <- function(wait) {
  stayed <- subset(transform(men, entry = (entry_months + wait) / 12), exit > entry)
  pieces <- survSplit(Surv(entry, exit, died) ~ 1, stayed, cut = 60:100)
  rate <- with(national, deaths / exposure)[match(floor(pieces$entry), national$age)]
  c(sum(pieces$died), sum(rate * (pieces$exit - pieces$entry)))
}

five <- survfit(Surv(c(1, 2, 4, 5, 7), c(1, 0, 1, 1, 0)) ~ 1)

steps <- lapply(split(aml, aml$group), function(arm) {
  fit <- summary(survfit(Surv(weeks, relapsed) ~ 1, arm))
  with(fit, cbind(time, n.risk, n.event, n.event / n.risk, surv, cumhaz, exp(-cumhaz)))
})
on_log_scale <- with(summary(survfit(Surv(weeks, relapsed) ~ 1, kept)), {
  total <- (std.err / surv)^2
  cbind(time, n.risk, n.event, diff(c(0, total)), total, lower, upper)
})
at_23 <- lapply(c(plain = "plain", log = "log", "log-log" = "log-log"), function(scale) {
  fit <- summary(survfit(Surv(weeks, relapsed) ~ 1, kept, conf.type = scale), times = 23)
  c(fit$lower, fit$upper)
})
to_40 <- summary(survfit(Surv(weeks, relapsed) ~ group, aml), rmean = 40)$table
late <- survfit(Surv(c(0, 0, 0, 0, 1, 1, 3, 6, 6), c(2, 7, 8, 14, 7, 14, 5, 12, 14),
                     c(1, 0, 0, 0, 1, 0, 1, 1, 0)) ~ 1)

graded <- transform(subset(lung, !is.na(ecog)), grade = pmin(ecog, 2))
by_grade <- survdiff(Surv(days, died) ~ grade, graded)
people <- dataset("flchain")
pooled <- survdiff(Surv(days, died) ~ sex, people)
banded <- survdiff(Surv(days, died) ~ sex + strata(pmin(age, 90) %/% 5), people)
# The score test of the exact partial likelihood is the log-rank test.
trend <- coxph(Surv(days, died) ~ grade, graded, ties = "exact")$score
people$exit <- people$age + pmax(people$days, 0.5) / 365.25
by_age <- rowSums(sapply(unique(people$exit[people$died == 1]), function(t) {
  risk <- people[people$age < t & t <= people$exit, c("sex", "exit", "died")]
  dying <- risk$exit == t & risk$died == 1
  n <- nrow(risk)
  d <- sum(dying)
  p <- mean(risk$sex == "male")
  c(sum(risk$sex[dying] == "male") - d * p, d * p * (1 - p) * (n - d) / max(n - 1, 1))
}))

store("chapters_04_to_07", list(
  lung_exponential = law_of_lung("exponential"), lung_weibull = law_of_lung("weibull"),
  channing = against_the_table(0), channing_after_two_years = against_the_table(24),
  five_lives = c(five$cumhaz[five$time == 5], five$std.chaz[five$time == 5]),
  steps = steps, on_log_scale = on_log_scale, at_23 = at_23,
  restricted_means = unname(to_40[, c("rmean", "se(rmean)")]),
  late_entrants = with(summary(late), cbind(time, n.risk, n.event, surv)),
  lung_at_a_year = summary(survfit(Surv(days, died) ~ 1, lung), times = 365.25)$surv,
  half_years = unclass(unname(table(cut(lung$days / 365.25, c(0, 0.5, 1)), lung$died))),
  by_grade = list(statistic = by_grade$chisq, score = by_grade$obs - by_grade$exp,
                  covariance = by_grade$var, trend = trend),
  by_sex = list(pooled = pooled$chisq, banded = banded$chisq, by_age = by_age)
))
