package scatter

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/vecchia"
)

// wideBlock is the columns that sum_four of cl/scatter.cl takes.
const wideBlock = 4

// deviceSources is a cloud of sources on a device.
type deviceSources struct {
	*problem
	session              *host.Session
	program              *host.Program
	model, tables, sites *host.Buffer
}

// uploadSources leaves its buffers to b.
func (p *problem) uploadSources(session *host.Session, b *host.Batch, sources *cloud) (*deviceSources, error) {
	program, err := session.Program("scatter.cl", p.variogram.Macros(p.axes, 0))
	if err != nil {
		return nil, err
	}
	d := &deviceSources{problem: p, session: session, program: program}
	d.model, d.tables = p.variogram.Upload(b)
	d.sites = vecchia.UploadPlaces(session, b, p.variogram, p.axes, sources.places)
	return d, b.Err()
}

// piece is the work of one work-group, as in cl/scatter.cl: some targets, and some of the spans that they sum over.
type piece struct {
	targets, spans span
	firstResult    int32
}

// round is the pieces of one launch.
type round struct {
	pieces           []piece
	buffer           *host.Buffer // of the pieces
	results, sources int          // in all
}

// devicePairs is pairs cut into pieces. A target's sum is that of its pieces' results.
type devicePairs struct {
	*deviceSources
	targetSites, spans *host.Buffer
	rounds             []*round
	mostSources        int         // of a piece
	results            [][]float64 // working memory, by column
}

// maxRoundResults bounds the memory of a round.
const maxRoundResults = 1 << 21

func (d *deviceSources) uploadPairs(b *host.Batch, p *pairs) *devicePairs {
	dp := &devicePairs{deviceSources: d, targetSites: d.sites, mostSources: d.pieceSources(p), results: make([][]float64, wideBlock)}
	var spans []int32
	for cluster, list := range p.spans {
		for _, part := range cut(list, dp.mostSources) {
			first := int32(len(spans) / 2)
			for _, s := range part {
				spans = append(spans, s.from, s.to)
			}
			dp.addPieces(p.targets.clusters[cluster].slots, span{first, first + int32(len(part))}, slotsIn(part))
		}
	}
	for _, r := range dp.rounds {
		var fields []int32
		for _, own := range r.pieces {
			fields = append(fields, own.targets.from, own.targets.to, own.spans.from, own.spans.to, own.firstResult)
		}
		r.buffer = host.Upload(b, fields)
	}
	dp.spans = host.Upload(b, spans)
	if p.targets != p.sources {
		dp.targetSites = vecchia.UploadPlaces(d.session, b, d.variogram, d.axes, p.targets.places)
	}
	return dp
}

// addPieces shares out some targets, which sum over the same spans of so many sources.
func (d *devicePairs) addPieces(targets, spans span, sources int) {
	size := int32(d.pieceTargets())
	for from := targets.from; from < targets.to; from += size {
		if len(d.rounds) == 0 || d.rounds[len(d.rounds)-1].results >= maxRoundResults {
			d.rounds = append(d.rounds, &round{})
		}
		r, own := d.rounds[len(d.rounds)-1], span{from, min(from+size, targets.to)}
		r.pieces = append(r.pieces, piece{own, spans, int32(r.results)})
		r.results += own.len()
		r.sources += sources
	}
}

// pieceTargets is how many a work-group takes.
func (d *deviceSources) pieceTargets() int {
	const streams = 2 // STREAMS of cl/scatter.cl, on a device with vectors
	if d.session.Width == 1 {
		return d.program.Group
	}
	return d.program.Group * streams * d.session.Width
}

// pieceSources bounds a work-item's loop, and cuts the sums shorter still where they are too few to fill the device.
func (d *deviceSources) pieceSources(p *pairs) int {
	const fewest, groupsPerUnit = 16, 4
	most := 1 << 14
	for d.session.Device.CutsLoopsShort(d.turns(most)) {
		most /= 2
	}
	total := 0
	for cluster, list := range p.spans {
		pieces := 1 + (p.targets.clusters[cluster].slots.len()-1)/d.pieceTargets()
		total += pieces * slotsIn(list)
	}
	units := parallel.UnitsToFill(d.session.Device.Kind == host.CPU, d.session.Device.Units)
	return min(most, max(fewest, total/(groupsPerUnit*units)))
}

func slotsIn(list []span) (count int) {
	for _, s := range list {
		count += s.len()
	}
	return count
}

// turns allows for spans of a single source.
func (d *deviceSources) turns(sources int) int { return sources * (d.variogram.Turns() + 2) }

// cut splits a list of spans into lists of at most so many slots.
func cut(list []span, most int) (parts [][]span) {
	room := 0
	for _, s := range list {
		for s.len() > 0 {
			if room == 0 {
				parts, room = append(parts, nil), most
			}
			taken := span{s.from, s.from + int32(min(room, s.len()))}
			parts[len(parts)-1] = append(parts[len(parts)-1], taken)
			s.from, room = taken.to, room-taken.len()
		}
	}
	return parts
}

// uploadWeights returns a buffer for each block of columns, in which a slot's weights are adjacent.
func uploadWeights(b *host.Batch, session *host.Session, l *load) (blocks []*host.Buffer) {
	for first := 0; first < len(l.weights); first += wideBlock {
		columns := l.weights[first:min(first+wideBlock, len(l.weights))]
		if len(columns) == 1 {
			return append(blocks, b.Reals(columns[0]))
		}
		stream := b.Stream(wideBlock * len(columns[0]) * session.RealSize())
		for slot := range columns[0] {
			for column := range wideBlock {
				stream.Real(columns[column%len(columns)][slot])
			}
		}
		blocks = append(blocks, stream.Finish())
	}
	return blocks
}

// sum sets the sums over the spans. It is not safe for concurrent use.
func (d *devicePairs) sum(ctx context.Context, weights []*host.Buffer, sums [][]float64) error {
	for _, column := range sums {
		clear(column)
	}
	for block, buffer := range weights {
		for _, r := range d.rounds {
			if err := d.addRound(ctx, r, buffer, sums[block*wideBlock:min((block+1)*wideBlock, len(sums))]); err != nil {
				return err
			}
		}
	}
	return nil
}

// addRound adds to the sums of one block of columns.
func (d *devicePairs) addRound(ctx context.Context, r *round, weights *host.Buffer, sums [][]float64) error {
	const semivarianceCost = 60
	kernel, columns := "sum_one", 1
	if len(sums) > 1 {
		kernel, columns = "sum_four", wideBlock
	}
	b := d.session.Batch(ctx)
	defer b.Release()
	buffer := b.Alloc(columns * r.results * d.session.RealSize())
	b.Run(host.Launch{
		Program: d.program, Kernel: kernel, Items: len(r.pieces) * d.program.Group,
		Cost: r.sources / len(r.pieces) * semivarianceCost, Turns: d.turns(d.mostSources),
	}, r.buffer, d.spans, d.targetSites, d.sites, weights, r.results, buffer, d.model, d.tables)
	results := d.results[:len(sums)]
	for c := range results {
		results[c] = indices.Resized(results[c], r.results)
	}
	b.ReadReals(buffer, results...)
	if err := b.Err(); err != nil {
		return err
	}
	for c, column := range sums {
		for _, own := range r.pieces {
			floats.Add(column[own.targets.from:own.targets.to], results[c][own.firstResult:][:own.targets.len()])
		}
	}
	return nil
}
