// Package bdd implements reduced ordered binary decision diagrams with
// complement edges (Brace, Rudell, Bryant: Efficient implementation of a BDD
// package).
//
// A Manager holds its nodes in flat tables without pointers. They start at a
// few kilobytes, so one Manager for each small problem is cheap. It is for one
// goroutine at a time.
//
// Every result of an operation is pushed on a stack, and stays valid while it is
// there or is kept: see Mark, Release and Keep. A caller with a small problem
// can ignore all three. Any operation may collect the other nodes and reorder
// the variables, which changes no valid Node's meaning.
//
// Operations return no errors. When the context ends they unwind to Run, after
// which the Manager must not be used.
package bdd

import (
	"context"
	"errors"

	"github.com/tempozone/tempozone/internal/budget"
)

// Node is a boolean function. Equal functions of one Manager are equal Nodes.
type Node uint32

// The constant functions.
const (
	False Node = 0
	True  Node = 1
)

// Not returns the complement of f.
func (f Node) Not() Node { return f ^ 1 }

// Unless returns the complement of f if negate is set, and otherwise f.
func (f Node) Unless(negate bool) Node {
	if negate {
		return f ^ 1
	}
	return f
}

func (f Node) index() uint32 { return uint32(f >> 1) }

// ErrTooLarge is the error of a Run that needs more than 2^28 nodes.
var ErrTooLarge = errors.New("the decision diagrams grew too large")

const (
	maxNodes       = 1 << 28 // leaves three bits of a Node to name a cached operation
	initialNodes   = 1 << 8
	firstCollect   = 1 << 15
	firstReorder   = 1 << 13
	heavyOperation = 1 << 10
	pollEvery      = 1 << 12
	busyCache      = 1 << 17 // the size to which work alone, without new nodes, grows the cache
	entryBytes     = 16
)

// node is the test of a variable. Its low edge is never complemented.
type node struct {
	variable  uint32
	low, high Node
	next      uint32 // in its bucket, or in the free list
}

// Manager holds the functions over a fixed set of variables, numbered from 0
// and at first ordered by number.
type Manager struct {
	// Poll, if not nil, is called each time Work has grown by a few thousand.
	Poll func()

	ctx     context.Context
	nodes   []node // nodes[0] is False
	buckets []uint32
	free    uint32
	used    int
	cache   []entry

	level []uint32 // by variable; the last is that of the constants
	order []uint32 // the variable of each level
	tied  []bool

	stack []Node
	kept  map[uint32]int32

	stamps []uint32 // by node, for walks
	stamp  uint32

	work, nextPoll, siftWork int64
	begun, heaviest          int64 // Work at the start of this operation, and the most that one has taken lately
	collectAt, reorderAt     int
	renamings                Node
}

// New returns a Manager of so many variables, which works until ctx ends and
// keeps to its memory budget.
func New(ctx context.Context, variables int) *Manager {
	m := &Manager{
		ctx:       ctx,
		nodes:     make([]node, 1, initialNodes),
		buckets:   make([]uint32, initialNodes),
		cache:     make([]entry, initialNodes),
		level:     make([]uint32, variables+1),
		order:     make([]uint32, variables),
		tied:      make([]bool, variables),
		kept:      map[uint32]int32{},
		used:      1,
		collectAt: firstCollect,
		reorderAt: firstReorder,
	}
	m.nodes[0].variable = uint32(variables)
	for v := range m.level {
		m.level[v] = uint32(v)
	}
	copy(m.order, m.level)
	return m
}

type stopped struct{ cause error }

// Run calls f, and returns the cause if a Manager stopped it.
func Run(f func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case stopped:
			err = r.cause
		default:
			panic(r)
		}
	}()
	f()
	return nil
}

// Stop unwinds to Run, which returns cause.
func Stop(cause error) { panic(stopped{cause}) }

// Work returns the steps taken so far: a measure of time that is the same in
// every run.
func (m *Manager) Work() int64 { return m.work }

// Spend adds steps to Work, and stops if the context has ended. It lets the
// caller's own loops be measured and stopped with those of the Manager.
func (m *Manager) Spend(steps int) {
	if m.work += int64(steps); m.work >= m.nextPoll {
		m.poll()
	}
}

func (m *Manager) poll() {
	m.nextPoll = m.work + pollEvery
	if m.ctx.Err() != nil {
		Stop(context.Cause(m.ctx))
	}
	if len(m.cache) < busyCache && m.work > 4*int64(len(m.cache)) {
		m.growCache(4 * len(m.cache))
	}
	if m.Poll != nil {
		m.Poll()
	}
}

// Bytes returns the size of the Manager's tables.
func (m *Manager) Bytes() int64 {
	return int64(entryBytes*(cap(m.nodes)+len(m.cache)) + 4*(len(m.buckets)+len(m.stamps)))
}

// Var returns the function that is variable v.
func (m *Manager) Var(v int) Node {
	m.begin()
	return m.push(m.make(uint32(v), False, True))
}

// Level returns the place of variable v in the present order.
func (m *Manager) Level(v int) int { return int(m.level[v]) }

// top returns the level of the first variable that f tests.
func (m *Manager) top(f Node) uint32 { return m.level[m.nodes[f>>1].variable] }

// branches returns f with the variable at level false, and true. f tests none above it.
func (m *Manager) branches(f Node, level uint32) (low, high Node) {
	n := &m.nodes[f>>1]
	if m.level[n.variable] != level {
		return f, f
	}
	return n.low ^ f&1, n.high ^ f&1
}

func hash(a, b, c uint32) uint32 {
	h := (uint64(a)<<32 | uint64(b)) * 0x9E3779B97F4A7C15
	return uint32((h ^ h>>32 + uint64(c)) * 0xD6E8FEB86659FD93 >> 32)
}

func (m *Manager) bucket(v uint32, low, high Node) *uint32 {
	return &m.buckets[hash(uint32(low), uint32(high), v)&uint32(len(m.buckets)-1)]
}

// make returns the function that is high if v and otherwise low.
func (m *Manager) make(v uint32, low, high Node) Node {
	if low == high {
		return low
	}
	sign := low & 1
	low, high = low^sign, high^sign
	for i := *m.bucket(v, low, high); i != 0; {
		n := &m.nodes[i]
		if n.low == low && n.high == high && n.variable == v {
			return Node(i<<1) | sign
		}
		i = n.next
	}
	i := m.allocate()
	m.nodes[i] = node{variable: v, low: low, high: high}
	m.link(i)
	return Node(i<<1) | sign
}

func (m *Manager) link(i uint32) {
	n := &m.nodes[i]
	head := m.bucket(n.variable, n.low, n.high)
	n.next, *head = *head, i
}

func (m *Manager) allocate() uint32 {
	m.used++
	if i := m.free; i != 0 {
		m.free = m.nodes[i].next
		return i
	}
	if len(m.nodes) == cap(m.nodes) {
		m.grow()
	}
	m.nodes = m.nodes[:len(m.nodes)+1]
	return uint32(len(m.nodes) - 1)
}

// grow doubles the table of nodes, all of which are in use.
func (m *Manager) grow() {
	size := 2 * cap(m.nodes)
	if size > maxNodes {
		Stop(ErrTooLarge)
	}
	if size > busyCache && !budget.Afford(m.ctx, int64(size)*(entryBytes+4+entryBytes/2)) {
		Stop(context.Cause(m.ctx))
	}
	m.nodes = append(make([]node, 0, size), m.nodes...)
	m.buckets = make([]uint32, size)
	for i := 1; i < len(m.nodes); i++ {
		m.link(uint32(i))
	}
	if len(m.cache) < size/2 {
		m.growCache(size / 2)
	}
}
