// Package idwnotice holds the notices of modules/aidw, so that a caller who knows the job's keys can tell them apart.
package idwnotice

// What the user should know of how the options were applied to the observations.
const (
	StrayCoordinates = "a few observations lie over 10^10 times further out than the rest are spread, which blurs the distances among the rest; check the coordinates for a stand-in for missing values"
	VariantUnused    = "the kernel, layout and search select OpenCL kernels; the Go engine computes the same values in its own way"
	FewerThanK       = "there are fewer observations than k, so the powers come from all of them"
	OnALine          = "the observations lie on one line and enclose no area, so the powers come from their spacing along it"
	InAPlane         = "the observations lie in one plane and enclose no volume, so the powers come from their spacing in it"
)
