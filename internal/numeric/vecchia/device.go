package vecchia

import (
	"context"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/numeric/cholesky"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// UploadPlaces lays out places as the sites of cl/vecchia_sites.h.
func UploadPlaces(session *host.Session, b *host.Batch, v *variogram.Variogram, axes int, places []variogram.Lag) *host.Buffer {
	const wideSize = 8
	coordinates := []int{0, 1, 2}[:axes]
	if v.Timed() {
		coordinates = append(coordinates, 3)
	}
	stream := b.Stream(len(places) * len(coordinates) * wideSize)
	for i := range places {
		for _, axis := range coordinates {
			stream.Wide(places[i][axis])
		}
	}
	return stream.Finish()
}

// device holds a Field on an OpenCL device.
type device struct {
	session  *host.Session
	program  *host.Program
	resident *host.Batch

	model, tables, sites, noise *host.Buffer
}

func newDevice(ctx context.Context, session *host.Session, field *Field) (*device, error) {
	v := field.Variogram
	program, err := session.Program("vecchia.cl", v.Macros(field.Axes, 0))
	if err != nil {
		return nil, err
	}
	b := session.Batch(ctx)
	d := &device{session: session, program: program, resident: b}
	d.model, d.tables = v.Upload(b)
	d.sites = UploadPlaces(session, b, v, field.Axes, field.Places)
	if field.Noise != nil {
		d.noise = b.Reals(field.Noise)
	}
	if err := b.Err(); err != nil {
		b.Release()
		return nil, err
	}
	return d, nil
}

// weigh fills a factor, and returns the rows that it leaves to the host.
func (d *device) weigh(ctx context.Context, field *Field, f *Factor) (unsolved []int32, err error) {
	session, v := d.session, field.Variogram
	b := session.Batch(ctx)
	defer b.Release()
	var sill float64
	if field.KnownMean {
		sill = v.Sill()
	}
	minPivot := 1e4 * cholesky.MinPivot // the host settles what is near the limit
	if session.Precision == host.Single {
		minPivot = 1e-3
	}

	// These mirror cl/vecchia.cl.
	const memberSlots = 12
	size := (f.Width + 3) / 4 * 4
	slots := (size+2)*memberSlots + size*(size+1)/2 + 4*size
	itemBytes := slots * session.Width * session.RealSize()

	const workingMemory = 256 << 20
	// On a CPU few work-items keep their memory in cache; a GPU needs many.
	items, launchRows := 16*session.Device.Units, 1<<13*session.Device.Units
	if session.Width == 1 {
		items = max(1, min(workingMemory, session.Device.MaxBuffer/2)/itemBytes)
		launchRows = items
	}
	launches := 1 + (f.Rows()-1)/min(launchRows, BlockRows)
	launchRows = (f.Rows() + launches - 1) / launches // equal launches, so that the last is not a small one
	items = min(items, launchRows)
	memory := b.Alloc((items + d.program.Group) * itemBytes)
	shares := make([]float64, launchRows)
	for first := 0; first < f.Rows() && b.Err() == nil; first += launchRows {
		rows, part := min(launchRows, f.Rows()-first), b.Nested()
		neighbours, weights := f.Neighbours[first*f.Width:][:rows*f.Width], f.Weights[first*f.Width:][:rows*f.Width]
		results := part.Alloc(rows * (f.Width + 2) * session.RealSize())
		repeats := 1 + (rows-1)/(items*session.Width)
		launch := host.Launch{
			Program: d.program, Kernel: "weigh", Items: items,
			Cost: repeats * size * size * (size/6 + 15), Turns: repeats * size * size * (size/16 + v.Turns()),
		}
		part.Run(launch, items, f.First+first, rows, f.Width, host.Upload(part, neighbours), d.sites, d.noise, field.Noise != nil,
			sill, memory, slots, results, d.model, d.tables)
		part.ReadReals(results, weights, f.Variance[first:][:rows], shares[:rows])
		part.Release()
		for i, share := range shares[:rows] {
			if !(share > minPivot) {
				unsolved = append(unsolved, int32(first+i))
			}
		}
	}
	return unsolved, b.Err()
}
