//go:build mpi

package cluster

// // With the tag "mpicc" too, CC is MPI's own compiler, which knows the flags.
// #cgo !mpicc pkg-config: mpi-c
// #include <stdlib.h>
// #include "calls.h"
import "C"

import (
	"os"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"
	"unsafe"
)

// broadcastChunk keeps a length within MPI's int.
const broadcastChunk = 64 << 20

// mpiLink makes every call to MPI from one thread, which takes orders from the others.
type mpiLink struct {
	packets  chan packet
	deaf     chan struct{} // closed once nobody reads packets
	finished chan struct{}

	mutex  sync.Mutex
	orders []func()

	// For MPI's thread alone.
	transfers map[C.int]func() // what to do when one is done
	ticket    C.int
	arriving  map[int][]*arrival // by peer, in the order of sending
	finishing bool
}

type arrival struct {
	body []byte
	done bool
}

// skipFabrics spares Open MPI a fifth of a second of looking for fast networks, where the job has one machine and
// that has none.
func skipFabrics(l launch) {
	adapters, _ := os.ReadDir("/sys/class/infiniband") // absent without any
	if len(adapters) == 0 && os.Getenv("OMPI_COMM_WORLD_LOCAL_SIZE") == strconv.Itoa(l.size) && os.Getenv("OMPI_MCA_pml") == "" {
		_ = os.Setenv("OMPI_MCA_pml", "ob1") // fails only for a malformed key
	}
}

func connect(l launch) (world, error) {
	skipFabrics(l)
	m := &mpiLink{
		packets: make(chan packet, 16), deaf: make(chan struct{}), finished: make(chan struct{}),
		transfers: map[C.int]func(){}, arriving: map[int][]*arrival{},
	}
	started := make(chan world)
	go func() {
		runtime.LockOSThread()
		place := C.link_start(C.int(len(coreSet{})))
		machine := slices.Clone(unsafe.Slice((*coreSet)(place.machine), place.locals))
		C.free(place.machine)
		started <- world{link: m, rank: int(place.rank), size: int(place.size), machine: machine, local: int(place.local)}
		m.pump()
	}()
	w := <-started
	if w.size > 1 {
		return w, nil
	}
	m.finish(farewell)
	return world{}, l.refuse("MPI joins none of them; start krigo-mpi with the mpirun of the MPI that it was built with, or with srun --mpi=pmix")
}

func (m *mpiLink) pump() {
	for !m.finishing || len(m.transfers) > 0 {
		switch event := C.link_wait(); event.kind {
		case C.LINK_WOKEN:
			m.mutex.Lock()
			orders := m.orders
			m.orders = nil
			m.mutex.Unlock()
			for _, order := range orders {
				order()
			}
		case C.LINK_DONE:
			m.transfers[event.ticket]()
			delete(m.transfers, event.ticket)
		case C.LINK_MESSAGE:
			m.receive(int(event.from), int(event.length))
		}
	}
	C.link_finish()
	close(m.finished)
}

func (m *mpiLink) order(order func()) {
	m.mutex.Lock()
	m.orders = append(m.orders, order)
	m.mutex.Unlock()
	C.link_wake()
}

// track pins a buffer for as long as MPI holds it, and returns the arguments of its transfer.
func (m *mpiLink) track(buffer []byte, then func()) (ticket C.int, memory unsafe.Pointer, length C.int) {
	var pinner runtime.Pinner
	pinner.Pin(&buffer[0])
	m.ticket++
	m.transfers[m.ticket] = func() {
		pinner.Unpin()
		then()
	}
	return m.ticket, unsafe.Pointer(&buffer[0]), C.int(len(buffer))
}

// receive keeps a peer's messages in order, though a short one may be complete before a long one.
func (m *mpiLink) receive(from, size int) {
	a := &arrival{body: make([]byte, size)}
	m.arriving[from] = append(m.arriving[from], a)
	ticket, memory, length := m.track(a.body, func() {
		a.done = true
		for len(m.arriving[from]) > 0 && m.arriving[from][0].done {
			m.deliver(packet{from, m.arriving[from][0].body})
			m.arriving[from] = slices.Delete(m.arriving[from], 0, 1)
		}
	})
	C.link_receive(ticket, memory, length, C.int(from))
}

func (m *mpiLink) deliver(p packet) {
	select {
	case m.packets <- p:
	case <-m.deaf:
	}
}

func (m *mpiLink) inbox() <-chan packet { return m.packets }

func (m *mpiLink) send(to int, body []byte) {
	m.order(func() {
		ticket, memory, length := m.track(body, func() {})
		C.link_send(ticket, memory, length, C.int(to))
	})
}

func (m *mpiLink) broadcast(buffer []byte) <-chan struct{} {
	done := make(chan struct{})
	var rest func()
	rest = func() {
		if len(buffer) == 0 {
			close(done)
			return
		}
		ticket, memory, length := m.track(buffer[:min(len(buffer), broadcastChunk)], rest)
		buffer = buffer[length:]
		C.link_broadcast(ticket, memory, length)
	}
	m.order(rest)
	return done
}

func (m *mpiLink) finish(patience time.Duration) bool {
	m.order(func() { m.finishing = true })
	return m.await(patience)
}

func (m *mpiLink) abort(status int) {
	close(m.deaf)
	m.order(func() { C.link_abort(C.int(status)) })
	m.await(beat) // if MPI is stuck, the launcher sees this process end without it
}

func (m *mpiLink) await(patience time.Duration) bool {
	select {
	case <-m.finished:
		return true
	case <-time.After(patience):
		return false
	}
}
