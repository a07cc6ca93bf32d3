package parallel

// UnitsToFill is the number of a device's units for which a short sum is cut into pieces. A CPU counts as two,
// whatever its threads: the pieces fix the rounding, and ranks with fewer threads must write the same map.
func UnitsToFill(isCPU bool, units int) int {
	if isCPU {
		return 2
	}
	return units
}
