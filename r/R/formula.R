# A formula gives the value and the drift, with a column for each of the model matrix but its intercept.

read_formula <- function(formula, frame) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    refuse("formula: give the value and its trend, as in zinc ~ 1 or log(zinc) ~ sqrt(dist)")
  }
  variables <- evaluate_terms(formula, frame, "data")
  terms <- attr(variables, "terms")
  if (attr(terms, "intercept") == 0 || !is.null(attr(terms, "offset"))) {
    refuse("formula: krigo's trend always has an intercept and no offset; remove `- 1`, `+ 0` or offset()")
  }
  value <- variables[[1]]
  if (NCOL(value) != 1) {
    refuse("formula: its left side has ", NCOL(value), " columns; map one at a time")
  }
  list(
    name = names(variables)[1], value = without_dimensions(value), drift = drift_columns(terms, variables),
    terms = stats::delete.response(terms), levels = stats::.getXlevels(terms, variables)
  )
}

# The same drift at the targets. Factors keep the data's levels, and poly() and scale() the data's constants.
drift_at <- function(trend, frame) {
  if (length(trend$drift) == 0) {
    return(list())
  }
  variables <- evaluate_terms(trend$terms, frame, "newdata", xlev = trend$levels)
  drift <- drift_columns(trend$terms, variables)
  if (!identical(names(drift), names(trend$drift))) {
    refuse("newdata: its trend has the columns ", toString(names(drift)), "; give its variables the classes of data's")
  }
  drift
}

evaluate_terms <- function(terms, frame, argument, ...) {
  variables <- tryCatch(
    stats::model.frame(terms, frame, na.action = stats::na.pass, drop.unused.levels = TRUE, ...),
    error = function(wrong) {
      columns <- toString(names(frame), width = 200)
      refuse(argument, ": the formula fails: ", conditionMessage(wrong), "; the columns are ", columns)
    }
  )
  if (nrow(variables) != nrow(frame)) {
    refuse(argument, ": it has ", nrow(frame), " rows, and the formula ", nrow(variables), "; use its own columns")
  }
  variables
}

drift_columns <- function(terms, variables) {
  if (length(attr(terms, "term.labels")) == 0) {
    return(list())
  }
  design <- stats::model.matrix(terms, variables)
  rownames(design) <- NULL
  as.list(as.data.frame(design))[-1]
}
