# Shared by the scripts in this folder. Run each from the project's root, such as
#   Rscript tests/reference/nonparametric.R
# They need Debian's r-cran-survival, r-cran-jsonlite, r-cran-mgcv, r-cran-cmprsk, r-cran-epi and
# r-cran-numderiv. The tests themselves need no R.
library(survival)

dataset <- function(name) read.csv(file.path("data", paste0(name, ".csv")), na.strings = "")

store <- function(name, values) {
  values$made_with <- paste(R.version.string, "and survival", packageVersion("survival"))
  text <- jsonlite::toJSON(values, digits = I(12), auto_unbox = TRUE, na = "null", pretty = TRUE)
  writeLines(text, file.path("tests", "reference", paste0(name, ".json")))
}
