package table

import "github.com/krigo/krigo/internal/base/spelling"

// oddity is a kind of row that the user must hear of, in a file that could be read.
type oddity int

const (
	comment oddity = iota
	hashID         // starts with #, and is read
	manyVertices
	hashTarget   // starts with #, and is read as a target
	hashRow      // starts with # and is skipped, though complete
	namedSummary // is labelled like a summary, and is read
	remark
	thousands
	shortRow
)

// oddityMessages take the number of rows. The first three are notices, and the others warnings.
var oddityMessages = [...]string{
	comment:      "skipped as a comment, since it starts with # (%s in all)",
	hashID:       "read as data, since its # is part of an id (%s in all)",
	manyVertices: "has several vertices, and each is read as a row (%s in all)",
	hashTarget:   "starts with #, but has coordinates and is read as a target (%s in all); if it is none, remove the row",
	hashRow:      "skipped as a comment, though it is a complete row (%s in all); remove the # if it is data, or else the row",
	namedSummary: "named like a total or a mean, but read as data, since it has coordinates of its own (%s in all); " +
		"remove the row if it sums up others, or else rename it",
	remark:    "skipped as a remark, a total or the header again (%s in all); remove such rows",
	thousands: ", since other cells have the other decimal mark (%s in all); set data.decimal if that is right, or correct the cell",
	shortRow:  "has fewer cells than the header, so its last columns are read as empty (%s in all); check that no cell was left out",
}

// tally counts rows of one kind, and keeps the line of the first.
type tally struct {
	rows, firstLine int
	example         string // starts the message
}

func (t *tally) add(more tally) {
	if t.rows == 0 || more.rows > 0 && more.firstLine < t.firstLine {
		t.firstLine, t.example = more.firstLine, more.example
	}
	t.rows += more.rows
}

type oddities struct {
	tallies  [len(oddityMessages)]tally
	labelled []labelledRow
	legacy   bool
}

func (o *oddities) count(kind oddity, line int) { o.tallies[kind].add(tally{rows: 1, firstLine: line}) }

func (o *oddities) add(more *oddities) {
	for kind := range o.tallies {
		o.tallies[kind].add(more.tallies[kind])
	}
	o.labelled = append(o.labelled, more.labelled...)
	o.legacy = o.legacy || more.legacy
}

func (o *oddities) tell(t *Table) {
	t.noteLegacy(o.legacy)
	for kind, found := range o.tallies {
		tell, noun := t.notes.Warnf, "row"
		switch oddity(kind) {
		case comment, hashID:
			tell = t.notes.Noticef
		case manyVertices:
			tell, noun = t.notes.Noticef, "feature"
		case thousands:
			noun = "cell"
		}
		if found.rows > 0 {
			tell("%s: %s"+oddityMessages[kind], t.Place(found.firstLine), found.example, spelling.Count(found.rows, noun))
		}
	}
}
