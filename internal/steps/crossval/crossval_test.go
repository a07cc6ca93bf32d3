package crossval_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/dev/jobtest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference/gstat"
	"github.com/krigo/krigo/internal/steps/crossval"
)

const (
	// On a line, kriging under this model joins the data by straight lines, and is level beyond the ends.
	// Its variance is 2ab/(a+b) between data at the distances a and b, and 2a beyond an end.
	linear = "data.value = 'v'\nmodel.space = { shape = 'linear', psill = 1, range = 1 }\n"
	onLine = "x,y,hole,v\n0,0,a,1\n1,0,a,3\n3,0,b,4\n4,0,c,8\n"
)

func validate(t *testing.T, keys, table string, leave crossval.Leave) crossval.Residuals {
	t.Helper()
	study, targets := jobtest.Study(t, jobtest.Job(t, keys, table, nil))
	log := notes.New(notes.Listener{})
	problem, err := study.Validation(t.Context(), targets, log)
	need.NoError(t, err)
	predictor := problem.Open(study.Engines, log)[0]
	defer predictor.Close()
	layers, err := crossval.Study{Data: study.Data, Targets: targets, Problem: problem, Predictor: predictor}.All(t.Context(), leave, log)
	need.NoError(t, err)
	return layers[0]
}

func TestEachObservationIsPredictedFromTheOthersAndScored(t *testing.T) {
	r := validate(t, linear, onLine, crossval.Leave{})
	gstat.Agree(t, "observed", r.Observed, []float64{1, 3, 4, 8}, 0)
	gstat.Agree(t, "predicted", r.Predicted, []float64{3, 2, 19.0 / 3, 4}, 1e-9)
	gstat.Agree(t, "variance", r.Variance, []float64{2, 4.0 / 3, 4.0 / 3, 2}, 1e-9)
	// The residuals are -2, 1, -7/3 and 4. The last two exceed 1.96 standard deviations.
	gstat.Agree(t, "N, RMSE, MAE, ME and coverage", []float64{float64(r.N), r.RMSE, r.MAE, r.ME, r.Coverage95},
		[]float64{4, math.Sqrt((21 + 49.0/9) / 4), 7.0 / 3, 1.0 / 6, 0.5}, 1e-9)
}

func TestAStationIsLeftOutWhole(t *testing.T) {
	r := validate(t, linear+"data.station = 'hole'", onLine, crossval.Leave{Stations: true})
	gstat.Agree(t, "predicted", r.Predicted, []float64{4, 4, 19.0 / 3, 4}, 1e-9)
}

func TestFoldsRepeatAndLeaveLessThanSingleObservations(t *testing.T) {
	table := "x,y,v\n"
	for i := range 30 {
		table += fmt.Sprintf("%d,0,%.3f\n", i, math.Sin(float64(i)/4))
	}
	single := validate(t, linear, table, crossval.Leave{})
	folded, again := validate(t, linear, table, crossval.Leave{Folds: 2}), validate(t, linear, table, crossval.Leave{Folds: 2})
	gstat.Agree(t, "a second run", again.Predicted, folded.Predicted, 0)
	if folded.N != 30 || !(folded.RMSE > single.RMSE) {
		t.Errorf("two folds score %+v, and single observations %+v", folded.Scores, single.Scores)
	}
	for i, variance := range folded.Variance {
		if !(variance >= single.Variance[i]-1e-9) {
			t.Errorf("observation %d has the variance %g in its fold, and %g alone", i, variance, single.Variance[i])
		}
	}
}

func TestWithoutAVarianceTheCRPSIsTheMAE(t *testing.T) {
	r := validate(t, "method = 'idw'\ndata.value = 'v'\nidw.power = 1\nidw.tolerance = 0", "x,y,v\n0,0,0\n1,0,3\n3,0,6\n", crossval.Leave{})
	gstat.Agree(t, "predicted", r.Predicted, []float64{3.75, 2, 1.8}, 1e-9)
	if r.Variance != nil || !math.IsNaN(r.Coverage95) || r.CRPS != r.MAE {
		t.Errorf("variance %v, scores %+v", r.Variance, r.Scores)
	}
}

func TestALeaveThatMakesNoSenseIsRefused(t *testing.T) {
	for _, leave := range []crossval.Leave{{Folds: 1}, {Folds: -2}, {Area: true, Stations: true}, {Area: true, Folds: 3}} {
		if err := leave.Check(); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%+v: error %v", leave, err)
		}
	}
}
