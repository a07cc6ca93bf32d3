// Package measure times whole processes, describes the hardware, and prints tables of figures.
package measure

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"time"
)

// Usage is what a process took and printed.
type Usage struct {
	Seconds float64
	Bytes   float64 // of memory at its peak; NaN where the system does not tell
	Output  string
}

type relayed struct {
	Seconds float64
	Bytes   int64
	Output  string
}

const relayArgument = "relay-and-measure"

// Process runs a command to its end, with some more environment variables. The program must call Relay as it starts.
//
// Linux counts the memory of a parent into its child's peak, so a fresh, small copy of this program does the starting.
func Process(ctx context.Context, environment []string, command ...string) (Usage, error) {
	self, err := os.Executable()
	if err != nil {
		return Usage{}, err
	}
	output, err := Output(ctx, environment, append([]string{self, relayArgument}, command...)...)
	if err != nil {
		return Usage{}, err
	}
	var r relayed
	err = json.Unmarshal([]byte(output), &r)
	return Usage{Seconds: r.Seconds, Bytes: Known(float64(r.Bytes)), Output: r.Output}, err
}

// Relay does not return in the copy of the program that Process starts, and otherwise does nothing.
func Relay() {
	if len(os.Args) < 3 || os.Args[1] != relayArgument {
		return
	}
	interrupted, _ := signal.NotifyContext(context.Background(), os.Interrupt)
	command := exec.CommandContext(interrupted, os.Args[2], os.Args[3:]...)
	var complaints bytes.Buffer
	command.Stderr = &complaints
	start := time.Now()
	output, err := command.Output()
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(relayed{time.Since(start).Seconds(), peakBytes(command.ProcessState), string(output)})
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n%s", strings.Join(os.Args[2:], " "), err, &complaints)
		os.Exit(1)
	}
	os.Exit(0)
}

// Output runs a command untimed. A failure carries its standard error.
func Output(ctx context.Context, environment []string, command ...string) (string, error) {
	var complaints bytes.Buffer
	process := exec.CommandContext(ctx, command[0], command[1:]...)
	process.Env, process.Stderr = append(process.Environ(), environment...), &complaints
	// A relay that was killed outright would leave its command running.
	process.Cancel = func() error { return process.Process.Signal(os.Interrupt) }
	process.WaitDelay = 2 * time.Second
	output, err := process.Output()
	if err != nil {
		return "", fmt.Errorf("%w: %s", err, bytes.TrimSpace(complaints.Bytes()))
	}
	return string(output), nil
}

// Root is the folder of the checkout in which the program runs.
func Root(ctx context.Context) (string, error) {
	folder, err := Output(ctx, nil, "go", "list", "-m", "-f", "{{.Dir}}", "github.com/krigo/krigo")
	return strings.TrimSpace(folder), err
}

// BuildKrigo builds the command as it is released.
func BuildKrigo(ctx context.Context, path string) error {
	_, err := Output(ctx, []string{"CGO_ENABLED=0"}, "go", "build", "-o", path, "github.com/krigo/krigo/cmd/krigo")
	return err
}
