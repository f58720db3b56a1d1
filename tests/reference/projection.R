source("tests/reference/common.R")

nation <- dataset("denmark_mortality")
tight <- glm.control(epsilon = 1e-13, maxit = 100)
scaled <- function(a, b, k) {
  list(a = unname(a + b * mean(k)), b = unname(b / sum(b)), k = unname((k - mean(k)) * sum(b)))
}

# Given k, each age is a Poisson regression; given a and b, so is each year. Alternate them.
alternated <- function(d, e) {
  k <- seq(1, -1, length.out = ncol(d))
  regress <- function(x, y, offset) glm.fit(x, y, offset = offset, family = poisson(),
                                            control = tight)$coefficients
  repeat {
    ab <- sapply(seq_len(nrow(d)), function(x) regress(cbind(1, k), d[x, ], log(e[x, ])))
    before <- k
    k <- sapply(seq_len(ncol(d)), function(t) regress(cbind(ab[2, ]), d[, t], log(e[, t]) + ab[1, ]))
    if (max(abs(k - before)) < 1e-11) break
  }
  expected <- e * exp(ab[1, ] + outer(ab[2, ], k))
  fit <- scaled(ab[1, ], ab[2, ], k)
  c(fit, deviance = sum(poisson()$dev.resids(c(d), c(expected), 1)),
    pearson = sum((d - expected)^2 / expected), drift = mean(diff(fit$k)),
    volatility = sd(diff(fit$k)))
}

by_svd <- function(d, e) {
  logs <- log(d / e)
  parts <- svd(logs - rowMeans(logs))
  scaled(rowMeans(logs), parts$u[, 1], parts$d[1] * parts$v[, 1])
}

fitted_to <- function(method, who, from) {
  rows <- subset(nation, sex == who & age >= from)
  method(unclass(xtabs(deaths ~ age + year, rows)), unclass(xtabs(exposure ~ age + year, rows)))
}

store("projection", list(
  women = fitted_to(alternated, "female", 0),  # 13 of these cells have no deaths
  men = fitted_to(alternated, "male", 50),
  men_svd = fitted_to(by_svd, "male", 50)
))
