package lang

import (
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// sampleSize is the parts that the first copies must have to stand for the others.
const sampleSize = 100_000

// forecast follows the copies that a select or a quantifier makes, so that one
// which will pass MaxSize is refused long before it does.
type forecast struct {
	*compiler
	pos          source.Pos
	copies, made float64
	start, each  int // the size before the first copy, and that of the first
}

// foresee begins a forecast of one copy for each choice from some ranges.
func (c *compiler) foresee(pos source.Pos, ranges ...*ta.Type) *forecast {
	f := &forecast{compiler: c, pos: pos, copies: 1, start: c.size}
	for _, t := range ranges {
		f.copies *= float64(count(t))
	}
	if f.copies > MaxSize {
		c.grow(pos, MaxSize)
	}
	return f
}

// copied counts a copy. Copies differ in size only where a range inside them depends
// on the choice, so while they have not, the rest are taken to be like the first.
func (f *forecast) copied() {
	size := f.size - f.start
	if f.made++; f.made == 1 {
		f.each = size
	} else if each := float64(f.each); size >= sampleSize && float64(size) == f.made*each && f.copies*each > MaxSize {
		f.grow(f.pos, MaxSize)
	}
}
