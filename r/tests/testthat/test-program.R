with_program <- function(path, work) {
  old <- options(krigo.program = path)
  on.exit(options(old))
  work
}

script <- function(...) {
  path <- tempfile()
  writeLines(c("#!/bin/sh", ...), path)
  Sys.chmod(path, "755")
  path
}

test_that("a missing program gets advice, and the option names one", {
  program <- find_program()
  path <- Sys.getenv("PATH")
  on.exit(Sys.setenv(PATH = path))
  Sys.setenv(PATH = tempdir())
  expect_error(with_program(NULL, map(zinc ~ 1, meuse, cells)), "not on the PATH.*make build", class = "krigo_error")
  expect_error(with_program("absent", map(zinc ~ 1, meuse, cells)), "absent is no program", class = "krigo_error")
  expect_identical(nrow(with_program(program, map(zinc ~ 1, meuse, cells, spherical))), nrow(cells))
})

test_that("a program that dies or talks nonsense gives an error", {
  skip_on_os("windows")
  dying <- script("echo out of luck >&2", "exit 3")
  expect_error(with_program(dying, map(zinc ~ 1, meuse, cells)), "status 3.*out of luck", class = "krigo_error")
  babbling <- script("echo hello there", "cat >/dev/null")
  expect_error(with_program(babbling, map(zinc ~ 1, meuse, cells)), "one release", class = "krigo_error")
})

test_that("an interrupt ends the call and the child", {
  skip_on_os("windows")
  record <- tempfile()
  interrupting <- script(paste("echo $$ >", record), "head -c 4 >/dev/null", "kill -INT $PPID", "cat >/dev/null")
  outcome <- tryCatch(with_program(interrupting, map(zinc ~ 1, meuse, cells)), interrupt = function(signal) "stopped")
  expect_identical(outcome, "stopped")
  expect_false(tools::pskill(as.integer(readLines(record)), 0))
})

test_that("the program's notices and warnings are conditions", {
  notices <- capture_messages(krigo(om ~ 1, meuse, cells, spherical, compute = go))
  expect_match(notices, "missing", all = FALSE)
  expect_silent(map(om ~ 1, meuse, cells, spherical))
  meuse$x[7] <- NA
  expect_warning(map(zinc ~ 1, meuse, cells, spherical), "row 7", class = "krigo_warning")
})

test_that("a request larger than the pipe arrives whole", {
  many <- cells[rep(seq_len(nrow(cells)), 400), ]
  once <- map(log(zinc) ~ 1, meuse, cells, spherical, nmax = 4)
  expect_equal(map(log(zinc) ~ 1, meuse, many, spherical, nmax = 4)$var1.pred, rep(once$var1.pred, 400))
})
