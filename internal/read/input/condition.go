package input

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/dates"
	"github.com/krigo/krigo/internal/read/table"
)

const examplesOfCells = 20

// condition is an entry of data.where, bound to its column. It remembers what it has seen, for messages.
type condition struct {
	config.Condition
	file     file
	key      string
	column   int
	notation table.Notation
	dated    bool
	order    dates.Order
	wordKeys []string // of OneOf
	spans    []span   // one for each of OneOf, or the one from Min to Max

	mutex     sync.Mutex
	matched   []bool   // by span
	lookalike string   // the least cell that was not kept, though only its case or punctuation differs from an entry
	examples  []string // the least of the distinct cells, so that they do not depend on the order of the threads
}

// span holds both its ends, which are numbers or milliseconds. It is NaN for a word.
type span struct{ low, high float64 }

func newCondition(f file, name string, given config.Condition) (*condition, error) {
	c := &condition{Condition: given, file: f, key: "data.where." + name}
	var err error
	if c.column, err = f.find(c.key, name); err != nil {
		return nil, err
	}
	c.notation = f.Notation(c.column)
	c.dated = f.holdsDates(c.column) || isWrittenDate(given.Min) || isWrittenDate(given.Max)
	c.order = f.dateOrder(c.column)
	for _, entry := range given.OneOf {
		c.spans = append(c.spans, c.spanOf(entry))
		if key := fullKey(entry); key != "" {
			c.wordKeys = append(c.wordKeys, key)
		}
	}
	if len(given.OneOf) == 0 {
		ends := span{math.Inf(-1), math.Inf(1)}
		if given.Min != "" {
			ends.low = c.spanOf(given.Min).low
		}
		if given.Max != "" {
			ends.high = c.spanOf(given.Max).high
		}
		if math.IsNaN(ends.low) || math.IsNaN(ends.high) {
			return nil, f.job.Errorf(c.key, "min and max must be of the column's kind: numbers, or dates as in 2005-02-08")
		}
		c.spans = []span{ends}
	}
	c.matched = make([]bool, len(c.spans))
	return c, nil
}

// dateOrder is the job's, or the one that the sample of a column shows, or else empty.
func (f file) dateOrder(column int) dates.Order {
	if given := f.job.Data.DateOrder; given != "" && given != serialDays && given != plainNumbers {
		return dates.Order(given)
	}
	if verdict := dates.Settle(f.sampleOf(column)); len(verdict.Orders) == 1 {
		return verdict.Orders[0]
	}
	return ""
}

// spanOf reads an entry of the job. A year, a month or a day stands for all of it.
func (c *condition) spanOf(entry string) span {
	word := span{math.NaN(), math.NaN()}
	if !c.dated {
		number, err := strconv.ParseFloat(entry, 64)
		if err != nil {
			return word
		}
		return span{number, number}
	}
	stamp, err := dates.Parse(entry, c.order)
	if err != nil {
		return word
	}
	start := time.UnixMilli(stamp.Millis).UTC()
	next := start.Add(time.Millisecond)
	switch stamp.Detail {
	case dates.ToYear:
		next = start.AddDate(1, 0, 0)
	case dates.ToMonth:
		next = start.AddDate(0, 1, 0)
	case dates.ToDay:
		next = start.AddDate(0, 0, 1)
	}
	return span{float64(stamp.Millis), float64(next.UnixMilli() - 1)}
}

// position is a cell as a number or in milliseconds, and NaN if it is missing.
func (c *condition) position(cell string) (float64, error) {
	if !c.dated || c.file.IsMissing(cell) {
		return c.notation.Number(cell)
	}
	stamp, err := parseDate(cell, c.order)
	return float64(stamp.Millis), err
}

// keeps is the Keeps of a table.Filter. Words must be spelt alike, since Co is not CO.
func (c *condition) keeps(cell string) (bool, error) {
	position, err := c.position(cell)
	if err != nil && (len(c.OneOf) == 0 || errors.Is(err, dates.ErrAmbiguous)) {
		return false, err
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.remember(cell)
	kept := false
	if err != nil {
		position = math.NaN()
	}
	for i := range c.spans {
		if c.meets(i, cell, position) {
			c.matched[i] = true
			kept = true
		}
	}
	if !kept && err != nil && (c.lookalike == "" || cell < c.lookalike) && slices.Contains(c.wordKeys, fullKey(cell)) {
		c.lookalike = cell
	}
	return kept, nil
}

// meets reports whether a cell, with its position or NaN, fits one entry.
func (c *condition) meets(entry int, cell string, position float64) bool {
	return position >= c.spans[entry].low && position <= c.spans[entry].high || len(c.OneOf) > 0 && sameWord(c.OneOf[entry], cell)
}

// sameWord allows for the ways in which programs write true and false.
func sameWord(entry, cell string) bool {
	switch entry {
	case "true":
		return cell == "1" || strings.EqualFold(cell, entry)
	case "false":
		return cell == "0" || strings.EqualFold(cell, entry)
	}
	return entry == cell
}

func (c *condition) remember(cell string) {
	at, known := slices.BinarySearch(c.examples, cell)
	if !known && at <= examplesOfCells {
		c.examples = slices.Insert(c.examples, at, cell)
		c.examples = c.examples[:min(len(c.examples), examplesOfCells+1)]
	}
}

// describeCells says what the column holds.
func (c *condition) describeCells() string {
	text := "the column " + spelling.Quote(c.file.Columns[c.column]) + " holds " + spelling.List(c.examples[:min(len(c.examples), examplesOfCells)])
	if len(c.examples) > examplesOfCells {
		return text + " and more"
	}
	return text
}

// review refuses a condition that no cell has met, and warns of an entry that none has.
func (c *condition) review(notes *table.Notes) error {
	if !slices.Contains(c.matched, true) {
		return c.file.job.Errorf(c.key, "keeps no row of %s: %s", c.file.Name, c.describeCells())
	}
	if c.lookalike != "" {
		notes.Warnf("%s: rows with %s in the column %s are left out, since the job spells it otherwise; spell them alike if they are the same",
			c.file.Name, spelling.Quote(c.lookalike), spelling.Quote(c.file.Columns[c.column]))
	}
	if unmet := slices.Index(c.matched, false); unmet >= 0 {
		notes.Warnf("%s: no row has %s, which %s lists; %s", c.file.Name, spelling.Quote(c.OneOf[unmet]), strings.Join(strings.SplitN(c.key, ".", 3)[:2], "."), c.describeCells())
	}
	return nil
}
