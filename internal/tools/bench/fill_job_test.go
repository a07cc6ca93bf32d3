package main

import (
	"flag"
	"testing"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/gputest"
	"github.com/krigo/krigo/internal/need"
)

var (
	fillJob  = flag.String("fill-job", "", "a job file whose launches TestJobFillsAGPU counts")
	fillIdle = flag.Bool("fill-idle", false, "compute nothing for -fill-job, which suits kriging without a fit or iterations, and simulation")
)

// This serves the jobs whose launches depend on the results of earlier ones.
func TestJobFillsAGPU(t *testing.T) {
	if *fillJob == "" {
		t.Skip("needs -fill-job")
	}
	job, err := config.Load(*fillJob, "compute.device=gpu", "compute.precision=double")
	need.NoError(t, err)
	var gpu *gputest.GPU
	if *fillIdle {
		gpu = gputest.Idle(t, 1)
	} else {
		gpu = gputest.Computing(t)
	}
	_, err = krigo.Predict(t.Context(), job, krigo.Options{})
	need.NoError(t, err)
	checkFilled(t, gpu.Record())
}
