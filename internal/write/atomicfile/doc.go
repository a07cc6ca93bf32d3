// Package atomicfile writes files that appear under their names whole and together, or not at all.
//
// On Linux a pending file has no name, so even a killed process leaves nothing behind. Elsewhere, and on file systems
// without unnamed files, it is a hidden ".krigo-*.tmp" beside its target.
//
// Files are not synced: that guards against a power cut alone, and takes three times as long as writing them.
package atomicfile
