# Coordinate systems, as places hold them: NULL, or a list of `text` and `in_degrees`.

sf_crs <- function(x) {
  crs <- sf::st_crs(x)
  if (is.na(crs)) {
    return(NULL)
  }
  is_code <- isTRUE(grepl("^EPSG:[0-9]+$", crs$input))
  list(text = if (is_code) crs$input else crs$wkt, in_degrees = isTRUE(sf::st_is_longlat(crs)))
}

sp_crs <- function(x) {
  text <- comment(x@proj4string) %||% x@proj4string@projargs
  if (is.na(text)) {
    return(NULL)
  }
  if (grepl("epsg:", text, ignore.case = TRUE)) {
    return(named_crs(text)) # sp alone cannot tell what a code stands for
  }
  list(text = text, in_degrees = isFALSE(sp::is.projected(x)))
}

named_crs <- function(crs) {
  need_package("sf", "a coordinate system that is given by a code or by `crs`")
  if (is.character(crs)) {
    crs <- sub("^ *\\+init=epsg:([0-9]+).*", "EPSG:\\1", crs, ignore.case = TRUE) # a form that PROJ has retired
  }
  known <- tryCatch(suppressWarnings(sf_crs(crs)), error = function(unknown) NULL)
  known %||% refuse("crs: ", toString(crs), " is unknown; give a code such as \"EPSG:4326\", WKT or a PROJ string")
}

# The one system of `systems`, a list by argument. What has none is taken to share that of the others.
common_crs <- function(systems) {
  systems <- Filter(Negate(is.null), systems)
  if (length(systems) == 0) {
    return(NULL)
  }
  for (argument in names(systems)[-1]) {
    if (!is_same_crs(systems[[1]]$text, systems[[argument]]$text)) {
      refuse(argument, ": its coordinate system is not that of ", names(systems)[1], "; see sf::st_transform")
    }
  }
  systems[[1]]
}

is_same_crs <- function(one, other) {
  if (one == other) {
    return(TRUE)
  }
  need_package("sf", "comparing two coordinate systems")
  sf::st_crs(one) == sf::st_crs(other)
}
