package iec

import (
	"fmt"
	"strings"
	"sync"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// The standard blocks are written in Structured Text, but for the timers, whose
// bodies are ir.Call. Their local variables are hidden.

const timerText = `
FUNCTION_BLOCK %s VAR_INPUT IN : BOOL; PT : TIME; END_VAR VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR END_FUNCTION_BLOCK`

// The fields of a timer.
const (
	timerIN = iota
	timerPT
	timerQ
	timerET
)

var timerKinds = map[string]ir.TimerKind{"TON": ir.TON, "TOF": ir.TOF, "TP": ir.TP}

const logicText = `
FUNCTION_BLOCK R_TRIG VAR_INPUT CLK : BOOL; END_VAR VAR_OUTPUT Q : BOOL; END_VAR VAR M : BOOL; END_VAR
	Q := CLK AND NOT M; M := CLK;
END_FUNCTION_BLOCK
FUNCTION_BLOCK F_TRIG VAR_INPUT CLK : BOOL; END_VAR VAR_OUTPUT Q : BOOL; END_VAR VAR M : BOOL := %t; END_VAR
	Q := NOT CLK AND M; M := CLK;
END_FUNCTION_BLOCK
FUNCTION_BLOCK SR VAR_INPUT S1, R : BOOL; END_VAR VAR_OUTPUT Q1 : BOOL; END_VAR
	Q1 := S1 OR NOT R AND Q1;
END_FUNCTION_BLOCK
FUNCTION_BLOCK RS VAR_INPUT S, R1 : BOOL; END_VAR VAR_OUTPUT Q1 : BOOL; END_VAR
	Q1 := NOT R1 AND (S OR Q1);
END_FUNCTION_BLOCK
FUNCTION_BLOCK SEMA VAR_INPUT CLAIM, RELEASE : BOOL; END_VAR VAR_OUTPUT BUSY : BOOL; END_VAR VAR X : BOOL; END_VAR
	BUSY := X;
	IF CLAIM THEN X := TRUE; ELSIF RELEASE THEN BUSY := FALSE; X := FALSE; END_IF
END_FUNCTION_BLOCK`

// counterText takes the end of the names, the type, and the two limits.
const counterText = `
FUNCTION_BLOCK CTU%[1]s VAR_INPUT CU, R : BOOL; PV : %[2]s; END_VAR VAR_OUTPUT Q : BOOL; CV : %[2]s; END_VAR VAR MU : BOOL; END_VAR
	IF R THEN CV := 0; ELSIF CU AND NOT MU AND CV < %[4]s THEN CV := CV + 1; END_IF
	Q := CV >= PV; MU := CU;
END_FUNCTION_BLOCK
FUNCTION_BLOCK CTD%[1]s VAR_INPUT CD, LD : BOOL; PV : %[2]s; END_VAR VAR_OUTPUT Q : BOOL; CV : %[2]s; END_VAR VAR MD : BOOL; END_VAR
	IF LD THEN CV := PV; ELSIF CD AND NOT MD AND CV > %[3]s THEN CV := CV - 1; END_IF
	Q := CV <= 0; MD := CD;
END_FUNCTION_BLOCK
FUNCTION_BLOCK CTUD%[1]s VAR_INPUT CU, CD, R, LD : BOOL; PV : %[2]s; END_VAR VAR_OUTPUT QU, QD : BOOL; CV : %[2]s; END_VAR VAR MU, MD : BOOL; END_VAR
	IF R THEN CV := 0;
	ELSIF LD THEN CV := PV;
	ELSIF CU AND NOT MU AND NOT (CD AND NOT MD) AND CV < %[4]s THEN CV := CV + 1;
	ELSIF CD AND NOT MD AND NOT (CU AND NOT MU) AND CV > %[3]s THEN CV := CV - 1;
	END_IF
	QU := CV >= PV; QD := CV <= 0; MU := CU; MD := CD;
END_FUNCTION_BLOCK`

// synonyms gives the standard's names for the pins that CODESYS names otherwise.
var synonyms = map[string]string{"SET": "S", "SET1": "S1", "RESET": "R", "RESET1": "R1", "LOAD": "LD"}

var libraries sync.Map // from Dialect to the result of library

// library returns the standard blocks of a dialect, by name.
func library(d Dialect) map[string]*syntax.POU {
	if blocks, ok := libraries.Load(d); ok {
		return blocks.(map[string]*syntax.POU)
	}
	project, err := syntax.ParseFile(libraryText(d), source.Pos{})
	if err != nil {
		panic("the standard blocks do not parse: " + err.Error())
	}
	blocks := map[string]*syntax.POU{}
	for _, u := range project.POUs {
		for _, v := range u.Vars {
			v.Hidden = v.Section == syntax.Local
		}
		blocks[u.Name] = u
	}
	for name := range timerKinds {
		blocks["L"+name], blocks[name+"_TIME"], blocks[name+"_LTIME"] = blocks[name], blocks[name], blocks[name]
	}
	shared, _ := libraries.LoadOrStore(d, blocks)
	return shared.(map[string]*syntax.POU)
}

func libraryText(d Dialect) string {
	var text strings.Builder
	for name := range timerKinds {
		fmt.Fprintf(&text, timerText, name)
	}
	fmt.Fprintf(&text, logicText, d.FTrigFirstScan)
	counters := map[string]*ir.Type{"": ir.Int}
	if d.Name == "codesys" {
		counters[""] = ir.Word
	}
	for _, t := range []*ir.Type{ir.Int, ir.DInt, ir.LInt, ir.UInt, ir.UDInt, ir.ULInt} {
		counters["_"+t.Name] = t
	}
	for suffix, t := range counters {
		least, greatest := t.Extent()
		low, high := fmt.Sprint(least), fmt.Sprint(uint64(greatest))
		if d.CTUStopsAtPV {
			low, high = "0", "PV"
		}
		fmt.Fprintf(&text, counterText, suffix, t.Name, low, high)
	}
	return text.String()
}

func (l *lowerer) standardBlock(name string) *syntax.POU { return library(l.dialect)[name] }

func (l *lowerer) isStandard(t *dataType) bool {
	return t.kind == block && l.standardBlock(t.pou.Name) == t.pou
}

// pinName returns the name that t has for a pin.
func (l *lowerer) pinName(t *dataType, name string) string {
	if standard := synonyms[key(name)]; standard != "" && l.isStandard(t) {
		return standard
	}
	return name
}

// attachTimer gives o its timer, if it is an instance of one.
func (l *lowerer) attachTimer(o *object) {
	kind, ok := timerKinds[o.typ.name]
	if !ok || !l.isStandard(o.typ) {
		return
	}
	if o.role.class == ir.Temp || o.role.constant {
		l.fail(o.role.pos, "a timer must last from scan to scan: declare it in the VAR of a program or a block")
	}
	q, et := o.items[timerQ].v, o.items[timerET].v
	o.timer = &ir.Timer{Name: o.name, Kind: kind, Q: q, ET: et, Hidden: o.role.hidden, Pos: o.role.pos}
	l.timerOutputs[q], l.timerOutputs[et] = true, true
	l.prog.Timers, l.presets[o.timer] = append(l.prog.Timers, o.timer), o.items[timerPT].v
}
