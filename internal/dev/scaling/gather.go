package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/krigo/krigo/internal/dev/mpitest"
	"github.com/krigo/krigo/internal/read/raster"
	"github.com/krigo/krigo/internal/run/checkpoint"
	"github.com/krigo/krigo/internal/run/cluster"
	"github.com/krigo/krigo/internal/run/schedule"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/write/output"
)

const gatheredTiles = 200

// instant stands in for any number of ranks: its results are ready.
type instant struct{ values []float64 }

func (instant) Name() string { return "instant" }
func (instant) Slots() int   { return 16 }
func (w instant) Compute(context.Context, *tile.Task) (*tile.Result, error) {
	return &tile.Result{Values: [][]float64{w.values}}, nil
}

// gather is this program as one of two ranks. It prints the seconds that rank 0 takes to ask for a tile of so many
// rows, receive it, save it in the checkpoint and write it to a GeoTIFF.
func gather(ranks *cluster.Cluster, folder string, rows int) error {
	defer ranks.Leave(1)
	ctx := context.Background()
	if ranks.Rank() > 0 {
		return ranks.Serve(ctx, func(context.Context, []byte, func(string)) ([]tile.Worker, error) {
			return []tile.Worker{instant{slices.Repeat([]float64{1.0 / 3}, rows*columns)}}, nil
		})
	}
	ctx, ignore := ranks.Watch(ctx), func(string) {}
	ranks.Send(nil)
	workers, err := ranks.Workers(ctx, ignore)
	if err != nil {
		return err
	}
	path, grid := filepath.Join(folder, "gathered.tif"), raster.Grid{XMax: 1, YMax: 1, Columns: columns, Rows: rows * gatheredTiles}
	writer, err := output.Create([]string{path}, nil, output.Layout{Grid: &grid, Fields: []output.Field{{Layer: "z"}}})
	if err != nil {
		return err
	}
	defer writer.Abort()
	var unsaved error
	log, err := checkpoint.Open(checkpoint.Options{
		Path: path + ".resume", Resume: true, Notice: ignore, Warn: func(m string) { unsaved = errors.New(m) },
		Head:    func() (checkpoint.Head, error) { return checkpoint.Head{}, nil },
		Changes: func(*checkpoint.Head) ([]string, error) { return nil, nil },
	})
	if err != nil {
		return err
	}
	defer log.Remove()
	task, start := &tile.Task{Grid: true, Y: make([]float64, rows)}, time.Now()
	for column := range columns {
		task.X = append(task.X, grid.X(column))
	}
	_, err = log.Run(ctx, schedule.Work{
		Tiles: gatheredTiles,
		Task:  func(int) (*tile.Task, error) { return task, nil },
		Deliver: func(index int, result *tile.Result) error {
			return writer.Write(output.Tile{First: index * rows * columns, Values: result.Values})
		},
	}, workers)
	fmt.Print(time.Since(start).Seconds() / gatheredTiles)
	return errors.Join(err, unsaved)
}

func (r *runner) gatherSeconds(bytes float64) (best float64) {
	self, err := os.Executable()
	for i := 0; i < r.repeats && err == nil; i++ {
		var text []byte
		if text, err = launch(mpitest.Loopback, 2, self, r.folder, strconv.Itoa(int(bytes/8/columns))); err != nil {
			break
		}
		var seconds float64
		if seconds, err = strconv.ParseFloat(string(text), 64); i == 0 || seconds < best {
			best = seconds
		}
	}
	r.err = errors.Join(r.err, err)
	return best
}
