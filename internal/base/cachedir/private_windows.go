package cachedir

// isPrivate is asked only about the temporary folder, which Windows gives to each user alone.
func isPrivate(string) bool { return true }
