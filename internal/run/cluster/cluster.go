package cluster

import (
	"errors"
	"fmt"
	"math"
	"os"
	"time"
)

const (
	// beat is how often rank 0 and each other rank tell one another that they are alive. Some launchers leave a job
	// running when one of its ranks has died.
	beat = 2 * time.Second

	// A peer is lost after this many silent beats. They are counted, not timed, so a suspended job can go on.
	mostSilentBeats = 15

	// farewell is how long rank 0 waits for the others to answer its stop. They need not finish their tiles first.
	farewell = 10 * time.Second
)

// ErrNotFirst tells a process to end in silence, since rank 0 reports why the job cannot start.
var ErrNotFirst = errors.New("rank 0 has the error")

// Cluster is one rank's view of the job.
type Cluster struct {
	world
	cores int
	head  *head // on rank 0
	lost  bool  // on another rank: rank 0 fell silent
}

// Join returns nil for a process that is alone. It limits the process to its share of the machine's cores, so it
// must come before OpenCL loads.
func Join() (*Cluster, error) {
	l, found := findLaunch(os.Getenv)
	if !found {
		return nil, nil
	}
	w, err := connect(l)
	if err != nil || w.link == nil {
		return nil, err
	}
	c := join(w)
	c.cores = takeShare(w)
	return c, nil
}

func join(w world) *Cluster {
	c := &Cluster{world: w}
	if w.rank == 0 {
		c.head = startHead(w)
	}
	return c
}

// Rank is this process's number, from 0.
func (c *Cluster) Rank() int { return c.rank }

// Neighbours counts the ranks on this machine, this one included. A nil Cluster has one.
func (c *Cluster) Neighbours() int {
	if c == nil {
		return 1
	}
	return len(c.machine)
}

// Label puts the rank, its machine and its cores before the name of one of its devices.
func (c *Cluster) Label(device string) string {
	unit := "cores"
	if c.cores == 1 {
		unit = "core"
	}
	return fmt.Sprintf("%s, %d %s: %s", c.name(), c.cores, unit, device)
}

func (c *Cluster) name() string {
	machine, err := os.Hostname()
	if err != nil {
		return fmt.Sprint("rank ", c.rank)
	}
	return fmt.Sprintf("rank %d on %s", c.rank, machine)
}

// Leave ends MPI, and on rank 0 stops the others first. If that cannot be done in order, it ends the whole job at once
// with the given exit status.
func (c *Cluster) Leave(status int) {
	if c.lost || c.head != nil && !c.head.dismiss() || !c.link.finish(beat*mostSilentBeats) {
		c.link.abort(status)
	}
}

func (w *world) post(to int, m *message) error {
	body, err := m.encode()
	if len(body) > math.MaxInt32 {
		err = fmt.Errorf("a tile of %d MB is more than one MPI message holds", len(body)>>20)
	}
	if err == nil {
		w.link.send(to, body)
	}
	return err
}

// tell posts a small message of plain fields, which cannot fail.
func (w *world) tell(to int, m *message) { _ = w.post(to, m) }

func (w *world) tellAll(m *message) {
	for rank := 1; rank < w.size; rank++ {
		w.tell(rank, m)
	}
}
