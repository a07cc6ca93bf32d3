//go:build mpi

package cluster

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"github.com/krigo/krigo/internal/dev/mpitest"
)

// TestMain makes the test program a rank when mpirun starts it.
func TestMain(m *testing.M) {
	c, err := Join()
	switch {
	case err != nil:
		fmt.Println(err)
		os.Exit(1)
	case c == nil:
		m.Run()
	default:
		beRank(c)
	}
}

func beRank(c *Cluster) {
	defer c.Leave(0)
	large := make([]byte, broadcastChunk+12345)
	_, _ = rand.NewChaCha8([32]byte{}).Read(large)
	if c.Rank() == 0 {
		counts, _, err := lead(context.Background(), c, large)
		fmt.Println(len(c.machine), len(counts), err)
	} else if err := c.Serve(context.Background(), opening(large, doubler{pace: 5 * time.Millisecond})); err != nil {
		fmt.Println(err)
	}
}

func TestRealRanksCarryLargeProblemsAndTiles(t *testing.T) {
	for _, transport := range []mpitest.Transport{mpitest.SharedMemory, mpitest.Loopback} {
		t.Run(string(transport), func(t *testing.T) {
			output, err := mpitest.Command(t, transport, 3, os.Args[0]).CombinedOutput()
			if want := "3 2 <nil>\n"; err != nil || string(output) != want {
				t.Errorf("%v: got %q, want %q", err, output, want)
			}
		})
	}
}
