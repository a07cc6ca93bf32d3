package run

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/write/output"
)

// collector takes the results in the order of the tiles, and writes them in the order of the sheets.
type collector struct {
	*Run
	writer *output.Writer

	tally                tile.Tally
	done, missing, total int            // targets
	waiting              []*tile.Result // the spans so far of a batch of several sheets
}

func (c *collector) deliver(index int, result *tile.Result) error {
	extent, fields := c.Tiling.Extent(index), len(c.Problem.Fields())
	c.tally.Add(result.Tally)
	if method.LacksValues(result.Tally) {
		for sheet := range slices.Chunk(result.Values, fields) {
			c.missing += countIncomplete(sheet[:len(c.Data.Layers)])
		}
	}
	c.done += extent.Sheets * (extent.To - extent.From)
	c.Log.Progress(c.done, c.total)
	if extent.Sheets == 1 {
		return c.write(extent.FirstSheet, extent.From, result.Values)
	}
	c.waiting = append(c.waiting, result)
	if len(c.waiting) < c.Tiling.Spans {
		return nil
	}
	spans := c.waiting
	c.waiting = nil
	for sheet := range extent.Sheets {
		for span, result := range spans {
			if err := c.write(extent.FirstSheet+sheet, span*c.Tiling.Places, result.Values[sheet*fields:][:fields]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *collector) write(sheet, first int, values [][]float64) error {
	time, level := c.Targets.Sheet(sheet)
	written := output.Tile{Time: time, Level: level, First: first, Values: values}
	if c.Collect != nil {
		c.Collect(written)
	}
	if c.contours != nil {
		if err := c.contours.Add(written); err != nil {
			return err
		}
	}
	return c.writer.Write(written)
}

func countIncomplete(layers [][]float64) (incomplete int) {
	for target := range layers[0] {
		if slices.ContainsFunc(layers, func(values []float64) bool { return math.IsNaN(values[target]) }) {
			incomplete++
		}
	}
	return incomplete
}
