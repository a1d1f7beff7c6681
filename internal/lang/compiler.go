// Package lang gives the language of UPPAAL its meaning. It resolves the names
// in a tree from package syntax, checks its types, and flattens it into a
// network of package ta; and it does the same for the text of a query on any
// network.
//
// A template is compiled once for each of its processes, and an edge once for
// each value of its select, so parameters are constants and fold away.
//
// Doubles, strings and hybrid clocks are opaque: they get no storage, and what
// is assigned to them is dropped. A model stays exact until an opaque value is
// needed as an integer by code that a process can run; then it is unsupported.
package lang

import (
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// MaxSize bounds the operators, names and statements of a model or a query,
// once its templates, selects and quantifiers are expanded.
const MaxSize = 10_000_000

// MaxDepth bounds how deeply operators, statements, calls, instances and
// branchpoints nest, all counted together.
const MaxDepth = 50_000

// compiler is the state of one model's, or one query's, compilation. Its
// methods panic with a *source.Error on bad input.
type compiler struct {
	net   *ta.Network
	added []ta.Cell // the cells of a query, which must leave net as it is
	names *names    // what only queries can name; nil in a model

	scope  *scope
	owner  int       // of what is being declared
	prefix string    // of its name
	fn     *function // being compiled, or nil

	size        int // so far, to be kept under MaxSize
	depth       int // here, to be kept under MaxDepth
	copies      int // that the enclosing quantifiers make of the expression
	dead        int // enclosing operands that constants keep from being evaluated
	writes      int // assignments so far, to tell whether an expression has any
	unsupported *source.Error
	warned      map[source.Pos]bool
	extents     map[*ta.Type]extent
	clocks      clockUse
}

func newCompiler(n *ta.Network) *compiler {
	return &compiler{net: n, owner: ta.Global, copies: 1, warned: map[source.Pos]bool{}, extents: map[*ta.Type]extent{},
		scope: &scope{parent: builtins, horizon: everything}}
}

func failf(pos source.Pos, format string, args ...any) {
	panic(source.Errorf(pos, format, args...))
}

// grow counts n more parts towards MaxSize.
func (c *compiler) grow(pos source.Pos, n int) {
	if c.size += n; c.size > MaxSize {
		failf(pos, "templates, selects and quantifiers expand to more than the limit of %d parts", MaxSize)
	}
}

// deepen goes n levels down. The caller takes them off depth again.
func (c *compiler) deepen(pos source.Pos, n int) {
	if c.depth += n; c.depth > MaxDepth {
		failf(pos, "operators, statements and calls nest deeper than the limit of %d", MaxDepth)
	}
	if c.fn != nil {
		c.fn.Depth = max(c.fn.Depth, c.depth)
	}
}

// refuse records that the code being compiled has no exact meaning.
func (c *compiler) refuse(why *source.Error) {
	if c.unsupported == nil && c.dead == 0 {
		c.unsupported = why
	}
}

func (c *compiler) refusef(pos source.Pos, format string, args ...any) {
	c.refuse(source.Errorf(pos, format, args...))
}

// warnOnce adds a warning, unless another process has given one at this position.
func (c *compiler) warnOnce(pos source.Pos, format string, args ...any) {
	if !c.warned[pos] {
		c.warned[pos] = true
		c.net.Warnings = append(c.net.Warnings, source.Errorf(pos, format, args...))
	}
}

// cell returns a cell of the network or of the query.
func (c *compiler) cell(i int) *ta.Cell {
	if i < len(c.net.Cells) {
		return &c.net.Cells[i]
	}
	return &c.added[i-len(c.net.Cells)]
}

func (c *compiler) cellCount() int { return len(c.net.Cells) + len(c.added) }

func (c *compiler) addCell(pos source.Pos, cell ta.Cell) int {
	if c.cellCount() == ta.MaxCells {
		failf(pos, "the variables hold more integers than the limit of %d", ta.MaxCells)
	}
	if c.names != nil {
		c.added = append(c.added, cell)
	} else {
		c.net.Cells = append(c.net.Cells, cell)
	}
	return c.cellCount() - 1
}

// unless compiles code that is never evaluated if skipped is set.
func unless[T any](c *compiler, skipped bool, compile func() T) T {
	if skipped {
		c.dead++
		defer func() { c.dead-- }()
	}
	return compile()
}
