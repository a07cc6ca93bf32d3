# The tests run gstat beside krigo. They use the Go engine, which needs no driver and always has double precision.

go <- list(device = "go")

map <- function(...) krigo(..., compute = go, debug.level = 0)
validate <- function(...) krigo_cv(..., compute = go, debug.level = 0)
vgm <- gstat::vgm

example_data <- function(name) {
  store <- new.env()
  utils::data(list = name, package = "sp", envir = store)
  store[[name]]
}

as_points <- function(frame, locations = ~ x + y) sp::`coordinates<-`(frame, value = locations)

meuse <- example_data("meuse")
whole_grid <- example_data("meuse.grid")
cells <- whole_grid[seq(1, nrow(whole_grid), by = 25), ]
meuse_sp <- as_points(meuse)
cells_sp <- as_points(cells)
spherical <- vgm(0.59, "Sph", 874, 0.04)

# Both must lack the same values, and agree in the others to `tolerance` of the largest.
expect_same_values <- function(ours, theirs, columns = c("var1.pred", "var1.var"), tolerance = 1e-7) {
  for (column in columns) {
    actual <- as.vector(ours[[column]])
    expected <- as.vector(theirs[[column]])
    testthat::expect_gt(sum(!is.na(expected)), 0)
    testthat::expect_true(identical(is.na(actual), is.na(expected)), label = paste("the same gaps in", column))
    error <- max(abs(actual - expected), na.rm = TRUE) / max(abs(expected), na.rm = TRUE)
    testthat::expect_lt(error, tolerance, label = paste("the error of", column))
  }
}

expect_like_krige <- function(...) {
  ours <- map(...)
  theirs <- gstat::krige(..., debug.level = 0)
  expect_same_values(ours, theirs)
  testthat::expect_identical(class(ours), class(theirs))
  testthat::expect_identical(names(ours), names(theirs))
  invisible(ours)
}

expect_like_krige_cv <- function(...) {
  set.seed(3)
  ours <- validate(...)
  set.seed(3)
  theirs <- gstat::krige.cv(..., verbose = FALSE)
  testthat::expect_identical(class(ours), class(theirs))
  testthat::expect_identical(names(ours), names(theirs))
  expect_same_values(ours, theirs, c("var1.pred", "var1.var", "observed", "residual", "zscore", "fold"))
  invisible(ours)
}

expect_refusal <- function(call, words) testthat::expect_error(call, words, class = "krigo_input_error")
