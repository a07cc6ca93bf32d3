test_that("formulas are evaluated as in gstat", {
  expect_like_krige(log(zinc) ~ sqrt(dist), meuse_sp, cells_sp, spherical)
  expect_like_krige(log(zinc) ~ x + y, meuse_sp, cells_sp, spherical)
  expect_like_krige(log(zinc) ~ ffreq * dist, meuse_sp, cells_sp, spherical)
  expect_like_krige(I(zinc > 500) ~ 1, meuse_sp, cells_sp, spherical) |>
    expect_warning("other side of 0")
})

test_that("poly() keeps the data's constants at the targets", {
  theirs <- gstat::krige(log(zinc) ~ dist + I(dist^2), meuse_sp, cells_sp, spherical, debug.level = 0)
  expect_same_values(map(log(zinc) ~ poly(dist, 2), meuse, cells, spherical), theirs)
})

test_that("nmax, nmin, maxdist and beta give gstat's values", {
  expect_like_krige(log(zinc) ~ dist, meuse_sp, cells_sp, spherical, nmax = 32)
  expect_like_krige(log(zinc) ~ 1, meuse_sp, cells_sp, vgm(0.6, "Exp", 300, anis = c(40, 0.3)), nmax = 10)
  expect_like_krige(log(zinc) ~ 1, meuse_sp, cells_sp, spherical, maxdist = 500)
  expect_like_krige(log(zinc) ~ 1, meuse_sp, cells_sp, spherical, beta = 5.9)
  sparse <- expect_like_krige(log(zinc) ~ 1, meuse_sp, cells_sp, spherical, nmax = 8, nmin = 4, maxdist = 250) |>
    suppressWarnings(classes = "krigo_warning")
  expect_true(anyNA(sparse$var1.pred))
})

test_that("a block is 4 by 4 evenly spaced points", {
  ours <- map(log(zinc) ~ 1, meuse_sp, cells_sp, spherical, block = c(40, 80))
  offsets <- expand.grid(x = c(-15, -5, 5, 15), y = c(-30, -10, 10, 30))
  expect_same_values(ours, gstat::krige(log(zinc) ~ 1, meuse_sp, cells_sp, spherical, block = offsets, debug.level = 0))
})

test_that("gstat's other forms of a call work", {
  theirs <- gstat::krige(log(zinc) ~ 1, ~ x + y, meuse, cells, spherical, debug.level = 0)
  expect_same_values(krigo(log(zinc) ~ 1, ~ x + y, meuse, cells, spherical, compute = go, debug.level = 0), theirs)
  expect_same_values(map(log(zinc) ~ 1, locations = meuse_sp, newdata = cells_sp, model = spherical), theirs)
})

test_that("realisations follow set.seed, and scatter about the kriged map", {
  draw <- function(seed, nsim) {
    set.seed(seed)
    map(log(zinc) ~ 1, meuse_sp, cells_sp, spherical, nsim = nsim, nmax = 30)@data
  }
  fields <- draw(1, 400)
  expect_named(fields, paste0("sim", 1:400))
  expect_equal(draw(1, 1), fields[1])
  expect_gt(max(abs(draw(2, 1)$sim1 - fields$sim1)), 0.1)
  kriged <- gstat::krige(log(zinc) ~ 1, meuse_sp, cells_sp, spherical, debug.level = 0)
  expect_lt(max(abs(rowMeans(fields) - kriged$var1.pred) / sqrt(kriged$var1.var / 400)), 4.5)
  expect_equal(mean(apply(fields, 1, var) / kriged$var1.var), 1, tolerance = 0.05)
})

test_that("job keys pass through, with the columns that they name", {
  expect_same_values(
    map(zinc ~ 1, meuse, cells, method = "idw", idw = list(power = 3, tolerance = 0)),
    gstat::idw(zinc ~ 1, meuse_sp, cells_sp, idp = 3, debug.level = 0), "var1.pred"
  )
  expect_same_values(
    map(log(zinc) ~ 1, transform(meuse, sd = 0.3), cells, spherical, error = "sd", where = list(soil = c("1", "2"))),
    map(log(zinc) ~ 1, meuse[meuse$soil != 3, ], cells, vgm(0.59, "Sph", 874, 0.04, Err = 0.09))
  )
  bounded <- map(log(zinc) ~ 1, meuse, cells, spherical, output = list(bounds = c(6, Inf))) |>
    suppressWarnings(classes = "krigo_warning")
  expect_identical(min(bounded$var1.pred), 6)
})

test_that("a factor is mapped as classes", {
  classes <- map(soil ~ 1, meuse, meuse[c("x", "y")])
  expect_identical(as.character(classes$var1.pred), as.character(meuse$soil))
})

test_that("bad arguments are refused with their place", {
  expect_refusal(map(~zinc, meuse, cells), "^formula")
  expect_refusal(map(zinc ~ dist - 1, meuse, cells), "intercept")
  expect_refusal(map(zink ~ 1, meuse, cells), "^data: .*zink")
  expect_refusal(map(zinc ~ elev, meuse, cells), "^newdata: .*elev")
  expect_refusal(map(zinc ~ dist, meuse, cells[c("x", "y")]), "^newdata: ")
  expect_refusal(map(log(zinc - 113) ~ 1, meuse, cells), "^data: row 107: .* infinite")
  expect_refusal(map(zinc ~ 1, meuse), "^newdata")
  expect_refusal(map(zinc ~ 1, meuse[0, ], cells), "^data: it is empty")
  expect_refusal(map(zinc ~ 1, meuse[-1], cells), "locations = ")
  expect_refusal(map(zinc ~ 1, meuse, cells, spherical, 32), "need a name")
  expect_refusal(map(zinc ~ dist, meuse, cells, spherical, beta = c(1, 2)), "^beta")
  expect_refusal(map(zinc ~ 1, meuse, cells, spherical, omax = 3), "^omax: .*sectors")
  expect_refusal(map(zinc ~ 1, meuse, cells, spherical, nmax = -1), "^nmax")
  expect_refusal(map(zinc ~ 1, meuse, cells, spherical, nmax = 2.5), "^nmax, as neighbours.stations")
  expect_refusal(map(zinc ~ 1, meuse, cells, nmax = 8, neighbours = list(stations = 9)), "`nmax` already sets")
  expect_refusal(map(zinc ~ 1, meuse, cells, neighbours = list(sector = 4)), "did you mean sectors")
  expect_refusal(map(zinc ~ 1, meuse, cells, output = list(bounds = c(0, NA))), "^output\\$bounds: it is NA")
})
