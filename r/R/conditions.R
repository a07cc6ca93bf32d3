# Everything that the package or the program says is a condition whose class starts with "krigo_".

# `refuse` is for what the caller can cure, and `fail` for the rest.
refuse <- function(...) {
  stop(errorCondition(paste0(...), class = c("krigo_input_error", "krigo_error")))
}

fail <- function(...) {
  stop(errorCondition(paste0(...), class = "krigo_error"))
}

warn <- function(...) {
  warning(warningCondition(paste0(...), class = "krigo_warning"))
}

notify <- function(...) {
  notice <- simpleMessage(paste0(..., "\n"))
  class(notice) <- c("krigo_notice", class(notice))
  message(notice)
}

# Evaluates `work`, and lets each notice and warning through once. With `quiet`, no notice passes.
without_repeats <- function(work, quiet) {
  said <- character()
  is_repeat <- function(condition) {
    said <<- c(said, conditionMessage(condition))
    sum(said == conditionMessage(condition)) > 1
  }
  withCallingHandlers(
    work,
    krigo_notice = function(notice) if (quiet || is_repeat(notice)) invokeRestart("muffleMessage"),
    krigo_warning = function(warning) if (is_repeat(warning)) invokeRestart("muffleWarning")
  )
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    fail(purpose, " needs the package ", package, "; install it")
  }
}

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value
