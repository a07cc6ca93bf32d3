package input

// MemoryRow is the row of a table in memory that an observation came from, counted from 0.
func (d *Data) MemoryRow(row int) int {
	const firstLine = 2 // under the header
	return int(d.lines[row]) - firstLine
}
