library(krigo)
testthat::test_check("krigo")
