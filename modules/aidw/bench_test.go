package aidw

import (
	"testing"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
)

// BenchmarkPredict times one tile of 32 rows of a grid that is 1000 cells wide.
func BenchmarkPredict(b *testing.B) {
	const columns, rows = 1000, 32
	grid := generate(columns*rows, func(i int) (x, y float64) {
		return east + (float64(i%columns)+0.5)*side/columns, north + side/2 + float64(i/columns)*side/columns
	})
	for _, c := range []struct {
		name    string
		places  func(seed uint64, n int) reference.Places
		points  int
		options Options
	}{
		{"power2", scattered, 10_240, exact(Options{})},
		{"power3", scattered, 10_240, exact(Options{Power: 3})},
		{"adaptive", scattered, 10_240, exact(Options{Adaptive: true})},
		{"bounded", scattered, 1_024_000, Options{Adaptive: true}},
		{"clustered", clustered, 1_024_000, Options{Adaptive: true}},
	} {
		for _, engine := range []string{"single", "double", "go"} {
			b.Run(c.name+"/"+engine, func(b *testing.B) {
				s := noisySurvey(b, c.places(1, c.points))
				p, targets := s.open(b, openSession(b, engine), c.options), s.targets(grid)
				targets.Columns = columns
				var search, worst float64
				for b.Loop() {
					result, err := p.Predict(b.Context(), targets, nil)
					need.NoError(b, err)
					search, worst = search+result.Stages.Search.Seconds(), result.Check.WorstError
				}
				b.ReportMetric(float64(b.N)*columns*rows*float64(c.points)/b.Elapsed().Seconds()/1e9, "Gpairs/s")
				b.ReportMetric(search/float64(b.N)*1e3, "search-ms")
				b.ReportMetric(p.Setup().Search.Seconds()*1e3, "grid-ms")
				b.ReportMetric(p.Setup().Weighting.Seconds()*1e3, "tree-ms")
				b.ReportMetric(worst*1e6, "error-ppm")
			})
		}
	}
}

func openSession(b *testing.B, engine string) *host.Session {
	if engine == "go" {
		return nil
	}
	devices, err := host.Choose("opencl")
	need.That(b, err == nil, "an OpenCL device")
	session, err := host.Open(devices[0], host.Precision(engine))
	if err != nil {
		b.Skip(err)
	}
	b.Cleanup(session.Close)
	return session
}
