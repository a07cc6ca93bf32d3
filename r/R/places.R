# Each spatial class becomes "places", a list of:
#   frame        the variables that a formula may use, with a row for each place
#   coordinates  a matrix of two or three columns
#   time         the time of each row, or NULL
#   crs          NULL, or a list of `text` and `in_degrees`
#   masked       TRUE for the cells of a grid that are not to be predicted
#   rebuild      a function that puts a data frame of results into the object's own class
#
# `axes` names columns: `locations` those of a data frame's coordinates, and `z` and `time` those of any class.
# `argument` names the object in an error.

read_places <- function(x, argument, axes) {
  places <- as_places(x, argument, axes)
  if (nrow(places$coordinates) == 0) {
    refuse(argument, ": it is empty; give at least one row")
  }
  if (!is.null(axes$z)) {
    places$coordinates <- cbind(places$coordinates[, 1:2, drop = FALSE], numbers_of(places$frame, axes$z, argument))
  }
  if (!is.null(axes$time)) {
    places$time <- column_of(places$frame, axes$time, argument)
  }
  if (!is.null(places$time) && !is_date(places$time) && !(is.numeric(places$time) && !is.object(places$time))) {
    refuse(argument, ": its times are of class ", class(places$time)[1], "; make them Date, POSIXct or numbers")
  }
  places
}

new_places <- function(frame, coordinates, rebuild, crs = NULL, time = NULL, masked = FALSE) {
  list(frame = frame, coordinates = unname(coordinates), time = time, crs = crs, masked = masked, rebuild = rebuild)
}

column_of <- function(frame, name, argument) {
  if (!name %in% names(frame)) {
    refuse(argument, ": it has no column ", name, "; its columns are ", toString(names(frame), width = 200))
  }
  frame[[name]]
}

numbers_of <- function(frame, name, argument) {
  values <- column_of(frame, name, argument)
  if (!is.numeric(values)) {
    refuse(argument, ": the coordinate ", name, " is of class ", class(values)[1], "; make it numeric")
  }
  as.numeric(values)
}

as_places <- function(x, argument, axes) UseMethod("as_places")

as_places.default <- function(x, argument, axes) {
  refuse(argument, ": a ", class(x)[1], " does not fit here; give a data frame, or sf, sp, stars or spacetime")
}

as_places.data.frame <- function(x, argument, axes) {
  locations <- axes$locations %||% c("x", "y")
  if (!all(locations %in% names(x))) {
    refuse(
      argument, ": it has no column ", setdiff(locations, names(x))[1],
      "; name the columns of the coordinates, as in locations = ~ east + north"
    )
  }
  coordinates <- do.call(cbind, lapply(locations, numbers_of, frame = x, argument = argument))
  new_places(x, coordinates, function(results) {
    x <- x[unique(c(locations, axes$z, axes$time))]
    x[names(results)] <- results
    x
  })
}

as_places.sf <- function(x, argument, axes) {
  need_package("sf", "an sf object")
  own_time <- attr(x, "time_column") # of the class sftime
  rebuild <- function(results) {
    for (name in names(results)) {
      x[[name]] <- results[[name]]
    }
    x[unique(c(names(results), axes$z, axes$time, own_time))]
  }
  time <- if (!is.null(own_time)) x[[own_time]]
  new_places(as.data.frame(x), sf_points(sf::st_geometry(x), argument), rebuild, sf_crs(x), time)
}

as_places.sfc <- function(x, argument, axes) {
  need_package("sf", "an sfc object")
  as_places(sf::st_sf(geometry = x), argument, axes)
}

sf_points <- function(geometry, argument) {
  if (length(geometry) == 0) {
    return(matrix(0, 0, 2))
  }
  if (!inherits(geometry, "sfc_POINT")) {
    refuse_areas(argument, class(geometry)[1])
  }
  coordinates <- sf::st_coordinates(geometry)
  coordinates[, colnames(coordinates) != "M", drop = FALSE]
}

refuse_areas <- function(argument, class) {
  refuse(argument, ": krigo takes points and grids, not ", class, "; give centroids, with `block` for their means")
}

as_places.Spatial <- function(x, argument, axes) {
  need_package("sp", "an sp object")
  if (!inherits(x, c("SpatialPoints", "SpatialGrid"))) {
    refuse_areas(argument, class(x)[1])
  }
  coordinates <- sp::coordinates(x)
  rownames(coordinates) <- NULL
  variables <- sp_variables(x)
  masked <- if (inherits(x, "SpatialGrid")) empty_cells(variables) else FALSE
  frame <- list2DF(c(variables, as.data.frame(coordinates)))
  new_places(frame, coordinates, function(results) sp_rebuild(x, results), sp_crs(x), masked = masked)
}

sp_variables <- function(x) as.list(attr(x, "data", exact = TRUE))

sp_rebuild <- function(x, results) sp::addAttrToGeom(sp::geometry(x), results, match.ID = FALSE)

# As in gstat, a grid's cells without any value are outside the region, unless all are.
empty_cells <- function(variables) {
  empty <- Reduce(`&`, lapply(variables, function(values) as.vector(is.na(values))), TRUE)
  if (all(empty)) FALSE else empty
}

as_places.ST <- function(x, argument, axes) {
  need_package("spacetime", "a spacetime object")
  space <- as_places(x@sp, argument, axes)
  times <- stats::time(x@time)
  if (inherits(x, "STF")) {
    index <- arrayInd(seq_len(length(x@sp) * length(times)), c(length(x@sp), length(times)))
  } else if (inherits(x, "STS")) {
    index <- x@index
  } else {
    index <- cbind(seq_along(times), seq_along(times))
  }
  time <- times[index[, 2]]
  frame <- list2DF(c(sp_variables(x), lapply(space$frame, `[`, index[, 1]), list(time = time)))
  coordinates <- space$coordinates[index[, 1], , drop = FALSE]
  new_places(frame, coordinates, function(results) sp_rebuild(x, results), space$crs, time)
}

as_places.stars <- function(x, argument, axes) {
  need_package("stars", "a stars object")
  if (inherits(x, "stars_proxy")) {
    x <- stars::st_as_stars(x)
  }
  dimensions <- stars::st_dimensions(x)
  shape <- dim(dimensions)
  frame <- list2DF(c(as.list(sf::st_coordinates(x)), lapply(unclass(x), without_dimensions)))
  space <- Find(function(name) inherits(dimensions[[name]]$values, "sfc"), names(shape))
  if (is.null(space)) {
    space <- attr(dimensions, "raster")$dimensions
    if (anyNA(space)) {
      refuse(argument, ": it has neither x and y nor a dimension of points; see stars::st_set_dimensions")
    }
    coordinates <- as.matrix(frame[space])
  } else {
    point_of_cell <- slice.index(array(0, shape), match(space, names(shape)))
    coordinates <- sf_points(dimensions[[space]]$values, argument)[as.vector(point_of_cell), , drop = FALSE]
  }
  time <- axes$time %||% Find(function(name) is_date(frame[[name]]), names(shape))
  unknown <- setdiff(names(shape)[shape > 1], c(space, time, axes$z))
  if (length(unknown) > 0) {
    refuse(argument, ": its dimension ", unknown[1], " has no role; name it as `time` or `z`, or take one slice")
  }
  rebuild <- function(results) stars::st_as_stars(lapply(results, `dim<-`, shape), dimensions = dimensions)
  if (!is.null(time)) {
    return(new_places(frame, coordinates, rebuild, sf_crs(x), frame[[time]]))
  }
  new_places(frame, coordinates, rebuild, sf_crs(x), masked = empty_cells(unclass(x)))
}

without_dimensions <- function(values) `dim<-`(values, NULL)
