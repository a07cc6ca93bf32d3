// Package astpsm is the adaptive spatiotemporal point search module of Zhang et al.: it finds each target's
// neighbourhood on the processor, and groups the targets that share one.
//
// Conventions:
//   - The result always equals that of brute force. Distance is plain distance in the Set's Frame.
//   - Of two equally near stations the lower number wins, and of two equally near times the earlier.
//   - An Index is safe for concurrent use, and the same targets always give the same Groups.
package astpsm
