// Package engine chooses and opens the devices for each piece of work.
package engine

import (
	"slices"
	"strings"

	"github.com/krigo/krigo/host"
)

// Go names the engine that needs no OpenCL.
const Go = "go"

// Engines holds one session for each device of a run. A nil session is the Go engine.
type Engines []*host.Session

// Close frees the devices.
func (e Engines) Close() {
	for _, session := range e {
		if session != nil {
			session.Close()
		}
	}
}

// Label names a session so that no other on this machine has the same name.
func Label(session *host.Session) string {
	if session == nil {
		return Go
	}
	return session.Device.ID + " " + session.Device.Name
}

// Labels tells the engines from any others.
func (e Engines) Labels() (labels []string) {
	for _, session := range e {
		labels = append(labels, Label(session))
	}
	return labels
}

// Names lists the devices for people to read.
func (e Engines) Names() string {
	var names []string
	for _, session := range e {
		if session == nil {
			names = append(names, Go)
		} else {
			names = append(names, session.Device.Name)
		}
	}
	return strings.Join(names, ", ")
}

// Precision is the lowest in use.
func (e Engines) Precision() host.Precision {
	if slices.ContainsFunc(e, func(s *host.Session) bool { return s != nil && s.Precision == host.Single }) {
		return host.Single
	}
	return host.Double
}
