# Times one task in gstat:  Rscript gstat.R task=NAME data=FILE output=FILE KEY=VALUE ...
# It writes the values to the output, and prints the seconds of gstat's computing alone.
suppressPackageStartupMessages({
  library(sp)
  library(gstat)
})
Sys.setenv(TZ = "UTC")
arguments <- commandArgs(trailingOnly = TRUE)
settings <- as.list(setNames(sub("^[^=]*=", "", arguments), sub("=.*", "", arguments)))
number <- function(key) as.numeric(settings[[key]])
observations <- read.csv(settings$data)

timed <- function(work) {
  start <- Sys.time()
  force(work)
  cat(as.numeric(Sys.time() - start, units = "secs"))
  work
}

variogram_model <- function(key) {
  parts <- strsplit(settings[[key]], ",")[[1]]
  vgm(as.numeric(parts[2]), parts[1], as.numeric(parts[3]), as.numeric(parts[4]))
}

as_date <- function(days) as.POSIXct("1970-01-01", tz = "UTC") + days * 86400

# Every station by every day, with NA in the gaps.
as_full_grid <- function(rows, days, values) {
  place <- paste(rows$x, rows$y)
  first <- !duplicated(place)
  all_days <- min(days):max(days)
  grid <- matrix(NA_real_, sum(first), length(all_days))
  grid[cbind(match(place, place[first]), match(days, all_days))] <- values
  spacetime::STFDF(SpatialPoints(rows[first, c("x", "y")]), as_date(all_days), data.frame(z = as.vector(grid)))
}

space <- function() {
  targets <- SpatialPoints(read.csv(settings$targets)[c("x", "y")])
  coordinates(observations) <- ~ x + y
  nearest <- if (number("stations") > 0) number("stations") else Inf
  model <- variogram_model("space")
  map <- timed(krige(z1 ~ 1, observations, targets, model, nmax = nearest, debug.level = 0))
  data.frame(prediction = map$var1.pred, variance = map$var1.var)
}

# krigeST is far faster on all stations at the few nearest times than with a neighbourhood of its own.
space_time <- function() {
  targets <- read.csv(settings$targets)
  day <- targets$t[1]
  days <- sort(unique(observations$t))
  rows <- observations[observations$t %in% head(days[order(abs(days - day))], number("times")), ]
  known <- as_full_grid(rows, rows$t, rows$z1)
  wanted <- spacetime::STF(SpatialPoints(targets[c("x", "y")]), as_date(day), as_date(day + 1))
  model <- vgmST(
    "productSum", space = variogram_model("space"), time = variogram_model("time"), k = number("k"),
    temporalUnit = "days"
  )
  map <- timed(krigeST(z ~ 1, known, wanted, model, computeVar = TRUE, progress = FALSE))
  data.frame(prediction = map$var1.pred, variance = map$var1.var)
}

sample_variogram <- function() {
  known <- as_full_grid(observations, as.numeric(as.Date(observations$date)), observations$pm10)
  classes <- timed(variogramST(z ~ 1, known,
    tlags = 0:number("last_lag"), cutoff = number("cutoff"), width = number("cutoff") / number("bins"), progress = FALSE
  ))
  data.frame(gamma = classes$gamma[classes$np > 0])
}

task <- list(space = space, space_time = space_time, variogram = sample_variogram)[[settings$task]]
write.csv(task(), settings$output, row.names = FALSE)
