package stl

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// span is a run of bits. They are numbered from the highest bit of byte 0, so
// that every bit, byte and big-endian word is one run, with its highest bit first.
type span struct{ first, bits int }

// spanOf returns the span at an offset, which counts as addresses do.
func spanOf(offset, bits int) span {
	if bits == 1 {
		offset ^= 7
	}
	return span{offset, bits}
}

func (s span) offset() int { return spanOf(s.first, s.bits).first }

func (s span) end() int { return s.first + s.bits }

// use is a set of ways in which a program uses a span.
type use uint8

const (
	read use = 1 << iota
	written
	declared   // it is an input in the symbol table
	peripheral // it is addressed as PI or PQ
	undefined  // it is temporary, and may be read before it is written
	volatile   // an interrupt writes it
)

// area is a row of bytes: the inputs, the outputs, the flags, a data block, or
// the temporary variables of a block.
type area struct {
	letters string    // I, Q, M, L or DB
	title   string    // of its block
	key     string    // of a DB
	id      int       // the number of a DB, or more than any if it has none
	typ     *dataType // nil if nothing is declared
	start   map[int]byte
	given   map[int]bool // the offsets that the source gives a start value
	// wild marks an area whose bytes may change though no instruction names them.
	wild bool
	// shared marks an area anywhere in which an interrupt may write.
	shared bool

	uses  map[span]use
	first map[span]source.Pos
	// cells are the variables of this pass, in order. No use starts or ends inside one.
	cells []*cell
}

// cell is a bit, a byte, a word or a double word that is one variable.
type cell struct {
	span
	use      use  // of all spans that cover it
	exact    bool // the program uses it on its own
	padding  bool // it is only read along with something that is written
	pos      source.Pos
	variable *ir.Var
}

func (pr *project) newArea(letters, title string, t *dataType) *area {
	a := &area{
		letters: letters, title: title, typ: t,
		start: map[int]byte{}, given: map[int]bool{}, uses: map[span]use{}, first: map[span]source.Pos{},
	}
	pr.areas = append(pr.areas, a)
	return a
}

// firstUnnumbered is the id of the first data block that has only a symbol.
const firstUnnumbered = 1 << 16

func (pr *project) newDataArea(key, title string, t *dataType) *area {
	a := pr.newArea("DB", title, t)
	a.key, a.id = key, firstUnnumbered+len(pr.data)
	if o := parseBlockAddress(key); o != nil && o.area == "DB" {
		a.id = o.number
	}
	pr.data[key], pr.dataByID[a.id] = a, a
	return a
}

// note records a use, and reports whether it is new.
func (a *area) note(s span, u use) bool {
	old := a.uses[s]
	a.uses[s] = old | u
	return old|u != old
}

// split makes the fewest cells that the uses so far allow.
func (a *area) split() {
	spans := slices.SortedFunc(maps.Keys(a.uses), func(s, t span) int {
		return cmp.Or(cmp.Compare(s.first, t.first), cmp.Compare(s.bits, t.bits))
	})
	cuts := map[int]bool{}
	for _, s := range spans {
		cuts[s.first], cuts[s.end()] = true, true
	}
	a.cells = nil
	next := 0
	for _, s := range spans {
		for next = max(next, s.first); next < s.end(); {
			c := &cell{span: span{next, widestCell(next, cuts)}}
			if a.shared {
				c.use = volatile
			}
			a.cells, next = append(a.cells, c), c.end()
		}
	}
	for _, s := range spans {
		for _, c := range a.within(s) {
			c.use, c.exact, c.pos = c.use|a.uses[s], c.exact || c.span == s, cmp.Or(c.pos, a.first[s])
		}
	}
	for _, s := range spans {
		if cells := a.within(s); slices.ContainsFunc(cells, func(c *cell) bool { return c.use&written != 0 }) {
			for _, c := range cells {
				c.padding = !c.exact
			}
		}
	}
}

// widestCell returns the width of the cell that starts at the bit first.
func widestCell(first int, cuts map[int]bool) int {
	room := 1
	for room < 32 && !cuts[first+room] {
		room++
	}
	for _, bits := range []int{32, 16, 8} {
		if first%8 == 0 && bits <= room {
			return bits
		}
	}
	return 1
}

// within returns the cells that overlap s.
func (a *area) within(s span) []*cell {
	i, _ := slices.BinarySearchFunc(a.cells, s.first+1, func(c *cell, at int) int { return cmp.Compare(c.end(), at) })
	j, _ := slices.BinarySearchFunc(a.cells, s.end(), func(c *cell, at int) int { return cmp.Compare(c.first, at) })
	return a.cells[i:j]
}

// startValue returns the bits that s has before the first scan.
func (a *area) startValue(s span) ir.Value {
	var v ir.Value
	for bit := s.first; bit < s.end(); bit++ {
		v = v<<1 | ir.Value(a.start[bit/8]>>(7-bit%8)&1)
	}
	return v
}

// addressText spells an address in English, such as M4.1, DBX4.1 or QW2.
func addressText(letters string, offset, bits int) string {
	if bits > 1 {
		return fmt.Sprintf("%s%c%d", letters, " BW D"[bits/8], offset/8)
	}
	if letters == "DB" {
		letters = "DBX"
	}
	return fmt.Sprintf("%s%d.%d", letters, offset/8, offset%8)
}
