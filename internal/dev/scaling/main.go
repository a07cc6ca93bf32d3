// Command scaling measures how krigo-mpi scales over single-threaded ranks of this machine, on generated data, and
// projects that to more ranks. It prints the figures of docs/performance.md, and needs the "mpi" tag itself.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/run/cluster"
)

// job is global kriging of a grid.
type job struct {
	name     string
	rows     int
	variance bool
}

var jobs = []job{{"prediction", 12000, false}, {"variance", 300, true}}

// costs are what a projection rests on. Times are in seconds.
type costs struct {
	serial float64 // a whole run of one cell
	tile   float64 // computing one
	gather float64 // rank 0 receiving, saving and writing one
	bytes  float64 // in one
	tiles  int
}

func main() {
	log.SetFlags(0)
	var r runner
	flag.StringVar(&r.program, "program", "bin/krigo-mpi", "the program to measure")
	flag.IntVar(&r.repeats, "repeats", 3, "runs of each kind, of which the fastest counts")
	most := flag.Int("ranks", runtime.NumCPU(), "the most ranks; the number doubles from 1")
	only := flag.String("only", "", "prediction or variance")
	flag.Parse()
	ranks, err := cluster.Join()
	if ranks != nil {
		rows, _ := strconv.Atoi(flag.Arg(1)) // as gatherSeconds wrote it
		err = gather(ranks, flag.Arg(0), rows)
	} else if err == nil {
		err = measureAll(&r, *only, max(*most, 2))
	}
	if err != nil {
		log.Fatal("scaling: ", err)
	}
}

func measureAll(r *runner, only string, most int) (err error) {
	if only != "" && !slices.ContainsFunc(jobs, func(j job) bool { return j.name == only }) {
		return fmt.Errorf("-only %s: use prediction or variance", only)
	}
	if r.folder, err = os.MkdirTemp("", "krigo-scaling-"); err != nil {
		return err
	}
	defer os.RemoveAll(r.folder)
	r.err = observations.Generate().WriteCSV(r.dataPath())
	for _, j := range jobs {
		if only != "" && only != j.name {
			continue
		}
		c := timeJob(r, j, most)
		if r.err != nil {
			return r.err
		}
		project(c)
	}
	return r.err
}

func timeJob(r *runner, j job, most int) costs {
	r.fastest(most, j, 1, 1) // fills every rank's kernel cache
	one := r.fastest(1, j, columns, j.rows)
	fmt.Printf("\n%s: %d by %d cells in %d tiles\n\n", j.name, columns, j.rows, one.tiles())
	fmt.Printf("| ranks | same job, s | speed-up | job grown with the ranks, s | efficiency |\n| --- | --- | --- | --- | --- |\n")
	fmt.Printf("| 1 | %.2f | 1 | %.2f | 100%% |\n", one.wall, one.wall)
	for ranks := 2; ranks <= most; ranks *= 2 {
		strong := r.fastest(ranks, j, columns, j.rows)
		if r.err == nil && strong.digest != one.digest {
			r.err = fmt.Errorf("%d ranks wrote another map than one", ranks)
		}
		weak := r.fastest(ranks, j, columns, j.rows*ranks)
		fmt.Printf("| %d | %.2f | %.2f | %.2f | %.0f%% |\n", ranks, strong.wall, one.wall/strong.wall, weak.wall, 100*one.wall/weak.wall)
	}
	c := costs{tiles: one.tiles(), serial: r.fastest(2, j, 1, 1).wall}
	c.tile = (one.wall - r.fastest(1, j, 1, 1).wall) / float64(c.tiles)
	c.bytes = 8 * columns * float64(j.rows) / float64(c.tiles)
	if j.variance {
		c.bytes *= 2
	}
	c.gather = r.gatherSeconds(c.bytes)
	return c
}
