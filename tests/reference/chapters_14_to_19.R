# The analyses of data in chapters 14, 15, 16 and 19, repeated with glm, nlminb and plain sums.
source("tests/reference/common.R")

danes <- dataset("denmark_mortality")
tight <- glm.control(epsilon = 1e-12, maxit = 100)
regress <- function(formula, data, family = poisson()) glm(formula, family, data, control = tight)

# Chapter 14
men_in <- function(when) subset(danes, sex == "male" & year == when & age %in% 30:98)

# Each law is a constant plus a curve, whose level and slope are measured at age 70.
law_deviance <- function(rows, curve) {
  deviance <- function(p) {
    force <- p[1] / 1000 + curve(p[2] + p[3] * (rows$age + 0.5 - 70) / 10)
    if (any(force <= 0)) return(1e10)
    sum(poisson()$dev.resids(rows$deaths, rows$exposure * force, 1))
  }
  nlminb(c(0.3, -3.3, 1), deviance, lower = c(0, -Inf, -Inf))$objective
}
laws <- sapply(c(1985, 1995, 2005), function(when) {
  c(law_deviance(men_in(when), exp), law_deviance(men_in(when), plogis))
})
polynomial <- function(degree) regress(deaths ~ poly(age, degree) + offset(log(exposure)), men_in(1995))

grouped <- transform(subset(men_in(1995), age %in% 40:94), group = age %/% 5, rate = deaths / exposure)
ratio_against <- function(summary) {
  with(grouped, sum(deaths) / sum(tapply(exposure, group, sum) * tapply(rate, group, summary)))
}

graduation <- list(
  laws = c(laws), cubic_term = deviance(polynomial(2)) - deviance(polynomial(3)),
  as_single_years = ratio_against(function(rates) rates[1]),
  as_groups = ratio_against(function(rates) rates[3])
)

# Chapter 15
sixteen <- dataset("sixteen_age_groups")
logit_fit <- function(degree) {
  regress(cbind(deaths, lives - deaths) ~ poly(age, degree), sixteen, binomial())
}
by_degree <- sapply(2:5, function(degree) {
  fit <- logit_fit(degree)
  z <- residuals(fit, "pearson")
  c(sum(z^2), df.residual(fit), cor(z[-1], z[-16]))
})

fossils <- with(dataset("tyrannosaurs"), rep(age, deaths))
integrated <- function(p, x) exp(p[1]) * expm1(p[2] * x) / p[2]
gompertz <- nlminb(c(-5, 0.2), function(p) sum(integrated(p, fossils) - p[1] - p[2] * fossils))$par
q <- -expm1(integrated(gompertz, 0:28) - integrated(gompertz, 1:29))
alive <- sapply(0:28, function(x) sum(fossils >= x))
by_age <- cbind(tabulate(fossils + 1, 29), alive * q, alive * q * (1 - q))

# Close a group once it expects enough deaths. A thin remainder joins the last group.
pool <- function(expected, least) {
  group <- integer(0)
  closed <- 0
  for (i in seq_along(expected)) {
    group[i] <- closed + 1
    if (sum(expected[which(group == closed + 1)]) >= least) closed <- closed + 1
  }
  pmin(group, closed)
}
chi_square <- function(counts, least, fitted) {
  sums <- rowsum(counts, pool(counts[, 2], least))
  statistic <- sum((sums[, 1] - sums[, 2])^2 / sums[, 3])
  c(statistic, nrow(sums) - fitted, pchisq(statistic, nrow(sums) - fitted, lower.tail = FALSE))
}

quadratic <- logit_fit(2)
adherence <- list(
  by_degree = t(by_degree), youngest_logit = predict(quadratic)[[1]],
  sum_of_z = sum(residuals(quadratic, "pearson")), thin_ages = sum(by_age[, 2] < 5),
  single_ages = chi_square(by_age, 0, 2), pooled = chi_square(by_age, 5, 2)
)

# Chapter 16. Given k, Lee-Carter is a Poisson regression; given a and b, it is another.
lee_carter_z <- function(who) {
  rows <- subset(danes, sex == who & age >= 50)
  d <- unclass(xtabs(deaths ~ age + year, rows))
  e <- unclass(xtabs(exposure ~ age + year, rows))
  coefficients <- function(x, y, offset) {
    glm.fit(x, y, offset = offset, family = poisson(), control = tight)$coefficients
  }
  k <- seq(1, -1, length.out = 39)
  repeat {
    ab <- sapply(1:50, function(x) coefficients(cbind(1, k), d[x, ], log(e[x, ])))
    before <- k
    k <- sapply(1:39, function(t) coefficients(cbind(ab[2, ]), d[, t], log(e[, t]) + ab[1, ]))
    if (max(abs(k - before)) < 1e-9) break
  }
  expected <- e * exp(ab[1, ] + outer(ab[2, ], k))
  (d - expected) / sqrt(expected)
}
born <- outer(50:99, 1974:2012, function(age, year) year - age)
# The sum of squares, the number of diagonals, and the part of that sum which they explain.
diagonals <- function(z, kept = TRUE) {
  fit <- lm(z[kept] ~ 0 + factor(born[kept]))
  c(sum(z[kept]^2), fit$rank, sum(fitted(fit)^2))
}
men_z <- lee_carter_z("male")
women_z <- lee_carter_z("female")
inner <- born >= 1885 & born <= 1955 & row(born) < 50
leading <- eigen(crossprod(women_z))$vectors[, 1]
cohort_terms <- model.matrix(~ factor(row(born)[inner]) + factor(col(born)[inner]) + factor(born[inner]))

projection <- list(
  men = diagonals(men_z), stripe = sapply(1919:1921, function(y) mean(men_z[born == y])),
  cells = sum(inner), cohort_parameters = qr(cohort_terms)$rank,
  one_index = diagonals(women_z, inner),
  two_indices = diagonals(women_z - women_z %*% tcrossprod(leading), inner)
)

# Chapter 19, from the raw file
lines <- grep("^[0-9]{5};", readLines("data/register_extract.txt", encoding = "latin1"), value = TRUE)
records <- read.table(text = toupper(lines), sep = ";", strip.white = TRUE, colClasses = "character",
                      col.names = c("id", "sex", "birth", "entry", "exit", "status"))
records[3:5] <- lapply(records[3:5], as.Date, "%d.%m.%Y")
with_repeats <- subset(records, sex == "M" & birth > as.Date("1900-01-01") & birth <= entry & entry <= exit)
men <- unique(with_repeats)

years_on <- function(dates, years) {
  parts <- as.POSIXlt(dates)
  parts$year <- parts$year + years
  as.numeric(as.Date(parts))
}
nation <- transform(subset(danes, sex == "male" & year %in% 1995:2009), rate = deaths / exposure)

# A row for each age and year, counting only the time from `after` to `until` years since entry.
experience <- function(lives, after, until = 100) {
  start <- years_on(lives$entry, after)
  stop <- years_on(lives$entry, until)
  exit <- as.numeric(lives$exit)
  new_year <- years_on(rep(as.Date("1995-01-01"), 16), 0:15)
  cells <- do.call(rbind, lapply(50:89, function(age) {
    birthday <- years_on(lives$birth, age)
    following <- years_on(lives$birth, age + 1)
    t(sapply(1:15, function(i) {
      from <- pmax(start, birthday, new_year[i])
      to <- pmin(stop, following, new_year[i + 1])
      c(age = age, year = 1994 + i, deaths = sum(lives$status == "DEAD" & from <= exit & exit < to),
        central = sum(pmax(pmin(to, exit) - from, 0) / (following - birthday)))
    }))
  }))
  subset(merge(cells, nation[c("age", "year", "rate")]), central > 0 | deaths > 0)
}
total_by <- function(cells, by, columns) aggregate(cells[columns], cells[by], sum)
by_ages <- function(cells) total_by(cells, "age", c("deaths", "central"))
force_at <- function(fit, ...) predict(fit, data.frame(..., central = 1), type = "response")
gompertz_fit <- function(cells) regress(deaths ~ age + offset(log(central)), by_ages(cells))

cells <- experience(men, 1)
study <- by_ages(cells)
weights <- total_by(cells, "year", "central")
standard <- aggregate(cbind(rate = rate * central / sum(weights$central), exposure) ~ age,
                      merge(nation, weights), sum)
spline <- glm(rate ~ splines::ns(age, knots = c(54.5, 69, 83.5)), quasipoisson(),
              subset(standard, age %in% 40:98), weights = exposure)
# Above the last age of a standard, its last rate is carried on.
smoothed <- function(age) force_at(spline, age = pmin(age, 98))
national <- function(age) standard$rate[match(pmin(age, 99), standard$age)]

log_line <- function(table) regress(deaths ~ log(table(age)) + offset(log(central)), study)
fits <- list(regress(deaths ~ offset(log(central * smoothed(age))), study), log_line(smoothed),
             gompertz_fit(cells))
roughness <- function(fit) {
  rates <- fitted(fit) / study$central
  max(abs(diff(rates, differences = 3) / head(rates, -3)))
}

# The income that 100,000 buys monthly in advance, from the forces at 65, 66 and so on.
# Those who outlive the forces die evenly over one more year.
income <- function(forces, interest = 0.03) {
  alive <- exp(-cumsum(c(0, rep(forces, each = 12) / 12)))
  alive <- c(alive, tail(alive, 1) * (11:1) / 12)
  1e5 / sum(alive / (1 + interest)^((seq_along(alive) - 1) / 12) / 12)
}
older <- 65:119
forces <- force_at(fits[[3]], age = older)
centre <- weighted.mean(weights$year + 0.5, weights$central)
improved <- function(forces, by, since = centre) income(forces * (1 - by)^(2010.5 + older - 65 - since))

against_fit <- function(cells) {
  cells <- transform(cells, national = central * rate, central = central * force_at(fits[[3]], age = age))
  total_by(cells, "year", c("deaths", "central", "national"))
}
trend_in <- function(years) regress(deaths ~ year + offset(log(central)), years)
slope <- function(trend) unname(coef(summary(trend))["year", 1:2])
years <- against_fit(cells)
periods <- rowsum(years, findInterval(years$year, c(2002, 2005, 2008)))
early <- trend_in(against_fit(experience(men, 1, 10)))
late <- against_fit(experience(men, 10))
extra <- sum(late$deaths) / sum(predict(early, late, type = "response"))
trended <- forces * force_at(early, year = 2010 + older - 65)
first_year <- experience(men, 0, 1)

investigation <- list(
  deaths = sum(study$deaths), years = sum(study$central),
  first_year = with(first_year, c(sum(deaths), sum(central * rate),
                                  poisson.test(sum(deaths), sum(central * rate))$conf.int)),
  expected_by_smoothed = sum(study$central * smoothed(study$age)),
  aic = sapply(fits, AIC), roughness = sapply(fits, roughness), on_crude = roughness(log_line(national)),
  chi_square_p = sapply(fits, function(fit) {
    chi_square(cbind(study$deaths, fitted(fit), fitted(fit)), 5, fit$rank)[3]
  }),
  income = income(forces), ordinary = income(national(older)),
  yearly_annuity = sum(exp(-cumsum(c(0, forces))) / 1.03^(0:55)),
  centre = centre, trend = slope(trend_in(years)),
  over_fitted = periods$deaths / periods$central, over_national = periods$deaths / periods$national,
  changed = list(
    first_year = income(force_at(gompertz_fit(experience(men, 0)), age = older)),
    repeats = income(force_at(gompertz_fit(experience(with_repeats, 1)), age = older)),
    log_line = income(force_at(fits[[2]], age = older)), dead_by_91 = income(forces[older < 90]),
    interest = income(forces, 0.025), from_sale = improved(forces, 0.02, 2010),
    from_2005 = improved(forces, 0.02)
  ),
  early_trend = slope(early), extra = extra, late_deaths = sum(late$deaths),
  trend_alone = income(trended), with_durations = income(trended * ifelse(older >= 74, extra, 1)),
  offers = sapply(c(0, 0.02, 0.025, 0.035), improved, forces = forces),
  ordinary_offers = sapply(c(0, 0.02, 0.025, 0.035), improved, forces = national(older))
)

store("chapters_14_to_19", list(graduation = graduation, adherence = adherence, projection = projection,
                             investigation = investigation))
