package main

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/model"
)

// script drives a package from R or Python, and lies in the folder peers.
// Its one argument is "version", or the path of a request.
type script struct{ title, file string }

var (
	gstat    = script{"gstat", "run_gstat.R"}
	krigekit = script{"krigekit", "run_krigekit.py"}
	pykrige  = script{"PyKrige", "run_pykrige.py"}
	gstools  = script{"GSTools", "run_gstools.py"}
	gpboost  = script{"GPBoost", "run_gpboost.py"}
	krigoPy  = script{"krigo's Python package", "run_krigo.py"}
)

// request is a job for a script, which reads it as JSON. The tables have the columns of workload.Data.WriteCSV.
type request struct {
	Data  string `json:"data"`
	Reply string `json:"reply"`

	// The targets are a grid or a table. If they are only some of the row's, the set-up is timed too.
	Axes   map[string][]float64 `json:"axes,omitempty"`
	Points string               `json:"points,omitempty"`
	Scaled bool                 `json:"scaled"`

	Model        *model.Model   `json:"model,omitempty"`
	OwnModel     *ownModel      `json:"own_model,omitempty"` // instead
	Transform    *[3][3]float64 `json:"transform,omitempty"`
	PSills       config.Matrix  `json:"psills,omitempty"`
	Nuggets      config.Matrix  `json:"nuggets,omitempty"`
	Stations     int            `json:"stations"`
	Times        int            `json:"times"`
	Shared       bool           `json:"shared"` // many cells have the same neighbours
	Realisations int            `json:"realisations"`
	Variance     bool           `json:"variance"`

	Classes map[string]int `json:"classes,omitempty"` // asks for a sample variogram instead

	// For krigo's own package.
	Program string         `json:"program,omitempty"`
	Job     map[string]any `json:"job,omitempty"`
}

// ownModel asks a peer to fit a Matérn model. It fits to a sample, which spares it minutes, and predicts from all rows.
type ownModel struct {
	Smoothness float64 `json:"smoothness"`
	Rows       int     `json:"rows"`
}

func (m ownModel) describe(observations int) string {
	return fmt.Sprintf("its own Matérn %g model, fitted to %s rows", m.Smoothness, measure.Whole(min(m.Rows, observations)))
}

// reply is a script's answer, which it writes as little-endian doubles in this order.
type reply struct {
	seconds float64
	setUp   float64   // the seconds for next to no targets
	values  []float64 // the predictions, then any variances
}

// fields splits the values, of which a script may give more fields than are wanted.
func (r reply) fields(targets int, variance bool) ([][]float64, error) {
	count := 1
	if variance {
		count = 2
	}
	if len(r.values)%targets != 0 || len(r.values) < count*targets {
		return nil, fmt.Errorf("it gave %d values for %d targets", len(r.values), targets)
	}
	return slices.Collect(slices.Chunk(r.values, targets))[:count], nil
}

func (s script) name() string { return s.title }

func (s script) version(ctx context.Context, b *bench) (string, error) {
	return s.call(ctx, b, "version")
}

func (s script) call(ctx context.Context, b *bench, argument string) (string, error) {
	path := filepath.Join(b.root, "internal", "dev", "bench", "peers", s.file)
	if strings.HasSuffix(path, ".R") {
		// The script starts a process for each core, so their BLAS must start no threads.
		return measure.Output(ctx, []string{"OPENBLAS_NUM_THREADS=1"}, "Rscript", path, argument)
	}
	python := filepath.Join(b.root, "bin", "peers", "bin", "python")
	if runtime.GOOS == "windows" {
		python = filepath.Join(b.root, "bin", "peers", "Scripts", "python.exe")
	}
	return measure.Output(ctx, nil, python, "-B", path, argument)
}

func (s script) ask(ctx context.Context, b *bench, q request) (reply, error) {
	q.Reply = b.path("reply.bin")
	text, err := json.Marshal(q)
	if err != nil {
		return reply{}, err
	}
	if err := os.WriteFile(b.path("request.json"), text, 0o666); err != nil {
		return reply{}, err
	}
	if _, err := s.call(ctx, b, b.path("request.json")); err != nil {
		return reply{}, err
	}
	content, err := os.ReadFile(q.Reply)
	if err != nil {
		return reply{}, err
	}
	numbers := make([]float64, max(2, len(content)/8))
	if _, err := binary.Decode(content, binary.LittleEndian, numbers); err != nil {
		return reply{}, fmt.Errorf("its reply: %w", err)
	}
	return reply{seconds: numbers[0], setUp: numbers[1], values: numbers[2:]}, os.Remove(q.Reply)
}

// askOnce gives the earlier reply to a request that is repeated.
func (s script) askOnce(ctx context.Context, b *bench, q request) (reply, error) {
	text, err := json.Marshal(q)
	if err != nil {
		return reply{}, err
	}
	key := s.title + string(text)
	if earlier, asked := b.replies[key]; asked {
		return earlier, nil
	}
	answer, err := s.ask(ctx, b, q)
	if err == nil {
		b.replies[key] = answer
	}
	return answer, err
}
