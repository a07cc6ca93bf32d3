# The messages of `krigo serve`, as docs/protocol.md describes them.

protocol <- "KRG1"

# `tables` is a named list of tables, and a table is a named list of columns.
encode_message <- function(head, tables) {
  tables <- lapply(tables, function(table) Map(encode_column, names(table), table))
  head$tables <- unname(Map(describe_table, names(tables), tables))
  text <- jsonlite::toJSON(head, auto_unbox = TRUE, digits = I(17), null = "null")
  text <- charToRaw(enc2utf8(text))
  columns <- unlist(tables, recursive = FALSE, use.names = FALSE)
  values <- lapply(columns, function(column) writeBin(column$values, raw(), endian = "little"))
  c(charToRaw(protocol), writeBin(length(text), raw(), endian = "little"), text, unlist(values))
}

describe_table <- function(name, columns) {
  list(name = name, rows = length(columns[[1]]$values), columns = unname(lapply(columns, `[[`, "head")))
}

encode_column <- function(name, values) {
  if (is_date(values)) {
    return(list(head = list(name = name, type = "date"), values = round(1000 * as.numeric(as.POSIXct(values)))))
  }
  if (is.character(values) || is.factor(values)) {
    values <- factor(values)
    return(list(head = list(name = name, type = "text", texts = I(levels(values))), values = as.numeric(values) - 1))
  }
  list(head = list(name = name, type = "number"), values = as.numeric(values))
}

is_date <- function(values) inherits(values, c("Date", "POSIXt"))

# Gives the value of a job key the types of JSON. `key` names it in an error.
as_json_value <- function(value, key) {
  if (is.null(value)) {
    return(NULL)
  }
  if (is.matrix(value)) {
    value <- lapply(seq_len(nrow(value)), function(row) as.list(unname(value[row, ])))
  }
  if (is_date(value)) {
    value <- iso_time(value)
  }
  if (!is.atomic(value) && !is.list(value)) {
    refuse(key, ": a ", class(value)[1], " does not fit here; give numbers, text, dates or a list")
  }
  if (is.list(value) || length(value) != 1) {
    value <- as.list(value)
    inner_keys <- if (is.null(names(value))) key else paste0(key, "$", names(value))
    return(Map(as_json_value, value, rep_len(inner_keys, length(value))))
  }
  as_json_scalar(value, key)
}

as_json_scalar <- function(value, key) {
  if (is.na(value)) {
    refuse(key, ": it is NA; give a value, or leave it out")
  }
  if (is.infinite(value)) list(`$number` = as.character(value)) else as.vector(value)
}

iso_time <- function(times) {
  if (inherits(times, "Date")) {
    return(format(times))
  }
  half_millisecond <- 0.0005 # since format cuts digits off
  format(as.POSIXct(times) + half_millisecond, "%Y-%m-%dT%H:%M:%OS3", tz = "UTC")
}

# `take(count)` returns the next bytes of the stream.
read_message <- function(take) {
  if (!identical(take(4), charToRaw(protocol))) {
    fail("the program does not speak ", protocol, "; use the package and the program of one release")
  }
  size <- readBin(take(4), "integer", endian = "little")
  text <- rawToChar(take(size))
  Encoding(text) <- "UTF-8"
  reply <- jsonlite::parse_json(text)
  tables <- lapply(reply[["tables"]], read_table, take)
  names(tables) <- vapply(reply[["tables"]], `[[`, "", "name")
  reply$tables <- tables
  reply
}

read_table <- function(table, take) {
  columns <- lapply(table$columns, function(column) {
    values <- readBin(take(8 * table$rows), "double", table$rows, endian = "little")
    values[is.nan(values)] <- NA
    texts <- as.character(column[["texts"]])
    if (column$type == "text") factor(texts[values + 1], texts) else values
  })
  names(columns) <- vapply(table$columns, short_name, "")
  columns
}

# A run has one layer, so its field "zinc_pred" goes by "pred".
short_name <- function(column) {
  if (is.null(column[["layer"]])) column$name else substring(column$name, nchar(column$layer) + 2)
}
