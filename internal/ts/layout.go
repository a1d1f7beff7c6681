package ts

import (
	"math/bits"

	"github.com/tempozone/tempozone/internal/ta"
)

// layout packs locations and cells into words, each in as few bits as its range needs.
type layout struct {
	locations []field
	cells     []field // the mask is zero for a cell that is no part of the state
	words     []wordFields
}

type field struct {
	mask  uint64 // in place
	word  uint32
	base  int32 // the value that is stored as zero
	shift uint8
}

// wordFields lists what one word holds.
type wordFields struct {
	locations, cells []slot
	used             int
}

type slot struct {
	field
	index int
}

func newLayout(net *ta.Network, carried []bool) layout {
	l := layout{locations: make([]field, len(net.Processes)), cells: make([]field, len(net.Cells)), words: make([]wordFields, 1)}
	for p, process := range net.Processes {
		f := l.allocate(0, int32(len(process.Locations)-1))
		l.locations[p] = f
		l.words[f.word].locations = append(l.words[f.word].locations, slot{f, p})
	}
	for i, c := range net.Cells {
		if c.Storage == ta.Stored || carried[i] {
			f := l.allocate(min(c.Min, c.Init), max(c.Max, c.Init))
			l.cells[i] = f
			l.words[f.word].cells = append(l.words[f.word].cells, slot{f, i})
		}
	}
	return l
}

func (l *layout) allocate(lo, hi int32) field {
	size := bits.Len32(uint32(hi - lo))
	if l.words[len(l.words)-1].used+max(size, 1) > 64 {
		l.words = append(l.words, wordFields{})
	}
	word := len(l.words) - 1
	shift := l.words[word].used
	l.words[word].used += size
	return field{mask: (1<<size - 1) << shift, word: uint32(word), base: lo, shift: uint8(shift)}
}

func (f *field) get(word uint64) int32 { return int32(word&f.mask>>(f.shift&63)) + f.base }

func (f *field) put(packed []uint64, v int32) {
	packed[f.word] = packed[f.word]&^f.mask | uint64(uint32(v-f.base))<<(f.shift&63)&f.mask
}

// Pack writes a discrete state into packed, which has Words words.
func (s *System) Pack(packed []uint64, locations, cells []int32) {
	for w, fields := range s.layout.words {
		packed[w] = 0
		for i := range fields.locations {
			f := &fields.locations[i]
			f.put(packed, locations[f.index])
		}
		for i := range fields.cells {
			f := &fields.cells[i]
			f.put(packed, cells[f.index])
		}
	}
}

// Holds reports whether a packed state has bits for a cell.
func (s *System) Holds(cell int) bool { return s.layout.cells[cell].mask != 0 }
