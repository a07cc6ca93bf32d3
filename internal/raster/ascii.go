package raster

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

const byteOrderMark = "\ufeff"

var asciiKeys = []string{
	"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value",
}

func asciiKey(word []byte) (key string, known bool) {
	key = strings.ToLower(strings.TrimPrefix(string(word), byteOrderMark))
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
	bytes   int64
	keys    map[string]float64
	grid    Grid
}

func openASCII(file *io.SectionReader) (decoder, error) {
	a := &asciiGrid{words: bufio.NewScanner(file), line: 1, bytes: file.Size(), keys: map[string]float64{}}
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
			if value, isOther = a.keys[other]; !isOther && missing == nil {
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

func (a *asciiGrid) header() Header { return Header{Grid: a.grid} }

func (a *asciiGrid) values() ([]float64, error) {
	noData, hasNoData := a.keys["nodata_value"]
	values := make([]float64, 0, min(int64(a.grid.Cells()), a.bytes/2))
	for ; a.pending; a.next() {
		value, err := a.number()
		if err != nil {
			return nil, err
		}
		if len(values) == a.grid.Cells() {
			return nil, fmt.Errorf("line %d: more values than the %d cells; correct ncols and nrows", a.line, a.grid.Cells())
		}
		if hasNoData && (value == noData || isFloat32Limit(value) && isFloat32Limit(noData)) {
			value = math.NaN()
		}
		values = append(values, value)
	}
	if err := a.words.Err(); err != nil {
		return nil, fmt.Errorf("line %d: %w; export the grid again", a.line, err)
	}
	if len(values) < a.grid.Cells() {
		return nil, fmt.Errorf("%d values for %d cells; the file is cut short, or ncols and nrows are wrong", len(values), a.grid.Cells())
	}
	return values, nil
}

// isFloat32Limit recognises the usual no-data value of floats, which programs round to all manner of digits.
func isFloat32Limit(value float64) bool { return math.Abs(math.Abs(value)/math.MaxFloat32-1) < 1e-5 }
