package reach

import (
	"math/bits"
)

// table finds runs of an arena by their first words. A slot holds 32 bits of the
// hash, which also give its place, and the offset of the run plus one.
type table struct {
	slots []uint64
	shift uint8
	count int
}

const firstTableBits = 8

func newTable() table {
	return table{slots: make([]uint64, 1<<firstTableBits), shift: 32 - firstTableBits}
}

func hashWords(words []uint64) uint64 {
	h := uint64(0x9e3779b97f4a7c15)
	for _, w := range words {
		hi, lo := bits.Mul64(h^w, 0xd6e8feb86659fd93)
		h = hi ^ lo
	}
	return h * 0x2545f4914f6cdd1d
}

func (t *table) home(hash uint64) int { return int(hash >> 32 >> (t.shift & 31)) }

// find returns the run that begins with words.
func (t *table) find(a *arena, hash uint64, words []uint64) (offset uint32, ok bool) {
	for i := t.home(hash); t.slots[i] != 0; i = (i + 1) & (len(t.slots) - 1) {
		if slot := t.slots[i]; (slot^hash)>>32 == 0 && a.holds(uint32(slot)-1, words) {
			return uint32(slot) - 1, true
		}
	}
	return 0, false
}

// intern returns the run that begins with words. If there is none it adds one,
// with so many extra words after those.
func (t *table) intern(a *arena, hash uint64, words []uint64, extra int) (offset uint32, added bool) {
	mask := len(t.slots) - 1
	i := t.home(hash)
	for ; t.slots[i] != 0; i = (i + 1) & mask {
		if slot := t.slots[i]; (slot^hash)>>32 == 0 && a.holds(uint32(slot)-1, words) {
			return uint32(slot) - 1, false
		}
	}
	offset = a.allocate(len(words) + extra)
	if run := a.from(offset); len(words) == 1 {
		run[0] = words[0]
	} else {
		copy(run, words)
	}
	t.slots[i] = hash>>32<<32 | uint64(offset+1)
	if t.count++; t.count > len(t.slots)/4*3 {
		t.enlarge()
	}
	return offset, true
}

func (t *table) enlarge() {
	old := t.slots
	t.slots, t.shift = makeWords(2*len(old)), t.shift-1
	mask := len(t.slots) - 1
	for _, slot := range old {
		if slot != 0 {
			i := t.home(slot)
			for t.slots[i] != 0 {
				i = (i + 1) & mask
			}
			t.slots[i] = slot
		}
	}
}

func (t *table) bytes() int64 { return 8 * int64(len(t.slots)) }

// cramped reports whether a large table will soon double, with less than so many
// eighths left of the last sixteenth of its slots.
func (t *table) cramped(eighths int) bool {
	const large = 1 << 14
	return len(t.slots) >= large && len(t.slots)/4*3-t.count < len(t.slots)/128*eighths
}

func (t *table) enlargement() int64 { return 2 * t.bytes() }
