package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/internal/dev/need"
)

const beKrigo = "KRIGO_TEST_MAIN=1"

// TestMain lets the test program stand in for krigo, where a test needs a real process.
func TestMain(m *testing.M) {
	if os.Getenv("KRIGO_TEST_MAIN") != "" {
		main()
	}
	m.Run()
}

// process is a running krigo or launcher.
type process struct {
	workspace
	*exec.Cmd
	stdout, stderr bytes.Buffer
	ended          chan struct{}
}

func (w workspace) program() string {
	path, err := os.Executable()
	need.NoError(w, err)
	return path
}

func (w workspace) start(line string, environment ...string) *process {
	return w.startCommand(exec.CommandContext(w.Context(), w.program(), strings.Fields(line)...), environment...)
}

func (w workspace) startCommand(command *exec.Cmd, environment ...string) *process {
	p := &process{workspace: w, Cmd: command, ended: make(chan struct{})}
	p.Env = append(append(p.Environ(), beKrigo), environment...)
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	need.NoError(w, p.Start())
	go func() {
		_ = p.Wait() // status reads the outcome
		close(p.ended)
	}()
	w.Cleanup(func() { <-p.ended })
	return p
}

func (p *process) status() int {
	<-p.ended
	return p.ProcessState.ExitCode()
}

func (p *process) output() string {
	p.Helper()
	if status := p.status(); status != 0 {
		p.Fatalf("%v: status %d\n%s", p.Args, status, &p.stderr)
	}
	return p.stdout.String()
}

// summary is that of a run with --json.
func (p *process) summary() (summary krigo.Summary) {
	p.Helper()
	need.NoError(p.T, json.Unmarshal([]byte(p.output()), &summary))
	return summary
}

// fails checks that the process ends with a status and just one error.
func (p *process) fails(status int, parts ...string) {
	p.Helper()
	got := p.status()
	text := p.stderr.String()
	if got != status || strings.Count(text, "krigo: ") != 1 {
		p.Errorf("status %d, want %d and one error:\n%s", got, status, text)
	}
	p.mentions(text, parts...)
}

// awaitSize returns once a file has grown to so many bytes.
func (p *process) awaitSize(file string, size int64) {
	p.Helper()
	for {
		if info, err := os.Stat(file); err == nil && info.Size() >= size {
			return
		}
		select {
		case <-p.ended:
			p.Fatalf("the run ended before %s had %d bytes:\n%s", file, size, &p.stderr)
		case <-time.After(2 * time.Millisecond):
		}
	}
}

func (w workspace) sameFiles(got, want string) {
	w.Helper()
	if w.read(got) != w.read(want) {
		w.Errorf("%s differs from %s", got, want)
	}
}

func tilesOf(summary krigo.Summary) (sum int) {
	for _, count := range summary.Tiles {
		sum += count
	}
	return sum
}
