# Generates seeded inputs, and writes what R gstat makes of them:  Rscript figures.R FOLDER
# The cases here and in ../cases.go go together, by name. All the data is generated.
suppressPackageStartupMessages({
  library(sp)
  library(spacetime)
  library(gstat)
})
Sys.setenv(TZ = "UTC")
set.seed(20170101, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
folder <- commandArgs(trailingOnly = TRUE)[1]

save_table <- function(table, name) {
  decimals <- vapply(table, is.double, logical(1))
  table[decimals] <- lapply(table[decimals], function(column) sprintf("%.13g", column))
  write.csv(table, file.path(folder, name), row.names = FALSE, quote = FALSE)
}

# Inputs: coordinates as large as those of UTM, a drift, and a positive value.
scatter <- function(n, margin = 0) {
  x <- round(runif(n, -margin, 1000 + margin), 1)
  y <- round(runif(n, -margin, 800 + margin), 1)
  data.frame(x = round(500000 + x, 1), y = round(5400000 + y, 1), height = round(300 + x / 10 + 40 * sin(y / 90), 1))
}
measure <- function(places, time = 0) {
  wave <- 3 * sin(places$x / 170 + time / 2) + 2 * cos(places$y / 130) + sin(time)
  round(places$height / 20 + wave + rnorm(nrow(places), sd = 0.6), 3)
}

spatial <- scatter(70)
spatial$value <- measure(spatial)
spatial_targets <- rbind(scatter(18, margin = 150), spatial[7, c("x", "y", "height")])

stations <- scatter(12)
timed <- merge(stations, data.frame(time = 0:7))
timed$value <- measure(timed, timed$time)
full <- timed
gaps <- sample(nrow(timed), 17)
full$value[gaps] <- NA
timed <- timed[-gaps, ]
timed_targets <- rbind(
  cbind(scatter(12, margin = 100), time = rep(c(0, 2.5, 3, 4.25, 7, 9), 2)),
  timed[20, c("x", "y", "height", "time")]
)

save_table(spatial, "spatial.csv")
save_table(spatial_targets, "spatial_targets.csv")
save_table(timed, "timed.csv")
save_table(timed_targets, "timed_targets.csv")

# Space.
figures <- NULL
keep <- function(case, result) {
  columns <- as.data.frame(result)
  figures <<- rbind(figures, data.frame(case, prediction = columns$var1.pred, variance = as.double(columns$var1.var)))
}
in_space <- function(case, model, formula = value ~ 1, ...) {
  keep(case, krige(formula, ~ x + y, spatial, spatial_targets, model = model, debug.level = 0, ...))
}
leave_one_out <- function(case, model, formula = value ~ 1, ...) {
  keep(case, krige.cv(formula, ~ x + y, spatial, model = model, verbose = FALSE, debug.level = 0, ...))
}

exponential <- vgm(9, "Exp", 250, 0.4)
spherical <- vgm(8, "Sph", 520, 0.5)
offsets <- c(-3, -1, 1, 3) / 8
block <- expand.grid(x = 120 * offsets, y = 80 * offsets)

in_space("ordinary", exponential)
in_space("local", spherical, nmax = 12)
in_space("radius", exponential, nmax = 8, maxdist = 170, nmin = 3)
in_space("gaussian", vgm(8, "Gau", 210, 0.5), nmax = 20)
in_space("nested", vgm(3, "Sph", 150, 0.2, add.to = vgm(6, "Exp", 400)))
in_space("drift", spherical, value ~ height)
in_space("local-drift", spherical, value ~ height, nmax = 20)
in_space("trend", exponential, value ~ I(x - 500000) + I(y - 5400000))
in_space("block", spherical, block = block)
in_space("local-block", exponential, block = block, nmax = 12)
in_space("anisotropy", vgm(9, "Exp", 400, 0.4, anis = c(35, 0.5)), nmax = 25)
in_space("matern-rough", vgm(9, "Mat", 300, 0.1, kappa = 0.3))
in_space("matern-smooth", vgm(9, "Mat", 80, 0.4, kappa = 2.2), nmax = 16)
in_space("power", vgm(0.003, "Pow", 1.3, 0.4))
in_space("linear", vgm(0.02, "Lin", 0, 0.3), nmax = 15)
leave_one_out("cv-ordinary", exponential)
leave_one_out("cv-local", spherical, nmax = 12)
leave_one_out("cv-drift", spherical, value ~ height)

by_distance <- function(case, ...) keep(case, idw(value ~ 1, ~ x + y, spatial, spatial_targets, debug.level = 0, ...))
by_distance("idw", idp = 2)
by_distance("idw-local", idp = 2.5, nmax = 9)

# Space and time.
as_date <- function(days) as.POSIXct("2020-01-01", tz = "UTC") + days * 86400
in_days <- function(model) structure(model, "temporal unit" = "days")

# krigeST sorts its targets by time, so it gets one at a time.
krige_one <- function(data, target, model, formula) {
  as_st <- function(rows) STIDF(SpatialPoints(rows[c("x", "y")]), as_date(rows$time), rows, as_date(rows$time))
  krigeST(formula, as_st(data), as_st(target), in_days(model), computeVar = TRUE, progress = FALSE)@data
}
in_time <- function(case, model, formula = value ~ 1, targets = timed_targets, serving = function(target) timed) {
  for (i in seq_len(nrow(targets))) keep(case, krige_one(serving(targets[i, ]), targets[i, ], model, formula))
}

# gstat has neither of krigo's neighbourhoods in time, so these two pick the rows that it gets.
squared_distance <- function(rows, target) (rows$x - target$x)^2 + (rows$y - target$y)^2
stations_by_times <- function(stations, times) {
  function(target) {
    known <- sort(unique(timed$time))
    rows <- timed[timed$time %in% head(known[order(abs(known - target$time))], times), ]
    squared <- squared_distance(rows, target)
    rows[squared %in% head(sort(unique(squared)), stations), ]
  }
}
nearest <- function(n, scale) {
  function(target) {
    head(timed[order(squared_distance(timed, target) + (scale * (timed$time - target$time))^2, timed$time), ], n)
  }
}

product_sum <- vgmST("productSum", space = vgm(4, "Exp", 300, 0.3), time = vgm(2, "Sph", 4.5, 0.1), k = 0.4)
separable <- vgmST("separable", space = vgm(0.9, "Sph", 600, 0.1), time = vgm(0.95, "Exp", 3, 0.05), sill = 9)
metric <- vgmST("metric", joint = vgm(9, "Exp", 350, 0.4), stAni = 90)
sum_metric <- vgmST("sumMetric",
  space = vgm(3, "Sph", 500, 0.2), time = vgm(1, "Gau", 2, 0.1), joint = vgm(5, "Exp", 300, 0.3), stAni = 120
)

in_time("product-sum", product_sum)
in_time("product-sum-local", product_sum, serving = stations_by_times(6, 4))
in_time("product-sum-drift", product_sum, value ~ height)
in_time("separable", separable, serving = stations_by_times(7, 3))
in_time("metric", metric)
in_time("metric-nearest", metric, serving = nearest(20, 90))
in_time("sum-metric", sum_metric, serving = stations_by_times(8, 5))
other_stations <- function(target) timed[squared_distance(timed, target) > 0, ]
in_time("cv-station", product_sum, targets = timed, serving = other_stations)
save_table(figures, "estimates.csv")

# Sample variograms: a cutoff of 600 in 6 bins.
bins <- variogram(value ~ 1, ~ x + y, spatial, cutoff = 600, width = 100)
save_table(data.frame(lag = 0, distance = bins$dist, pairs = bins$np, gamma = bins$gamma), "spatial_variogram.csv")

grid <- STFDF(SpatialPoints(stations[c("x", "y")]), as_date(0:7), full["value"])
bins <- variogramST(value ~ 1, grid, tlags = 0:3, cutoff = 600, width = 100, progress = FALSE, na.omit = TRUE)
lag <- as.numeric(bins$timelag, units = "days")
save_table(data.frame(lag, distance = bins$dist, pairs = bins$np, gamma = bins$gamma), "timed_variogram.csv")
