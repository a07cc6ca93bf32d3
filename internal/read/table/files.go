package table

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/vector"
)

// part is a further file of a table that lies in several. Its lines are numbered on from those before it.
type part struct {
	path    string
	columns []int  // for each of the table's, its own or absent
	offset  int    // added to its lines
	table   *Table // once it has been read; closed
}

const (
	absent        = -1
	filesWarnedOf = 3 // after the first; a year of daily files would repeat a warning hundreds of times
)

// Expand replaces each pattern with * or ? by the files that it fits, in order.
func Expand(given ...string) (paths []string, err error) {
	for _, entry := range given {
		path, _ := vector.SplitPath(entry)
		if _, err := os.Stat(path); err == nil || !strings.ContainsAny(path, "*?") {
			paths = append(paths, entry)
			continue
		}
		found, _ := filepath.Glob(strings.ReplaceAll(path, "[", "[[]")) // a broken pattern fits nothing
		if len(found) == 0 {
			return nil, fault.Inputf("%s: no file fits this pattern; check the path, which in a job is relative to the job file", path)
		}
		for _, file := range found {
			paths = append(paths, file+entry[len(path):]) // with the name of the layer
		}
	}
	seen := map[string]bool{}
	for _, path := range paths {
		if seen[filepath.Clean(path)] || path == "-" && len(paths) > 1 {
			return nil, fault.Inputf("%s: cannot be read twice; give each file once, and standard input only alone", path)
		}
		seen[filepath.Clean(path)] = true
	}
	return paths, nil
}

// withinFolders replaces each folder of Parquet files by these.
func withinFolders(given []string) (paths []string, err error) {
	for _, path := range given {
		var files []string
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			if files, err = vector.ParquetFiles(path); err != nil {
				return nil, fault.Inputf("%s: %w; make all of the folder readable", path, err)
			}
		}
		if files == nil {
			files = []string{path}
		}
		paths = append(paths, files...)
	}
	return paths, nil
}

// OpenAll is Open for a table that lies in several files. Its columns are those of any, matched by name.
func OpenAll(ctx context.Context, paths []string, options Options, notes *Notes) (*Table, error) {
	paths, err := withinFolders(paths)
	if err != nil {
		return nil, err
	}
	first, err := Open(ctx, paths[0], options, notes)
	if err != nil || len(paths) == 1 {
		return first, err
	}
	t := &Table{
		Name: fmt.Sprintf("%s and %d more", first.Name, len(paths)-1), Description: first.Description, Files: first.Files,
		notes: notes, options: options, cancelled: ctx.Err, dialect: first.dialect, first: first,
	}
	t.closers = append(t.closers, first.Close)
	t.Columns, t.Sample = nil, nil // addPart fills them
	share := max(20, sampleRows/len(paths))
	for i, path := range paths {
		each := first
		if i > 0 {
			if each, err = Open(ctx, path, options, &Notes{}); err != nil { // Read opens it again, and takes its notes
				t.Close()
				return nil, err
			}
			each.Close()
			t.Files = append(t.Files, each.Files...)
		}
		if !each.agreesWith(t.Description) {
			t.Close()
			return nil, fault.Inputf("%s: its CRS is not that of %s; give all files of a table the same", each.Name, first.Name)
		}
		t.addPart(path, each, share)
	}
	for i, row := range t.Sample {
		t.Sample[i] = append(row, make([]string, len(t.Columns)-len(row))...)
	}
	return t, nil
}

// agreesWith reports whether two files may be in one CRS.
func (d Description) agreesWith(other Description) bool {
	if d.CRS == other.CRS {
		return true
	}
	first, firstErr := d.system()
	second, secondErr := other.system()
	return firstErr == nil && secondErr == nil && crs.Same(first, second)
}

// system takes the degrees that a format implies for those of WGS 84.
func (d Description) system() (crs.CRS, error) {
	if d.InDegrees {
		return crs.FromEPSG(crs.WGS84), nil
	}
	return crs.Read(d.CRS)
}

// addPart adds the columns that are new, and some rows to the sample.
func (t *Table) addPart(path string, each *Table, rows int) {
	p := part{path: path, columns: slices.Repeat([]int{absent}, len(t.Columns))}
	for own, name := range each.Columns {
		column := t.freeColumn(p.columns, own, name)
		if column == absent {
			t.Columns, p.columns = append(t.Columns, name), append(p.columns, own)
		} else {
			p.columns[column] = own
		}
	}
	t.parts = append(t.parts, p)
	if each.InDegrees && t.CRS == "" && !t.InDegrees { // then the files before it must be in degrees too
		t.InDegrees = true
		t.Axes = []int{slices.Index(p.columns, each.Axes[0]), slices.Index(p.columns, each.Axes[1])}
	}
	for _, own := range each.Sample[:min(rows, len(each.Sample))] {
		if len(t.Sample)*len(t.Columns) > 4*sampleCells {
			break
		}
		row := make([]string, len(t.Columns))
		for column, from := range p.columns {
			if from != absent {
				row[column] = own[from]
			}
		}
		t.Sample = append(t.Sample, row)
	}
}

// freeColumn finds a column of some name that is not taken yet. An exact match comes before one in another case.
func (t *Table) freeColumn(taken []int, usual int, name string) int {
	if usual < len(taken) && taken[usual] == absent && t.Columns[usual] == name {
		return usual
	}
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for column, other := range t.Columns {
			if taken[column] == absent && same(name, other) {
				return column
			}
		}
	}
	return absent
}

func (p part) own(column int) int {
	if column >= len(p.columns) {
		return absent
	}
	return p.columns[column]
}

// readParts reads the files one after another.
func (t *Table) readParts(ctx context.Context, selection Selection) (*Body, error) {
	body := &Body{Numbers: make([][]float64, len(selection.Numbers)), Texts: make([]Text, len(selection.Texts))}
	told := toldOf(t.first.Name, t.notes.Notices)
	offset, doubtful := 0, 0
	for i := range t.parts {
		p := &t.parts[i]
		p.table, p.offset = t.first, offset
		var notes Notes
		if i > 0 {
			var err error
			if p.table, err = Open(ctx, p.path, t.options, &notes); err != nil {
				return nil, err
			}
		}
		more, err := t.readPart(ctx, p, selection)
		p.table.Close()
		if err != nil {
			return nil, err
		}
		if len(notes.Warnings) > 0 {
			doubtful++
		}
		if doubtful > filesWarnedOf {
			notes.Warnings = nil
		}
		t.notes.addNew(notes, p.table.Name, told)
		for row := range more.Lines {
			more.Lines[row] += int32(p.offset)
			offset = int(more.Lines[row])
		}
		if offset > maxLines || (len(body.Lines)+len(more.Lines))*len(body.Numbers) > maxNumbers {
			return nil, fault.Inputf("%s: over %d lines or %d numbers, the limits; use fewer files", t.Name, maxLines, maxNumbers)
		}
		for j, text := range more.Texts {
			if body.Texts[j].Notation.table == nil {
				body.Texts[j].Notation = text.Notation
			}
		}
		body.add(more)
		p.table.Sample = nil
	}
	if doubtful > filesWarnedOf {
		t.notes.Warnf("%s: there are warnings for %s too; read one alone to see its own", t.Name, spelling.Count(doubtful-filesWarnedOf, "further file"))
	}
	return body, nil
}

func toldOf(name string, notices []string) map[string]bool {
	told := map[string]bool{}
	for _, notice := range notices {
		told[strings.TrimPrefix(notice, name)] = true
	}
	return told
}

// addNew takes a file's warnings, and those of its notices that no earlier file has had.
func (n *Notes) addNew(more Notes, name string, told map[string]bool) {
	n.Warnings = append(n.Warnings, more.Warnings...)
	for _, notice := range more.Notices {
		if rest := strings.TrimPrefix(notice, name); !told[rest] {
			n.Notices, told[rest] = append(n.Notices, notice), true
		}
	}
}

// readPart gives empty cells for the sparse columns that a file lacks.
func (t *Table) readPart(ctx context.Context, p *part, selection Selection) (*Body, error) {
	needed := slices.Concat(selection.Numbers, selection.Texts)
	own := selection
	own.Filters = nil
	for _, filter := range selection.Filters {
		needed = append(needed, filter.Column)
		own.Filters = append(own.Filters, Filter{p.own(filter.Column), filter.Keeps})
	}
	for _, column := range needed {
		if p.own(column) == absent && !slices.Contains(selection.Sparse, column) {
			return nil, fault.Inputf("%s: has no column %s, as the other files have; name its columns alike. They are %s",
				p.table.Name, spelling.Quote(t.Columns[column]), spelling.List(p.table.Columns))
		}
	}
	own.Numbers, own.Texts = p.present(selection.Numbers), p.present(selection.Texts)
	own.Others -= len(selection.Texts) - len(own.Texts)
	body, err := p.table.Read(ctx, own)
	if err != nil {
		return nil, err
	}
	for i, column := range selection.Numbers {
		if p.own(column) == absent {
			body.Numbers = slices.Insert(body.Numbers, i, slices.Repeat([]float64{math.NaN()}, len(body.Lines)))
		}
	}
	for i, column := range selection.Texts {
		if p.own(column) == absent {
			body.Texts = slices.Insert(body.Texts, i, Text{Values: []string{""}, Codes: make([]int32, len(body.Lines))})
		}
	}
	return body, nil
}

func (p part) present(columns []int) (own []int) {
	for _, column := range columns {
		if p.own(column) != absent {
			own = append(own, p.own(column))
		}
	}
	return own
}

// placeInParts names a line that Read has numbered.
func (t *Table) placeInParts(line int) string {
	for _, p := range slices.Backward(t.parts) {
		if p.table != nil && line > p.offset {
			return p.table.Place(line - p.offset)
		}
	}
	return t.Name
}
