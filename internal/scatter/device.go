package scatter

import (
	"context"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/vecchia"
)

// These mirror cl/scatter.cl.
const (
	wideBlock  = 4 // the columns of the kernel for several
	pieceInts  = 4
	zeroedEach = 64
)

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

// devicePairs is pairs cut into pieces, each for one work-group. The pieces of one round have distinct targets.
type devicePairs struct {
	*deviceSources
	targetSites, spans *host.Buffer
	rounds             []round
}

type round struct {
	pieces       *host.Buffer
	count        int
	mean, utmost int // the sources of a piece
}

func (d *deviceSources) uploadPairs(b *host.Batch, p *pairs) *devicePairs {
	// A round bounds a work-item's loop.
	roundSources := 1 << 14
	for d.session.Device.CutsLoopsShort(d.turns(roundSources)) {
		roundSources /= 2
	}
	pieceTargets := int32(d.program.Group)
	if d.session.Width > 1 {
		pieceTargets *= int32(2 * d.session.Width)
	}
	var spans []int32
	var pieces [][]int32
	dp := &devicePairs{deviceSources: d, targetSites: d.sites}
	for cluster, list := range p.spans {
		targets := p.targets.clusters[cluster].slots
		for i, part := range cut(list, roundSources) {
			if i == len(pieces) {
				pieces, dp.rounds = append(pieces, nil), append(dp.rounds, round{utmost: roundSources})
			}
			first, sources := int32(len(spans)/2), 0
			for _, s := range part {
				spans = append(spans, s.from, s.to)
				sources += s.len()
			}
			for from := targets.from; from < targets.to; from += pieceTargets {
				pieces[i] = append(pieces[i], from, min(from+pieceTargets, targets.to), first, first+int32(len(part)))
				dp.rounds[i].mean += sources
			}
		}
	}
	for i := range dp.rounds {
		r := &dp.rounds[i]
		r.pieces, r.count = host.Upload(b, pieces[i]), len(pieces[i])/pieceInts
		r.mean /= r.count
	}
	dp.spans = host.Upload(b, spans)
	if p.targets != p.sources {
		dp.targetSites = vecchia.UploadPlaces(d.session, b, d.variogram, d.axes, p.targets.places)
	}
	return dp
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

// sum sets the sums over the spans.
func (d *devicePairs) sum(ctx context.Context, weights []*host.Buffer, sums [][]float64) error {
	const semivarianceCost = 60
	slots := len(sums[0])
	for block, buffer := range weights {
		columns := sums[block*wideBlock : min((block+1)*wideBlock, len(sums))]
		kernel, size := "sum_one", slots
		if len(columns) > 1 {
			kernel, size = "sum_four", wideBlock*slots
		}
		b := d.session.Batch(ctx)
		results := b.Alloc(size * d.session.RealSize())
		b.Run(host.Launch{Program: d.program, Kernel: "zero", Items: (size + zeroedEach - 1) / zeroedEach}, size, results)
		for _, r := range d.rounds {
			launch := host.Launch{
				Program: d.program, Kernel: kernel, Items: r.count * d.program.Group,
				Cost: r.mean * semivarianceCost, Turns: d.turns(r.utmost),
			}
			b.Run(launch, r.pieces, d.spans, d.targetSites, d.sites, buffer, slots, results, d.model, d.tables)
		}
		b.ReadReals(results, columns...)
		b.Release()
		if err := b.Err(); err != nil {
			return err
		}
	}
	return nil
}
