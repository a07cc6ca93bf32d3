as_sf <- function(frame, crs = 28992) sf::st_as_sf(frame, coords = c("x", "y"), crs = crs)

corner <- whole_grid[whole_grid$y > 333000, c("x", "y", "dist")]

test_that("a data frame keeps its coordinates and row names", {
  rename <- function(frame) stats::setNames(frame, replace(names(frame), 1:2, c("lon", "lat")))
  ours <- expect_like_krige(log(zinc) ~ 1, locations = ~ lon + lat, rename(meuse), rename(cells), spherical)
  expect_identical(rownames(ours), rownames(cells))
})

test_that("sp's grids keep their class and their empty cells", {
  pixels <- sp::`gridded<-`(as_points(corner), TRUE)
  expect_like_krige(log(zinc) ~ dist, meuse_sp, pixels, spherical)
  expect_like_krige(log(zinc) ~ 1, meuse_sp, sp::geometry(pixels), spherical)
  full <- expect_like_krige(log(zinc) ~ 1, meuse_sp, sp::`fullgrid<-`(pixels, TRUE), spherical)
  expect_identical(sum(!is.na(full$var1.pred)), nrow(corner))
})

test_that("sf and stars keep their class and coordinate system", {
  points <- expect_like_krige(log(zinc) ~ dist, as_sf(meuse), as_sf(cells), spherical)
  expect_identical(sf::st_geometry(points), sf::st_geometry(as_sf(cells)))
  expect_same_values(
    map(log(zinc) ~ 1, as_sf(meuse), sf::st_geometry(as_sf(cells)), spherical),
    map(log(zinc) ~ 1, meuse, cells, spherical)
  )
  raster <- sf::st_set_crs(stars::st_as_stars(corner), 28992)
  ours <- expect_like_krige(log(zinc) ~ dist, as_sf(meuse), raster, spherical)
  expect_identical(stars::st_dimensions(ours), stars::st_dimensions(raster))
  expect_like_krige(log(zinc) ~ 1, as_sf(meuse), raster, spherical)

  for (nsim in 1:2) {
    fields <- map(log(zinc) ~ 1, as_sf(meuse), raster, spherical, nsim = nsim, nmax = 10)
    theirs <- gstat::krige(log(zinc) ~ 1, as_sf(meuse), raster, spherical, nsim = nsim, nmax = 10, debug.level = 0)
    expect_named(fields, names(theirs))
    expect_equal(dim(fields), dim(theirs))
    expect_identical(which(is.na(fields[[1]])), which(is.na(as.vector(theirs[[1]]))))
  }
})

test_that("rows without a value are left out, and targets without a drift keep their place", {
  cells$dist[3] <- NA
  theirs <- gstat::krige(om ~ dist, meuse_sp[!is.na(meuse$om), ], as_points(cells), spherical, debug.level = 0)
  expect_same_values(map(om ~ dist, meuse, cells, spherical), theirs)
})

test_that("a code in an sp object is understood", {
  meuse_sp@proj4string@projargs <- "+init=epsg:28992"
  expect_same_values(map(log(zinc) ~ 1, meuse_sp, as_sf(cells), spherical), map(log(zinc) ~ 1, meuse, cells, spherical))
})

test_that("objects that do not go together are refused", {
  expect_refusal(map(zinc ~ 1, as_sf(meuse), as_sf(cells, 3857)), "^newdata: its coordinate system")
  expect_refusal(map(zinc ~ 1, as_sf(meuse), sf::st_buffer(as_sf(cells[1:2, ]), 9)), "not sfc_POLYGON")
  expect_refusal(map(zinc ~ 1, as_points(meuse, ~ x + y + elev), cells), "2 coordinates, and data has 3")
  expect_refusal(map(zinc ~ 1, as.matrix(meuse[1:6]), cells), "^data: a matrix")
  expect_refusal(map(zinc ~ 1, meuse, cells, crs = "nowhere"), "^crs: nowhere")
})
