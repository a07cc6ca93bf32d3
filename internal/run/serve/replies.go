package serve

import (
	"bufio"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
)

// reply is the head of a message to the client.
type reply struct {
	Type string `json:"type"`

	Message   string  `json:"message,omitempty"`
	Input     bool    `json:"input,omitempty"`
	Cancelled bool    `json:"cancelled,omitempty"`
	Key       string  `json:"key,omitempty"`
	Stage     string  `json:"stage,omitempty"`
	Share     float64 `json:"share,omitempty"`

	Version    string         `json:"version,omitempty"`
	Keys       []string       `json:"keys,omitempty"`
	Estimator  int            `json:"estimator,omitempty"`
	Summary    any            `json:"summary,omitempty"`
	Layout     *layout        `json:"layout,omitempty"`
	Variograms []variogram    `json:"variograms,omitempty"`
	Fixed      map[string]any `json:"fixed,omitempty"`
	Scores     []layerScores  `json:"scores,omitempty"`
	Tables     []wireTable    `json:"tables,omitempty"`
}

var leadingKey = regexp.MustCompile(`^([a-z]+(?:\.[^:]+)?): `)

func failureOf(err error) *reply {
	failure := &reply{Type: "error", Message: err.Error(), Input: errors.Is(err, fault.ErrInput)}
	if match := leadingKey.FindStringSubmatch(failure.Message); failure.Input && match != nil {
		if top, _, _ := strings.Cut(match[1], "."); slices.Contains(topKeys, top) {
			failure.Key = match[1]
		}
	}
	return failure
}

// progressPause is the least time between two messages of progress.
const progressPause = 100 * time.Millisecond

// replies is the way to the client. It is safe for concurrent use.
type replies struct {
	mutex       sync.Mutex
	out         *bufio.Writer
	progressDue time.Time
}

func (r *replies) send(message *reply) error {
	head, err := json.Marshal(message)
	if err != nil {
		return r.send(failureOf(err))
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return writeMessage(r.out, head, message.Tables)
}

// listener passes on what a call tells. A pipe that breaks meanwhile shows when the call's result is sent.
func (r *replies) listener() notes.Listener {
	return notes.Listener{
		Notice:   func(message string) { _ = r.send(&reply{Type: "notice", Message: message}) },
		Warning:  func(message string) { _ = r.send(&reply{Type: "warning", Message: message}) },
		Progress: func(done, total int) { r.progress("predicting", float64(done)/float64(max(1, total))) },
		Solving:  func(share float64) { r.progress("solving", share) },
	}
}

// progress is called one at a time.
func (r *replies) progress(stage string, share float64) {
	if now := time.Now(); share > 0 && now.After(r.progressDue) {
		r.progressDue = now.Add(progressPause)
		_ = r.send(&reply{Type: "progress", Stage: stage, Share: share})
	}
}
