package ldmicro

import (
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

// hardware is for an element that is not modelled and passes its power on.
func hardware(operands string) kind { return kind{operands, passing((*ladder).freeResults)} }

// receiver is for one that may pass its power on.
func receiver(operands string) kind {
	return kind{operands, func(l *ladder, e *element, in power) power {
		l.freeResults(e, in.value())
		return in.and(l.Unknown(e.op, ir.Bool))
	}}
}

// device is for one that may go on working, and give power, without power.
func device(operands string) kind {
	return kind{operands, driving(func(l *ladder, e *element, _ *ir.Expr) *ir.Expr {
		l.freeResults(e, ir.True)
		return l.Unknown(e.op, ir.Bool)
	})}
}

func (l *ladder) freeResults(e *element, p *ir.Expr) {
	l.Unmodelled(e.op, "its results, if it has any, are free values")
	for i, role := range kinds[e.op].operands {
		if role == 'w' || role == 'b' {
			l.free(p, e.op, e.args[i])
		}
	}
}

func (l *ladder) free(cond *ir.Expr, label, dest string) {
	if n := l.names[dest]; n != nil {
		l.FreeIf(cond, label, n.variable)
	} else {
		l.rawWrite(cond, dest)
	}
}

// persist loads a variable from the EEPROM, at the first powered scan at which
// that is not busy.
func (l *ladder) persist(e *element, p *ir.Expr) {
	l.Unmodelled(e.op, "the value that it restores is free")
	loaded := l.memory(e, "restored")
	loading := emit.And(p, emit.Not(l.Read(loaded)))
	l.free(loading, e.op, e.args[0])
	l.FreeIf(loading, e.op, loaded)
}

func rawAccess(l *ladder, e *element, in power) power {
	l.rawWrite(in.value(), e.op)
	return in.and(l.Unknown(e.op, ir.Bool))
}

// isPort reports whether an operand is a register that drives pins.
func isPort(text string) bool {
	ports := []string{"#PORT", "#PIN", "#TRIS", "#DDR", "#LAT"}
	return slices.ContainsFunc(ports, func(p string) bool { return strings.HasPrefix(text, p) })
}

// rawWrite frees what a write to a register or an address could reach.
func (l *ladder) rawWrite(cond *ir.Expr, dest string) {
	label, port := "the write of "+dest, isPort(dest)
	if port {
		l.Unmodelled(label, "every pin may then have any value")
	} else {
		l.Unmodelled(label, "every variable may then have any value")
	}
	l.Count(len(l.order))
	l.If(cond, func() {
		for _, n := range l.order {
			if !port || n.bit && n.variable.Class != ir.Memory {
				l.FreeIf(ir.True, label, n.variable)
			}
		}
	})
}

// writesAnywhere reports whether e may write to any address.
func writesAnywhere(e *element) bool {
	operands := kinds[e.op].operands
	for i, text := range e.args[:min(len(e.args), len(operands))] {
		if operands[i] == 'w' && isRaw(text) && !isPort(text) {
			return true
		}
	}
	return slices.Contains([]string{"RSFR", "WSFR", "SSFR", "CSFR"}, e.op)
}
