package krigo_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/need"
)

// exampleFolds are fitted one by one, so that no model has seen the stations on which it is scored.
const exampleFolds = 5

// splitExample puts every fifth station, from the given one on, among the targets.
func splitExample(t *testing.T, rows [][]string, fold int) (options krigo.Options, observed []float64) {
	t.Helper()
	number := func(text string) float64 {
		value, err := strconv.ParseFloat(text, 64)
		need.NoError(t, err)
		return value
	}
	data, points, stations := &krigo.Data{Layers: []krigo.Column{{Name: "pm10"}}}, &krigo.Points{}, map[string]int{}
	for _, row := range rows {
		if _, known := stations[row[0]]; !known {
			stations[row[0]] = len(stations)
		}
		x, y, value := number(row[1]), number(row[2]), number(row[5])
		date, err := time.Parse(time.DateOnly, row[4])
		need.NoError(t, err)
		if stations[row[0]]%exampleFolds == fold {
			points.X, points.Y, points.Dates = append(points.X, x), append(points.Y, y), append(points.Dates, date)
			observed = append(observed, value)
			continue
		}
		data.X, data.Y, data.Dates = append(data.X, x), append(data.Y, y), append(data.Dates, date)
		data.Layers[0].Values = append(data.Layers[0].Values, value)
	}
	return krigo.Options{Data: data, Points: points}, observed
}

func TestTheExamplesAccuracyAtStationsThatTheFitNeverSaw(t *testing.T) {
	need.Time(t)
	table, err := os.ReadFile("examples/pm10.csv")
	need.NoError(t, err)
	rows, err := csv.NewReader(bytes.NewReader(table)).ReadAll()
	need.NoError(t, err)
	var n, squares, squaresOfIDW, inside float64
	for fold := range exampleFolds {
		options, observed := splitExample(t, rows[1:], fold)
		predict := func(text string) *krigo.Prediction {
			job, err := config.Parse("job.toml", []byte(text), "compute.precision=double")
			need.NoError(t, err)
			prediction, err := krigo.Predict(t.Context(), job, options)
			need.NoError(t, err)
			return prediction
		}
		kriged, weighted := predict("output.quantiles = [0.025, 0.975]").Layers[0], predict(`method = "idw"`).Layers[0]
		for i, value := range observed {
			n++
			squares += (value - kriged.Prediction[i]) * (value - kriged.Prediction[i])
			squaresOfIDW += (value - weighted.Prediction[i]) * (value - weighted.Prediction[i])
			if kriged.More[0].Values[i] <= value && value <= kriged.More[1].Values[i] {
				inside++
			}
		}
	}
	want := fmt.Sprintf("an RMSE of %.1f µg/m³, against %.1f for IDW, and the 95%% intervals hold %.0f%% of the values",
		math.Sqrt(squares/n), math.Sqrt(squaresOfIDW/n), 100*inside/n)
	for _, page := range []string{"README.md", "docs/accuracy.md"} {
		text, err := os.ReadFile(page)
		need.NoError(t, err)
		if !strings.Contains(strings.Join(strings.Fields(string(text)), " "), want) {
			t.Errorf("%s should say: %s", page, want)
		}
	}
}
