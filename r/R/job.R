# A job holds `keys`, as a job file does, and `arguments`: for each key that the package set, the argument behind it.

new_job <- function(keys) list(keys = keys, arguments = character())

# `path` is a key such as "neighbours.min". A NULL `value` sets nothing.
set_key <- function(job, path, value, argument) {
  if (is.null(value)) {
    return(job)
  }
  if (!is.null(get_key(job, path))) {
    refuse(sub(".", "$", path, fixed = TRUE), ": `", argument, "` already sets this; remove one of them")
  }
  parts <- strsplit(path, ".", fixed = TRUE)[[1]]
  if (length(parts) == 2) {
    job$keys[[parts[1]]] <- as.list(job$keys[[parts[1]]])
  }
  job$keys[[parts]] <- value
  job$arguments[path] <- argument
  job
}

get_key <- function(job, path) {
  parts <- strsplit(path, ".", fixed = TRUE)[[1]]
  value <- job$keys[[parts[1]]]
  if (length(parts) == 2) as.list(value)[[parts[2]]] else value
}

set_default <- function(job, path, value, argument) {
  if (is.null(get_key(job, path))) set_key(job, path, value, argument) else job
}

# The job that kriging and cross-validation share. `data` comes from read_data.
build_job <- function(arguments, data, crs) {
  # For degrees gstat counts kilometres, and krigo metres.
  space <- list(unit = if (isTRUE(crs$in_degrees)) 1000 else 1, has_z = !is.null(data$roles$z))
  model <- read_model(arguments$model, space, data$places$time)
  if (space$unit != 1 && is_gstat_model(arguments$model)) {
    notify("The model's distances are kilometres, as in gstat, but along chords instead of arcs.")
  }
  new_job(arguments$keys) |>
    set_columns(data) |>
    set_key("crs", crs$text, "data") |>
    set_key("model", if (length(model$keys) > 0) model$keys, "model") |>
    set_key("error", model$error, "model") |>
    set_key("model.mean", known_mean(arguments$beta, data$trend), "beta") |>
    set_neighbours(arguments, space, data$places$time)
}

set_columns <- function(job, data) {
  roles <- data$roles
  job |>
    set_key("file", "data", "data") |>
    set_key("x", roles$x, "locations") |>
    set_key("y", roles$y, "locations") |>
    set_key("z", roles$z, "locations") |>
    set_key("time", roles$time %||% "none", "time") |>
    set_key("value", roles$value, "formula") |>
    set_key("drift", roles$drift, "formula") |>
    set_default("categorical", if (is.factor(data$trend$value) || is.character(data$trend$value)) TRUE, "formula")
}

known_mean <- function(beta, trend) {
  if (length(beta) > 0 && (length(beta) > 1 || length(trend$drift) > 0)) {
    refuse("beta: krigo takes a known mean, but no known trend; subtract the trend, and krige `~ 1` with beta = 0")
  }
  if (length(beta) > 0) unname(beta)
}

set_neighbours <- function(job, arguments, space, time) {
  nmax <- one_number(arguments, "nmax")
  maxdist <- one_number(arguments, "maxdist", none = Inf)
  if (is.null(nmax) && is.null(arguments$keys[["neighbours"]]) && follows_gstat(arguments)) {
    nmax <- Inf
  }
  job <- set_count(job, nmax, arguments, space, time)
  job <- set_key(job, "neighbours.min", one_number(arguments, "nmin", none = 0), "nmin")
  job <- set_key(job, "neighbours.max_distance", if (!is.null(maxdist)) maxdist * space$unit, "maxdist")
  is_local <- isTRUE(nmax < Inf) || !is.null(maxdist)
  if (is_local && space$has_z && follows_gstat(arguments)) {
    job <- set_default(job, "neighbours.distance", "plain", "nmax") # gstat's search ignores the anisotropy
  }
  job
}

# Kriging with gstat's model is to give gstat's values, so it takes gstat's neighbourhood too.
follows_gstat <- function(arguments) is_gstat_model(arguments$model) && !is_simulation(arguments)

is_simulation <- function(arguments) {
  !is.null(one_number(arguments, "nsim", none = 0)) || identical(arguments$keys[["method"]], "simulation")
}

is_kriging <- function(job) identical(get_key(job, "method") %||% "kriging", "kriging")

set_count <- function(job, nmax, arguments, space, time) {
  if (is.null(nmax)) {
    return(job)
  }
  if (nmax == Inf) {
    has_times <- !is.null(time) && is_kriging(job) && !is_simulation(arguments)
    job <- set_key(job, "neighbours.times", if (has_times) "all", "nmax")
    return(set_key(job, "neighbours.stations", "all", "nmax"))
  }
  if (is.null(time)) {
    return(set_key(job, "neighbours.stations", nmax, "nmax"))
  }
  if (is_gstat_model(arguments$model) && !identical(as.numeric(arguments$bufferNmax), 1)) {
    notify("nmax takes the nearest observations in space and scaled time, as krigeST does with bufferNmax = 1.")
  }
  job |>
    set_key("neighbours.nearest", nmax, "nmax") |>
    set_time_scale(arguments, space, time)
}

# As in krigeST, the argument stAni is a distance per second, whatever the model's unit of time.
set_time_scale <- function(job, arguments, space, time) {
  scale <- one_number(arguments, "stAni")
  if (is.null(scale)) {
    of_model <- if (is_kriging(job) && !is_simulation(arguments)) get_key(job, "model.time_scale")
    return(set_default(job, "neighbours.time_scale", of_model, "model"))
  }
  if (is_date(time)) {
    job <- set_default(job, "model.time_unit", "seconds", "stAni")
    unit <- names(time_units)[time_units == get_key(job, "model.time_unit")]
    if (length(unit) == 0) {
      refuse("stAni: the unit of time is no fixed number of seconds; give neighbours = list(time_scale = ...)")
    }
    scale <- scale * as.numeric(as.difftime(1, units = unit), units = "secs")
  }
  set_key(job, "neighbours.time_scale", scale * space$unit, "stAni")
}
