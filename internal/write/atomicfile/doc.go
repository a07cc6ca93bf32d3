// Package atomicfile writes files that appear under their names whole and together, or not at all.
//
// On Linux a pending file has no name, so even a killed process leaves nothing behind. Elsewhere, and on file systems
// without unnamed files, it is a hidden ".krigo-*.tmp" beside its target.
//
// A file is on the disk before it gets its name, so a power cut leaves the earlier file or the whole new one.
package atomicfile
