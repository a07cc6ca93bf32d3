package output

import (
	"bytes"
	"fmt"
	"io"

	"github.com/krigo/krigo/internal/write/atomicfile"
)

const reportBytes = 10e6

// reportSink collects the maps of the report, whose text the caller supplies once the run is over.
type reportSink struct {
	*Overview
	file    *atomicfile.File
	written bool
}

func planReport(path string, l *Layout) (plan, error) {
	return plan{paths: []string{path}, bytes: reportBytes, open: func(files []*atomicfile.File) (sink, error) {
		return &reportSink{Overview: newOverview(l, l.steps()), file: files[0]}, nil
	}}, nil
}

func (s *reportSink) finish() error {
	if !s.written {
		return fmt.Errorf("output: %s got no report", s.file.Name())
	}
	return nil
}

// IsReport reports whether a path asks for the HTML report.
func IsReport(path string) bool { return extension(path) == ".html" }

// WriteReport calls render for each .html output, with the maps of the tiles written so far.
func (w *Writer) WriteReport(render func(page io.Writer, maps *Overview) error) error {
	for _, s := range w.sinks {
		if report, ok := s.(*reportSink); ok && w.err == nil && !report.written {
			var page bytes.Buffer
			w.err = failed(report.file, render(&page, report.Overview))
			if w.err == nil {
				report.written, w.err = true, writeAll(report.file, page.Bytes())
			}
		}
	}
	return w.err
}
