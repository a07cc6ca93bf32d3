# gstat: kriging, cokriging, space-time kriging, simulation, and the sample variogram of pm10.
# script.go describes the request and the reply.
suppressPackageStartupMessages({
  library(sp)
  library(gstat)
  library(spacetime)
  library(jsonlite)
})
Sys.setenv(TZ = "UTC")
argument <- commandArgs(trailingOnly = TRUE)
if (argument == "version") {
  cat(format(packageVersion("gstat")), "on the BLAS", extSoftVersion()[["BLAS"]])
  quit()
}
request <- fromJSON(argument, simplifyDataFrame = FALSE)
observations <- read.csv(request$data)
nearest <- if (request$stations > 0) request$stations else Inf

# gstat uses one core, so each core gets a process and a share of the items.
on_all_cores <- function(items, work) {
  cores <- if (.Platform$OS.type == "unix") min(parallel::detectCores(), items) else 1
  parts <- parallel::mclapply(parallel::splitIndices(items, cores), work, mc.cores = cores)
  for (part in parts) {
    if (inherits(part, "try-error")) stop(part)
  }
  parts
}

by_targets <- function(work) {
  function(targets) do.call(rbind, on_all_cores(nrow(targets), function(rows) work(targets[rows, ])))
}

variogram_model <- function(part, psill = part$psill, nugget = part$nugget) {
  shape <- c(exponential = "Exp", spherical = "Sph", matern = "Mat")[[part$shape]]
  vgm(psill, shape, part$range, nugget, kappa = if (shape == "Mat") part$smoothness else 0.5)
}

# Its quick search ignores anisotropy, so a volume is stretched until the model has none.
as_points <- function(rows) {
  if (is.null(request$transform)) {
    return(SpatialPoints(rows[c("x", "y")]))
  }
  SpatialPoints(unname(as.matrix(rows[c("x", "y", "z")]) %*% t(request$transform)))
}

with_values <- function(name) {
  rows <- observations[!is.na(observations[[name]]), ]
  SpatialPointsDataFrame(as_points(rows), data.frame(value = rows[[name]]), match.ID = FALSE)
}

kriging <- function() {
  known <- with_values("z1")
  model <- variogram_model(request$model$space[[1]])
  by_targets(function(targets) {
    map <- krige(value ~ 1, known, as_points(targets), model, nmax = nearest, debug.level = 0)
    cbind(map$var1.pred, map$var1.var)
  })
}

cokriging <- function() {
  model <- function(i, j) variogram_model(request$model$space[[1]], request$psills[i, j], request$nuggets[i, j])
  both <- gstat(NULL, "first", value ~ 1, with_values("z1"), model = model(1, 1), nmax = nearest)
  both <- gstat(both, "second", value ~ 1, with_values("secondary"), model = model(2, 2), nmax = nearest)
  both <- gstat(both, c("first", "second"), model = model(1, 2))
  by_targets(function(targets) {
    map <- predict(both, as_points(targets), debug.level = 0)
    cbind(map$first.pred, map$first.var)
  })
}

simulation <- function() {
  known <- with_values("z1")
  model <- variogram_model(request$model$space[[1]])
  count <- request$realisations
  function(targets) {
    sums <- Reduce(`+`, on_all_cores(count, function(numbers) {
      set.seed(numbers[1])
      drawn <- krige(value ~ 1, known, as_points(targets), model,
        nmax = nearest, nsim = length(numbers), debug.level = 0
      )
      fields <- as.matrix(drawn@data)
      cbind(rowSums(fields), rowSums(fields^2))
    }))
    cbind(sums[, 1] / count, (sums[, 2] - sums[, 1]^2 / count) / (count - 1))
  }
}

as_date <- function(days) as.POSIXct("1970-01-01", tz = "UTC") + days * 86400

# Every station by every day, with NA in the gaps.
as_full_grid <- function(rows, days, values) {
  place <- paste(rows$x, rows$y)
  first <- !duplicated(place)
  all_days <- min(days):max(days)
  grid <- matrix(NA_real_, sum(first), length(all_days))
  grid[cbind(match(place, place[first]), match(days, all_days))] <- values
  STFDF(as_points(rows[first, ]), as_date(all_days), data.frame(z = as.vector(grid)))
}

# krigeST is far faster on all stations at the few nearest times than with a neighbourhood of its own.
space_time <- function() {
  day <- request$axes$t
  days <- sort(unique(observations$t))
  rows <- observations[observations$t %in% head(days[order(abs(days - day))], request$times), ]
  known <- as_full_grid(rows, rows$t, rows$z1)
  model <- vgmST("productSum",
    space = variogram_model(request$model$space[[1]]), time = variogram_model(request$model$time[[1]]),
    k = request$model$k1, temporalUnit = "days"
  )
  by_targets(function(targets) {
    wanted <- STF(as_points(targets), as_date(day), as_date(day + 1))
    map <- krigeST(z ~ 1, known, wanted, model, computeVar = TRUE, progress = FALSE)
    cbind(map$var1.pred, map$var1.var)
  })
}

sample_variogram <- function() {
  known <- as_full_grid(observations, as.numeric(as.Date(observations$date)), observations$pm10)
  classes <- request$classes
  function(targets) {
    sample <- variogramST(z ~ 1, known,
      tlags = 0:classes$last_lag, cutoff = classes$cutoff, width = classes$cutoff / classes$bins, progress = FALSE
    )
    sample$gamma[sample$np > 0]
  }
}

prepare <- if (!is.null(request$classes)) {
  sample_variogram
} else if (request$realisations > 0) {
  simulation
} else if (request$times > 0) {
  space_time
} else if (!is.null(request$psills)) {
  cokriging
} else {
  kriging
}

now <- function() as.numeric(Sys.time())
targets <- expand.grid(request$axes[intersect(c("x", "y", "z"), names(request$axes))])
start <- now()
compute <- prepare()
preparing <- now() - start

timed <- function(some) {
  start <- now()
  fields <- compute(some)
  list(fields = fields, seconds = preparing + now() - start)
}

set_up <- if (request$scaled) timed(head(targets, 2 * parallel::detectCores()))$seconds else 0
result <- timed(targets)
writeBin(c(result$seconds, set_up, result$fields), request$reply, endian = "little")
