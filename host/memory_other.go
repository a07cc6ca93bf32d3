//go:build !linux

package host

// Elsewhere the driver owns all buffers.
func mapMemory(int) []byte { return nil }

func unmapMemory([]byte) {}
