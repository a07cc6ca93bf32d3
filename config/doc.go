// Package config holds the job: what to read, how to interpolate it and what to write.
//
// Conventions:
//   - Each field mirrors the key in its toml tag, which docs/job.md describes.
//   - The zero value means that the key is left out. A field for which 0 or false is a real choice is a pointer,
//     set as in Nugget: new(0.0).
//   - Load makes paths usable from the working folder; in a job built in Go they are used as they stand.
//   - An error starts with the file and line where they are known, then the key.
package config
