package table

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
)

// workbook is what the sheets of an xlsx file share (ECMA-376, part 1, chapter 18).
// It is read here because importing excelize would slow the start of every run: see docs/data.md.
type workbook struct {
	parts            map[string]*zip.File // by lower-case name
	sheets           []sheet
	strings          []string
	styles           []cellStyle
	from1904         bool
	wantsCalculation bool // it was saved by a program that asks for every formula to be calculated
}

type sheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  string
}

// cellStyle is what a number format makes of a number.
type cellStyle uint8

const (
	numberStyle cellStyle = iota
	dateStyle
	clockStyle
)

// richText is a string that may come in runs. Its phonetic guides are left out.
type richText struct {
	Whole string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (r richText) String() string {
	return typedText(strings.ReplaceAll(r.Whole+strings.Join(r.Runs, ""), "_x000D_", ""))
}

func (t *Table) startWorkbook(book *workbook, main string) error {
	for _, part := range book.parts {
		if part.UncompressedSize64 > maxDocumentBytes {
			return t.tooLarge(maxDocumentBytes)
		}
	}
	if err := book.read(main); err != nil {
		return t.unreadable(err)
	}
	chosen, err := t.chooseSheet(book)
	if err != nil {
		return err
	}
	return t.startSheet(book, chosen)
}

func (t *Table) startSheet(book *workbook, s sheet) error {
	part, err := book.parts[s.part].Open()
	if err != nil {
		return t.unreadable(err)
	}
	facts, err := scanSheet(part)
	if err != nil {
		return t.unreadable(err)
	}
	if part, err = book.parts[s.part].Open(); err != nil {
		return t.unreadable(err)
	}
	t.dialect, t.size = dialect{delimiter: '\t', converted: true}, 0
	t.text = t.limited(&sheetText{sheetFacts: facts, book: book, xml: xml.NewDecoder(part)}, maxUnpackedBytes)
	return t.readHeader()
}

// chooseSheet takes the named sheet, or the only one with a table, or the only one with the expected columns.
func (t *Table) chooseSheet(book *workbook) (sheet, error) {
	var names []string
	for _, s := range book.sheets {
		if strings.EqualFold(s.Name, t.options.Sheet) || len(book.sheets) == 1 && t.options.Sheet == "" {
			return s, nil
		}
		names = append(names, s.Name)
	}
	if t.options.Sheet != "" {
		return sheet{}, fault.Inputf("%s: no sheet %s; set data.sheet to one of %s", t.Name, spelling.Quote(t.options.Sheet), spelling.List(names))
	}
	var tables, expected []sheet
	for _, s := range book.sheets {
		trial := Table{Name: t.Name, options: t.options, notes: &Notes{}, cancelled: t.cancelled}
		if s.State != "" && s.State != "visible" || trial.startSheet(book, s) != nil || len(trial.Columns) < 2 || len(trial.Sample) == 0 {
			continue
		}
		tables = append(tables, s)
		if t.options.Suits != nil && t.options.Suits(trial.Columns) {
			expected = append(expected, s)
		}
	}
	for _, choice := range [][]sheet{tables, expected} {
		if len(choice) == 1 {
			t.notes.Noticef("%s: reading the sheet %s; set data.sheet for another", t.Name, spelling.Quote(choice[0].Name))
			return choice[0], nil
		}
	}
	return sheet{}, fault.Inputf("%s: cannot tell which of the sheets %s to read; %s", t.Name, spelling.List(names), t.layerOptions().CureForLayers())
}

// unmarshal leaves into as it is if the workbook lacks the part.
func (b *workbook) unmarshal(name string, into any) error {
	if b.parts[name] == nil {
		return nil
	}
	part, err := b.parts[name].Open()
	if err != nil {
		return err
	}
	return errors.Join(xml.NewDecoder(io.LimitReader(part, maxDocumentBytes)).Decode(into), part.Close())
}

// link is a relationship of one part of the package to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// linksOf gives a part's links, with their targets as keys of parts. The empty name stands for the package.
func (b *workbook) linksOf(part string) ([]link, error) {
	var list struct{ Relationship []link }
	folder, name := path.Split(part)
	err := b.unmarshal(folder+"_rels/"+name+".rels", &list)
	for i, l := range list.Relationship {
		target, absolute := strings.CutPrefix(strings.ToLower(l.Target), "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		list.Relationship[i].Target = target
	}
	return list.Relationship, err
}

// targetOf is the part that a link of some type names, or else the one where it usually is.
func targetOf(links []link, kind, usual string) string {
	for _, l := range links {
		if path.Base(l.Type) == kind {
			return l.Target
		}
	}
	return usual
}

func (b *workbook) mainPart() (string, error) {
	links, err := b.linksOf("")
	return targetOf(links, "officeDocument", "xl/workbook.xml"), err
}

func (b *workbook) read(main string) error {
	links, err := b.linksOf(main)
	folder := path.Dir(main)
	return errors.Join(err, b.readSheets(main, links),
		b.readStrings(targetOf(links, "sharedStrings", path.Join(folder, "sharedstrings.xml"))),
		b.readStyles(targetOf(links, "styles", path.Join(folder, "styles.xml"))))
}

func (b *workbook) readSheets(main string, links []link) error {
	var book struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []sheet `xml:"sheets>sheet"`
	}
	err := b.unmarshal(main, &book)
	parts := map[string]string{}
	for _, l := range links {
		parts[l.ID] = l.Target
	}
	for _, s := range book.Sheets {
		s.part = parts[s.ID]
		if b.parts[s.part] != nil {
			b.sheets = append(b.sheets, s)
		}
	}
	b.from1904, b.wantsCalculation = book.Properties.From1904, book.Calculation.OnLoad
	if err == nil && len(b.sheets) == 0 {
		return errors.New("no sheets")
	}
	return err
}

func (b *workbook) readStrings(part string) error {
	var shared struct {
		Items []richText `xml:"si"`
	}
	err := b.unmarshal(part, &shared)
	for _, item := range shared.Items {
		b.strings = append(b.strings, item.String())
	}
	return err
}

func (b *workbook) readStyles(part string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	err := b.unmarshal(part, &styles)
	literals := regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|general|am/pm`)
	custom := map[int]cellStyle{}
	for _, f := range styles.Custom {
		custom[f.ID] = styleOfCode(literals.ReplaceAllString(strings.ToLower(f.Code), ""))
	}
	for _, f := range styles.Cells {
		style, isCustom := custom[f.ID]
		if !isCustom {
			style = builtInStyle(f.ID)
		}
		b.styles = append(b.styles, style)
	}
	return err
}

func styleOfCode(code string) cellStyle {
	switch {
	case strings.ContainsAny(code, "dy"):
		return dateStyle
	case strings.ContainsAny(code, "hs:"):
		return clockStyle
	case strings.Contains(code, "m"):
		return dateStyle
	}
	return numberStyle
}

func builtInStyle(id int) cellStyle {
	switch {
	case slices.Contains([]int{18, 19, 20, 21, 32, 33, 45, 46, 47}, id):
		return clockStyle
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return dateStyle
	}
	return numberStyle
}
