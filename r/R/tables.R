# The tables of a request: the data, and the targets.

# Returns the data's `places` and `trend`, its `table`, and the `roles` x, y, z, time, drift and value: the names of
# the table's columns that have them.
read_data <- function(arguments) {
  places <- read_places(arguments$data, "data", arguments$axes)
  trend <- read_formula(arguments$formula, places$frame)
  position <- position_columns(places)
  mentioned <- as.list(places$frame)[intersect(names(places$frame), words_in(arguments$keys))]
  table <- c(mentioned, position, trend$drift, stats::setNames(list(trend$value), trend$name))
  role <- c(rep(NA, length(mentioned)), names(position), rep("drift", length(trend$drift)), "value")
  names(table) <- make.unique(names(table))
  refuse_infinite(table, "data")
  list(places = places, trend = trend, table = table, roles = split(names(table), role))
}

position_columns <- function(places) {
  columns <- lapply(seq_len(ncol(places$coordinates)), function(axis) as.numeric(places$coordinates[, axis]))
  names(columns) <- c("x", "y", "z")[seq_along(columns)]
  columns$time <- places$time
  columns
}

# Job keys name columns by their values, as in error = "sd", or by inner names, as in where = list(soil = 1).
words_in <- function(keys) {
  words <- lapply(keys, function(value) {
    if (is.list(value)) c(names(value), words_in(value)) else c(names(value), if (is.character(value)) value)
  })
  unlist(words)
}

refuse_infinite <- function(table, argument) {
  for (name in names(table)) {
    rows <- if (is.numeric(table[[name]])) which(is.infinite(table[[name]]))
    if (length(rows) > 0) {
      refuse(argument, ": row ", rows[1], ": ", name, " is infinite; remove such rows, or change the formula")
    }
  }
}

take_rows <- function(table, rows) lapply(table, `[`, rows)

# The targets' columns, under the names that the data's have.
target_table <- function(places, data) {
  check_alike(places, data$places)
  table <- c(position_columns(places), drift_at(data$trend, places$frame))
  names(table) <- unlist(data$roles[c("x", "y", "z", "time", "drift")], use.names = FALSE)
  refuse_infinite(take_rows(table, replace(seq_along(table[[1]]), places$masked, NA)), "newdata")
  table
}

check_alike <- function(targets, data) {
  if (ncol(targets$coordinates) != ncol(data$coordinates)) {
    refuse(
      "newdata: it has ", ncol(targets$coordinates), " coordinates, and data has ", ncol(data$coordinates),
      "; give both a third, or neither (see sf::st_zm)"
    )
  }
  kind <- function(time) if (is.null(time)) "no times" else if (is_date(time)) "dates" else "numbers as times"
  if (kind(targets$time) != kind(data$time)) {
    refuse("newdata: it has ", kind(targets$time), ", and data has ", kind(data$time), "; give both the same kind")
  }
}

# If the targets are the same places at several rising times, returns those `places` and `times`: krigo then shares
# work among the maps. Otherwise it returns NULL.
as_map_series <- function(table, time_column) {
  if (is.na(time_column)) {
    return(NULL)
  }
  time <- table[[time_column]]
  times <- unique(time)
  count <- length(time) / length(times)
  if (length(times) < 2 || count %% 1 != 0 || is.unsorted(times) || any(time != rep(times, each = count))) {
    return(NULL)
  }
  others <- table[names(table) != time_column]
  repeats <- vapply(others, function(column) all(column == column[seq_len(count)]), TRUE)
  if (all(repeats)) list(places = take_rows(others, seq_len(count)), times = times)
}
