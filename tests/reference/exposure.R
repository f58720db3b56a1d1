source("tests/reference/common.R")

cells <- function(fit) {
  table <- fit$data
  for (name in intersect(c("age", "year"), names(table)))
    table[[name]] <- as.integer(as.character(table[[name]]))
  as.list(table[setdiff(names(table), "n")])
}

# Exact ages. The offset keeps every death off a birthday, where the conventions differ.
blood <- subset(dataset("flchain"), days > 0)
blood$age <- tcut(blood$age + 0.3001, 0:120, labels = 0:119)
ages <- pyears(Surv(days / 365.25, died) ~ sex + age, blood, scale = 1, data.frame = TRUE)

# Dates, on a scale of days: calendar years are exact, and years of age are 365.25 days long.
people <- dataset("denmark_diabetes")
day <- function(text) as.numeric(as.Date(text))
people$days <- day(people$exit_date) - day(people$diagnosis_date)
people$age <- tcut(day(people$diagnosis_date) - day(people$birth_date), 0:12 * 3652.5,
                   labels = 0:11 * 10)
people$year <- tcut(day(people$diagnosis_date), day(paste0(1995:2010, "-01-01")),
                    labels = 1995:2009)
by_dates <- function(terms) {
  model <- as.formula(paste("Surv(days, died) ~", terms))
  cells(suppressWarnings(pyears(model, people, data.frame = TRUE)))
}

store("exposure", list(ages = cells(ages), decades = by_dates("age"), years = by_dates("year")))
