few <- meuse_sp[seq(1, 155, by = 4), ]

test_that("leaving each observation out gives krige.cv's columns", {
  ours <- expect_like_krige_cv(log(zinc) ~ sqrt(dist), few, spherical)
  expect_equal(attr(ours, "krigo")$scores$rmse, sqrt(mean(ours$residual^2)))
  expect_like_krige_cv(log(zinc) ~ 1, sf::st_as_sf(few), spherical, nmax = 10)
})

test_that("folds are krige.cv's", {
  expect_like_krige_cv(log(zinc) ~ dist, meuse_sp, spherical, nfold = 3)
  expect_like_krige_cv(log(zinc) ~ 1, meuse_sp, spherical, nfold = rep_len(2:1, 155), nmax = 20)
  expect_refusal(validate(zinc ~ 1, meuse, nfold = 1), "^nfold")
  expect_refusal(validate(zinc ~ 1, meuse, nfold = 1:3), "^nfold")
  expect_refusal(validate(zinc ~ 1, meuse, nfold = 3, leave = "area"), "^nfold")
})

test_that("a row without a value keeps its place", {
  ours <- validate(om ~ 1, meuse, spherical)
  has_value <- !is.na(meuse$om)
  expect_identical(!is.na(ours$var1.pred), has_value)
  expect_same_values(ours[has_value, ], validate(om ~ 1, meuse[has_value, ], spherical))
})
