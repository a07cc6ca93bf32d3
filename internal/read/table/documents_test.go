package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
)

const points = `{"type": "FeatureCollection", "features": [
 {"type": "Feature", "properties": {"rain": 1.234, "x": "7"}, "geometry": {"type": "Point", "coordinates": [8.5, 52.125]}},
 {"type": "Feature", "properties": {"snow": 2, "rain": null}, "geometry": {"type": "MultiPoint", "coordinates": [[9, 53, 40]]}},
 {"type": "Feature", "properties": {"rain": "1,5"}, "geometry": null}
]}`

func TestGeoJSON(t *testing.T) {
	wantRead(t, "\ufeff"+points, Options{}, "[x y z rain properties.x snow] [8.5 9 NA] "+
		"[[52.125 53 NaN] [NaN 40 NaN] [1.234 NaN 1.5] [7 NaN NaN] [NaN 2 NaN]]", "")
	wantRefusal(t, strings.Replace(points, "MultiPoint", "Polygon", 1), Options{}, "t: feature 2:", "centroids")
	wantRefusal(t, strings.Replace(points, "1,5", "<1", 1), Options{}, `t: feature 3: column "rain"`)
	wantRefusal(t, strings.Replace(points, "null}", "nul}", 1), Options{}, "t:3:")
	wantRefusal(t, "// rain\n"+points, Options{}, "before it")
	wantRefusal(t, `{"a": 1}`, Options{}, "FeatureCollection")
}

// workbookOf has another library write sheets, each a name and then its rows.
func workbookOf(t testing.TB, prepare func(*excelize.File) error, sheets map[string][][]any) string {
	book := excelize.NewFile()
	if prepare != nil {
		need.NoError(t, prepare(book))
	}
	for name, rows := range sheets {
		_, err := book.NewSheet(name)
		for i, row := range rows {
			err = errors.Join(err, book.SetSheetRow(name, fmt.Sprint("A", i+1), &row))
		}
		need.NoError(t, err)
	}
	packed, err := book.WriteToBuffer()
	need.NoError(t, errors.Join(err, book.Close()))
	return packed.String()
}

func TestWorkbooks(t *testing.T) {
	rain := [][]any{{"Rain"}, {}, {"site", "x", "v"}, {"Münster", 1200, 0.5}, {"Bad\nTölz", "-3", "1234,25"}, {"C", 4, nil, nil, "a note"}}
	book := workbookOf(t, nil, map[string][][]any{"Rain": rain, "Notes": {{"measured by hand"}}})
	wantRead(t, book, Options{}, cleanRead, `reading the sheet "Rain"`)
	wantRead(t, gzipped(t, book), Options{Sheet: "rain"}, cleanRead, "")
	wantRefusal(t, book, Options{Sheet: "Snow"}, "data.sheet", `"Notes"`)
	wantRefusal(t, book[:len(book)/2], Options{}, "damaged")

	two := workbookOf(t, nil, map[string][][]any{"Rain": rain, "Snow": {{"a", "b"}, {}, {"c", "<1"}}})
	wantRefusal(t, two, Options{}, "which of the sheets", "data.sheet")
	wantRefusal(t, two, Options{Sheet: "Snow", Header: 1}, `t:3: column "b"`)
	wantRead(t, two, Options{Suits: func(columns []string) bool { return slices.Contains(columns, "x") }}, cleanRead, "")
}

func TestNumbersTypedAsTextFollowTheOtherText(t *testing.T) {
	with := func(value any) string {
		return workbookOf(t, nil, map[string][][]any{"Sheet1": {{"id", "x", "y", "v"}, {"1.234", "538.709", 52.125, value}}})
	}
	wantRead(t, with("16,5"), Options{}, "[id x y v] [1.234] [[538709] [52.125] [16.5]]", `"538.709" is read as 538709`)
	wantRead(t, with(16.5), Options{Decimal: ","}, "[id x y v] [1.234] [[538709] [52.125] [16.5]]", "")
	wantRead(t, with(16.5), Options{}, "[id x y v] [1.234] [[538.709] [52.125] [16.5]]", "")
}

func TestWorkbookDatesInBothEpochs(t *testing.T) {
	day := time.Date(2005, 2, 8, 0, 0, 0, 0, time.UTC)
	for _, from1904 := range []bool{false, true} {
		book := workbookOf(t, func(book *excelize.File) error {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: new(`0.0 "days"`)})
			return errors.Join(err, book.SetColStyle("Sheet1", "B", style), book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
		}, map[string][][]any{"Sheet1": {{"when", "v"}, {day, 1.234}, {day.Add(100 * time.Minute), 640}, {90 * time.Minute, 3}}})
		wantRead(t, book, Options{}, "[when v] [2005-02-08 2005-02-08T01:40:00Z 01:30:00] [[1.234 640 3]]", "")
	}
}

func TestWhatGDALWrites(t *testing.T) {
	source := save(t, "") + ".csv"
	need.NoError(t, os.WriteFile(source, []byte("date,x,y,v\n2005-02-08,500000,5800000,0.5\n2005-02-09,500100,5800200,\n"), 0o600))
	convert := func(format, path string, options ...string) (*Table, *Body) {
		need.Output(t, "ogr2ogr", append(options, "-f", format, path, source, "-oo", "AUTODETECT_TYPE=YES")...)
		table, err := Open(t.Context(), path, Options{}, &Notes{})
		need.NoError(t, err)
		defer table.Close()
		at := func(name string) int { return slices.Index(table.Columns, name) }
		body, err := table.Read(t.Context(), Selection{Numbers: []int{at("x"), at("y"), at("v")}, Texts: []int{at("date")}})
		need.NoError(t, err)
		if got := fmt.Sprint(body.Texts[0].rows(), body.Numbers); got != "[2005-02-08 2005-02-09] [[500000 500100] [5.8e+06 5.8002e+06] [0.5 NaN]]" {
			t.Errorf("%s: got %s", format, got)
		}
		return table, body
	}
	convert("XLSX", source+".xlsx")
	table, _ := convert("GeoJSON", source+".geojson", "-oo", "X_POSSIBLE_NAMES=x", "-oo", "Y_POSSIBLE_NAMES=y", "-a_srs", "EPSG:32632")
	if !strings.HasSuffix(table.CRS, ":32632") {
		t.Errorf("CRS %q", table.CRS)
	}
}

// sheetOf wraps the XML of rows in the least that makes a workbook.
func sheetOf(t testing.TB, rows string) string {
	return zipped(t, [][2]string{
		{"xl/workbook.xml", `<workbook><sheets><sheet name="S" r:id="a"/></sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="/xl/s.xml"/></Relationships>`},
		{"xl/styles.xml", `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`},
		{"xl/s.xml", "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"},
	})
}

// zipped packs files, each a name and its content.
func zipped(t testing.TB, files [][2]string) string {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, part := range files {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: part[0]})
		need.NoError(t, err)
		_, err = io.WriteString(w, part[1])
		need.NoError(t, err)
	}
	need.NoError(t, archive.Close())
	return packed.String()
}

const headerXML = `<row><c t="inlineStr"><is><r><t>na</t></r><r><t>me</t></r><rPh><t>x</t></rPh></is></c><c t="str"><v>v</v></c></row>`

func TestCellsOfASheet(t *testing.T) {
	with := func(cell string) string { return sheetOf(t, headerXML+`<row r="7"><c><v>1</v></c>`+cell+"</row>") }
	wantRead(t, with(`<c r="B7"><f>1+1</f><v>2</v></c>`), Options{}, "[name v] [1] [[2]]", "")
	wantRefusal(t, with(`<c><f>1+1</f></c>`), Options{}, "t:7:", "formula")
	wantRefusal(t, with(`<c s="1"><v>38391</v></c>`), Options{}, `t:7: column "v": "2005-02-08" is no number`)
	wantRefusal(t, with(`<c t="b"><v>1</v></c>`), Options{}, `"TRUE" is no number`)
	wantRefusal(t, with(`<c t="s"><v>5</v></c>`), Options{}, "damaged")
	wantRefusal(t, with(`<c r="A7"><v>5</v></c>`), Options{}, "out of order")
	wantRefusal(t, sheetOf(t, `<row r="2000000000"/>`), Options{}, "damaged")
}

// movedWorkbook has its parts where only the links show them.
func movedWorkbook(t testing.TB, calculation, sheet string) string {
	return zipped(t, [][2]string{
		{"_rels/.rels", `<Relationships><Relationship Type="a/officeDocument" Target="b/Main.xml"/></Relationships>`},
		{"b/Main.xml", `<workbook><sheets><sheet name="S" r:id="a"/></sheets>` + calculation + `</workbook>`},
		{"b/_rels/Main.xml.rels", `<Relationships><Relationship Id="a" Target="../s.xml"/><Relationship Type="a/sharedStrings" Target="w.xml"/></Relationships>`},
		{"b/w.xml", `<sst><si><t>name</t></si><si><t>v</t></si></sst>`},
		{"s.xml", `<worksheet><sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>` + sheet + "</sheetData></worksheet>"},
	})
}

func TestFormulasThatWereNeverCalculated(t *testing.T) {
	const asks = `<calcPr fullCalcOnLoad="1"/>`
	rows := func(second string) string {
		return `<row><c><v>1</v></c><c r="B2"><f>2*3</f><v>0</v></c></row><row><c><v>2</v></c><c r="B3"><f t="shared"/><v>` + second + `</v></c></row>`
	}
	wantRefusal(t, movedWorkbook(t, asks, rows("0")), Options{}, "t:2:", "never calculated", "recalculate")
	wantRead(t, movedWorkbook(t, asks, rows("7")), Options{}, "[name v] [1 2] [[0 7]]", "")
	wantRead(t, movedWorkbook(t, "", rows("0")), Options{}, "[name v] [1 2] [[0 0]]", "")
	wantRefusal(t, movedWorkbook(t, asks, `<row><c r="A2"><f>B2</f><v>0</v></c><c><v>3</v></c></row>`), Options{}, `column "name"`, "never calculated")
}

func TestAMergedCellFillsItsRows(t *testing.T) {
	rows := [][]any{{"Rain"}, {"site", "x", "v", "y"}, {"A", 5, 1, 8}, {nil, nil, 2}, {nil, 6, 3}, {"B", nil, 4}}
	book := workbookOf(t, func(book *excelize.File) error {
		var err error
		for i, row := range rows {
			err = errors.Join(err, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
		}
		for _, corners := range [][2]string{{"A1", "D1"}, {"A3", "A5"}, {"B3", "B4"}, {"D3", "D6"}} {
			err = errors.Join(err, book.MergeCell("Sheet1", corners[0], corners[1]))
		}
		return err
	}, nil)
	wantRead(t, book, Options{}, "[site x v y] [A A A B] [[5 5 6 NaN] [1 2 3 4] [8 8 8 8]]", "")
}

func TestAnArchiveThatUnpacksTooFarIsRefusedUnread(t *testing.T) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: maxDocumentBytes + 1})
	need.NoError(t, errors.Join(err, archive.Close()))
	wantRefusal(t, packed.String(), Options{}, "over 1 GiB")
}

// FuzzSheet reaches behind the archive's checksums, which FuzzTable cannot.
func FuzzSheet(f *testing.F) {
	f.Add(headerXML + `<row r="3"><c s="1"><v>38391.5</v></c><c r="B3" t="n"><f>A1</f><v>2</v></c></row>`)
	path := save(f, "")
	f.Fuzz(func(t *testing.T, rows string) {
		need.NoError(t, os.WriteFile(path, []byte(sheetOf(t, rows)), 0o600))
		if _, _, _, err := readAll(t.Context(), path, Options{}); err != nil && !errors.Is(err, fault.ErrInput) {
			t.Fatalf("%v is no input error", err)
		}
	})
}
