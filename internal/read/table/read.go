package table

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"runtime"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/read/vector"
)

const blockBytes = 256 << 10 // a block and what it yields stay in a core's cache

// Selection picks the columns to keep.
type Selection struct {
	Numbers     []int
	Angles      int   // so many of the first Numbers may be written as in 52°30'N
	Texts       []int // ids, then times, then others
	IDs, Others int   // how many of Texts are such
	Records     bool  // keep the text of every row
	Targets     bool  // keep every row with coordinates, whatever its name
	Filters     []Filter
	Sparse      []int // of Numbers and others, those that some of several files may lack
	// IsStation, if set, reports whether an id is known to be a station's, however much it looks like a remark.
	IsStation func(id string) bool
}

// Body is the selected part of all rows.
type Body struct {
	Lines   []int32
	Numbers [][]float64
	Texts   []Text
	Records []Record

	Excluded int // rows that the filters did not keep
}

// Text is a column in which row i holds Values[Codes[i]]. Values has few repeats, but may have some.
type Text struct {
	Values   []string
	Codes    []int32
	Notation Notation  // for cells that are numbers
	instants []float64 // of those Values that the file types as dates or leaves empty
}

// Instants are the Values in milliseconds, with NaN for none. They are nil unless the file types all of them as dates.
func (t Text) Instants() []float64 {
	if len(t.instants) != len(t.Values) {
		return nil
	}
	return t.instants
}

func (t *Text) addInstant(cell vector.Cell) {
	switch cell.Type {
	case vector.Instant:
		t.instants = append(t.instants, cell.Value)
	case vector.NoValue:
		t.instants = append(t.instants, math.NaN())
	}
}

// block is a run of whole rows.
type block struct {
	text      []byte
	firstLine int
	Body
	oddities
	codes    []map[string]int32   // for each of Texts, by the undecoded cell
	verdicts []map[string]verdict // for each of Filters, likewise
	record   []byte
	room     strings.Builder // of the records
	err      error
}

// Read reads all the rows. It can be called once.
func (t *Table) Read(ctx context.Context, selection Selection) (_ *Body, err error) {
	if t.parts != nil {
		return t.readParts(ctx, selection)
	}
	notations := t.notations(selection.Numbers, selection.Texts)
	t.warnOfLikelyThousands(selection.Numbers, notations)
	parser := rowParser{Table: t, Selection: selection, notations: notations}
	body := &Body{Numbers: make([][]float64, len(selection.Numbers)), Texts: make([]Text, len(selection.Texts))}
	for i := range body.Texts {
		body.Texts[i].Notation = notations[len(selection.Numbers)+i]
	}
	var odd oddities
	gather := func(b *block) error {
		body.add(&b.Body)
		odd.add(&b.oddities)
		if len(body.Lines)*len(body.Numbers) > maxNumbers {
			return fault.Inputf("%s: over %d numbers, the limit; use fewer rows or columns", t.Name, maxNumbers)
		}
		return cmp.Or(b.err, ctx.Err())
	}
	if t.typed != nil {
		err = parser.readTyped(gather)
	} else {
		err = parser.readText(ctx, body, gather)
	}
	if err != nil {
		return nil, err
	}
	odd.dropSummaries(body, selection.Angles)
	odd.tell(t)
	if len(body.Lines) == 0 && body.Excluded == 0 {
		return nil, t.noRows()
	}
	return body, nil
}

// readText parses several blocks at a time, and passes them to gather in order. It makes room for them in body.
func (p *rowParser) readText(ctx context.Context, body *Body, gather func(*block) error) (err error) {
	cutter := blockCutter{Table: p.Table, carried: p.head, line: 1}
	blocks := make([]block, 4*runtime.GOMAXPROCS(0))
	for first := true; !cutter.ended && err == nil; first = false {
		count, textBytes := 0, 0
		for ; count < len(blocks) && !cutter.ended && err == nil; count++ {
			err = cutter.fill(&blocks[count])
			textBytes += len(blocks[count].text)
		}
		if err := parallel.Chunks(ctx, count, 1, func(i, _ int) { p.parse(&blocks[i]) }); err != nil {
			return err
		}
		if first && !cutter.ended {
			body.reserve(blocks[:count], p.Selection, float64(p.size)/float64(max(1, textBytes)))
		}
		for i := range count {
			if err := gather(&blocks[i]); err != nil {
				return err
			}
		}
	}
	return err
}

// reserve makes room for a file that is so many times the size of the blocks. Room that stays unused costs no memory.
func (b *Body) reserve(blocks []block, selection Selection, times float64) {
	rows := 0
	for i := range blocks {
		rows += len(blocks[i].Lines)
	}
	rows = int(min(1.15*times*float64(rows), maxLines, maxNumbers/float64(1+len(b.Numbers))))
	b.Lines = make([]int32, 0, rows)
	for i := range b.Numbers {
		b.Numbers[i] = make([]float64, 0, rows)
	}
	for i := range b.Texts {
		values := min(rows, rows*len(blocks[0].Texts[i].Values)/max(1, len(blocks[0].Lines)))
		b.Texts[i].Codes, b.Texts[i].Values = make([]int32, 0, rows), make([]string, 0, values)
	}
	if selection.Records {
		b.Records = make([]Record, 0, rows)
	}
}

func (b *Body) add(more *Body) {
	b.Excluded += more.Excluded
	b.Lines, b.Records = append(b.Lines, more.Lines...), append(b.Records, more.Records...)
	for i := range b.Numbers {
		b.Numbers[i] = append(b.Numbers[i], more.Numbers[i]...)
	}
	for i := range b.Texts {
		text := &b.Texts[i]
		for _, code := range more.Texts[i].Codes {
			text.Codes = append(text.Codes, code+int32(len(text.Values)))
		}
		text.Values = append(text.Values, more.Texts[i].Values...)
		text.instants = append(text.instants, more.Texts[i].instants...)
	}
}

// blockCutter cuts the text into blocks at the ends of rows.
type blockCutter struct {
	*Table
	carried []byte // the start of the next block
	line    int
	ended   bool
}

func (c *blockCutter) fill(b *block) error {
	if c.headIsAll {
		b.text, b.firstLine, c.ended = c.head, c.line, true
		return nil
	}
	text := append(b.text[:0], c.carried...)
	b.text, b.firstLine = text[:0], c.line
	whole := 0
	for whole == 0 && !c.ended {
		var err error
		if text, c.ended, err = readMore(c.text, text, max(blockBytes, len(text))); err != nil {
			return c.unreadable(err)
		}
		whole = c.dialect.wholeRows(text)
		if c.ended {
			whole = len(text)
		}
		if firstEnd := bytes.IndexByte(text, '\n'); len(text) > maxLineBytes && (whole == 0 || firstEnd < 0 || firstEnd > maxLineBytes) {
			return c.endlessRow(text, c.line)
		}
	}
	c.line += bytes.Count(text[:whole], []byte{'\n'})
	if c.line > maxLines {
		return fault.Inputf("%s: over %d lines, the limit; thin the data or split the region", c.Name, maxLines)
	}
	b.text, c.carried = text[:whole], append(c.carried[:0], text[whole:]...)
	return nil
}
