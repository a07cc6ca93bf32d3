// Package simulation is conditional simulation as a method: it adds the errors that modules/ostkim draws to the kriged
// map, and sums up the realisations.
package simulation

import (
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/memory"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/kriging"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/steps/zone"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/modules/ostkim"
)

func init() { gob.Register(&problem{}) }

const (
	DefaultRealisations        = 100
	defaultSeed                = 1
	defaultSimulatedNeighbours = 48
	// Where the job leaves it open, so many data and targets together are simulated exactly, in about a second.
	mostSimulatedExactly = 1000
	// The report shows so many realisations, even of a job that writes none.
	realisationsShown = 4
)

// simulation is conditional simulation: the map kriged from all the data, plus simulated errors.
type simulation struct {
	job     *config.Job
	data    *dataset.Dataset
	fit     *fitting.Fit
	kriging *kriging.Method // of the job without its neighbours, which belong to the simulation's path
}

// New simulates some data under its fitted models.
func New(job *config.Job, data *dataset.Dataset, fit *fitting.Fit, extent method.Extent) method.Method {
	forKriging := *job
	forKriging.Neighbours, forKriging.Output = config.Neighbours{}, config.Output{Bounds: job.Output.Bounds}
	return &simulation{job: job, data: data, fit: fit, kriging: kriging.New(&forKriging, data, fit, extent)}
}

func (s *simulation) Models(ctx context.Context, session *host.Session, withBins bool) (fitting.Models, error) {
	return s.kriging.Models(ctx, session, withBins)
}

func (s *simulation) Prepare(ctx context.Context, request method.Request, log *notes.Log) (method.Problem, error) {
	if request.Validation {
		return s.kriging.Prepare(ctx, request, log) // the realisations have its mean and variance
	}
	p := s.newProblem(request)
	p.Region = zone.Region(request.Targets)
	p.addSimulatedFields(s.job, s.data.LayerNames())
	return p, s.complete(ctx, p, request, log)
}

func (s *simulation) newProblem(request method.Request) *problem {
	p := &problem{
		Setting: method.NewSetting(s.job, s.data, request), Realisations: cmp.Or(s.job.Simulation.Realisations, DefaultRealisations), Seed: defaultSeed,
		Places: request.Targets.Places(), Sheets: request.Targets.Sheets(), PointsPerTarget: 1, Report: request.Report,
		Thresholds: s.job.Output.Thresholds(s.data.LayerNames()...),
	}
	if s.job.Simulation.Seed != nil {
		p.Seed = *s.job.Simulation.Seed
	}
	return p
}

// complete lists the targets, and chooses how they are kriged and drawn.
func (s *simulation) complete(ctx context.Context, p *problem, request method.Request, log *notes.Log) error {
	p.Neighbours = s.neighbours(request, p.points()+s.data.Observations(), log)
	if err := p.checkMemory(s.data, request); err != nil {
		return s.job.Locate(err)
	}
	if err := p.listTargets(request.Targets); err != nil {
		return err
	}
	return s.prepareKriging(ctx, p, request)
}

// neighbours is the number that each point of the path is drawn from, or 0 for all.
func (s *simulation) neighbours(request method.Request, points int, log *notes.Log) int {
	keys := s.job.Neighbours
	switch {
	case request.Choices != nil:
		return request.Choices[0].PathNeighbours
	case keys.Stations == config.All:
		return 0
	case keys.Stations > 0 || keys.Nearest > 0:
		return max(int(keys.Stations), keys.Nearest)
	}
	tooSmooth := slices.ContainsFunc(s.fit.Layers, func(l *fitting.Layer) bool { return l.Model.TooSmooth() })
	if points <= mostSimulatedExactly && !tooSmooth {
		return 0
	}
	log.Noticef("chose to draw each target from its %d nearest data and earlier targets; neighbours.stations changes that", defaultSimulatedNeighbours)
	return defaultSimulatedNeighbours
}

func (s *simulation) prepareKriging(ctx context.Context, p *problem, request method.Request) error {
	request.Report, request.Scores = false, true // each realisation is transformed back, so the mean needs no correction
	request.Quickest = p.Neighbours > 0          // the path's own approximation is far coarser than an iteration's
	kriged, err := s.kriging.Prepare(ctx, request, notes.New(notes.Listener{}))
	if err != nil {
		return err
	}
	p.Kriging = kriged.(*kriging.Problem)
	if p.Report {
		request.Validation, request.Quickest, request.Scores = true, false, false
		validating, err := s.kriging.Prepare(ctx, request, notes.New(notes.Listener{}))
		if err != nil {
			return err
		}
		p.validating = validating
	}
	return nil
}

// problem has exported fields for gob.
type problem struct {
	method.Setting
	Kriging            *kriging.Problem
	Realisations, Seed int
	Neighbours         int // 0 for all
	Report             bool

	Tasks           []*tile.Task // all the targets, sheet by sheet
	Places, Sheets  int
	PointsPerTarget int // above 1 for blocks

	Region, Zones *zone.Cover // either may be nil
	Cutoffs       [][]float64 // by layer, of the report's grade-tonnage curve
	ZonesOnly     bool        // it serves a kriged map, and has no fields of its own

	Kept       int // how many realisations, from the first, are fields
	Quantiles  []float64
	Thresholds []float64   // of any layer
	OwnBounds  tile.Bounds // of all the targets

	validating method.Problem // for the report, which only rank 0 writes
}

func (p *problem) addSimulatedFields(job *config.Job, layers []string) {
	p.Quantiles = job.Output.Quantiles
	p.AddFields(layers, output.Field{Kind: output.Variance})
	for _, probability := range p.Quantiles {
		p.AddFields(layers, output.Field{Kind: output.Quantile, Number: probability})
	}
	p.AddExceedances(layers, &job.Output)
	written := job.Output.Realisations == nil || *job.Output.Realisations
	if written {
		p.Kept = p.Realisations
	} else if p.Report {
		p.Kept = min(p.Realisations, realisationsShown)
	}
	for realisation := range p.Kept {
		p.AddFields(layers, output.Field{Kind: output.Realisation, Number: float64(realisation + 1), ReportOnly: !written})
	}
}

func (p *problem) checkMemory(data *dataset.Dataset, request method.Request) error {
	points := p.points() + data.Observations()
	needed := float64(len(request.Engines)*len(data.Layers)) * float64(ostkim.SamplerBytes(min(points, 1<<28), p.Neighbours))
	allowed := float64(memory.Usable() / request.Ranks)
	if needed <= allowed && points < 1<<28 {
		return nil
	}
	key, cure := "target", "use fewer cells, times or neighbours"
	if p.ZonesOnly {
		key, cure = "zones", "their figures need that, so use fewer cells or times"
	} else if p.Neighbours == 0 {
		key, cure = "neighbours.stations", fmt.Sprintf("give a count, such as %d", defaultSimulatedNeighbours)
	}
	return fault.Keyf(key, "simulating %d data and targets together needs %.1f GB of memory, and there are %.1f GB; %s", points, needed/1e9, allowed/1e9, cure)
}

func (p *problem) listTargets(targets *target.Targets) error {
	span := method.TileTargets
	if grid := targets.Grid; grid != nil {
		span = max(1, span/grid.Columns) * grid.Columns
	}
	for sheet := range p.Sheets {
		for from := 0; from < p.Places; from += span {
			task, err := targets.Task(sheet, from, min(from+span, p.Places))
			if err != nil {
				return err
			}
			p.Tasks = append(p.Tasks, task)
			for end, values := range task.Bounds {
				p.OwnBounds[end] = append(p.OwnBounds[end], values...)
			}
		}
	}
	return nil
}

func (p *problem) targets() int { return p.Places * p.Sheets }

// points counts those that are drawn: the first point of every target, then the second, and so on.
func (p *problem) points() int { return p.targets() * p.PointsPerTarget }

// batchSize fills whole vectors on every device, and keeps a batch near 128 MB where it can.
func (p *problem) batchSize() int {
	const vector, values, most = 16, 1 << 24, 256
	points := p.points() + p.Kriging.Parts[0].Set.Len()
	return min(most, max(1, values/points/vector)*vector)
}

func (p *problem) Batches() int {
	return (p.Realisations + p.batchSize() - 1) / p.batchSize()
}

// batch returns the first realisation of a batch, how many it has, and how many of those are kept.
func (p *problem) batch(index int) (first, count, kept int) {
	first = index * p.batchSize()
	count = min(p.batchSize(), p.Realisations-first)
	return first, count, max(0, min(count, p.Kept-first))
}

func (p *problem) Title() string { return "conditional simulation" }

func (p *problem) Neighbourhood() string {
	drawn := "drawn exactly"
	if p.Neighbours > 0 {
		drawn = fmt.Sprintf("each target drawn from its %d nearest", p.Neighbours)
	}
	return fmt.Sprintf("%s, %s; their mean is %s", spelling.Count(p.Realisations, "realisation"), drawn, p.Kriging.Neighbourhood())
}

func (p *problem) Choices() []method.Choice {
	choices := p.Kriging.Choices()
	for i := range choices {
		choices[i].PathNeighbours = p.Neighbours
	}
	return choices
}

func (p *problem) Fix(job *config.Job) {
	job.Neighbours = config.Neighbours{Stations: cmp.Or(config.Count(p.Neighbours), config.All)}
}

func (p *problem) TileShape(int, int) tile.Shape {
	return tile.Shape{Places: max(1, min(method.TileTargets, 8*method.TileValues/len(p.Outputs))), Times: 1}
}

func (p *problem) Cure(tally tile.Tally, validation bool) string {
	return p.Kriging.Cure(tally, validation)
}

func (p *problem) Rivals() []method.Problem { return p.validating.Rivals() }
