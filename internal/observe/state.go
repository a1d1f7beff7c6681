package observe

import (
	"encoding/binary"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
)

// memory is the program between two scans. It is never changed.
type memory struct {
	machine *sim.Machine
	key     string
	running []*ir.Timer // in the order of the zone's coordinates
	outputs []ir.Value
}

// debt is a value that was read of an output, and that the program has yet to show.
type debt struct {
	read, output int
	value        ir.Value
}

// state is all that matters to the future but for times.
type state struct {
	*memory
	inputs []ir.Value
	debts  []debt // oldest first
}

func (s state) withInputs(values []ir.Value) state {
	s.inputs = values
	return s
}

// expecting adds the debts of a read. One that is owed already falls due earlier.
func (s state) expecting(read int, values []ir.Value) state {
	for i, v := range values {
		if s.outputs[i] != v && !slices.ContainsFunc(s.debts, func(d debt) bool { return d.output == i && d.value == v }) {
			s.debts = append(slices.Clip(s.debts), debt{read, i, v})
		}
	}
	return s
}

// after returns the state that a scan leaves, without the debts that it pays.
func (s state) after(m *memory) state {
	s.memory = m
	s.debts = slices.DeleteFunc(slices.Clone(s.debts), func(d debt) bool { return m.outputs[d.output] == d.value })
	return s
}

const anyOutput = -1

func (s state) owes(read, output int) bool {
	return slices.ContainsFunc(s.debts, func(d debt) bool { return d.read == read && (output == anyOutput || d.output == output) })
}

func (s state) appendKey(key []byte) []byte {
	key = append(key, s.key...)
	for _, v := range s.inputs {
		key = binary.AppendVarint(key, int64(v))
	}
	for _, d := range s.debts {
		key = binary.AppendVarint(binary.AppendVarint(key, int64(d.read)), int64(d.output))
	}
	return key
}

// stateSet is a set of states, each with a union of zones.
type stateSet struct {
	entries []entry
	index   map[string]int
	size    int64 // in zones
}

type entry struct {
	state
	zones []zone
}

// recentZones is how many of a state's zones a new one is compared with. To miss
// one that covers it costs time, but changes no answer.
const recentZones = 64

// add adds the points of z, and reports whether some of them may be new.
func (set *stateSet) add(s state, z zone) bool {
	if z.empty() {
		return false
	}
	e := set.entry(s)
	oldest := max(0, len(e.zones)-recentZones)
	if slices.ContainsFunc(e.zones[oldest:], z.within) {
		return false
	}
	for i := len(e.zones) - 1; i >= oldest; i-- {
		if both, ok := union(e.zones[i], z); ok {
			z, e.zones = both, slices.Delete(e.zones, i, i+1)
			i = len(e.zones)
			set.size--
		}
	}
	e.zones = append(e.zones, z)
	set.size++
	return true
}

func (set *stateSet) entry(s state) *entry {
	var buffer [128]byte
	key := s.appendKey(buffer[:0])
	i, known := set.index[string(key)]
	if !known {
		if set.index == nil {
			set.index = map[string]int{}
		}
		i, set.entries = len(set.entries), append(set.entries, entry{state: s})
		set.index[string(key)] = i
	}
	return &set.entries[i]
}

func (set *stateSet) all(yield func(state, zone) bool) {
	for _, e := range set.entries {
		for _, z := range e.zones {
			if !yield(e.state, z) {
				return
			}
		}
	}
}

// mapped returns the states that change returns and keeps, with their zones.
func (set *stateSet) mapped(change func(state) (state, bool)) *stateSet {
	out := &stateSet{}
	for s, z := range set.all {
		if changed, keep := change(s); keep {
			out.add(changed, z)
		}
	}
	return out
}

// mismatch describes a read that each of the states still owes something.
func (set *stateSet) mismatch(read, outputs int) *Mismatch {
	m := &Mismatch{Read: read, Possible: map[int][]ir.Value{}}
	for i := range outputs {
		if slices.ContainsFunc(set.entries, func(e entry) bool { return !e.owes(read, i) }) {
			continue
		}
		var values []ir.Value
		for _, e := range set.entries {
			values = append(values, e.outputs[i])
		}
		slices.Sort(values)
		m.Possible[i] = slices.Compact(values)
	}
	return m
}
