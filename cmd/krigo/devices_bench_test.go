package main

import (
	"strings"
	"testing"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/gputest"
	"github.com/krigo/krigo/internal/dev/need"
)

// benchInDouble returns the table of small maps on the only GPU, and the failure.
func benchInDouble(t *testing.T) (string, error) {
	devices, err := host.Choose("gpu")
	need.NoError(t, err)
	device := listedDevice{Device: devices[0]}
	err = device.bench(t.Context(), benchJobs(30), []string{"double"})
	t.Log("\n" + device.benchTable())
	return device.benchTable(), err
}

// This also checks the values from the launches that only a GPU gets.
func TestBenchAgreesWithTheReference(t *testing.T) {
	need.Time(t)
	gputest.Computing(t)
	table, err := benchInDouble(t)
	if err != nil || strings.Count(table, "double") != 4 {
		t.Errorf("error %v, or not four rows", err)
	}
}

func TestBenchExposesADeviceThatComputesNothing(t *testing.T) {
	gputest.Idle(t, 0)
	table, err := benchInDouble(t)
	if err == nil || strings.Count(table, "FAILED") != 4 {
		t.Errorf("error %v, or not four failures", err)
	}
}
