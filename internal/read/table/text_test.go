package table

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/proptest"
)

const (
	clean     = "site,x,v\nMünster,1200,0.5\nBad Tölz,-3,1234.25\nC,4,NA\n"
	cleanRead = "[site x v] [Münster Bad Tölz C] [[1200 -3 4] [0.5 1234.25 NaN]]"
)

func save(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "t")
	need.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// readAll takes the first column for text and the others for numbers.
func readAll(ctx context.Context, path string, options Options) (*Table, *Body, *Notes, error) {
	notes := &Notes{}
	t, err := Open(ctx, path, options, notes)
	if err != nil {
		return nil, nil, notes, err
	}
	defer t.Close()
	selection := Selection{Texts: []int{0}, IDs: 1, Records: true}
	for column := 1; column < len(t.Columns); column++ {
		selection.Numbers = append(selection.Numbers, column)
	}
	body, err := t.Read(ctx, selection)
	return t, body, notes, err
}

func (text Text) rows() (cells []string) {
	for _, code := range text.Codes {
		cells = append(cells, text.Values[code])
	}
	return cells
}

// wantRead also requires a note that holds the given words, or no warning if there are none.
// After "warning " the words must be in a warning, which a quiet run shows too.
func wantRead(t *testing.T, content string, options Options, want, note string) {
	t.Helper()
	table, body, notes, err := readAll(t.Context(), save(t, content), options)
	if err != nil {
		t.Errorf("%.200q: %v", content, err)
		return
	}
	if got := fmt.Sprint(table.Columns, body.Texts[0].rows(), body.Numbers); got != want {
		t.Errorf("%.200q:\ngot  %s\nwant %s", content, got, want)
	}
	if words, isWarning := strings.CutPrefix(note, "warning "); isWarning {
		note, notes.Notices = words, nil
	}
	if !strings.Contains(fmt.Sprint(*notes), note) || note == "" && len(notes.Warnings) > 0 {
		t.Errorf("%.200q: notes %q, want %q", content, *notes, note)
	}
}

func wantRefusal(t *testing.T, content string, options Options, parts ...string) {
	t.Helper()
	_, _, _, err := readAll(t.Context(), save(t, content), options)
	if !errors.Is(err, fault.ErrInput) || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(err.Error(), part) }) {
		t.Errorf("%.80q: got %v, want an input error with %q", content, err, parts)
	}
}

func encode(t *testing.T, e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	need.NoError(t, err)
	return encoded
}

func gzipped(t testing.TB, text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, text)
	need.NoError(t, errors.Join(err, w.Close()))
	return packed.String()
}

func TestOrdinaryFilesReadLikeTheCleanOne(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for _, c := range [][2]string{
		{clean},
		{"\ufeff" + clean},
		{with("\n", "\r\n") + "\x1a"},
		{with("\n", "\r")},
		{strings.TrimSuffix(clean, "\n")},
		{with("\n", "\n\n  \n,,\n")},
		{with("\n", ",\n")},
		{with(",", " , ")},
		{with(",", "\t")},
		{with(",", "|")},
		{with(",", ";", ".", ",")},
		{with(",", " \t ", "Bad Tölz", `"Bad Tölz"`, "\n", " \n")},
		{with(",", "  ", ".", ",", "Bad Tölz", `"Bad Tölz"`)},
		{`"` + strings.TrimSuffix(with(",", `","`, "\n", "\"\n\""), `"`)},
		{"sep=:\n" + with(",", ":")},
		{with("1234.25", `"1,234.25"`, "1200", `"1,200"`), `"1,200" is read as 1200`},
		{with(",", ";", "1234.25", "1.234,25", "1200", "1.200", ".", ","), `"1.200" is read as 1200`},
		{with(",", ";", "1234.25", "1\u00a0234,25", "1200", "1 200", ".", ",")},
		{with("1234.25", "1'234.25", "-3", "−3", "1200", "１２００")},
		{with("1234.25", "1.23425E+03", "1200", "1.2d3", "0.5", "+.5", "NA", "#N/A")},
		{"Rain, June 2005\n\n" + clean, "skipped 1 line above the header"},
		{"Rain,,\nYear,2005\nUnit,mm\n" + clean, "skipped 3 lines above the header"},
		{"# by hand\n# " + clean + "#D,1,2\n", "t:6: skipped as a comment"},
		{with("v\n", "v\n-,m,mm/d\n"), "t:2: skipped as units"},
		{clean + "Total,1201,1234.75\nSource: a survey\nsite,x,v\n", "warning t:5: skipped as a remark, a total or the header again (3 rows"},
		{with(",NA", ""), "warning t:4: has fewer cells"},
		{encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), with(",", "\t", "\n", "\r\n"))},
		{encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)},
		{encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean)},
		{encode(t, charmap.Windows1252, clean), "data.encoding"},
		{gzipped(t, "\ufeff"+clean)},
	} {
		wantRead(t, c[0], Options{}, cleanRead, c[1])
	}
}

func TestHeaders(t *testing.T) {
	known := Options{Known: func(cell string) bool { return cell == "date" }}
	wantRead(t, "1 2 3\n4 5 6\n", Options{}, "[1 2 3] [1 4] [[2 5] [3 6]]", "found no header")
	wantRead(t, "a,2,3\nb,5,6\n", Options{Header: NoHeader}, "[1 2 3] [a b] [[2 5] [3 6]]", "")
	wantRead(t, "1,2,3\n7,8,9\n4,5,6\n", Options{Header: 2}, "[7 8 9] [4] [[5] [6]]", "")
	wantRead(t, "date,101,102\nJan 2005,1,2\nFeb 2005,3,4\n", known, "[date 101 102] [Jan 2005 Feb 2005] [[1 3] [2 4]]", "")
	wantRead(t, "\"x\" \"y\"\n\"1\" 5 6\n\"2\" 7 8\n", Options{}, "[ x y] [1 2] [[5 7] [6 8]]", "row names")
	wantRead(t, "id,v\n#1,1\n#2,2\n#3,3\n#4,4\n#5,5\n#6,6\n", Options{}, "[id v] [#1 #2 #3 #4 #5 #6] [[1 2 3 4 5 6]]", "")
}

func TestOptionsSettleWhatIsAmbiguous(t *testing.T) {
	const either = "s;v\na;1.234\nb;640\n"
	wantRefusal(t, either, Options{}, "t:2:", "1.234 with a decimal point and 1234 with a decimal comma", "data.decimal")
	wantRefusal(t, "s,v\na,\"1,234\"\n", Options{}, "t:2:", "data.decimal")
	wantRead(t, either, Options{Decimal: ","}, "[s v] [a b] [[1234 640]]", "")
	wantRead(t, either, Options{Decimal: "."}, "[s v] [a b] [[1.234 640]]", "")
	wantRead(t, "s;v\na;1.5\n", Options{Decimal: ",", Companion: true}, "[s v] [a] [[1.5]]", "")
	wantRead(t, "s\tv\na\t1.234\nb\t640\n", Options{}, "[s v] [a b] [[1.234 640]]", "warning read as decimal")
	wantRead(t, "s;x;v\na;52.5;1,5\n", Options{}, "[s x v] [a] [[52.5] [1.5]]", "")
	wantRead(t, "s;v\na;0,5\nb;16.696\n", Options{}, "[s v] [a b] [[0.5 16696]]", `t:3: column "v": "16.696" is read as 16696`)
	wantRead(t, encode(t, charmap.Windows1251, "имя,v\nМир,1\n"), Options{Encoding: "cp1251"}, "[имя v] [Мир] [[1]]", "")
	wantRead(t, "s,v\na,<0.5\nb,1\n", Options{Missing: []string{"<0.5"}}, "[s v] [a b] [[NaN 1]]", "")
}

func TestRefusalsNameTheLineAndTheCure(t *testing.T) {
	for _, cell := range []string{"lost", "inf", "0x10", "1_000", "1e1_0", "1e999", "12 mm", "1 2", "1.2.3", "--1", "#DIV/0!", `"1"2`} {
		wantRefusal(t, clean+"D,1,"+cell+"\n", Options{}, `t:5: column "v"`, "is no number", "data.missing")
	}
	wantRefusal(t, "s,v\n\"two\nlines\",1\n\nb,<0.5\n", Options{}, `t:5: column "v": "<0.5" is a bound`, "detection limit")
	for _, cell := range []string{"ND", "n.d.", "BDL", "0.05 U"} {
		wantRefusal(t, clean+"D,1,"+cell+"\n", Options{}, "is a bound")
	}
	wantRefusal(t, clean+"D,1,\"2,5\"\n", Options{}, "t:5:", "data.decimal")
	wantRefusal(t, "x,y,v\n1,2,3,5\n1,3,4,5\n", Options{}, "t:2: 4 cells", "quotes")
	wantRefusal(t, "x y v\n1 2 3\n1 3\n2 2 2\n", Options{}, "t:3: 2 cells", "NA")
	wantRefusal(t, clean+"\"D,1,2\nE,3,4\n", Options{}, "t:5: a quote opens")
	wantRefusal(t, clean+"\"D,1,2\n\"E\",3,4\n", Options{}, "t:5: a quote opens")
	wantRefusal(t, " \n", Options{}, "empty")
	wantRefusal(t, "x,y,v\n", Options{}, "no rows")
	wantRefusal(t, clean, Options{Header: 9}, "t:9:", "data.header")
	wantRefusal(t, clean, Options{Encoding: "klingon"}, "data.encoding")
	wantRefusal(t, clean, Options{Sheet: "a"}, "data.sheet")
	wantRefusal(t, "\xd0\xcf\x11\xe0\xa1\xb1", Options{}, ".xlsx")
	wantRefusal(t, "II*\x00\x08\x00\x00\x00\x01\x02\x03", Options{}, "not text")
	packed := gzipped(t, clean)
	wantRefusal(t, packed[:len(packed)-6], Options{}, "cut short")
}

func TestLimits(t *testing.T) {
	wantRefusal(t, strings.Repeat("a,", maxColumns+1)+"\n1,2\n", Options{Delimiter: ","}, "t:1: over 100000 columns")
	wantRefusal(t, "s,v\n"+strings.Repeat("a,1\n", 99)+strings.Repeat("b", 2*maxLineBytes), Options{}, "t:101: the line is over 16 MiB")

	table := Table{Name: "t", dialect: dialect{delimiter: ','}, text: strings.NewReader("1\n2\n")}
	cutter := blockCutter{Table: &table, line: maxLines}
	if err := cutter.fill(&block{}); !errors.Is(err, fault.ErrInput) {
		t.Errorf("past the last line: %v", err)
	}
	if _, err := io.ReadAll(table.limited(strings.NewReader("12345"), 4)); !errors.Is(err, fault.ErrInput) {
		t.Errorf("past the last byte: %v", err)
	}
}

func pipeToStandardInput(t *testing.T) *os.File {
	reader, writer, err := os.Pipe()
	need.NoError(t, err)
	before := os.Stdin
	os.Stdin = reader
	t.Cleanup(func() { os.Stdin, _, _ = before, writer.Close(), reader.Close() })
	return writer
}

func TestStandardInput(t *testing.T) {
	pipe := pipeToStandardInput(t)
	_, err := io.WriteString(pipe, gzipped(t, clean))
	need.NoError(t, errors.Join(err, pipe.Close()))
	table, body, _, err := readAll(t.Context(), "-", Options{})
	need.NoError(t, err)
	if place := table.Place(int(body.Lines[2])); place != "standard input:4" || body.Numbers[0][2] != 4 {
		t.Errorf("got %v at %s", body.Numbers, place)
	}
}

func TestCancellingEndsTheWaitForInput(t *testing.T) {
	pipeToStandardInput(t)
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if _, _, _, err := readAll(ctx, "-", Options{}); !errors.Is(err, context.Canceled) || errors.Is(err, fault.ErrInput) {
		t.Errorf("got %v", err)
	}
}

// The rows span many blocks, and their cells hold line ends, so that cuts fall inside quotes.
func TestManyBlocksKeepTheirOrderAndLines(t *testing.T) {
	const rows = 100_000
	text := []byte("s,v\r\n")
	for row := range rows {
		text = fmt.Appendf(text, "\"a\"\"%d\r\nand, so on\",%d.5\r\n", row%977, row)
	}
	_, body, _, err := readAll(t.Context(), save(t, string(text)), Options{})
	need.NoError(t, err)
	names := body.Texts[0].rows()
	if len(names) != rows {
		t.Fatalf("%d rows", len(names))
	}
	for row, name := range names {
		want := []string{fmt.Sprintf("a\"%d\nand, so on", row%977), fmt.Sprint(row, ".5")}
		if name != want[0] || body.Numbers[0][row] != float64(row)+0.5 || int(body.Lines[row]) != 2+2*row ||
			!slices.Equal(body.Records[row].AppendCells(nil), want) {
			t.Fatalf("row %d: %q, %g, line %d", row, name, body.Numbers[0][row], body.Lines[row])
		}
	}
	wantRefusal(t, string(text)+"b,first\n"+string(text[5:])+"c,second\n", Options{}, fmt.Sprintf(`t:%d: column "v": "first"`, 2+2*rows))
}

func TestWhatEncodingCSVWritesReadsBack(t *testing.T) {
	path := save(t, "")
	proptest.Check(t, func(rt *rapid.T) {
		var text bytes.Buffer
		w := csv.NewWriter(&text)
		w.Comma, w.UseCRLF = rapid.SampledFrom([]rune(",;\t|")).Draw(rt, "delimiter"), rapid.Bool().Draw(rt, "CRLF")
		names := rapid.SliceOfN(rapid.StringMatching(`é[a-c ,;"\n\t|]{0,6}z`), 1, 20).Draw(rt, "names")
		values := rapid.SliceOfN(rapid.Float64(), len(names), len(names)).Draw(rt, "values")
		records := [][]string{{"name", "half", "value"}}
		for i, name := range names {
			records = append(records, []string{name, "0.5", strconv.FormatFloat(values[i], rapid.SampledFrom([]byte("efg")).Draw(rt, "format"), -1, 64)})
		}
		need.NoError(t, errors.Join(w.WriteAll(records), os.WriteFile(path, text.Bytes(), 0o600)))
		_, body, _, err := readAll(t.Context(), path, Options{})
		if err != nil || !slices.Equal(body.Texts[0].rows(), names) || !slices.Equal(body.Numbers[1], values) {
			rt.Fatalf("%q gives %v, %v", &text, body, err)
		}
	})
}

func TestAngles(t *testing.T) {
	for cell, want := range map[string]float64{
		`52°30'N`: 52.5, `10° 15′ 36″ W`: -10.26, "8,5 S": -8.5, "W8.5": -8.5, "-0°30'": -0.5, "52.5°": 52.5,
		"52°61'": math.NaN(), "-5 S": math.NaN(), "52": math.NaN(),
	} {
		if got, ok := readAngle(cell); ok == math.IsNaN(want) || ok && math.Abs(got-want) > 1e-13 {
			t.Errorf("%s gives %g, %t", cell, got, ok)
		}
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"-0.1", "999999999999999", "9007199254740993", "1.5e-3", "1,234.5", ".", "\x000"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		for _, mark := range []byte{0, '.', ','} {
			if fast, ok := readPlain([]byte(cell), mark); ok && fast != readNumeral(cell).with(mark) {
				t.Fatalf("%q with %q: %g the fast way, %g the slow way", cell, mark, fast, readNumeral(cell).with(mark))
			}
		}
	})
}

func FuzzTable(f *testing.F) {
	for _, seed := range []string{clean, "T\r# a;b\r\"x\ny\";1,5\r", "1 2 3\n4 5", "T\n2\nx\ny  m\n1 2\n", "a     x  v\nb c   1  2\nd     3\n",
		`{"a": [{"x": NaN, "b": {"c": 1}}]}`, `{"x": [1], "y": [2]}`, "w,v\nPOINT Z (1 2 3),4\n", gzipped(f, clean), points, sheetOf(f, `<row><c><v>1</v></c></row>`)} {
		f.Add(seed, int8(0))
	}
	path := save(f, "")
	f.Fuzz(func(t *testing.T, content string, header int8) {
		need.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		table, body, _, err := readAll(t.Context(), path, Options{Header: max(NoHeader, int(header))})
		if err != nil {
			if !errors.Is(err, fault.ErrInput) {
				t.Fatalf("%v is no input error", err)
			}
			return
		}
		for _, record := range body.Records {
			if cells := record.AppendCells(nil); len(cells) != len(table.Columns) || len(body.Records) != len(body.Lines) {
				t.Fatalf("%q under %q", cells, table.Columns)
			}
		}
	})
}
