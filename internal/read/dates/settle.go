package dates

import (
	"math/bits"
	"strings"
)

// orders is a set, with a bit for each of DMY, MDY and YMD.
type orders uint8

const (
	anyOrder  orders = 0b111
	yearFirst orders = 0b100
)

var eachOrder = [...]Order{DMY, MDY, YMD}

func (set orders) list() (list []Order) {
	for i, order := range eachOrder {
		if set&(1<<i) != 0 {
			list = append(list, order)
		}
	}
	return list
}

func (w *written) fittingOrders() (fitting orders) {
	for i, order := range eachOrder {
		if _, err := w.stamp(order); err == nil {
			fitting |= 1 << i
		}
	}
	return fitting
}

// preferred leaves out a leading two-digit year unless nothing else fits: it is usual only with hyphens.
func (w *written) preferred(fitting orders) orders {
	if w.hyphen || fitting == yearFirst {
		return fitting
	}
	return fitting &^ yearFirst
}

func (w *written) readsAlike(set orders) bool {
	first, _ := w.stamp(eachOrder[bits.TrailingZeros8(uint8(set))])
	for i, order := range eachOrder {
		if stamp, _ := w.stamp(order); set&(1<<i) != 0 && stamp != first {
			return false
		}
	}
	return true
}

// Verdict is what a column shows of its order.
type Verdict struct {
	// Orders has none if no text needs one or the texts conflict, and several if the column is ambiguous.
	Orders []Order
	// Witness is the index of the text that settled the order, or of one that it matters for; -1 if there is none.
	Witness int
	// Conflict is the index of a text that fits no order that Witness does, or -1.
	Conflict int
}

// Settle finds the orders in which every text of a column is a date. It passes over texts that are none in any order.
func Settle(texts []string) Verdict {
	fitting, witness := anyOrder, -1
	var example written
	for i, text := range texts {
		if len(text) > 3 && isDigit(text[2]) && isDigit(text[1]) && isDigit(text[0]) {
			continue // the year leads
		}
		if witness >= 0 && sameDay(text, texts[i-1]) {
			continue
		}
		w, err := scan(text)
		if err != nil || !w.needsOrder() {
			continue
		}
		switch own := w.fittingOrders(); {
		case own == 0:
		case own&fitting == 0:
			return Verdict{Witness: witness, Conflict: i}
		case own&fitting != fitting || witness < 0:
			fitting, witness, example = own&fitting, i, w
		}
	}
	if witness < 0 {
		return Verdict{Witness: -1, Conflict: -1}
	}
	chosen := example.preferred(fitting)
	for i := 0; i < len(texts) && bits.OnesCount8(uint8(chosen)) > 1; i++ {
		if w, err := scan(texts[i]); err == nil && w.needsOrder() && !w.readsAlike(chosen) {
			return Verdict{chosen.list(), i, -1}
		}
	}
	return Verdict{chosen.list()[:1], witness, -1}
}

// sameDay reports whether two timestamps start with the same date, which spares a long series most of its scans.
func sameDay(a, b string) bool {
	end := strings.IndexByte(a, ' ')
	return end >= len("1/2/05") && strings.HasPrefix(b, a[:end+1])
}
