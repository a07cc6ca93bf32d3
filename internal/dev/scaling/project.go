package main

import (
	"fmt"
	"math"
)

// seconds projects a run: the serial part, then rounds of one tile a rank or all that rank 0 must gather, if longer.
func (c costs) seconds(ranks, tiles int) float64 {
	rounds := math.Ceil(float64(tiles) / float64(ranks))
	return c.serial + max(rounds*c.tile, float64(tiles)*c.gather)
}

func project(c costs) {
	alone := c.serial + float64(c.tiles)*c.tile
	fmt.Printf("\nSerial part %.2f s (%.1f%%). A tile: %.0f ms to compute, %.0f kB, %.2f ms on rank 0, which can so feed %.0f ranks.\n",
		c.serial, 100*c.serial/alone, 1e3*c.tile, c.bytes/1e3, 1e3*c.gather, c.tile/c.gather)
	fmt.Printf("\n| projected job | 1 rank, s | speed-up on 24 | on 1,000 |\n| --- | --- | --- | --- |\n")
	for _, times := range []int{1, 100, 1000} {
		tiles := times * c.tiles
		one := c.seconds(1, tiles)
		fmt.Printf("| %d times | %.0f | %.1f | %.0f |\n", times, one, one/c.seconds(24, tiles), one/c.seconds(1000, tiles))
	}
}
