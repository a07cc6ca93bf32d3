package table

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/krigo/krigo/internal/read/dates"
)

const (
	maxSheetRows    = 1 << 24
	maxSheetColumns = 1 << 14
)

// sheetText streams a worksheet as tab-separated text, with a line for each row, empty ones too.
type sheetText struct {
	sheetFacts
	book    *workbook
	xml     *xml.Decoder
	pending bytes.Buffer
	row     int // lines begun
	column  int // tabs written in this line
	depth   int
	cell    sheetCell
	merged  []mergedCell // by column, the latest
	filled  int          // columns of this line that have their text
}

// mergedCell gives its text to the rows below it. It gives none to the columns beside it, which would make a title a row.
type mergedCell struct {
	text    string
	lastRow int
}

type sheetCell struct {
	column     int
	kind       string
	style      cellStyle
	value      []byte
	collecting bool // character data is part of the value
	phonetic   bool
	formula    bool
}

func (s *sheetText) Read(into []byte) (int, error) {
	for s.pending.Len() < len(into) {
		token, err := s.xml.RawToken()
		if err != nil && s.depth > 0 {
			return 0, fmt.Errorf("the sheet breaks off after row %d", s.row)
		}
		if err != nil && s.pending.Len() == 0 {
			return 0, err
		} else if err != nil {
			break
		}
		switch token := token.(type) {
		case xml.StartElement:
			s.depth++
			err = s.open(token)
		case xml.EndElement:
			s.depth--
			err = s.close(token.Name.Local)
		case xml.CharData:
			if s.cell.collecting {
				s.cell.value = append(s.cell.value, token...)
			}
		}
		if err != nil {
			return 0, err
		}
	}
	return s.pending.Read(into)
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (s *sheetText) open(element xml.StartElement) error {
	switch element.Name.Local {
	case "row":
		row, err := strconv.Atoi(attribute(element, "r"))
		if err != nil {
			row = s.row + 1
		}
		if row <= s.row || row > maxSheetRows {
			return fmt.Errorf("row %d is out of order", row)
		}
		s.pending.WriteString(strings.Repeat("\n", row-max(1, s.row)))
		s.row, s.column, s.filled, s.cell.column = row, 0, 0, -1
	case "c":
		column := s.cell.column + 1
		if letters := strings.TrimRight(attribute(element, "r"), "0123456789"); letters != "" {
			column = columnNumber(letters)
		}
		if column <= s.cell.column || column >= maxSheetColumns {
			return fmt.Errorf("a cell of row %d is out of order", s.row)
		}
		s.cell = sheetCell{column: column, kind: attribute(element, "t"), value: s.cell.value[:0]}
		if style, err := strconv.Atoi(attribute(element, "s")); err == nil && style >= 0 && style < len(s.book.styles) {
			s.cell.style = s.book.styles[style]
		}
	case "v", "t":
		s.cell.collecting = !s.cell.phonetic
	case "rPh":
		s.cell.phonetic = true
	case "f":
		s.cell.formula = true
	}
	return nil
}

// columnNumber counts from 0 for A.
func columnNumber(letters string) int {
	number := 0
	for _, letter := range []byte(letters) {
		number = min(26*number+int(letter&0x1f), maxSheetColumns+1)
	}
	return number - 1
}

func (s *sheetText) close(element string) error {
	switch element {
	case "v", "t":
		s.cell.collecting = false
	case "rPh":
		s.cell.phonetic = false
	case "c":
		text, err := s.cellText()
		if err != nil || text == "" || s.cell.column < 0 {
			return err
		}
		s.fillMerged(s.cell.column)
		s.write(s.cell.column, text)
		if lastRow, merged := s.mergedDown[cellAddress{s.row, s.cell.column}]; merged {
			s.merged = append(s.merged, make([]mergedCell, max(0, s.cell.column+1-len(s.merged)))...)
			s.merged[s.cell.column] = mergedCell{text, lastRow}
		}
	case "row":
		s.fillMerged(len(s.merged))
	}
	return nil
}

// fillMerged writes the cells before a column that are merged with one above.
func (s *sheetText) fillMerged(before int) {
	for column := s.filled; column < min(before, len(s.merged)); column++ {
		if above := s.merged[column]; above.lastRow >= s.row {
			s.write(column, above.text)
		}
	}
}

func (s *sheetText) write(column int, text string) {
	for ; s.column < column; s.column++ {
		s.pending.WriteByte('\t')
	}
	s.pending.WriteString(text)
	s.filled = column + 1
}

func (s *sheetText) cellText() (string, error) {
	value := oneLine(string(s.cell.value))
	switch kind := s.cell.kind; {
	case s.cell.formula && value == "" && kind != "str":
		return uncalculated, nil
	case s.cell.formula && value == "0" && s.book.wantsCalculation && !s.calculated[s.cell.column]:
		return uncalculated, nil // programs that cannot calculate write 0, and leave the rest to the spreadsheet
	case value == "":
	case kind == "s":
		index, err := strconv.Atoi(value)
		if err != nil || index < 0 || index >= len(s.book.strings) {
			return "", fmt.Errorf("a cell of row %d has lost its text", s.row)
		}
		return s.book.strings[index], nil
	case kind == "inlineStr" || kind == "str":
		return typedText(value), nil
	case kind == "b":
		return strings.ToUpper(strconv.FormatBool(value != "0")), nil
	case (kind == "" || kind == "n") && s.cell.style != numberStyle:
		if days, err := strconv.ParseFloat(value, 64); err == nil {
			return s.dateText(days), nil
		}
	}
	return value, nil
}

func (s *sheetText) dateText(days float64) string {
	if days == 1 && s.cell.style == clockStyle {
		return "24:00:00"
	}
	if days >= 0 && days < 1 && (s.cell.style == clockStyle || !s.book.from1904) {
		return time.Time{}.Add(time.Duration(days * 24 * float64(time.Hour))).Round(time.Second).Format(time.TimeOnly)
	}
	stamp, err := dates.FromSerial(days, s.book.from1904)
	if err != nil {
		return fmt.Sprintf("day %g, formatted as a date", days)
	}
	return dates.Format(stamp.Millis, stamp.Detail)
}
