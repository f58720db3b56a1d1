# R's half of tools/differential.py: read every sample from one JSON file and write the answers
# to another. Weights are frequencies, so each row is repeated that many times.
library(survival)
paths <- commandArgs(trailingOnly = TRUE)
tight <- coxph.control(eps = 1e-13, toler.chol = 1e-14, iter.max = 100)

lives <- function(d) if (is.null(d$entry)) Surv(d$time, d$died) else Surv(d$entry, d$time, d$died)
step <- function(times, values, before, at) c(before, values)[findInterval(at, times) + 1]

curves <- function(d, at) {
  fit <- survfit(lives(d) ~ 1, conf.type = "log-log")
  read <- function(values, before) step(fit$time, values, before, at)
  list(survival = read(fit$surv, 1), std_error = read(fit$std.err * fit$surv, 0),
       lower = read(ifelse(fit$surv == 1, 1, fit$lower), 1),
       upper = read(ifelse(fit$surv == 1, 1, fit$upper), 1),
       hazard = read(fit$cumhaz, 0), hazard_error = read(fit$std.chaz, 0))
}

# survdiff takes no entry times, and coxph's exact rule is very slow with them. Both give the
# same answer when each risk set is made a stratum of its own.
by_risk_set <- function(d) {
  if (is.null(d$entry) || !any(d$died)) return(d)
  deaths <- unique(d[d$died, c("time", "layer")])
  do.call(rbind, lapply(seq_len(nrow(deaths)), function(j) {
    t <- deaths$time[j]
    set <- d[d$layer == deaths$layer[j] & d$entry < t & t <= d$time, names(d) != "entry"]
    transform(set, died = died & time == t, time = 1, layer = j)
  }))
}

log_rank <- function(d, rho, singular = FALSE) {
  if (rho == 0) d <- by_risk_set(d) else d$entry <- NULL
  if (singular) {  # survdiff's own sums, with a generalised inverse in place of solve
    sums <- survival:::survdiff.fit(lives(d), d$group, d$layer, rho)
    score <- rowSums(as.matrix(sums$observed - sums$expected))
    return(list(statistic = score %*% MASS::ginv(sums$var) %*% score, df = qr(sums$var)$rank))
  }
  test <- survdiff(lives(d) ~ group + strata(layer), d, rho = rho)
  list(statistic = test$chisq, df = qr(test$var)$rank)
}

cox <- function(d, ties, at) {
  rows <- if (ties == "exact") by_risk_set(d) else d
  rows$y <- lives(rows)
  fit <- coxph(y ~ x + z + strata(layer), rows, ties = ties, control = tight)
  found <- list(params = coef(fit), std_errors = sqrt(diag(fit$var)), loglik = fit$loglik[2],
                score_test = fit$score)
  if (anyNA(coef(fit))) return(found)
  d$y <- lives(d)
  first <- d[d$layer == d$layer[d$died][1], ]
  held <- coxph(y ~ x + z, first, ties = if (ties == "efron") ties else "breslow",
                init = coef(fit), iter.max = 0, model = TRUE)
  held$coefficients <- coef(fit)
  curve <- try(survfit(held, data.frame(x = 0, z = 0), se.fit = FALSE), silent = TRUE)
  if (is.list(curve)) found$baseline <- step(curve$time, curve$cumhaz, 0, at[at <= max(first$time)])
  found
}

accelerated <- function(d, law, start = NULL) {
  d <- d[d$died | d$time > 0, ]  # survreg refuses a censoring at 0, which carries no information
  if (!any(d$died)) stop("no events")
  if (law == "exponential") d$time <- pmax(d$time, 1e-30)  # and a death at 0, which this law allows
  # When all times are equal, survreg's own starting values can crash R 4.2.
  if (is.null(start)) start <- c(log(mean(d$time)), 0, 0, if (law != "exponential") 0)
  fit <- survreg(Surv(time, died) ~ x + z, d, dist = law, init = start,
                 control = survreg.control(rel.tolerance = 1e-13, maxiter = 200))
  errors <- sqrt(diag(fit$var))
  list(params = coef(fit), sigma = fit$scale, loglik = fit$loglik[2],
       std_errors = errors * c(1, 1, 1, fit$scale)[seq_along(errors)])
}

incidence <- function(d, at) {
  d$state <- factor(d$cause, 0:2)
  fit <- if (is.null(d$entry)) survfit(Surv(time, state) ~ 1, d) else
    survfit(Surv(entry, time, state) ~ 1, d, id = seq_len(nrow(d)))
  read <- function(m) unlist(lapply(sort(setdiff(d$cause, 0)), function(k)
    step(fit$time, matrix(m, ncol = 3)[, k + 1], 0, at)))
  found <- list(probability = read(fit$pstate))
  if (is.null(d$entry)) found["std_error"] <- list(read(fit$std.err))
  found
}

gray <- function(d, at) {
  if (!any(d$died)) return(list(probability = NULL))  # cuminc needs a cause to follow
  fit <- cmprsk::cuminc(d$time, d$cause)
  list(probability = unlist(lapply(fit, function(k) step(k$time, k$est, 0, at))))
}

several_states <- function(h) {
  states <- c("a", "b", "dead")
  h$to <- factor(ifelse(is.na(h$to_state), "none", h$to_state), c("none", states))
  fit <- survfit(Surv(entry, exit, to) ~ 1, h, id = id, istate = factor(from_state, states))
  p <- matrix(fit$pstate, ncol = length(fit$states))
  at <- sort(unique(h$exit))
  list(probabilities = unlist(lapply(match(states, fit$states), function(k)
    if (is.na(k)) 0 * at else step(fit$time, p[, k], NA, at))))
}

attempt <- function(work) tryCatch(
  lapply(suppressWarnings(work), function(values) I(as.numeric(values))),
  error = function(e) list(refused = conditionMessage(e)))

answers <- function(sample) {
  d <- as.data.frame(sample$lives)
  d$died <- d$cause > 0
  if (is.null(d$layer)) d$layer <- 0
  if (!is.null(d$weights)) d <- d[rep(seq_len(nrow(d)), d$weights), ]
  from_zero <- d[names(d) != "entry"]
  at <- sample$at
  found <- list(
    "kaplan-meier" = attempt(curves(d, at)[1:4]), "nelson-aalen" = attempt(curves(d, at)[5:6]),
    "log-rank" = attempt(log_rank(d, 0)), "fleming-harrington" = attempt(log_rank(d, 1)),
    incidence = attempt(incidence(d, at)), cmprsk = attempt(gray(from_zero, at)),
    "aalen-johansen" = attempt(several_states(as.data.frame(sample$histories))))
  for (rho in 0:1) {
    name <- c("log-rank", "fleming-harrington")[rho + 1]
    if (!is.null(found[[name]]$refused))
      found[[paste(name, "again")]] <- attempt(log_rank(d, rho, singular = TRUE))
  }
  for (ties in c("efron", "breslow", "exact"))
    found[[paste("cox", ties)]] <- attempt(cox(d, ties, at))
  for (law in c("exponential", "weibull", "lognormal", "loglogistic")) {
    name <- paste("aft", law)
    found[[name]] <- attempt(accelerated(from_zero, law))
    start <- sample$starts[[name]]
    if (!is.null(start) && !isTRUE(all(abs(start[1:3] - found[[name]]$params[1:3]) < 1e-7) &&
                                   is.null(found[[name]]$refused)))
      found[[paste(name, "again")]] <- attempt(accelerated(from_zero, law, start))
  }
  found
}

samples <- jsonlite::read_json(paths[1], simplifyVector = TRUE, simplifyDataFrame = FALSE)
made_with <- paste0("R ", getRversion(), ", survival ", packageVersion("survival"),
                    ", cmprsk ", packageVersion("cmprsk"))
jsonlite::write_json(list(made_with = made_with, answers = lapply(samples, answers)), paths[2],
                     digits = I(12), auto_unbox = TRUE, na = "null")
