// Package astpsm is the adaptive spatiotemporal point search module of Zhang et al.: it finds each target's
// neighbourhood on the CPU, and groups the targets that share one.
//
// Nearby targets share the work: the tree offers candidates for a whole region (gather.go), halving the region
// settles most of them (refine.go), and the last few are ranked target by target (sweep.go). Sectors have a refinement of
// their own (sectorrefine.go). A target that shares with none, as under a limit on station ids, meets the points in
// order of distance (quota.go, vicinity.go).
//
// Conventions:
//   - The result always equals that of brute force. Distance is the length of the lag in the Set's Frame, after
//     the Rule's Transform.
//   - Of two equally near stations the lower number wins, and of two equally near times the earlier.
//   - An Index is safe for concurrent use, and the same targets always give the same Groups.
package astpsm
