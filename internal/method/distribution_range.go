package method

import (
	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/tile"
)

func accountRange(tile.Tally, *notes.Log) {}
