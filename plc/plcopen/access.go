package plcopen

import (
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
)

// root returns the name at which a variable such as a.b[i] starts, or nil if x is no variable.
func root(x syntax.Expr) *syntax.Name {
	switch e := x.(type) {
	case *syntax.Name:
		return e
	case *syntax.Member:
		return root(e.X)
	case *syntax.Index:
		return root(e.X)
	}
	return nil
}

// outside is the key of all the variables that a call or an in-out could change.
const outside = "*"

// key returns what identifies the memory of a variable, and whether other POUs can reach it.
func (e *evaluator) key(name *syntax.Name) (key string, shared bool) {
	key = compose.Key(name.Name)
	switch v := e.vars[key]; {
	case v != nil && v.Address != "" && !strings.HasSuffix(v.Address, "*"):
		return v.Address, true
	case v == nil, v.Section == syntax.External, v.Section == syntax.InOut, v.Section == syntax.Global:
		return key, true
	}
	return key, false
}

func eachName(x syntax.Expr, visit func(*syntax.Name)) {
	compose.Inspect(&x, func(place *syntax.Expr) {
		if name, ok := (*place).(*syntax.Name); ok {
			visit(name)
		}
	})
}

// read notes that the current element reads x, and returns it.
func (e *evaluator) read(x syntax.Expr) syntax.Expr {
	eachName(x, func(name *syntax.Name) {
		key, _ := e.key(name)
		e.hazards.access(e.current, key, name.Name, false)
	})
	return x
}

// watch notes that v depends on the variables of x.
func (e *evaluator) watch(x syntax.Expr, v *vertex) {
	eachName(x, func(name *syntax.Name) {
		key, shared := e.key(name)
		if e.readers[key] = append(e.readers[key], v); shared {
			e.readers[outside] = append(e.readers[outside], v)
		}
	})
}

// noteWrite notes that the current element has written target.
func (e *evaluator) noteWrite(target syntax.Expr) {
	name := root(target)
	if name == nil {
		return
	}
	key, shared := e.key(name)
	e.hazards.access(e.current, key, name.Name, true)
	e.noteShared(key, name.Name)
	if e.changed(key); shared && e.hasInOuts {
		e.changed(outside)
	}
}

// noteShared notes the write of a variable whose contacts have been read. If one
// is used again, runtimes differ on whether it sees the write.
func (e *evaluator) noteShared(key, name string) {
	for todo := slices.Clone(e.readers[key]); len(todo) > 0; todo = todo[1:] {
		if v := todo[0]; v.overwritten == "" && v.node == nil {
			v.overwritten = name
			todo = append(todo, v.dependents...)
		}
	}
}

// warnOfRereading warns if v is used after a write of one of its contacts.
func (e *evaluator) warnOfRereading(v *vertex) {
	if v.overwritten == "" || e.chosen("coil-reevaluation") {
		return
	}
	how, option := "keep the power that they had", "coil-reevaluation"
	if e.dialect.CoilReevaluation {
		how, option = "are read afresh", "no-coil-reevaluation"
	}
	e.warnAt(e.current, "%s shares contacts with an element that writes %s, and runtimes differ on that: here the contacts %s; the dialect switch %s changes this",
		e.current.describe(), v.overwritten, how, option)
}

// changed makes the signals that depend on a variable be read afresh, if the dialect does so.
func (e *evaluator) changed(key string) {
	if e.dialect.CoilReevaluation {
		forget(e.readers[key])
	}
	delete(e.readers, key)
}

// forget empties the caches of signals and of those that depend on them.
func forget(signals []*vertex) {
	for stale := slices.Clone(signals); len(stale) > 0; stale = stale[1:] {
		v := stale[0]
		stale = append(stale, v.dependents...)
		v.cache = cache{}
	}
}

// hazards finds whether the order of the file and that of the drawing give
// different results: whether they swap two uses of a variable, one of them a write.
type hazards struct {
	rank           map[*node]int    // in the order that is not used
	reader, writer map[string]*node // of each variable so far, the last in that order
	first, second  *node
	variable       string
}

func (h *hazards) access(n *node, key, name string, write bool) {
	later := func(other *node) bool { return other != nil && h.rank[other] > h.rank[n] }
	other := h.writer[key]
	if write && !later(other) {
		other = h.reader[key]
	}
	if h.first == nil && later(other) {
		h.first, h.second, h.variable = other, n, name
	}
	users := h.reader
	if write {
		users = h.writer
	}
	if !later(users[key]) {
		users[key] = n
	}
}

func newHazards(otherOrder []*node) *hazards {
	h := &hazards{rank: map[*node]int{}, reader: map[string]*node{}, writer: map[string]*node{}}
	for i, n := range slices.Backward(otherOrder) {
		h.rank[n] = i
	}
	return h
}

func (e *evaluator) warnOfOrder() {
	h := e.hazards
	if h.first == nil || e.chosen("-order") {
		return
	}
	used, other, option := "the drawing", "the file", "file-order"
	if e.dialect.FileOrder {
		used, other, option = other, used, "position-order"
	}
	e.warnAt(h.second, "the order of evaluation matters for %s, and the file does not fix it: %s (%s) runs first, as in %s, but %s has %s first; the dialect switch %s chooses that",
		h.variable, h.first.describe(), h.first.network.label, used, other, h.second.describe(), option)
}
