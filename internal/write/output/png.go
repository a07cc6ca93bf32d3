package output

import (
	"bufio"
	"fmt"
	"image/png"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

const (
	usualPanels = 24 // times are left out to stay within this many maps
	maxPanels   = 100
	pngBytes    = 2e6
)

// pngSink draws a sheet of maps once all the tiles are in.
type pngSink struct {
	*Overview
	file *atomicfile.File
}

func planPNG(path string, l *Layout) (plan, error) {
	fields := len(l.drawn())
	if fields > maxPanels {
		return plan{}, fault.Inputf("%s: %d maps, and a picture holds %d; write .html or .tif, or use fewer layers",
			path, fields, maxPanels)
	}
	s := &pngSink{Overview: newOverview(l, max(1, usualPanels/fields))}
	p := plan{paths: []string{path}, bytes: pngBytes, open: func(files []*atomicfile.File) (sink, error) {
		s.file = files[0]
		return s, nil
	}}
	for _, omission := range sheetOmissions(s.Overview) {
		p.notices = append(p.notices, path+": "+omission)
	}
	return p, nil
}

// IsPicture reports whether a path asks for a PNG.
func IsPicture(path string) bool { return extension(path) == ".png" }

// drawn lists the fields that get panels.
func (l *Layout) drawn() []int {
	return slices.DeleteFunc(l.columnOrder(), func(field int) bool { return !IsDrawn(l.Fields[field]) })
}

func sheetOmissions(maps *Overview) []string {
	if l := maps.Layout; len(l.drawn()) < len(l.written()) {
		return append(maps.Omissions(), fmt.Sprintf("The maps show the first %d realisations.", drawnRealisations))
	}
	return maps.Omissions()
}

func (s *pngSink) finish() error {
	picture, err := drawSheet(s.Overview)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(s.file)
	if err := png.Encode(buffered, picture); err != nil {
		return failed(s.file, err)
	}
	return failed(s.file, buffered.Flush())
}
