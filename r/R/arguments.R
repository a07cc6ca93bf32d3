# Sorts the arguments of krigo and krigo_cv.

# gstat's arguments that arrive in `...`. All others there are job keys, which only the program knows.
gstat_extras <- c("modelList", "computeVar", "stAni", "bufferNmax", "debug.level", "progress", "verbose")

# gstat's arguments that krigo lacks, each with what to do instead.
gstat_cures <- c(
  omax = "give nmax, and neighbours = list(sectors = 4)",
  force = "leave out maxdist, or accept NA where there are fewer than nmin",
  weights = "name a column of standard deviations, as in error = \"sd\"",
  degree = "put the coordinates into the formula",
  idp = "give method = \"idw\" and idw = list(power = ...)",
  indicators = "simulate the values, with output = list(exceeds = ...)",
  fullCovariance = "estimate it from realisations, with nsim",
  na.action = "remove it, since targets with NA always get NA"
)

# gstat's form f(formula, ~ x + y, data, ...) has one more argument by position. Returns the call with that one
# named, or NULL for any other form.
with_locations_named <- function(call) {
  names <- names(call) %||% character(length(call))
  if (length(call) < 3 || nzchar(names[3]) || !is.call(call[[3]]) || !identical(call[[3]][[1]], quote(`~`))) {
    return(NULL)
  }
  names[3] <- "locations"
  stats::setNames(call, names)
}

# `named` has the function's own arguments. Returns them with gstat's extras, `axes`, and the job `keys`.
sort_arguments <- function(named, dots) {
  check_names(names(dots) %||% character(length(dots)))
  arguments <- c(named, dots[names(dots) %in% c(gstat_extras, "crs")])
  arguments <- take_synonym(arguments, "modelList", "model")
  if (!inherits(named$locations, "formula")) {
    arguments <- take_synonym(arguments, "locations", "data")
  }
  arguments$axes <- read_axes(arguments$locations, dots)
  arguments$keys <- dots[!names(dots) %in% c(gstat_extras, "crs", "z", "time")]
  arguments$quiet <- isTRUE(dots[["debug.level"]] == 0)
  arguments$show_progress <- isTRUE(dots[["progress"]] %||% dots[["verbose"]] %||% (interactive() && !arguments$quiet))
  # An environment, since `$` on a list would take `modelList` for a missing `model`.
  list2env(arguments, parent = emptyenv())
}

check_names <- function(names) {
  if (!all(nzchar(names)) || anyDuplicated(names)) {
    refuse("the arguments after `model` each need a name of their own, as in nmax = 32")
  }
  lacking <- intersect(names, names(gstat_cures))
  if (length(lacking) > 0) {
    refuse(lacking[1], ": krigo lacks this argument of gstat's; ", gstat_cures[[lacking[1]]])
  }
}

take_synonym <- function(arguments, synonym, name) {
  if (is.null(arguments[[synonym]])) {
    return(arguments)
  }
  if (!is.null(arguments[[name]])) {
    refuse(synonym, ": it stands for `", name, "`, which is given too; remove one, or name the arguments after it")
  }
  arguments[[name]] <- arguments[[synonym]]
  arguments[[synonym]] <- NULL
  arguments
}

read_axes <- function(locations, dots) {
  axes <- list(z = column_name(dots, "z"), time = column_name(dots, "time"))
  if (!is.null(locations)) {
    axes$locations <- all.vars(locations)
    if (!length(axes$locations) %in% 2:3 || !all(all.names(locations) %in% c("~", "+", axes$locations))) {
      refuse("locations: name two or three columns, as in ~ x + y")
    }
  }
  axes
}

column_name <- function(dots, argument) {
  name <- dots[[argument]]
  if (!is.null(name) && !(is.character(name) && length(name) == 1)) {
    refuse(argument, ": give the name of one column, in quotes")
  }
  name
}

# Returns NULL for NULL, and for the value by which gstat says "none".
one_number <- function(arguments, name, none = NULL) {
  value <- arguments[[name]]
  if (!is.null(value) && !(is.numeric(value) && length(value) == 1 && isTRUE(value >= 0))) {
    refuse(name, ": give one number that is not negative")
  }
  if (!isTRUE(value == none)) value
}
