// Package host drives OpenCL: it lists and chooses devices, builds the kernels of package cl with a cache, and
// launches them within a device's limits. It needs no C compiler, and loads the OpenCL library at run time.
//
// Conventions:
//   - A Session is one device at one precision. A nil *Session selects the Go engine in every module.
//   - Sessions and Programs are safe for concurrent use. A Batch belongs to one goroutine.
//   - Every call returns only once the driver has let go of the Go memory passed to it.
//   - Only OpenCL 1.2 is used.
package host
