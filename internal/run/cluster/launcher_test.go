package cluster

import (
	"errors"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/base/fault"
)

func TestRanksThatCannotJoinAreRefused(t *testing.T) {
	for environment, want := range map[string]error{
		"": nil,
		"OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=1":               nil,
		"OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=2":               fault.ErrInput,
		"OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=2":               ErrNotFirst,
		"PMI_RANK=0 PMI_SIZE=4 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1": fault.ErrInput,
		"SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4":                       fault.ErrInput,
		"SLURM_PROCID=0 SLURM_NTASKS=4":                               nil,
		"SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=4000":   nil,
		"PALS_RANKID=0": nil,
		"PALS_RANKID=3": fault.ErrInput,
	} {
		variables := map[string]string{}
		for field := range strings.FieldsSeq(environment) {
			key, value, _ := strings.Cut(field, "=")
			variables[key] = value
		}
		var err error
		if l, found := findLaunch(func(key string) string { return variables[key] }); found {
			err = l.refuse("of the test")
		}
		if !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", environment, err, want)
		}
	}
}
