package config

// source is where a job's keys came from.
type source struct{}
