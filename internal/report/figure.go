package report

import "github.com/krigo/krigo/model"

// LevelSemivariance is the model's mean over the level directions, which is what a sample variogram shows.
func LevelSemivariance(m *model.Model, distance, lag float64) float64 {
	return allRound(m, distance, lag)
}
