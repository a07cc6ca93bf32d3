krigo <- function(formula, data = NULL, newdata = NULL, model = NULL, ..., locations = NULL, beta = NULL,
                  nmax = NULL, nmin = 0, maxdist = Inf, block = NULL, nsim = 0) {
  renamed <- with_locations_named(sys.call())
  if (!is.null(renamed)) {
    return(eval.parent(renamed))
  }
  named <- list(
    formula = formula, data = data, newdata = newdata, model = model, locations = locations, beta = beta,
    nmax = nmax, nmin = nmin, maxdist = maxdist, block = block, nsim = nsim
  )
  arguments <- sort_arguments(named, list(...))
  without_repeats(predict_map(arguments), arguments$quiet)
}

predict_map <- function(arguments) {
  data <- read_data(arguments)
  targets <- read_places(arguments$newdata, "newdata", arguments$axes)
  given_crs <- if (!is.null(arguments$crs)) named_crs(arguments$crs)
  crs <- common_crs(list(data = data$places$crs, newdata = targets$crs, crs = given_crs))
  job <- build_job(arguments, data, crs) |>
    set_key("target.block", block_size(arguments$block), "block") |>
    set_simulation(one_number(arguments, "nsim", none = 0)) |>
    ask_for_variance(arguments)

  table <- target_table(targets, data)
  result <- predict_rows(job, data$table, table, usable_targets(table, targets$masked), arguments$show_progress)
  columns <- gstat_columns(result$fields, has_nsim = isTRUE(arguments$nsim > 0))
  map <- targets$rebuild(columns)
  if (inherits(map, "stars") && length(columns) > 1 && all(startsWith(names(columns), "sim"))) {
    map <- stack_realisations(map)
  }
  with_details(map, result)
}

# In a stars object gstat lays realisations along a dimension.
stack_realisations <- function(map) {
  dimensions <- stars::st_dimensions(stars::st_redimension(map, along = list(sample = names(map))))
  stars::st_as_stars(list(var1 = array(unlist(map, use.names = FALSE), dim(dimensions))), dimensions = dimensions)
}

block_size <- function(block) {
  if (!is.null(dim(block))) {
    refuse("block: krigo takes a size, as in c(40, 40), but no table of offsets")
  }
  if (length(block) > 0 && !isTRUE(all(block == 0))) unname(block)
}

set_simulation <- function(job, nsim) {
  if (is.null(nsim)) {
    return(job)
  }
  job |>
    set_key("method", "simulation", "nsim") |>
    set_key("simulation.realisations", nsim, "nsim") |>
    set_default("simulation.seed", sample.int(.Machine$integer.max, 1), "nsim") # so that set.seed fixes the fields
}

ask_for_variance <- function(job, arguments) {
  has_variance <- is_kriging(job) && !isTRUE(get_key(job, "categorical"))
  if (has_variance && !isFALSE(arguments$computeVar)) set_default(job, "output.variance", TRUE, "computeVar") else job
}

usable_targets <- function(table, masked) {
  is_complete <- stats::complete.cases(list2DF(table))
  if (!any(is_complete & !masked)) {
    refuse("newdata: each row lacks a coordinate, a time or a variable of the formula; fill them in")
  }
  incomplete <- sum(!is_complete & !masked)
  if (incomplete > 0) {
    notify("newdata: ", incomplete, " of its rows lack a coordinate, a time or a variable of the formula, and get NA.")
  }
  which(is_complete & !masked)
}

# Returns the program's result, with `fields`: a value for each row of `targets`, which is NA outside `rows`.
predict_rows <- function(job, data, targets, rows, show_progress) {
  points <- take_rows(targets, rows)
  series <- as_map_series(points, intersect(get_key(job, "time"), names(points))[1])
  job <- job |>
    set_key("target.points", "newdata", "newdata") |>
    set_key("target.times", series$times, "newdata")
  result <- call_program("run", job, list(data = data, newdata = series$places %||% points), show_progress)
  fields <- result$tables$fields
  if (length(fields[[1]]) != length(rows)) {
    refuse("target: it makes ", length(fields[[1]]), " targets of ", length(rows), " rows; put them all into newdata")
  }
  result$fields <- take_rows(fields, match(seq_along(targets[[1]]), rows))
  result
}

gstat_columns <- function(fields, has_nsim) {
  if (has_nsim && "sim1" %in% names(fields)) {
    fields[c("pred", "var")] <- NULL # gstat returns no mean or variance of the realisations
  }
  is_realisation <- grepl("^sim[0-9]+$", names(fields))
  names(fields)[!is_realisation] <- paste0("var1.", names(fields)[!is_realisation])
  list2DF(fields)
}

with_details <- function(object, result) {
  model <- if (length(result[["variograms"]]) > 0) result$variograms[[1]]$model
  attr(object, "krigo") <- list(model = model, summary = result[["summary"]], scores = result[["scores"]][[1]])
  object
}
