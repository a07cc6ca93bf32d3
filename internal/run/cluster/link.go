package cluster

import "time"

// packet is a message as it travels.
type packet struct {
	peer int
	body []byte
}

// link carries bytes between ranks, in order between any two. Its methods are safe for concurrent use, and do not
// wait for the peer. A body must not change once it is sent.
type link interface {
	send(to int, body []byte)
	inbox() <-chan packet

	// broadcast is called on every rank with a buffer of one length, and fills all from rank 0's.
	broadcast(buffer []byte) (done <-chan struct{})

	// finish completes what was sent and ends the link in step with the other ranks, unless that takes too long.
	finish(patience time.Duration) (finished bool)

	// abort ends every rank.
	abort(status int)
}

// world is where a rank finds itself.
type world struct {
	link       link
	rank, size int
	machine    []coreSet // of the ranks on this machine
	local      int       // this rank's place in machine
}
