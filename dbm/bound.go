package dbm

import (
	"fmt"
	"math"

	"github.com/tempozone/tempozone/internal/kernel"
)

// Bound is an upper bound on a difference of clocks: "< c", "<= c" or Infinity.
// Bounds compare with < and ==, and the lesser one is the tighter.
type Bound int64

// Infinity is the bound that every difference meets.
const Infinity Bound = math.MaxInt64

// MaxConstant is the greatest magnitude of a constant that may be given to
// this package. Like an index out of range, a greater one causes a panic.
const MaxConstant = 1 << 48

// LT returns the bound "< c".
func LT(c int64) Bound { return Bound(2 * checked(c)) }

// LE returns the bound "<= c".
func LE(c int64) Bound { return Bound(2*checked(c) + 1) }

func checked(c int64) int64 {
	if c < -MaxConstant || c > MaxConstant {
		panic("dbm: a constant is beyond MaxConstant")
	}
	return c
}

// Constant returns the c of a finite bound.
func (b Bound) Constant() int64 { return int64(b >> 1) }

// Strict reports whether b is "< c". Infinity is strict.
func (b Bound) Strict() bool { return b&1 == 0 || b == Infinity }

// Add returns the bound on a sum of two differences.
func (b Bound) Add(o Bound) Bound { return Bound(kernel.Add(int64(b), int64(o))) }

// String gives "<3", "<=3" or "<inf".
func (b Bound) String() string {
	switch {
	case b == Infinity:
		return "<inf"
	case b.Strict():
		return fmt.Sprint("<", b.Constant())
	}
	return fmt.Sprint("<=", b.Constant())
}

// Constraint says that clock I minus clock J is within Bound. Clock 0 is always
// zero, so {x, 0, LE(5)} is "x <= 5" and {0, x, LT(-2)} is "x > 2".
type Constraint struct {
	I, J  int
	Bound Bound
}

// Not returns the constraint that holds just where c does not. The bound of c
// must be finite.
func (c Constraint) Not() Constraint { return Constraint{c.J, c.I, 1 - c.Bound} }
