package raster

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// native is a raster that this package decodes itself.
type native struct {
	placement
	sampleScale
	bands     int
	alphaBand int // counted from 0; 0 if there is none
	scanBand  func(band int) scanner
	masks     []scanner // a cell with a sample of 0 in any of them has no value
}

// scanner passes the samples of a band to update. It may skip the cells that are not wanted.
type scanner func(ctx context.Context, wanted selection, update func(value *float64, sample float64)) error

func (n *native) read(ctx context.Context, wanted selection, missing []float64) error {
	return n.readAsStored(ctx, n.asStored(wanted), missing)
}

func (n *native) readAsStored(ctx context.Context, wanted selection, missing []float64) error {
	masks := n.masks
	if n.alphaBand > 0 {
		masks = append(slices.Clone(masks), n.scanBand(n.alphaBand))
	}
	if err := checkOneBand(n.bands, n.alphaBand > 0); err != nil {
		return err
	}
	if err := n.scanBand(0)(ctx, wanted, n.converter(missing)); err != nil {
		return err
	}
	for _, scanMask := range masks {
		err := scanMask(ctx, wanted, func(value *float64, sample float64) {
			if !(sample > 0) {
				*value = math.NaN()
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func checkOneBand(bands int, hasAlpha bool) error {
	switch {
	case bands == 1, bands == 2 && hasAlpha:
		return nil
	case hasAlpha:
		return fmt.Errorf("%d bands, and it must be one; pick it, and keep its empty cells, with gdal_translate -b 1 -mask %d", bands, bands)
	}
	return fmt.Errorf("%d bands, and it must be one; pick it with gdal_translate -b 1", bands)
}

// sampleScale turns stored samples into values.
type sampleScale struct {
	noData        float64
	hasNoData     bool
	isSingle      bool // the samples are 32-bit floats, so a mark must be rounded to match them
	scale, offset float64
}

func (m *sampleScale) setNoData(text string) error {
	value, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), "-nan", "nan", 1), 64)
	if err != nil {
		return fmt.Errorf("its no-data value is %.40q", text)
	}
	m.noData, m.hasNoData = value, true
	return nil
}

// setScaling leaves a number as it is if its text is empty.
func (m *sampleScale) setScaling(scale, offset string) error {
	for number, text := range map[*float64]string{&m.scale: scale, &m.offset: offset} {
		if text == "" {
			continue
		}
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return fmt.Errorf("its scale or offset is %.40q", text)
		}
		*number = value
	}
	return nil
}

func (m sampleScale) converter(missing []float64) func(value *float64, sample float64) {
	marks := slices.Clone(missing)
	if m.hasNoData {
		marks = append(marks, m.noData)
	}
	marksTheLimit := slices.ContainsFunc(marks, isFloat32Limit)
	for i := 0; m.isSingle && i < len(marks); i++ {
		marks[i] = float64(float32(marks[i]))
	}
	return func(value *float64, sample float64) {
		*value = float64(sample*m.scale) + m.offset
		if slices.Contains(marks, sample) || slices.Contains(missing, *value) || marksTheLimit && isFloat32Limit(sample) || math.IsInf(*value, 0) {
			*value = math.NaN()
		}
	}
}

// isFloat32Limit recognises the usual no-data value of floats, which programs round to all manner of digits.
func isFloat32Limit(value float64) bool { return math.Abs(math.Abs(value)/math.MaxFloat32-1) < 1e-5 }
