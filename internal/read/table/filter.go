package table

// Filter picks rows by one column. The cells of the other rows are not read, so they may hold anything.
type Filter struct {
	Column int
	// Keeps is called by several goroutines at once. Its error reads on from the quoted cell, and ends with the cure.
	Keeps func(cell string) (bool, error)
}

// verdict is what a Filter said of a cell.
type verdict struct {
	keeps bool
	err   error
}

// passes asks every filter. A cell that one cannot judge is an error only if the others keep its row.
func (p *rowParser) passes(b *block, rows *row) bool {
	var failure error
	rejected := false
	for i, filter := range p.Filters {
		cell := rows.cells[filter.Column]
		v, seen := b.verdicts[i][string(cell)]
		if !seen {
			v.keeps, v.err = filter.Keeps(b.decode(cell))
			b.verdicts[i][string(cell)] = v
		}
		if v.err != nil && failure == nil {
			failure = p.cellError(rows.line, filter.Column, b.decode(cell), v.err)
		}
		rejected = rejected || v.err == nil && !v.keeps
	}
	if rejected {
		b.Excluded++
		if last := len(b.labelled) - 1; last >= 0 && b.labelled[last].line == rows.line {
			b.labelled = b.labelled[:last]
		}
		return false
	}
	b.err = failure
	return failure == nil
}
