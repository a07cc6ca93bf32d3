test_that("the examples of docs/r.md run", {
  page <- Sys.getenv("KRIGO_TEST_PAGE")
  skip_if(page == "", "the page is no part of the package; scripts/test-r names it")
  lines <- readLines(page)
  is_fence <- startsWith(lines, "```")
  last_fence <- c("", lines[is_fence])[cumsum(is_fence) + 1]
  made <- new.env()
  made$krigo <- map
  made$krigo_cv <- validate
  eval(parse(text = lines[last_fence == "```r" & !is_fence]), made)

  expect_named(made$map, c("x", "y", "var1.pred", "var1.var"))
  expect_named(made$fields, c("x", "y", paste0("sim", 1:5)))
  expect_lt(sd(made$tested$residual), 0.6 * sd(made$tested$observed))
  expect_same_values(made$risk, made$map)
  expect_gt(cor(made$risk$var1.gt500, made$map$var1.pred), 0.9)
  measured <- range(made$week$pm10, na.rm = TRUE)
  expect_identical(findInterval(made$pm10$var1.pred, measured), c(1L, 1L))
})
