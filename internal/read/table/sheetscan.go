package table

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"
)

const (
	maxMerges = 1 << 22
	// uncalculated is the text of a formula's cell that has no result.
	uncalculated = "=formula that was never calculated"
)

var errUncalculated = errors.New("has no result; open the workbook in a spreadsheet, have it recalculate, and save it")

// IsUncalculated reports whether a cell is a workbook's formula without a result.
func IsUncalculated(cell string) bool { return cell == uncalculated }

type cellAddress struct{ row, column int }

// sheetFacts are what must be known of a sheet before its rows, but is written after or throughout them.
type sheetFacts struct {
	mergedDown map[cellAddress]int // the last row of each cell that is merged with those below it
	calculated map[int]bool        // by column with formulas: whether any has a result other than 0
}

// scanSheet looks only at the few tags that it needs, which is many times faster than decoding the XML.
func scanSheet(part io.Reader) (facts sheetFacts, err error) {
	facts = sheetFacts{mergedDown: map[cellAddress]int{}, calculated: map[int]bool{}}
	stream := bufio.NewReaderSize(part, 64<<10)
	var cell []byte
	inFormula := false
	for {
		piece, err := stream.ReadSlice('<')
		if errors.Is(err, io.EOF) {
			return facts, nil
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return facts, err
		}
		switch tagName(piece) {
		case "c":
			cell, inFormula = append(cell[:0], piece...), false
		case "f":
			inFormula = true
		case "v":
			if inFormula {
				_, result, _ := bytes.Cut(piece, []byte(">"))
				column := addressOf(quotedAfter(cell, " r=")).column
				facts.calculated[column] = facts.calculated[column] || string(result) != "0<"
			}
		case "mergeCell":
			from, to, _ := strings.Cut(quotedAfter(piece, " ref="), ":")
			if first, last := addressOf(from), addressOf(to); last.row > first.row {
				facts.mergedDown[first] = last.row
			}
			if len(facts.mergedDown) > maxMerges {
				return facts, errors.New("too many merged cells")
			}
		}
	}
}

// tagName is that of an opening tag, without its namespace. It is empty or starts with a slash for a closing one.
func tagName(piece []byte) string {
	start := 0
	for i, c := range piece {
		switch {
		case c == ':':
			start = i + 1
		case c == '>' || c == '/' || c <= ' ':
			return string(piece[start:i])
		}
	}
	return ""
}

// quotedAfter is the value of an attribute.
func quotedAfter(tag []byte, name string) string {
	_, rest, _ := bytes.Cut(tag, []byte(name))
	if len(rest) == 0 {
		return ""
	}
	value, _, _ := bytes.Cut(rest[1:], rest[:1])
	return string(value)
}

// addressOf reads one such as B7.
func addressOf(name string) cellAddress {
	letters := strings.TrimRight(name, "0123456789")
	row, _ := strconv.Atoi(name[len(letters):])
	return cellAddress{row, columnNumber(letters)}
}
