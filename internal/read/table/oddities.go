package table

import "github.com/krigo/krigo/internal/base/spelling"

// tally counts rows of one kind, and keeps the line of the first.
type tally struct {
	rows, firstLine int
	example         string
}

func (t *tally) count(line int) { t.add(tally{rows: 1, firstLine: line}) }

func (t *tally) add(more tally) {
	if t.rows == 0 {
		t.firstLine, t.example = more.firstLine, more.example
	}
	t.rows += more.rows
}

// oddities are what the user must hear of a file that could be read.
type oddities struct {
	comments, remarks, short, thousands tally
	hashIDs, hashTargets                tally // start with #, and are read
	hashRows                            tally // start with # and are skipped, though complete
	namesakes                           tally // are labelled like a summary, and are read
	labelled                            []labelledRow
	legacy                              bool
}

func (o *oddities) add(more oddities) {
	o.comments.add(more.comments)
	o.remarks.add(more.remarks)
	o.hashIDs.add(more.hashIDs)
	o.hashTargets.add(more.hashTargets)
	o.hashRows.add(more.hashRows)
	o.labelled = append(o.labelled, more.labelled...)
	o.short.add(more.short)
	o.thousands.add(more.thousands)
	o.legacy = o.legacy || more.legacy
}

func (o *oddities) tell(t *Table) {
	t.noteLegacy(o.legacy)
	if c := o.comments; c.rows > 0 {
		t.notes.Noticef("%s: skipped as a comment, since it starts with # (%s in all)", t.Place(c.firstLine), spelling.Count(c.rows, "row"))
	}
	if h := o.hashIDs; h.rows > 0 {
		t.notes.Noticef("%s: read as data, since its # is part of an id (%s in all)", t.Place(h.firstLine), spelling.Count(h.rows, "row"))
	}
	if h := o.hashTargets; h.rows > 0 {
		t.notes.Warnf("%s: starts with #, but has coordinates and is read as a target (%s in all); if it is none, remove the row",
			t.Place(h.firstLine), spelling.Count(h.rows, "row"))
	}
	if h := o.hashRows; h.rows > 0 {
		t.notes.Warnf("%s: skipped as a comment, though it is a complete row (%s in all); remove the # if it is data, or else the row",
			t.Place(h.firstLine), spelling.Count(h.rows, "row"))
	}
	if n := o.namesakes; n.rows > 0 {
		t.notes.Warnf("%s: named like a total or a mean, but read as data, since it has coordinates of its own (%s in all); "+
			"remove the row if it sums up others, or else rename it", t.Place(n.firstLine), spelling.Count(n.rows, "row"))
	}
	if r := o.remarks; r.rows > 0 {
		t.notes.Warnf("%s: skipped as a remark, a total or the header again (%s in all); remove such rows",
			t.Place(r.firstLine), spelling.Count(r.rows, "row"))
	}
	if g := o.thousands; g.rows > 0 {
		t.notes.Warnf("%s: %s, since other cells have the other decimal mark (%s in all); set data.decimal if that is right, or correct the cell",
			t.Place(g.firstLine), g.example, spelling.Count(g.rows, "cell"))
	}
	if s := o.short; s.rows > 0 {
		t.notes.Warnf("%s: has fewer cells than the header, so its last columns are read as empty (%s in all); check that no cell was left out",
			t.Place(s.firstLine), spelling.Count(s.rows, "row"))
	}
}
