// Package input turns the files that a job names into observations and target points.
//
// Conventions:
//   - What the job leaves out is guessed, and every guess is a notice. A guess that is not sure is an error.
//   - A row without a value, a place, a time or a drift is dropped and counted. Duplicates are left to stdom.
//   - Times are numbers in the job's time unit, as the data's Clock defines them.
//   - Every error is an input error in the sense of package fault, unless the context ended.
package input
