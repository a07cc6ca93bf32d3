package checkpoint

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/run/schedule"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

// grace is how long a run computes before it saves tiles, unless it was started to resume. Short runs pay nothing,
// and a long one repeats this much.
const grace = 2 * time.Second

// Options describe a run.
type Options struct {
	Path   string
	Resume bool // use the tiles at Path

	// Head describes this run. It is called at most once, and not at all by a short run that finds no checkpoint.
	Head func() (Head, error)
	// Changes names the parts of this run that differ from a stored one's. An error says why else it cannot go on.
	Changes func(stored *Head) ([]string, error)

	Notice, Warn func(message string)
}

// Log is a run's checkpoint. It is for one goroutine.
type Log struct {
	Options
	freeSpace func(folder string) (volume string, bytes uint64, known bool)
	file      *file // nil until there is one of this run
	inherited int64 // its size when the run began
	stopped   bool  // nothing more is saved
}

// Open looks at the checkpoint that an earlier run may have left. To resume from one of another run is an error.
func Open(options Options) (*Log, error) {
	l := &Log{Options: options, freeSpace: atomicfile.FreeSpace}
	err := l.inherit()
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, errDamaged):
		if l.Resume {
			l.Notice(fmt.Sprintf("%s: no finished tiles to resume from, so the run starts at the first", l.Path))
		}
	case errors.As(err, new(obstacle)) && l.Resume:
		return nil, fault.Inputf("%s: cannot resume: %w", l.Path, err)
	case errors.As(err, new(obstacle)):
		l.stopped = true
		l.Warn(fmt.Sprintf("%s: %v", l.Path, err))
	case err != nil && l.Resume:
		return nil, fault.Inputf("%s: cannot resume: %w; restore what changed, or delete this file to start again", l.Path, err)
	case errors.Is(err, errForeign):
		l.stopped = true
		l.Warn(fmt.Sprintf("%s: %v, so this run cannot be resumed; move the file away", l.Path, err))
	case err != nil:
		l.Warn(fmt.Sprintf("%s: left by an unfinished run, but %v; a long run replaces it, or delete it", l.Path, err))
	case !l.Resume:
		l.Warn(fmt.Sprintf("%s: %d finished tiles of this job are being computed again; --resume would use them", l.Path, l.Saved()))
	}
	return l, nil
}

// obstacle is an error of Options.Changes, which names its own cure. The file is left as it is.
type obstacle struct{ error }

func (l *Log) inherit() error {
	if _, err := os.Stat(l.Path); err != nil {
		return fs.ErrNotExist // saving tells of a path that cannot be used
	}
	f, err := open(l.Path)
	if err != nil {
		return err
	}
	changed, err := l.Changes(&f.head)
	switch {
	case err != nil:
		err = obstacle{err}
	case len(changed) > 0:
		err = fmt.Errorf("the %s changed since it was written", strings.Join(changed, " and the "))
	default:
		err = f.scan()
	}
	if err != nil {
		_ = f.Close() // nothing was written
		return err
	}
	l.file, l.inherited = f, f.end
	return nil
}

// Saved is the number of tiles in the checkpoint.
func (l *Log) Saved() int {
	if l.file == nil {
		return 0
	}
	return len(l.file.offsets)
}

func (l *Log) holds(index int) bool { return l.file != nil && l.file.offsets[index] != 0 }

// Run is schedule.Run, but saves the tiles that it computes. When resuming it delivers the saved ones in their turn.
func (l *Log) Run(ctx context.Context, work schedule.Work, workers []tile.Worker) ([]int, error) {
	var missing []int
	for index := range work.Tiles {
		if !l.Resume || !l.holds(index) {
			missing = append(missing, index)
		}
	}
	if reused := work.Tiles - len(missing); reused > 0 {
		l.Notice(fmt.Sprintf("%s: resuming with %d of %d tiles finished", l.Path, reused, work.Tiles))
	}
	due, begun := 0, time.Now()
	replayUntil := func(end int) error {
		for ; due < end && ctx.Err() == nil; due++ {
			result, err := l.file.load(due)
			if err != nil {
				return err
			}
			if err := work.Deliver(due, result); err != nil {
				return err
			}
		}
		return ctx.Err()
	}
	counts, err := schedule.Run(ctx, schedule.Work{
		Tiles: len(missing),
		Task:  func(i int) (*tile.Task, error) { return work.Task(missing[i]) },
		Deliver: func(i int, result *tile.Result) error {
			if l.Resume || time.Since(begun) >= grace {
				l.save(missing[i], result)
			}
			if err := replayUntil(missing[i]); err != nil {
				return err
			}
			due++
			return work.Deliver(missing[i], result)
		},
		Warn: work.Warn,
	}, workers)
	if err != nil {
		return counts, err
	}
	return counts, replayUntil(work.Tiles)
}

// save gives up on any trouble, and hands back the space that it took: the outputs matter more.
func (l *Log) save(index int, result *tile.Result) {
	if l.stopped || l.holds(index) {
		return
	}
	err := l.trySave(index, result)
	if err == nil {
		return
	}
	l.stopped = true
	l.Warn(fmt.Sprintf("%s: %v; the run goes on, but its tiles are not kept for --resume", l.Path, err))
	if l.inherited == 0 {
		l.Remove()
		return
	}
	maps.DeleteFunc(l.file.offsets, func(_ int, offset int64) bool { return offset >= l.inherited })
	_ = l.file.Truncate(l.inherited) // a tail that stays does no harm
}

func (l *Log) trySave(index int, result *tile.Result) error {
	if l.file == nil {
		head, err := l.Head()
		if err != nil {
			return err
		}
		if l.file, err = create(l.Path, head); err != nil {
			return err
		}
	}
	// An output that grows as it goes must not be the one to find the disk full.
	const margin = 64 << 20
	if _, free, known := l.freeSpace(filepath.Dir(l.Path)); known && free < margin+uint64(l.file.end-l.inherited)/8 {
		return errors.New("the disk is nearly full")
	}
	return l.file.save(index, result)
}

// Remove deletes the checkpoint, once the outputs are in place. One of another run stays.
func (l *Log) Remove() {
	if l.file != nil {
		l.file.remove()
		l.file = nil
	}
}

// Close keeps the checkpoint for a later run. After Remove it does nothing.
func (l *Log) Close() {
	if l.Saved() == 0 {
		l.Remove()
		return
	}
	_ = l.file.Close() // the checksums catch what was lost
	l.file = nil
}
