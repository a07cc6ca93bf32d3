package cluster

import (
	"strconv"

	"github.com/krigo/krigo/internal/base/fault"
)

// launch is what a launcher tells a process before MPI starts.
type launch struct {
	rank int
	size int // 0 where the launcher does not tell
}

// launchVariables has MPI's own launchers first, since inside a Slurm job they pass on its variables too.
// SLURM_NTASKS will not do: a batch script has it, and is one process.
var launchVariables = []struct{ rank, size string }{
	{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
	{"PMI_RANK", "PMI_SIZE"},
	{"MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"},
	{"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"},
	{"PMIX_RANK", ""},
	{"PALS_RANKID", ""},
	{"ALPS_APP_PE", ""},
}

// findLaunch reports false for a process that is known to be alone.
func findLaunch(getenv func(key string) string) (l launch, found bool) {
	for _, names := range launchVariables {
		rank, rankErr := strconv.Atoi(getenv(names.rank))
		size, sizeErr := strconv.Atoi(getenv(names.size))
		switch {
		case rankErr != nil || sizeErr != nil && names.size != "":
		case names.rank == "SLURM_PROCID" && getenv("SLURM_PTY_PORT") != "":
			return launch{}, false // typed into the shell of "srun --pty"
		default:
			return launch{rank, size}, size != 1
		}
	}
	return launch{}, false
}

// refuse is for ranks that cannot work together. Where rank 0 knows of the others, it alone speaks.
func (l launch) refuse(why string) error {
	switch {
	case l.size == 0 && l.rank == 0:
		return nil
	case l.size > 0 && l.rank > 0:
		return ErrNotFirst
	}
	return fault.Inputf("started as several ranks, which would overwrite each other's output, since %s", why)
}
