// Package notes keeps what one call has told the user, and how long its stages took.
package notes

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"
)

// Listener hears of a call while it runs. Any of its functions may be nil. They are called one at a time.
type Listener struct {
	Notice, Warning func(message string)
	Progress        func(done, total int)
	Solving         func(share float64)
}

// Log passes each message on once. It is safe for concurrent use.
type Log struct {
	mutex    *sync.Mutex // shared with the logs that continue this one, since they share the listener
	listener Listener

	notices, warnings []string
	seconds           map[string]float64
	lapped            time.Time
}

// New starts the clock.
func New(listener Listener) *Log {
	return &Log{mutex: new(sync.Mutex), listener: listener, seconds: map[string]float64{}, lapped: time.Now()}
}

// Continue returns a log for a later call, which starts with l's messages and a fresh clock.
func (l *Log) Continue() *Log {
	return &Log{
		mutex: l.mutex, listener: l.listener, notices: l.Notices(), warnings: l.Warnings(),
		seconds: map[string]float64{}, lapped: time.Now(),
	}
}

// Noticef tells of a guess or a choice.
func (l *Log) Noticef(format string, args ...any) { l.Notice(fmt.Sprintf(format, args...)) }

// Warnf tells of what may be wrong.
func (l *Log) Warnf(format string, args ...any) { l.Warn(fmt.Sprintf(format, args...)) }

// Notice is Noticef for a finished message.
func (l *Log) Notice(message string) { l.pass(message, &l.notices, l.listener.Notice) }

// Warn is Warnf for a finished message.
func (l *Log) Warn(message string) { l.pass(message, &l.warnings, l.listener.Warning) }

// Tell passes on the messages that a step has gathered.
func (l *Log) Tell(notices, warnings []string) {
	for _, message := range notices {
		l.Notice(message)
	}
	for _, message := range warnings {
		l.Warn(message)
	}
}

func (l *Log) pass(message string, told *[]string, listen func(string)) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if slices.Contains(*told, message) {
		return
	}
	*told = append(*told, message)
	if listen != nil {
		listen(message)
	}
}

// Progress tells how many targets are done.
func (l *Log) Progress(done, total int) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.listener.Progress != nil {
		l.listener.Progress(done, total)
	}
}

// Solving tells how far a solve by iteration has come, from 0 to 1.
func (l *Log) Solving(share float64) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.listener.Solving != nil {
		l.listener.Solving(share)
	}
}

// Lap adds the time since the last lap to a stage, and to the total.
func (l *Log) Lap(stage string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	now := time.Now()
	l.seconds[stage] += now.Sub(l.lapped).Seconds()
	l.seconds["total"] += now.Sub(l.lapped).Seconds()
	l.lapped = now
}

// Seconds returns the time of each stage so far.
func (l *Log) Seconds() map[string]float64 {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return maps.Clone(l.seconds)
}

// Notices returns those told so far. It is never nil, so that JSON has a list.
func (l *Log) Notices() []string { return l.copyOf(&l.notices) }

// Warnings is like Notices.
func (l *Log) Warnings() []string { return l.copyOf(&l.warnings) }

func (l *Log) copyOf(messages *[]string) []string {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return append([]string{}, *messages...)
}
