package st

import (
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
)

// A timer in an ir.Program has no input pins. If it was read from IEC 61131-3,
// variables stand for them, and are written as its pins again.

var (
	pinNames   = [2]string{"IN", "PT"}
	timerTypes = map[ir.TimerKind]string{ir.TON: "TON", ir.TOF: "TOF", ir.TP: "TP"}
)

func operands(call *ir.Stmt) [2]*ir.Expr { return [2]*ir.Expr{call.Expr, call.Preset} }

// findPins finds the variables that are named like a pin, and that hold its
// value at every call.
func (w *writer) findPins() {
	byName := map[string]*ir.Var{}
	for _, v := range w.Vars {
		if v.Class == ir.Memory && v.Member && v.Init == 0 {
			byName[v.Name] = v
		}
	}
	w.pins = map[*ir.Timer]*[2]*ir.Var{}
	for _, t := range w.Timers {
		w.pins[t] = new([2]*ir.Var)
		for i, typ := range []*ir.Type{ir.Bool, ir.Time} {
			if v := byName[t.Name+"."+pinNames[i]]; v != nil && v.Type == typ {
				w.pins[t][i] = v
			}
		}
	}
	w.checkPins(w.Body)
}

func (w *writer) checkPins(body []*ir.Stmt) {
	for at, s := range body {
		w.checkPins(s.Body)
		if w.checkPins(s.Else); s.Kind != ir.Call {
			continue
		}
		for i, e := range operands(s) {
			if pin := w.pins[s.Timer][i]; pin != nil && !holds(pin, e, body[max(0, at-len(pinNames)):at]) {
				w.pins[s.Timer][i] = nil
			}
		}
	}
}

// holds reports whether v has the value of e after the statements before.
func holds(v *ir.Var, e *ir.Expr, before []*ir.Stmt) bool {
	for _, s := range slices.Backward(before) {
		if s.Kind != ir.Assign || e.Op != ir.Const {
			break
		}
		if s.Var == v {
			return s.Expr.Op == ir.Const && s.Expr.Value == e.Value
		}
	}
	return e.Op == ir.Ref && e.Var == v
}

// pinStores returns the number of statements at the start of body that store to
// the pins of a timer which is called right after them.
func (w *writer) pinStores(body []*ir.Stmt) int {
	n := slices.IndexFunc(body[:min(len(body), len(pinNames)+1)], func(s *ir.Stmt) bool { return s.Kind != ir.Assign })
	if n <= 0 || body[n].Kind != ir.Call || n == 2 && body[0].Var == body[1].Var {
		return 0
	}
	for _, s := range body[:n] {
		if !slices.Contains(w.pins[body[n].Timer][:], s.Var) {
			return 0
		}
	}
	return n
}

// call writes the call of a timer, with stores as its first arguments.
func (w *writer) call(s *ir.Stmt, stores []*ir.Stmt) {
	t, pins := s.Timer, w.pins[s.Timer]
	var args []string
	for _, store := range stores {
		args = append(args, pinNames[slices.Index(pins[:], store.Var)]+" := "+w.stored(store.Expr, store.Var.Type))
	}
	for i, e := range operands(s) {
		if pins[i] == nil {
			args = append(args, pinNames[i]+" := "+w.stored(e, e.Type))
		}
	}
	for pin, v := range outputs(t) {
		if !isPlain(t, pin, v) {
			args = append(args, pin+" => "+w.vars[v])
		}
	}
	w.line("%s(%s);", w.timers[t], w.fold(strings.Join(args, ", ")))
}

// outputs yields Q and ET of a timer.
func outputs(t *ir.Timer) func(yield func(string, *ir.Var) bool) {
	return func(yield func(string, *ir.Var) bool) { _ = yield("Q", t.Q) && yield("ET", t.ET) }
}

// isPlain reports whether an output of a timer is nothing but that, and so needs
// no variable of its own.
func isPlain(t *ir.Timer, pin string, v *ir.Var) bool {
	return v.Class == ir.Memory && v.Init == 0 && (v.Hidden || v.Name == t.Name+"."+pin && v.Address == "" && !t.Hidden)
}
