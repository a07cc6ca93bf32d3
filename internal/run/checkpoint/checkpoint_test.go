package checkpoint

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/krigo/krigo/internal/base/digest"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/run/schedule"
	"github.com/krigo/krigo/internal/run/tile"
)

const tiles = 10

var errKilled = errors.New("killed")

// attempt is a run on synctest's clock, and its only worker.
type attempt struct {
	path     string
	resume   bool
	model    float64
	pace     time.Duration
	stopAt   int // the tile whose delivery fails, unless 0
	fullAt   int // the tile from which the disk is full, unless 0
	computed []int
	messages string
}

func newAttempt(t *testing.T) attempt {
	t.Helper()
	return attempt{path: filepath.Join(t.TempDir(), "new", "map.tif.resume"), pace: time.Minute}
}

func (*attempt) Name() string { return "test" }
func (*attempt) Slots() int   { return 1 }
func (a *attempt) Compute(_ context.Context, task *tile.Task) (*tile.Result, error) {
	time.Sleep(a.pace)
	a.computed = append(a.computed, int(task.Time))
	result := &tile.Result{Values: [][]float64{{task.Time / 3}}}
	result.Tally.Count("tile", int(task.Time))
	return result, nil
}

func (a attempt) run(t *testing.T) (_ attempt, err error) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		say := func(message string) { a.messages += message + "\n" }
		var log *Log
		own := Fingerprint{
			"data":  digest.Of(func(w digest.Writer) { w.Text("wells") }),
			"model": digest.Of(func(w digest.Writer) { w.Float(a.model) }),
		}
		log, err = Open(Options{
			Path: a.path, Resume: a.resume, Notice: say, Warn: say,
			Head:    func() (Head, error) { return Head{Fingerprint: own}, nil },
			Changes: func(stored *Head) ([]string, error) { return own.Differences(stored.Fingerprint), nil },
		})
		if err != nil {
			return
		}
		defer log.Close()
		due := 0
		log.freeSpace = func(string) (string, uint64, bool) { return "", 0, a.fullAt > 0 && due >= a.fullAt }
		_, err = log.Run(t.Context(), schedule.Work{
			Tiles: tiles,
			Task:  func(index int) (*tile.Task, error) { return &tile.Task{Time: float64(index)}, nil },
			Deliver: func(index int, result *tile.Result) error {
				if index != due || result.Values[0][0] != float64(due)/3 || result.Tally.Counts["tile"] != due {
					t.Errorf("%v came as tile %d in place of %d", result, index, due)
				}
				due++
				if index == a.stopAt && index > 0 {
					return errKilled
				}
				return nil
			},
		}, []tile.Worker{&a})
		if err == nil {
			if log.Remove(); due != tiles {
				t.Errorf("%d tiles were delivered", due)
			}
		}
	})
	return a, err
}

// kill runs until a tile is saved, and returns the checkpoint, if any.
func (a attempt) kill(t *testing.T, at int) []byte {
	t.Helper()
	a.stopAt = at
	if _, err := a.run(t); !errors.Is(err, errKilled) {
		t.Fatal(err)
	}
	content, _ := os.ReadFile(a.path)
	return content
}

// finish resumes, and checks what was computed.
func (a attempt) finish(t *testing.T, computed ...int) {
	t.Helper()
	a.resume = true
	a, err := a.run(t)
	need.NoError(t, err)
	if _, err := os.Stat(a.path); err == nil || !slices.Equal(a.computed, computed) {
		t.Errorf("computed %v, want %v; looking for the checkpoint gives %v", a.computed, computed, err)
	}
}

func TestLongRunResumesAndRepeatsOnlyItsGrace(t *testing.T) {
	a := newAttempt(t)
	a.pace = grace * 2 / 5
	a.kill(t, 4)
	a.resume = true
	a.kill(t, 6)
	a.finish(t, 7, 8, 9)

	a.resume = false
	a.kill(t, tiles-1)
	a.finish(t, 0, 1)
}

func TestShortRunLeavesNothing(t *testing.T) {
	a := newAttempt(t)
	a.pace = grace / 20
	a.kill(t, tiles-1)
	if _, err := os.Stat(filepath.Dir(a.path)); err == nil {
		t.Error("the checkpoint's folder was made")
	}
}

func TestAnyCutOrDamageCostsOnlyTheTilesAfterIt(t *testing.T) {
	a := newAttempt(t)
	second := len(a.kill(t, 1))
	a.resume = true
	whole := a.kill(t, 2)
	if second == 0 || len(whole) <= second {
		t.Fatalf("checkpoints of %d and %d bytes", second, len(whole))
	}
	for at := 0; at < len(whole); at += 3 {
		damaged := slices.Clone(whole)
		damaged[at] ^= 0x80
		for _, content := range [][]byte{whole[:at], damaged} {
			if at < len(firstLine) && len(content) > at {
				continue
			}
			need.NoError(t, os.WriteFile(a.path, content, 0o600))
			got, err := a.run(t)
			need.NoError(t, err)
			if n := len(got.computed); n < tiles-2 || (n == tiles-2) != (at >= second) {
				t.Fatalf("with a fault at byte %d, where the third tile starts at %d, %v were computed", at, second, got.computed)
			}
		}
	}
}

func TestAnotherRunIsRefusedAndLosesNothing(t *testing.T) {
	a := newAttempt(t)
	saved := a.kill(t, 7)
	other := a
	other.resume, other.model = true, 1
	for content, want := range map[string]string{
		string(saved): "the model changed",
		"x,y,z\n":     "not a checkpoint",
		strings.Replace(string(saved), "2\n", "3\n", 1): "another version",
	} {
		need.NoError(t, os.WriteFile(a.path, []byte(content), 0o600))
		_, err := other.run(t)
		if kept, _ := os.ReadFile(a.path); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) || string(kept) != content {
			t.Errorf("got %v, want %q; %d of %d bytes are left", err, want, len(kept), len(content))
		}
	}
}

func TestRunWithoutResumeKeepsWhatItCan(t *testing.T) {
	a := newAttempt(t)
	saved := a.kill(t, 7)
	if again := a.kill(t, 2); !bytes.Equal(again, saved) {
		t.Error("the same job lost tiles")
	}
	preview := a
	preview.model, preview.pace = 1, 0
	preview, err := preview.run(t)
	if err != nil || !strings.Contains(preview.messages, "unfinished run") {
		t.Errorf("%v, with the messages %q", err, preview.messages)
	}
	a.finish(t, 8, 9)

	a.kill(t, 7)
	a.model = 2
	a.kill(t, 6)
	a.finish(t, 7, 8, 9)

	need.NoError(t, os.WriteFile(a.path, []byte("notes"), 0o600))
	if kept := a.kill(t, 5); string(kept) != "notes" {
		t.Errorf("the user's file became %q", kept)
	}
}

func TestFullDiskIsOneWarningAndGetsItsSpaceBack(t *testing.T) {
	a := newAttempt(t)
	full := a
	full.fullAt = 7
	if left := full.kill(t, 8); left != nil {
		t.Errorf("%d bytes are left", len(left))
	}
	saved := a.kill(t, 4)
	full.resume = true
	if left := full.kill(t, 8); !bytes.Equal(left, saved) {
		t.Errorf("%d bytes are left of %d", len(left), len(saved))
	}
	full, err := full.run(t)
	if err != nil || strings.Count(full.messages, "nearly full") != 1 {
		t.Errorf("%v, with the messages %q", err, full.messages)
	}
}

func TestFirstVersionStaysReadable(t *testing.T) {
	content, err := os.ReadFile("testdata/version1.resume")
	need.NoError(t, err)
	a := newAttempt(t)
	a.path = filepath.Join(t.TempDir(), "old.resume")
	need.NoError(t, os.WriteFile(a.path, content, 0o600))
	a.finish(t, 7, 8, 9)
}
