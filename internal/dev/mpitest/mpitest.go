// Package mpitest starts real ranks for tests and measurements, on this machine alone.
package mpitest

import (
	"context"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/krigo/krigo/internal/dev/need"
)

// Transport is how ranks reach each other, in Open MPI's words. Other MPIs choose for themselves.
type Transport string

// The transports that stay on this machine.
const (
	SharedMemory Transport = "self,vader"
	Loopback     Transport = "self,tcp"
)

// Command is Launch for a test.
func Command(t testing.TB, transport Transport, ranks int, program ...string) *exec.Cmd {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	t.Cleanup(cancel)
	need.Program(t, "mpirun")
	return Launch(ctx, transport, ranks, program...)
}

// Launch runs a program as several ranks, as root too and on too few cores. The launcher's own words are turned off.
func Launch(ctx context.Context, transport Transport, ranks int, program ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, "mpirun", append([]string{"-n", strconv.Itoa(ranks)}, program...)...)
	command.Cancel = func() error { return command.Process.Signal(syscall.SIGTERM) } // a killed launcher leaves its ranks
	command.WaitDelay = 10 * time.Second
	command.Env = append(command.Environ(), "OMPI_MCA_btl="+string(transport))
	command.Env = append(command.Env, strings.Fields(`
		OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
		OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
		OMPI_MCA_btl_tcp_if_include=127.0.0.0/8 OMPI_MCA_oob_tcp_if_include=127.0.0.0/8
		OMPI_MCA_pml=ob1 OMPI_MCA_plm=isolated OMPI_MCA_orte_execute_quiet=1`)...)
	return command
}
