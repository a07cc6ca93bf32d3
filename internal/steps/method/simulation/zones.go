package simulation

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/kriging"
	"github.com/krigo/krigo/internal/steps/zone"
)

// ForZones has realisations summed over zones. If the map's problem is a simulation, that does so itself, and the
// result is nil. For a kriged map the result is a simulation about that map, whose batches hold only their tally.
func ForZones(ctx context.Context, mapped method.Problem, job *config.Job, data *dataset.Dataset, models fitting.Models,
	request method.Request, zones *zone.Zones, log *notes.Log,
) (method.Ensemble, error) {
	var cutoffs [][]float64
	for i := 0; request.Report && i < len(data.Layers); i++ {
		cutoffs = append(cutoffs, zone.Cutoffs(data.Layers[i].Values))
	}
	if p, isSimulation := mapped.(*problem); isSimulation {
		p.Zones, p.Cutoffs = zones.Cover, cutoffs
		return nil, nil
	}
	fit, isPlain := models.(*fitting.Fit)
	if !isPlain {
		return nil, job.Errorf("zones", "%s cannot be simulated, and their figures come from realisations; remove them", mapped.Title())
	}
	// The job's neighbours serve the mean, which is then the map's, and the path takes its default.
	forMean, forPath := *job, *job
	forMean.Output = config.Output{Bounds: job.Output.Bounds, Variance: slices.ContainsFunc(slices.Concat(fit.Parts...), isWidened)}
	forPath.Neighbours = config.Neighbours{}
	if len(request.Block) > 0 || request.Targets.Grid == nil {
		forPath.Neighbours.Stations = defaultSimulatedNeighbours // points may coincide, which an exact simulation cannot take
	}
	s := &simulation{job: &forPath, data: data, fit: fit, kriging: kriging.New(&forMean, data, fit, method.ExtentOf(request.Targets))}

	block := request.Block
	request.Block, request.Report, request.Choices = nil, false, nil
	p := s.newProblem(request)
	p.Zones, p.Cutoffs, p.ZonesOnly = zones.Cover, cutoffs, true
	offsets := blockOffsets(len(block), p.targets())
	p.PointsPerTarget = len(offsets)
	if err := s.complete(ctx, p, request, notes.New(notes.Listener{})); err != nil {
		return nil, err
	}
	support := ""
	if len(block) > 0 {
		p.spreadOverBlocks(block, offsets)
		support = fmt.Sprintf(", with %d points in each block", len(offsets))
	}
	log.Noticef("the figures of the zones come from %d realisations%s; simulation.realisations changes that", p.Realisations, support)
	return p, nil
}

func isWidened(g fitting.Group) bool { return g.Local || g.VarianceScale != 0 }

// blockOffsets are the points of a block, in shares of its sides from its centre. Many blocks get fewer each.
func blockOffsets(dimensions, blocks int) [][3]float64 {
	const mostPoints = 1 << 21
	perSide := 4
	for perSide > 2 && float64(blocks)*math.Pow(float64(perSide), float64(dimensions)) > mostPoints {
		perSide--
	}
	offsets := [][3]float64{{}}
	for axis := range dimensions {
		var finer [][3]float64
		for _, offset := range offsets {
			for i := range perSide {
				offset[axis] = (float64(i)+0.5)/float64(perSide) - 0.5
				finer = append(finer, offset)
			}
		}
		offsets = finer
	}
	return offsets
}

// spreadOverBlocks replaces the tasks by a copy of them for each point of a block.
func (p *problem) spreadOverBlocks(block []float64, offsets [][3]float64) {
	shifted := func(coordinates []float64, by float64) []float64 {
		coordinates = slices.Clone(coordinates)
		floats.AddConst(by, coordinates)
		return coordinates
	}
	centres := p.Tasks
	p.Tasks = nil
	for _, offset := range offsets {
		for _, centre := range centres {
			task := *centre
			if task.East[0] == nil {
				task.X, task.Y = shifted(task.X, offset[0]*block[0]), shifted(task.Y, offset[1]*block[1])
			} else { // the map's CRS is not the data's, so each block has its own sides
				task.X, task.Y = slices.Clone(task.X), slices.Clone(task.Y)
				for axis, coordinates := range [][]float64{task.X, task.Y} {
					floats.AddScaled(coordinates, offset[0], task.East[axis])
					floats.AddScaled(coordinates, offset[1], task.North[axis])
				}
			}
			if len(block) == 3 {
				task.Z = shifted(task.Z, offset[2]*block[2])
			}
			p.Tasks = append(p.Tasks, &task)
		}
	}
}
