# Runs the krigo program as a child process, one for each request.

find_program <- function() {
  given <- getOption("krigo.program")
  if (!is.null(given) && !(is.character(given) && length(given) == 1)) {
    fail("the option krigo.program must be one path, as in options(krigo.program = \"~/krigo/bin/krigo\")")
  }
  path <- Sys.which(path.expand(given %||% "krigo"))
  if (!nzchar(path)) {
    fail(
      if (is.null(given)) "the krigo program is not on the PATH" else paste("krigo.program:", given, "is no program"),
      ". Build it with `make build` in a clone of krigo. Then put bin/krigo on the PATH, ",
      "or name it: options(krigo.program = \"~/krigo/bin/krigo\")"
    )
  }
  unname(path)
}

# Returns the result of one request. `job` comes from new_job, and `...` are further keys of the request.
call_program <- function(call, job, tables, show_progress, ...) {
  keys <- Map(as_json_value, job$keys, names(job$keys))
  request <- encode_message(list(call = call, job = keys, ...), tables)
  child <- start_child()
  on.exit(stop_child(child))
  bar <- progress_bar(show_progress)
  on.exit(bar$close(), add = TRUE)

  send(child, request)
  repeat {
    reply <- read_message(function(count) receive(child, count))
    if (reply$type != "progress") {
      bar$close()
    }
    switch(reply$type,
      progress = bar$show(reply$share),
      notice = notify(reply$message),
      warning = warn(reply$message),
      error = raise_failure(reply, job),
      result = return(reply)
    )
  }
}

raise_failure <- function(reply, job) {
  if (!isTRUE(reply[["input"]])) {
    fail(reply$message)
  }
  argument <- job$arguments[reply[["key"]] %||% ""]
  refuse(if (!is.na(argument)) paste0(argument, ", as "), reply$message)
}

# The replies go to a file, so the child never waits for R, and R can be interrupted while it waits for the child.
start_child <- function() {
  program <- find_program()
  output <- tempfile("krigo-")
  errors <- tempfile("krigo-")
  process <- processx::process$new(program, "serve", stdin = "|", stdout = output, stderr = errors)
  list2env(list(process = process, output = output, errors = errors, replies = file(output, "rb"), bytes_read = 0))
}

# The end of its input makes the child cancel its work and remove unfinished files. That also happens if R dies.
stop_child <- function(child) {
  close(child$process$get_input_connection())
  child$process$wait(timeout = 6000)
  child$process$kill()
  close(child$replies)
  unlink(c(child$output, child$errors))
}

send <- function(child, bytes) {
  source <- rawConnection(bytes)
  on.exit(close(source))
  repeat {
    chunk <- readBin(source, "raw", 65536)
    if (length(chunk) == 0) {
      return()
    }
    while (length(chunk) > 0) {
      chunk <- tryCatch(child$process$write_input(chunk), error = function(broken) report_end(child))
      if (length(chunk) > 0) Sys.sleep(0.001)
    }
  }
}

receive <- function(child, count) {
  child$bytes_read <- child$bytes_read + count
  repeat {
    was_alive <- child$process$is_alive() # asked first, since it may write and end at any moment
    if (file.size(child$output) >= child$bytes_read) {
      return(readBin(child$replies, "raw", count))
    }
    if (!was_alive) {
      report_end(child)
    }
    Sys.sleep(0.005)
  }
}

report_end <- function(child) {
  child$process$wait(timeout = 1000)
  last_words <- paste(readLines(child$errors, n = 20, warn = FALSE), collapse = "\n")
  fail(
    "the krigo program ended without an answer, with status ", child$process$get_exit_status(), ". ",
    "If a driver crashed, try compute = list(device = \"go\"); if it lacks `serve`, build a newer one.\n", last_words
  )
}

# The bar appears only once the work has taken a second.
progress_bar <- function(wanted) {
  due <- Sys.time() + 1
  bar <- NULL
  list(
    show = function(share) {
      if (wanted && Sys.time() > due) {
        bar <<- bar %||% utils::txtProgressBar(style = 3)
        utils::setTxtProgressBar(bar, share)
      }
    },
    close = function() {
      if (!is.null(bar)) close(bar)
      bar <<- NULL
    }
  )
}
