krigo_cv <- function(formula, data = NULL, model = NULL, ..., locations = NULL, beta = NULL, nmax = NULL, nmin = 0,
                     maxdist = Inf, nfold = NULL, leave = "observation") {
  renamed <- with_locations_named(sys.call())
  if (!is.null(renamed)) {
    return(eval.parent(renamed))
  }
  named <- list(
    formula = formula, data = data, model = model, locations = locations, beta = beta,
    nmax = nmax, nmin = nmin, maxdist = maxdist, nfold = nfold, leave = leave
  )
  arguments <- sort_arguments(named, list(...))
  without_repeats(cross_validate(arguments), arguments$quiet)
}

cross_validate <- function(arguments) {
  data <- read_data(arguments)
  given_crs <- if (!is.null(arguments$crs)) named_crs(arguments$crs)
  job <- build_job(arguments, data, common_crs(list(data = data$places$crs, crs = given_crs)))
  if (!is.character(arguments$leave) || length(arguments$leave) != 1) {
    refuse("leave: give one word, such as \"station\"")
  }
  observed <- data$trend$value
  fold <- deal_folds(arguments$nfold, length(observed))
  if (is.null(fold)) {
    result <- leave_each_out(job, data, arguments)
    fold <- if (arguments$leave == "observation") seq_along(observed) else NA_integer_
  } else {
    result <- leave_folds_out(job, data, fold, arguments)
  }

  columns <- data.frame(var1.pred = result$fields[["pred"]], var1.var = result$fields[["var"]] %||% NA_real_)
  columns$observed <- observed
  columns$residual <- if (isTRUE(get_key(job, "categorical"))) NA_real_ else as.numeric(observed) - columns$var1.pred
  columns$zscore <- columns$residual / sqrt(columns$var1.var)
  columns$fold <- fold
  with_details(data$places$rebuild(columns), result)
}

# Returns the fold of each row, or NULL if each is its own. A count is dealt as gstat deals it, so that the same seed
# gives the same folds.
deal_folds <- function(nfold, rows) {
  if (is.null(nfold)) {
    return(NULL)
  }
  if (length(nfold) == rows && !anyNA(nfold) && length(unique(nfold)) > 1) {
    return(nfold)
  }
  if (!is.numeric(nfold) || !isTRUE(nfold >= 2 & nfold %% 1 == 0)) {
    refuse("nfold: give a whole number of at least 2, or the fold of each of the ", rows, " rows")
  }
  if (nfold < rows) sample(nfold, rows, replace = TRUE)
}

leave_each_out <- function(job, data, arguments) {
  result <- call_program("cv", job, list(data = data$table), arguments$show_progress, leave = arguments$leave)
  residual_of_row <- match(seq_along(data$trend$value), result$tables$rows[["row"]] + 1)
  layer <- result$scores[[1]]$layer
  column <- function(quantity) result$tables$residuals[[paste0(layer, "_", quantity)]][residual_of_row]
  result$fields <- list(pred = column("pred"), var = column("var"))
  result
}

# The program deals only folds of its own, so each of the caller's is a run.
leave_folds_out <- function(job, data, fold, arguments) {
  if (arguments$leave != "observation") {
    refuse("nfold: it cannot be joined with `leave`; give the rows of a station or an area the same fold instead")
  }
  notify("Each fold is a run of its own, which counts the fold's values as missing.")
  job <- ask_for_variance(job, arguments)
  targets <- target_table(data$places, data)
  tested <- which(stats::complete.cases(list2DF(targets), data$trend$value))
  groups <- split(tested, fold[tested], drop = TRUE)
  parts <- lapply(groups, function(rows) {
    others <- data$table
    others[[data$roles$value]][rows] <- NA # the rows stay, for their secondary values and their numbers in messages
    result <- predict_rows(job, others, targets, rows, arguments$show_progress)
    list2DF(take_rows(result$fields[names(result$fields) %in% c("pred", "var")], rows))
  })
  list(fields = take_rows(do.call(rbind, parts), match(seq_along(fold), unlist(groups))))
}
