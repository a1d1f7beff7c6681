package ts

import "github.com/tempozone/tempozone/internal/ta"

// known follows the values that a flow can be sure of: those of the cells that
// nothing assigns to, and of parameters that are given such values. So it sees
// that "void set(int i) { a[i] = 0; }" writes one element for each call. A nil
// *known knows nothing.
type known struct {
	net      *ta.Network
	assigned []bool        // by cell; the passing of arguments does not count
	params   map[int]int32 // of the calls that are under way
	// steady is the cells of the state that were taken to have their initial values.
	steady map[int]bool
}

func (s *System) newKnown() *known {
	k := &known{net: s.Net, assigned: make([]bool, len(s.Net.Cells)), params: map[int]int32{}, steady: map[int]bool{}}
	written := map[*targets]bool{}
	w := walker{visit: func(e *ta.Expr) {
		switch e.Op {
		case ta.Assign, ta.PostAdd, ta.Forall, ta.Exists, ta.Sum:
			written[s.places.targets(e.Place)] = true
		case ta.Copy:
			written[s.places.targets(run(e.Place, e.Value))] = true
		}
	}}
	w.network(s.Net)
	for t := range written {
		for _, cell := range t.all {
			k.assigned[cell] = true
		}
	}
	return k
}

// enter notes the arguments of a call. Functions do not recurse, so no other call
// of the same function is under way.
func (k *known) enter(call *ta.Expr) {
	for i := 0; k != nil && i < len(call.Args); i++ {
		param := call.Func.Params[i]
		if v, ok := k.value(call.Args[i]); ok && !k.assigned[param] {
			if k.net.Cells[param].Bool {
				v = truth(v != 0)
			}
			k.params[param] = v
		}
	}
}

func (k *known) leave(call *ta.Expr) {
	for i := 0; k != nil && i < len(call.Args); i++ {
		delete(k.params, call.Func.Params[i])
	}
}

// narrow returns p less the reference and the indices whose values are known.
func (k *known) narrow(p *ta.Place) *ta.Place {
	if k == nil || p.Fixed() {
		return p
	}
	q := &ta.Place{Base: p.Base, Indirect: p.Indirect, Via: p.Via}
	if at, ok := k.params[p.Via]; ok && p.Indirect {
		q = &ta.Place{Base: p.Base + int(at)}
	}
	for _, ix := range p.Index {
		if v, ok := k.value(ix.Expr); ok {
			ix.Expr = ta.Int(v)
		}
		q = q.Indexed(ix)
	}
	return q
}

func (k *known) value(e *ta.Expr) (v int32, ok bool) {
	switch {
	case e.Op == ta.Const:
		return e.Value, true
	case e.Op == ta.Address:
		p := k.narrow(e.Place)
		return int32(p.Base), p.Fixed()
	case e.Op == ta.Load:
		if p := k.narrow(e.Place); p.Fixed() {
			return k.cell(p.Base)
		}
	case e.Op >= ta.Add && e.Op <= ta.Ge:
		if a, ok := k.value(e.Args[0]); ok {
			b, ok := k.value(e.Args[1])
			v, err := ta.Compute(e.Op, a, b)
			return v, ok && err == nil
		}
	}
	return 0, false
}

func (k *known) cell(i int) (v int32, ok bool) {
	switch c := &k.net.Cells[i]; {
	case k.assigned[i]:
		return 0, false
	case c.Storage == ta.Local:
		v, ok = k.params[i]
		return v, ok
	default:
		k.steady[i] = true
		return c.Init, true
	}
}
