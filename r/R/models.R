# gstat's variogram models, as the keys of a job's [model].
#
# `space` describes the data: `unit` is gstat's unit of distance in krigo's, and `has_z` tells three dimensions.

shapes <- c(
  Exp = "exponential", Gau = "gaussian", Sph = "spherical", Mat = "matern", Ste = "matern", Bes = "matern",
  Pow = "power", Lin = "linear"
)

time_units <- c(secs = "seconds", mins = "minutes", hours = "hours", days = "days", weeks = "weeks")

is_gstat_model <- function(model) inherits(model, c("variogramModel", "StVariogramModel"))

# Returns `keys`, and `error`: the standard deviation of an "Err" part, or NULL.
read_model <- function(model, space, time) {
  if (inherits(model, "StVariogramModel")) {
    return(list(keys = space_time_keys(model, space, time)))
  }
  if (inherits(model, "variogramModel")) {
    if (!is.null(time)) {
      refuse("model: the data has times, and a vgm has none; give a vgmST, or the data of one time")
    }
    is_error <- model$model == "Err"
    error <- if (any(is_error)) sqrt(sum(model$psill[is_error]))
    return(list(keys = list(space = structures_of(model[!is_error, ], space)), error = error))
  }
  if (!is.null(model) && (!is.list(model) || is.object(model))) {
    refuse("model: a ", class(model)[1], " does not fit here; give a vgm, a vgmST, a list of a job's keys, or nothing")
  }
  list(keys = Map(function(entry, key) {
    if (inherits(entry, "variogramModel")) structures_of(entry, if (key == "time") duration else space) else entry
  }, model, names(model) %||% character(length(model))))
}

duration <- list(unit = 1, has_z = FALSE)

# gstat's nugget is a row of its own. Here it belongs to the first structure.
structures_of <- function(model, space) {
  is_nugget <- model$model == "Nug"
  structures <- lapply(which(!is_nugget), function(row) structure_of(model[row, ], space))
  if (length(structures) == 0) {
    structures <- list(list(shape = "exponential", psill = 0, range = 1, nugget = 0))
  }
  nugget <- sum(model$psill[is_nugget])
  if (is.na(nugget) && !anyNA(structures[[1]])) {
    refuse("model: krigo cannot fit the nugget alone; give it, or make the sill or the range NA too")
  }
  structures[[1]]$nugget <- nugget
  lapply(structures, function(keys) keys[!is.na(keys)]) # krigo fits what is left out
}

structure_of <- function(row, space) {
  name <- as.character(row$model)
  if (!name %in% names(shapes)) {
    refuse("model: krigo lacks \"", name, "\" here; use ", toString(names(shapes)), " or Nug, or leave the model out")
  }
  if (name == "Lin" && isTRUE(row$range > 0)) {
    refuse("model: krigo lacks \"Lin\" with a range, which is valid only along a line; use range 0, or \"Sph\"")
  }
  keys <- switch(name,
    Mat = list(range = row$range, smoothness = row$kappa),
    Ste = list(range = row$range / (2 * sqrt(row$kappa)), smoothness = row$kappa),
    Bes = list(range = row$range, smoothness = 1),
    Pow = list(range = 1, exponent = row$range),
    Lin = list(range = 1),
    list(range = row$range)
  )
  keys$range <- keys$range * space$unit
  c(list(shape = shapes[[name]], psill = row$psill, nugget = 0), keys, anisotropy_of(row, space))
}

anisotropy_of <- function(row, space) {
  if (row$anis1 == 1 && row$anis2 == 1) {
    return(NULL)
  }
  level <- list(angle = row$ang1, ratio = row$anis1)
  if (!space$has_z && row$ang2 == 0 && row$ang3 == 0) {
    return(level)
  }
  signed <- function(degrees) (degrees + 180) %% 360 - 180
  c(level, list(dip = signed(row$ang2), roll = signed(row$ang3), vertical_ratio = row$anis2))
}

space_time_keys <- function(model, space, time) {
  if (is.null(time)) {
    refuse("model: a vgmST needs times, and the data has none; name their column, as in time = \"date\"")
  }
  name <- sub("_.*", "", model$stModel)
  keys <- switch(name,
    separable = list(type = "separable", k1 = model$sill),
    productSum = list(type = "product-sum", k1 = model$k, k2 = 1, k3 = 1),
    metric = list(type = "metric", time_scale = model$stAni * space$unit),
    sumMetric = ,
    simpleSumMetric = list(type = "sum-metric", time_scale = model$stAni * space$unit),
    refuse("model: krigo lacks \"", name, "\"; use separable, productSum, metric, sumMetric or simpleSumMetric")
  )
  for (part in intersect(c("space", "time", "joint"), names(model))) {
    if (any(model[[part]]$anis1 != 1)) {
      warn("model: krigo applies the anisotropy of `", part, "` by direction, which krigeST does not")
    }
    keys[[part]] <- structures_of(model[[part]], if (part == "time") duration else space)
  }
  if (name == "simpleSumMetric") {
    keys$joint[[1]]$nugget <- model$nugget
  }
  keys$time_unit <- time_unit_of(model, time)
  keys
}

time_unit_of <- function(model, time) {
  if (!is_date(time)) {
    return(NULL)
  }
  unit <- attr(model, "temporal unit")
  if (is.null(unit) && inherits(time, "Date")) {
    warn("model: it has no temporal unit, so days are assumed; give vgmST a temporalUnit")
    return("days")
  }
  if (!isTRUE(unit %in% names(time_units))) {
    refuse("model: its temporal unit is not known; give vgmST a temporalUnit out of ", toString(names(time_units)))
  }
  time_units[[unit]]
}
