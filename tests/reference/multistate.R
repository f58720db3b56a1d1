source("tests/reference/common.R")

mgus <- dataset("mgus2")
times <- c(1, 12, 120, 240, 360)
mgus$cause <- with(mgus, ifelse(progressed == 1, 1, 2 * died))
first <- summary(survfit(Surv(progression_months, factor(cause)) ~ 1, mgus), times = times)
gray <- with(mgus, cmprsk::timepoints(cmprsk::cuminc(progression_months, cause), times))

people <- subset(dataset("flchain"), days > 0)
people$kind <- with(people, ifelse(died == 0, 0, ifelse(cause == "Neoplasms", 1, 2)))
ages <- c(60, 75, 90)
late <- survfit(Surv(age, age + days / 365.25, factor(kind)) ~ 1, people, id = seq_along(age))

change <- with(mgus, progression_months - 0.1 * (progressed == 1 & progression_months == months))
ill <- mgus$progressed == 1
stays <- rbind(
  data.frame(id = mgus$id, entry = 0, exit = change, to = mgus$cause),
  data.frame(id = mgus$id, entry = change, exit = mgus$months, to = 2 * mgus$died)[ill, ]
)
three <- summary(survfit(Surv(entry, exit, factor(to)) ~ 1, stays, id = id), times = times)

store("multistate", list(
  times = times, incidence = first$pstate, incidence_error = first$std.err,
  cmprsk = unname(gray$est), ages = ages, by_age = summary(late, times = ages)$pstate,
  illness_death = three$pstate
))
