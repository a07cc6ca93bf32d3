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
	tags    []uint8 // a few bits of each slot's key, or 0 if it is free: a new key needs only these, which fit the cache
	slots   []int32 // into entries
	entries []groupEntry
}

type groupEntry struct {
	key   uint64
	group int32
}

func (t *groupTable) reset() {
	clear(t.tags)
	t.entries = t.entries[:0]
}

// find returns where a key's group is kept, until the next call.
func (t *groupTable) find(key uint64) (group *int32, isNew bool) {
	if 2*len(t.entries) >= len(t.tags) {
		t.grow()
	}
	tag, mask := uint8(key>>56)|1, uint64(len(t.tags)-1)
	i := key & mask
	for ; t.tags[i] != 0; i = (i + 1) & mask {
		if t.tags[i] == tag && t.entries[t.slots[i]].key == key {
			return &t.entries[t.slots[i]].group, false
		}
	}
	t.tags[i], t.slots[i] = tag, int32(len(t.entries))
	t.entries = append(t.entries, groupEntry{key: key})
	return &t.entries[len(t.entries)-1].group, true
}

func (t *groupTable) grow() {
	old, size := t.entries, max(256, 2*len(t.tags))
	*t = groupTable{make([]uint8, size), make([]int32, size), make([]groupEntry, 0, size/2)}
	for _, entry := range old {
		group, _ := t.find(entry.key)
		*group = entry.group
	}
}
