//go:build !mpi && unix

package main

import (
	"testing"

	"github.com/krigo/krigo/internal/dev/mpitest"
)

func TestBuildWithoutMPIRefusesSeveralRanks(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob)
	before := w.files()
	w.startCommand(mpitest.Command(t, mpitest.SharedMemory, 3, w.program(), "run", "job.toml")).fails(exitWrongInput, "several ranks", "make mpi")
	w.start("run job.toml", "SLURM_PROCID=0", "SLURM_STEP_NUM_TASKS=2").fails(exitWrongInput, "several ranks")
	w.start("run job.toml", "SLURM_PROCID=1", "SLURM_STEP_NUM_TASKS=2").output()
	w.equal("the folder", w.files(), before)
}
