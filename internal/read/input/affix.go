package input

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// affix is what one file puts around every id, as in station_301 or X301.
type affix struct{ prefix, suffix string }

// strip returns false for a text that lacks the affix, and for the empty affix.
func (a affix) strip(text string) (id string, ok bool) {
	id, hasPrefix := strings.CutPrefix(text, a.prefix)
	id, hasSuffix := strings.CutSuffix(id, a.suffix)
	return id, hasPrefix && hasSuffix && a != affix{}
}

// commonAffix finds the affix that turns most of the texts into ids, and how many it does. Ids are keys of idKey.
func commonAffix(ids map[string]bool, texts []string) (common affix, shared int) {
	const longest = 64
	votes := map[affix]int{}
	texts = slices.Compact(slices.Sorted(slices.Values(texts)))
	for _, text := range texts {
		if len(text) > longest {
			continue
		}
		edges := wordEdges(text)
		for i, start := range edges {
			for _, end := range edges[i+1:] {
				if ids[idKey(text[start:end])] {
					votes[affix{text[:start], text[end:]}]++
				}
			}
		}
	}
	if len(votes) == 0 {
		return affix{}, 0
	}
	common = slices.MaxFunc(slices.Collect(maps.Keys(votes)), func(a, b affix) int {
		return cmp.Or(cmp.Compare(votes[a], votes[b]), cmp.Compare(len(b.prefix+b.suffix), len(a.prefix+a.suffix)),
			cmp.Compare(b.prefix, a.prefix), cmp.Compare(b.suffix, a.suffix))
	})
	if votes[common] < 2 || 2*votes[common] < min(len(texts), len(ids)) {
		return affix{}, 0
	}
	return common, votes[common]
}

// wordEdges are the places in a text where letters, digits and other characters meet, and its two ends.
func wordEdges(text string) (edges []int) {
	last := -1
	for i, c := range text {
		kind := 0
		if unicode.IsDigit(c) {
			kind = 1
		} else if unicode.IsLetter(c) {
			kind = 2
		}
		if kind != last || kind == 0 {
			edges = append(edges, i)
		}
		last = kind
	}
	return append(edges, len(text))
}

func idSet(cells []string) map[string]bool {
	ids := map[string]bool{}
	for _, cell := range cells {
		if cell != "" {
			ids[idKey(cell)] = true
		}
	}
	return ids
}

// joinByAffix is the last resort of takeJoin, for ids that only one of the files has an affix on.
// It returns the column of the stations' file, or none.
func (s *stationFile) joinByAffix(data file, inStations, inData []int) (own int) {
	best, own := 0, none
	try := func(column, other int, cells []string) {
		ids := s.sampleOf(column)
		ofData, forward := commonAffix(idSet(ids), cells)
		ofStations, backward := commonAffix(idSet(cells), ids)
		if max(forward, backward) <= best {
			return
		}
		best, own = max(forward, backward), column
		s.headsColumns, s.dataColumn = other == none, other
		s.dataAffix, s.ownAffix = ofData, affix{}
		if backward > forward {
			s.dataAffix, s.ownAffix = affix{}, ofStations
		}
	}
	for _, column := range inStations {
		if data.job.Data.Layout != "long" {
			try(column, none, data.Columns)
		}
		for _, other := range inData {
			if data.job.Data.Layout != "wide" || len(data.dateColumns()) > 0 {
				try(column, other, data.sampleOf(other))
			}
		}
	}
	return own
}
