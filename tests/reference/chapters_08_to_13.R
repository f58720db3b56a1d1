# The analyses of data in chapters 8 to 13 and B, found without survlib. It also needs r-cran-epi.
source("tests/reference/common.R")

lung <- dataset("lung")
scored <- subset(lung, !is.na(ecog))
blood <- transform(subset(dataset("flchain"), days > 0), exit = age + days / 365.25)

# Chapter 8 ----

fossils <- with(dataset("tyrannosaurs"), rep(age, deaths))

grown <- fossils[fossils > 10]
ageing <- optim(c(-2, 0.2), function(p) {
  -sum(p[1] + p[2] * (grown - 18) - exp(p[1]) * (exp(p[2] * (grown - 18)) - exp(p[2] * (10.5 - 18))) / p[2])
}, control = list(reltol = 1e-14), hessian = TRUE)
growth_error <- sqrt(solve(ageing$hessian)[2, 2])

by_year <- survreg(Surv(fossils, fossils + 1, type = "interval2") ~ 1)
edges <- c(0, 10, 15, 20, 25, Inf)
expected <- length(fossils) * diff(pweibull(edges, 1 / by_year$scale, exp(coef(by_year))))
observed <- as.vector(table(cut(fossils, edges, right = FALSE)))

# The log-normal steps, with numerical derivatives and integrals in place of the chapter's algebra.
each_life <- function(theta) {
  ifelse(lung$died == 1, dlnorm(lung$days, theta[1], exp(theta[2]), log = TRUE),
         plnorm(lung$days, theta[1], exp(theta[2]), lower.tail = FALSE, log.p = TRUE))
}
guess <- c(5.2, log(0.8))
scores <- numDeriv::jacobian(each_life, guess)
curvature <- numDeriv::hessian(function(theta) sum(each_life(theta)), guess)
moment <- function(power) {
  beyond <- function(y) {
    integrate(function(u) u^power * dnorm(u, 5.2, 0.8), y, Inf)$value / pnorm(y, 5.2, 0.8, FALSE)
  }
  mean(ifelse(lung$died == 1, log(lung$days)^power, sapply(log(lung$days), beyond)))
}
unlog <- function(theta) c(theta[1], exp(theta[2]))

makeham <- function(entry, exit, died) {
  deviance <- function(A, level, g) {
    ageing <- function(x) exp(level + g * (x - 80))
    -2 * sum(died * log(A + ageing(exit)) - A * (exit - entry) - (ageing(exit) - ageing(entry)) / g)
  }
  full <- nlminb(c(3, -3, 1), function(p) deviance(p[1] / 1000, p[2], p[3] / 10), lower = c(0, -9, 0.1))
  gompertz <- nlminb(c(-3, 1), function(p) deviance(0, p[1], p[2] / 10))
  c(full$par[1] / 1000, gompertz$objective - full$objective)
}

stretched <- survreg(Surv(days, died) ~ sex + ecog, scored)
cox_snell <- (scored$days / exp(predict(stretched, type = "lp")))^(1 / stretched$scale)

national <- dataset("england_wales_males_1990_92")
years <- survSplit(Surv(age, exit, died) ~ sex, blood, cut = 51:110)
years$expected <- with(years, (exit - age) * with(national, deaths / exposure)[findInterval(years$age, national$age)])
years$band <- cut(years$age, c(50, 60, 70, 80, 90, 110), right = FALSE)

parametric <- list(
  adults = exp(ageing$par[2] + c(0, -1, 1) * qnorm(0.975) * growth_error),
  weibull_pooled = sum((observed - expected)^2 / expected),
  first_step = c(unlog(guess - solve(curvature, colSums(scores))),
                 unlog(guess + solve(crossprod(scores), colSums(scores))),
                 moment(1), sqrt(moment(2) - moment(1)^2)),
  makeham = with(blood, makeham(age, exit, died)),
  settled = with(subset(blood, exit > age + 2), makeham(age + 2, exit, died)),
  time_ratios = exp(coef(stretched)[-1]), betas = -coef(stretched)[-1] / stretched$scale,
  median = predict(stretched, data.frame(sex = "female", ecog = 1), type = "quantile", p = 0.5),
  residuals = summary(survfit(Surv(cox_snell, scored$died) ~ 1), times = c(0.5, 1, 2))$cumhaz,
  multiples = unclass(xtabs(died ~ sex + band, years) / xtabs(expected ~ sex + band, years))
)

# Chapter 9 ----

cancer <- coxph(Surv(days, died) ~ age + sex + ecog, scored)
patients <- data.frame(age = 60, sex = c("female", "male", "male"), ecog = c(0, 0, 2))
curves <- survfit(cancer, patients, conf.type = "log-log")
one_year <- summary(curves, times = 365)
interacting <- update(cancer, . ~ . + sex:ecog)
laser <- coxph(Surv(months, blind) ~ treated, dataset("retinopathy"), cluster = id)
transplant <- coxph(Surv(entry, exit, died) ~ transplant + age + surgery, dataset("heart"))

rated <- subset(transform(scored, rating = karnofsky_physician), !is.na(rating))
longest <- which.max(rated$days)
drift <- function(rows) cox.zph(coxph(Surv(days, died) ~ sex + rating, rows))$table["rating", ]
spells <- survSplit(Surv(days, died) ~ sex + rating, rated, cut = 180, episode = "period")
periods <- coxph(Surv(tstart, days, died) ~ sex + rating:factor(period), spells)

blood$level <- blood$kappa + blood$lambda_chain
forms <- function(rows) {
  c(logLik(coxph(Surv(age, exit, died) ~ sex + level, rows)),
    logLik(coxph(Surv(age, exit, died) ~ sex + log(level), rows)))
}

cox <- list(
  age_limits = exp(10 * confint(cancer)["age", ]),
  one_year = cbind(c(one_year$surv), c(one_year$lower), c(one_year$upper), summary(curves)$table[, "median"]),
  interaction = c(coef(interacting)[4], anova(cancer, interacting)$Chisq[2]),
  stratified = coef(coxph(Surv(days, died) ~ age + ecog + strata(sex), scored)),
  laser = c(coef(laser), sqrt(laser$naive.var), sqrt(laser$var)),
  transplant_limits = exp(confint(transplant)["transplant", ]),
  longest = c(rated$days[longest], rated$rating[longest], min(rated$rating)),
  drift = drift(rated), drift_without = drift(rated[-longest, ]),
  periods = summary(periods)$coefficients[2:3, c("coef", "se(coef)")],
  forms = forms(blood), above_20 = sum(blood$level > 20), forms_to_20 = forms(subset(blood, level <= 20))
)

# Chapters 10 and 11 ----

# Whole months are exact in floating point, so no death slips across the end of a band.
mgus <- dataset("mgus2")
mgus$change <- with(mgus, progression_months - 0.1 * (progressed & progression_months == months))
ill <- subset(mgus, progressed == 1)
by_band <- function(entry, exit, died, breaks) {
  rows <- survSplit(Surv(entry, exit, died) ~ 1, data.frame(entry, exit, died), cut = breaks, episode = "band")
  aggregate(cbind(died, years = (exit - entry) / 12) ~ band, rows, sum)
}
decades <- 12 * c(60, 70, 80, 90)
before <- with(mgus, by_band(12 * age, 12 * age + change, died * (1 - progressed), decades))
after <- with(ill, by_band(12 * age + change, 12 * age + months, died, decades))
early_and_late <- function(rows) {
  bands <- with(rows, by_band(0, months - change, died, 6))
  one_rate <- glm(died ~ 1, poisson, bands, offset = log(years))
  c(bands$died[1], bands$died / bands$years, pchisq(deviance(one_rate), 1, lower.tail = FALSE))
}

mgus$exit_by <- with(mgus, factor(ifelse(progressed, 1, 2 * died), 0:2, c("censored", "cancer", "death")))
age_group <- function(rows) {
  curve <- summary(survfit(Surv(progression_months, exit_by) ~ 1, rows), times = c(60, 120, 180))
  exits <- table(rows$exit_by)[-1]
  list(cancers = exits[[1]], forces = as.vector(12 * exits / sum(rows$progression_months)),
       incidence = curve$pstate[, 2], error = curve$std.err[3, 2])
}

multistate <- list(
  age_alone = c(sum(after$died), sum(after$years * before$died / before$years)),
  duration = early_and_late(ill), duration_without = early_and_late(subset(ill, progression_months < months)),
  older = age_group(subset(mgus, age >= 70)), younger = age_group(subset(mgus, age < 70))
)

# Chapter 13 ----

# Epi's years are all 365.25 days long, so its exposures agree with ours to about four figures.
diabetes <- dataset("denmark_diabetes")
when <- lapply(diabetes[c("birth_date", "diagnosis_date", "exit_date")], function(x) Epi::cal.yr(as.Date(x)))
lives <- with(when, Epi::Lexis(
  entry = list(year = diagnosis_date, age = diagnosis_date - birth_date),
  exit = list(year = pmax(exit_date, diagnosis_date + 1e-5)),
  exit.status = diabetes$died, data = diabetes["sex"], notes = FALSE
))
squares <- Epi::splitLexis(Epi::splitLexis(lives, 0:120, "age"), 1995:2010, "year")
squares <- with(squares, data.frame(
  sex, age = pmin(floor(age + lex.dur / 2), 99), year = floor(year + lex.dur / 2), lex.dur, died = lex.Xst
))
squares <- transform(merge(squares, dataset("denmark_mortality")), expected = lex.dur * deaths / exposure)
squares$alike <- with(squares, expected * ave(died, age %/% 10) / ave(expected, age %/% 10))
totals <- rowsum(squares[c("alike", "expected")], squares$sex)

# Chapter B ----

short <- dataset("geyser")$minutes < 3
middle <- setdiff(which(!short), c(1, length(short)))
geyser <- list(
  steps = c(t(table(head(short, -1), short[-1]))),
  short_next = as.vector(tapply(short[middle + 1], short[middle - 1], mean)),
  halves = unname(sapply(split(middle, middle > 150), function(k) {
    chisq.test(short[k - 1], short[k + 1], correct = FALSE)$statistic
  }))
)

store("chapters_08_to_13", list(
  parametric = parametric, cox = cox, multistate = multistate, geyser = geyser,
  from_ages = totals$alike / totals$expected
))
