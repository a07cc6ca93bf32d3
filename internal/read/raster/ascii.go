package raster

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/read/charset"
)

var asciiKeys = []string{
	"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value",
}

func asciiKey(word []byte) (key string, known bool) {
	key = strings.ToLower(strings.TrimPrefix(string(word), charset.BOM))
	return key, slices.Contains(asciiKeys, key)
}

func startsLikeASCII(start []byte) bool {
	words := bytes.Fields(start)
	if len(words) == 0 {
		return false
	}
	_, known := asciiKey(words[0])
	return known
}

// asciiGrid reads an ESRI ASCII grid word by word, since programs break its lines anywhere.
type asciiGrid struct {
	words   *bufio.Scanner
	pending bool // words holds one that is not used yet
	line    int
	keys    map[string]float64
	grid    Grid
}

func openASCII(file *io.SectionReader) (*native, error) {
	a, err := readASCIIHeader(file)
	if err != nil {
		return nil, err
	}
	g := a.grid
	n := &native{bands: 1, sampleScale: sampleScale{scale: 1}, placement: placement{columns: g.Columns, rows: g.Rows, exact: &g, isPlaced: true}}
	n.noData, n.hasNoData = a.keys["nodata_value"]
	n.scanBand = func(int) scanner {
		return func(ctx context.Context, wanted selection, update func(value *float64, sample float64)) error {
			fromStart, err := readASCIIHeader(file)
			if err != nil {
				return err
			}
			return fromStart.scan(ctx, wanted, update)
		}
	}
	return n, nil
}

func readASCIIHeader(file *io.SectionReader) (*asciiGrid, error) {
	a := &asciiGrid{words: bufio.NewScanner(io.NewSectionReader(file, 0, file.Size())), line: 1, keys: map[string]float64{}}
	a.words.Split(a.splitWords)
	for a.next() {
		key, known := asciiKey(a.words.Bytes())
		if !known {
			break
		}
		if _, repeated := a.keys[key]; repeated || !a.next() {
			return nil, fmt.Errorf("line %d: %s is repeated or has no number; give it once", a.line, key)
		}
		var err error
		if a.keys[key], err = a.number(); err != nil {
			return nil, err
		}
	}
	return a, a.place()
}

// splitWords leaves the space after a word for the next call, so that line is the word's own.
func (a *asciiGrid) splitWords(data []byte, atEOF bool) (advance int, word []byte, err error) {
	start := 0
	for ; start < len(data) && data[start] <= ' '; start++ {
		if data[start] == '\n' {
			a.line++
		}
	}
	end := start
	for end < len(data) && data[end] > ' ' {
		end++
	}
	if end == start || end == len(data) && !atEOF {
		return start, nil, nil
	}
	return end, data[start:end], nil
}

func (a *asciiGrid) next() bool {
	a.pending = a.words.Scan()
	return a.pending
}

func (a *asciiGrid) number() (float64, error) {
	word := a.words.Bytes()
	value, err := strconv.ParseFloat(string(word), 64)
	if err != nil && !bytes.EqualFold(word, []byte("-nan")) {
		return 0, fmt.Errorf("line %d: %.40q is not a number; write numbers with a decimal point, between spaces", a.line, word)
	}
	if err != nil || math.IsInf(value, 0) {
		return math.NaN(), nil
	}
	return value, nil
}

func (a *asciiGrid) place() error {
	var missing error
	either := func(key, other string) (value float64, isOther bool) {
		value, given := a.keys[key]
		if !given {
			value, isOther = a.keys[other]
			if !isOther && missing == nil {
				missing = fmt.Errorf("the header lacks %s; add it", key)
			}
		}
		return value, isOther
	}
	columns, _ := either("ncols", "")
	rows, _ := either("nrows", "")
	west, xCentred := either("xllcorner", "xllcenter")
	south, yCentred := either("yllcorner", "yllcenter")
	width, _ := either("cellsize", "dx")
	height, _ := either("cellsize", "dy")
	if missing != nil {
		return missing
	}
	if columns != math.Trunc(columns) || rows != math.Trunc(rows) || !(min(columns, rows) >= 1) || max(columns, rows) > MaxSide {
		return fmt.Errorf("ncols is %g and nrows is %g; give whole numbers from 1 to %d", columns, rows, MaxSide)
	}
	if !(min(width, height) > 0) {
		return errors.New("the cell size is not above 0; correct cellsize")
	}
	if xCentred {
		west -= width / 2
	}
	if yCentred {
		south -= height / 2
	}
	a.grid = Grid{west, south, west + columns*width, south + rows*height, int(columns), int(rows)}
	return nil
}

// scan reads all of the file, since a value too many or too few anywhere shifts the rest.
func (a *asciiGrid) scan(ctx context.Context, wanted selection, update func(value *float64, sample float64)) error {
	var samples []float64
	row := 0
	for ; a.pending; a.next() {
		sample, err := a.number()
		if err != nil {
			return err
		}
		if row == a.grid.Rows {
			return fmt.Errorf("line %d: more values than the %d cells; correct ncols and nrows", a.line, a.grid.Cells())
		}
		samples = append(samples, sample)
		if len(samples) < a.grid.Columns {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		wanted.visit(0, row, samples, update)
		samples, row = samples[:0], row+1
	}
	if err := a.words.Err(); err != nil {
		return fmt.Errorf("line %d: %w; export the grid again", a.line, err)
	}
	if row < a.grid.Rows {
		return fmt.Errorf("%d values for %d cells; the file is cut short, or ncols and nrows are wrong", row*a.grid.Columns+len(samples), a.grid.Cells())
	}
	return nil
}
