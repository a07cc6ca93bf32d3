package main

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/tools/measure"
	"github.com/krigo/krigo/internal/tools/workload"
)

// peer is another program that does a row's work.
type peer interface {
	name() string
	// version fails if the program is not installed.
	version(ctx context.Context) (string, error)
}

type mapPeer interface {
	peer
	// draw times the peer on some of the map's cells, and checks its values.
	draw(ctx context.Context, b *bench, r *result, m workload.Map) error
}

// timePeer calls work unless the peer is skipped or missing, which the result then says.
func (b *bench) timePeer(ctx context.Context, r *result, p peer, work func() error) error {
	if r.peerName, r.peerNote = p.name(), "skipped"; !b.peers {
		return nil
	}
	version, err := p.version(ctx)
	if err != nil {
		r.peerNote = "**not installed**"
		return ctx.Err()
	}
	r.peerName, r.peerNote = p.name()+" "+strings.TrimSpace(version), ""
	if err := work(); err != nil {
		return fmt.Errorf("%s: %w", p.name(), err)
	}
	return nil
}

// notePeerRate takes a peer's time for some of a row's cells.
func (r *result) notePeerRate(cells int, seconds float64) {
	r.peerSeconds = seconds * r.cells / float64(cells)
	r.peerNote = fmt.Sprintf("%s cells/s on %s cells", measure.Number(float64(cells)/seconds), measure.Whole(cells))
}

// readColumns reads a CSV file of numbers.
func readColumns(path string) (map[string][]float64, error) {
	records, err := workload.ReadCSV(path)
	if err != nil {
		return nil, err
	}
	columns := map[string][]float64{}
	for row := 1; row < len(records); row++ {
		for column, name := range records[0] {
			value, err := strconv.ParseFloat(records[row][column], 64)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			columns[name] = append(columns[name], value)
		}
	}
	return columns, nil
}
