// Package section lets a method add its own parts to the report, as plain data.
package section

// Section is one box of the page. Any part may be left out.
type Section struct {
	Title  string
	Note   string // sentences under the title
	Charts []Chart
	Tables []Table
}

// Table is text in rows.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string
	Folded bool // shown only on a click
}

// Chart is a pair of axes with either Series or a Histogram.
type Chart struct {
	Title, Caption string
	XLabel, YLabel string
	Series         []Series
	Histogram      []float64 // the values to count
	FromZero       bool      // both axes take in 0, as a variogram's do
}

// Series is points of one colour. Those with a NaN are passed over.
type Series struct {
	Label string // names the colour; series with the same label share it
	Style Style
	X, Y  []float64
}

// Style is how a Series is drawn.
type Style int

// The styles.
const (
	Line Style = iota
	Dashed
	Faint // one of many lines, such as a realisation's
	Dots
)
