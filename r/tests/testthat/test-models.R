models <- list(
  exponential = vgm(0.6, "Exp", 300),
  gaussian = vgm(0.6, "Gau", 400, 0.1),
  matern = vgm(0.6, "Mat", 200, 0.05, kappa = 1.3),
  stein = vgm(0.6, "Ste", 500, 0.05, kappa = 1.7),
  bessel = vgm(0.6, "Bes", 200, 0.05),
  power = vgm(0.01, "Pow", 0.7, 0.02),
  linear = vgm(0.001, "Lin", 0, 0.02),
  nugget = vgm(0.5, "Nug", 0),
  nested = vgm(0.3, "Sph", 900, anis = c(40, 0.4), add.to = vgm(0.2, "Exp", 150, 0.05, anis = c(300, 0.7))),
  error = vgm(0.5, "Sph", 900, 0.03, Err = 0.07)
)

for (name in names(models)) {
  test_that(paste("the model", name, "gives gstat's values, between the data and at it"), {
    targets <- as_points(rbind(cells[c("x", "y")], meuse[1:3, c("x", "y")]))
    expect_like_krige(log(zinc) ~ 1, meuse_sp, targets, models[[name]])
  })
}

test_that("anisotropy in three dimensions gives gstat's values, from all the data and from the nearest", {
  set.seed(1)
  cloud <- function(n) data.frame(x = runif(n, 0, 100), y = runif(n, 0, 100), z = runif(n, 0, 40), v = rnorm(n))
  data <- as_points(cloud(80), ~ x + y + z)
  targets <- as_points(cloud(20), ~ x + y + z)
  tilted <- suppressWarnings(vgm(1, "Exp", 50, 0.1, anis = c(30, 340, 15, 0.6, 0.3))) # gstat warns of any roll
  expect_like_krige(v ~ 1, data, targets, tilted)
  expect_like_krige(v ~ z, data, targets, tilted, nmax = 12)
  expect_like_krige(v ~ 1, data, targets, vgm(1, "Exp", 50, 0.1, anis = c(30, 0.5)), maxdist = 40)
})

test_that("a model that krigo lacks is refused by name", {
  for (name in c("Cir", "Wav", "Pen", "Exc", "Lin")) {
    expect_refusal(map(zinc ~ 1, meuse, cells, vgm(1, name, 300)), paste0("lacks \"", name, "\""))
  }
  expect_refusal(map(zinc ~ 1, meuse, cells, "Sph"), "model: a character")
  expect_refusal(map(zinc ~ 1, meuse, cells, vgm(1, "Sph", 300, NA)), "nugget alone")
})

test_that("without a model krigo fits one, which gives the same map again", {
  fitted <- map(zinc ~ 1, meuse, cells)
  expect_gt(cor(fitted$var1.pred, map(log(zinc) ~ 1, meuse, cells, spherical)$var1.pred, method = "spearman"), 0.9)
  expect_same_values(map(zinc ~ 1, meuse, cells, attr(fitted, "krigo")$model), fitted)
})

test_that("what a vgm leaves NA is fitted", {
  fitted <- attr(map(log(zinc) ~ 1, meuse, cells, vgm("Sph")), "krigo")$model
  expect_match(toString(unlist(fitted)), "spherical")
  range <- unlist(fitted)[["space.range"]]
  expect_gt(as.numeric(range), 500)
})

test_that("a vgm may stand among a job's keys", {
  logged <- map(zinc ~ 1, meuse, cells, list(space = spherical, transform = "log"), output = list(quantiles = 0.5))
  plain <- map(log(zinc) ~ 1, meuse, cells, spherical)
  expect_equal(logged$var1.q0.5, exp(plain$var1.pred), tolerance = 0.02)
})

test_that("for degrees, distances are kilometres", {
  in_degrees <- function(frame) sf::st_transform(sf::st_as_sf(frame, coords = c("x", "y"), crs = 28992), 4326)
  data <- in_degrees(meuse)
  targets <- in_degrees(cells)
  model <- vgm(0.59, "Sph", 0.874, 0.04)
  # gstat's arcs are an approximation, good to about 1e-5.
  theirs <- gstat::krige(log(zinc) ~ 1, data, targets, model, maxdist = 0.6, debug.level = 0)
  expect_same_values(map(log(zinc) ~ 1, data, targets, model, maxdist = 0.6), theirs, tolerance = 1e-4)
})
