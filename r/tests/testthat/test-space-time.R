set.seed(2)
scatter <- function(n) sp::SpatialPoints(cbind(x = runif(n, 0, 100), y = runif(n, 0, 100)))
hours <- as.POSIXct("2020-03-01", tz = "UTC") + 3600 * c(0, 2, 3, 6, 7)
series <- spacetime::STFDF(scatter(12), hours, data.frame(v = rnorm(60), w = runif(60)))
maps <- spacetime::STFDF(scatter(5), hours[2:4] + 1234, data.frame(w = runif(15)))

space <- vgm(0.8, "Exp", 40, 0.2)
time <- vgm(0.9, "Sph", 5, 0.1)
joint <- vgm(0.5, "Exp", 60, 0.05)
in_hours <- function(...) gstat::vgmST(..., temporalUnit = "hours")
models <- list(
  in_hours("separable", space = space, time = time, sill = 2),
  in_hours("productSum", space = space, time = time, k = 0.7),
  in_hours("metric", joint = joint, stAni = 12),
  in_hours("sumMetric", space = space, time = time, joint = joint, stAni = 12),
  in_hours("simpleSumMetric", space = space, time = time, joint = joint, nugget = 0.3, stAni = 12)
)
product_sum <- models[[2]]

krige_st <- function(...) gstat::krigeST(..., computeVar = TRUE, progress = FALSE)

for (model in models) {
  test_that(paste("the model", model$stModel, "gives krigeST's values"), {
    ours <- map(v ~ 1, series, maps, modelList = model, computeVar = TRUE)
    expect_s4_class(ours, "STFDF")
    expect_same_values(ours, krige_st(v ~ 1, series, maps, model))
  })
}

test_that("sparse and irregular layouts, and a drift that changes, give krigeST's values", {
  series@data[c(4, 30), ] <- NA
  theirs <- krige_st(v ~ w, as(series, "STSDF"), maps, product_sum)
  for (layout in c("STFDF", "STSDF", "STIDF")) {
    ours <- map(v ~ w, as(series, layout), as(maps, layout), product_sum)
    expect_s4_class(ours, layout)
    expect_same_values(ours, theirs)
  }
})

test_that("nmax and stAni are krigeST's with bufferNmax = 1", {
  expect_same_values(
    map(v ~ 1, series, maps, models[[4]], nmax = 15),
    krige_st(v ~ 1, series, maps, models[[4]], nmax = 15, bufferNmax = 1)
  )
  expect_same_values(
    map(v ~ 1, series, maps, product_sum, nmax = 15, stAni = 20 / 3600),
    krige_st(v ~ 1, series, maps, product_sum, nmax = 15, stAni = 20 / 3600, bufferNmax = 1)
  )
})

test_that("stars cubes and time columns give the same values", {
  theirs <- krige_st(v ~ 1, series, maps, product_sum)
  cube <- map(v ~ 1, stars::st_as_stars(series), stars::st_as_stars(maps), product_sum)
  expect_s3_class(cube, "stars")
  expect_same_values(cube, theirs)

  rows <- as.data.frame(series)
  targets <- as.data.frame(maps)[15:1, ]
  attr(targets$time, "tzone") <- "Asia/Tokyo"
  frame <- map(v ~ 1, rows, targets, product_sum, time = "time")
  expect_named(frame, c("x", "y", "time", "var1.pred", "var1.var"))
  expect_same_values(frame[15:1, ], theirs)

  in_numbers <- function(frame) transform(frame, time = as.numeric(time) / 3600 - 439728)
  expect_same_values(map(v ~ 1, in_numbers(rows), in_numbers(as.data.frame(maps)), product_sum, time = "time"), theirs)
})

test_that("a raster over days gives krigeST's values", {
  days <- as.Date("2020-03-01") + 0:4
  daily <- spacetime::STFDF(series@sp, days, series@data)
  pixels <- sp::SpatialPixels(sp::SpatialPoints(expand.grid(x = c(20, 50, 80), y = c(70, 40))))
  raster <- spacetime::STFDF(pixels, days[2:3], data.frame(w = rep(NA_real_, 12)))
  model <- gstat::vgmST("productSum", space = space, time = time, k = 0.7)
  expect_warning(ours <- map(v ~ 1, daily, stars::st_as_stars(raster), model), "days are assumed")
  model <- gstat::vgmST("productSum", space = space, time = time, k = 0.7, temporalUnit = "days")
  expect_same_values(ours, krige_st(v ~ 1, daily, raster, model))
})

test_that("a station is left out at all its times", {
  first <- seq(1, 60, by = 12)
  theirs <- krige_st(v ~ 1, series[-1, ], series[1, , drop = FALSE], product_sum)
  expect_warning(ours <- validate(v ~ 1, series, product_sum, leave = "station"), "no better than the mean") # of noise
  expect_same_values(ours@data[first, ], theirs)
})

test_that("times that do not fit the model or the targets are refused", {
  expect_refusal(map(v ~ 1, series, maps, gstat::vgmST("metric", joint = joint, stAni = 12)), "temporalUnit")
  expect_refusal(map(v ~ 1, series, maps, space), "give a vgmST")
  expect_refusal(map(zinc ~ 1, meuse, cells, product_sum), "needs times")
  expect_refusal(map(v ~ 1, series, cells, product_sum), "no times, and data has dates")
  old <- in_hours("productSumOld", space = space, time = time, sill = 1.5, nugget = 0)
  expect_refusal(map(v ~ 1, series, maps, old), "lacks \"productSumOld\"")
})
