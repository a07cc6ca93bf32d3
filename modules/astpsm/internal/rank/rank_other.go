//go:build !amd64

package rank

func (r *Ranking) rank(functions []Function, places *Places, count int, slack float32) {
	r.rankByLane(functions, places, count, slack)
}
