package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
)

//go:embed assets
var assets embed.FS

// page is a Report made ready for the templates.
type page struct {
	*Report
	Stations  stations
	Omissions []string
	Sections  []section
	Stages    []stage
}

// section is all about one layer.
type section struct {
	*Layer
	Maps       *maps
	Validation *validation
	Variograms []*plot
	Statistics []Fact
	Histogram  *plot
}

type stage struct {
	Timing
	Share float64 // of the longest stage
}

// Render writes the page.
func (r *Report) Render(w io.Writer) error {
	templates, err := template.New("page.html").Funcs(template.FuncMap{
		"percent": func(share float64) string { return fmt.Sprintf("%.2f%%", 100*share) },
		"seconds": func(seconds float64) string { return fmt.Sprintf("%.3f s", seconds) },
	}).ParseFS(assets, "assets/*")
	if err != nil {
		return err
	}
	p := page{Report: r, Stages: r.stages()}
	if r.Maps != nil {
		p.Stations, p.Omissions = r.stations(), r.Maps.Omissions()
	}
	for i := range r.Layers {
		s, err := r.section(&r.Layers[i])
		if err != nil {
			return err
		}
		p.Sections = append(p.Sections, s)
	}
	return templates.Execute(w, p)
}

func (r *Report) section(layer *Layer) (s section, err error) {
	s = section{Layer: layer, Variograms: r.variograms(layer)}
	s.Statistics, s.Histogram = summarise(layer)
	if s.Validation, err = compare(layer); err != nil {
		return s, err
	}
	s.Maps, err = r.maps(layer.Name)
	return s, err
}

func (r *Report) stages() []stage {
	longest := 1e-9
	for _, t := range r.Timings {
		longest = max(longest, t.Seconds)
	}
	var stages []stage
	for _, t := range r.Timings {
		stages = append(stages, stage{t, t.Seconds / longest})
	}
	return stages
}
