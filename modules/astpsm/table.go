package astpsm

// scramble is the SplitMix64 finaliser of Steele, Lea and Flood (2014).
func scramble(v uint64) uint64 {
	v += 0x9e3779b97f4a7c15
	v = (v ^ v>>30) * 0xbf58476d1ce4e5b9
	v = (v ^ v>>27) * 0x94d049bb133111eb
	return v ^ v>>31
}

// keyOf identifies a set of ids, in any order, and adds up over its parts. Two sets share a key once in 2^64.
func keyOf(ids []int32) (key uint64) {
	for _, id := range ids {
		key += scramble(uint64(id))
	}
	return key
}

// groupTable maps keys to groups. The keys are already hashes, and a dense grid looks up one for every cell.
type groupTable struct {
	slots []groupSlot
	used  int
}

type groupSlot struct {
	key   uint64
	group int32
	taken bool
}

func (t *groupTable) reset() {
	clear(t.slots)
	t.used = 0
}

// find returns where a key's group is kept, until the next call.
func (t *groupTable) find(key uint64) (group *int32, isNew bool) {
	if 3*t.used >= 2*len(t.slots) {
		old := t.slots
		t.slots = make([]groupSlot, max(256, 2*len(old)))
		for _, slot := range old {
			if slot.taken {
				*t.slot(slot.key) = slot
			}
		}
	}
	slot := t.slot(key)
	isNew = !slot.taken
	if isNew {
		slot.key, slot.taken = key, true
		t.used++
	}
	return &slot.group, isNew
}

func (t *groupTable) slot(key uint64) *groupSlot {
	for i := key; ; i++ {
		if slot := &t.slots[i&uint64(len(t.slots)-1)]; !slot.taken || slot.key == key {
			return slot
		}
	}
}
