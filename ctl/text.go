package ctl

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode"
)

// String gives "Train(0): Safe -> Appr", with what a select chose.
func (e Edge) String() string {
	s := fmt.Sprintf("%s: %s -> %s", e.Process, e.From, e.To)
	if e.Select != "" {
		s += " (" + e.Select + ")"
	}
	return s
}

// String lays t out for a terminal: one line for each step, with its time, its
// edges and what it changes, between the first state and the last.
func (t *Trace) String() string {
	if err := t.validate(); err != nil {
		return err.Error()
	}
	p := &printer{width: len("time")}
	for _, step := range t.Steps {
		p.width = max(p.width, len(step.State.Time.RatString()))
	}
	p.line("time", "step")
	p.list("0", "start in", t.locations(t.Initial))
	p.list("", "with", t.values(t.Initial))
	for i := 0; ; i++ {
		if t.Premise != nil && *t.Premise == i {
			p.line("", "-- the premise holds here --")
		}
		if i == len(t.Steps) {
			break
		}
		if t.End == EndLoop && t.Loop == i {
			p.line("", "-- the loop begins here --")
		}
		t.printStep(p, t.snapshot(i), t.Steps[i])
	}
	if last := t.snapshot(len(t.Steps)); len(t.Steps) > 0 {
		p.list("", "now in", t.locations(last))
		p.list("", "with", t.values(last))
	}
	if end := t.ending(); end != "" {
		p.line("", "-- "+end+" --")
	}
	return strings.TrimSuffix(p.String(), "\n")
}

func (t *Trace) printStep(p *printer, before Snapshot, step Step) {
	time := step.State.Time.RatString()
	if len(step.Edges) == 0 {
		p.line(time, "wait "+step.Delay.RatString())
		return
	}
	parts := each(step.Edges, Edge.String)
	if step.Channel != "" {
		parts[0] = step.Channel + "! " + parts[0]
	}
	var changes []string
	for i, v := range step.State.Variables {
		if v != before.Variables[i] {
			changes = append(changes, t.Variables[i].is(v))
		}
	}
	for i, v := range step.State.Clocks {
		if !same(v, new(big.Rat).Add(before.Clocks[i], step.Delay)) {
			changes = append(changes, t.Clocks[i]+" = "+v.RatString())
		}
	}
	if len(changes) > 0 {
		changes[0] = "{" + changes[0]
		changes[len(changes)-1] += "}"
		parts[len(parts)-1] += "  " + changes[0]
		parts = append(parts, changes[1:]...)
	}
	p.list(time, "", parts)
}

func (v Variable) is(value int32) string {
	if v.Bool {
		return v.Name + " = " + strconv.FormatBool(value != 0)
	}
	return v.Name + " = " + strconv.Itoa(int(value))
}

func (t *Trace) locations(s Snapshot) (parts []string) {
	for i, l := range s.Locations {
		parts = append(parts, t.Processes[i]+"."+l)
	}
	return parts
}

// values lists the variables and clocks. Where there are many, it leaves out those at zero.
func (t *Trace) values(s Snapshot) (parts []string) {
	const few = 8
	all := len(t.Variables)+len(t.Clocks) <= few
	for i, v := range s.Variables {
		if all || v != 0 {
			parts = append(parts, t.Variables[i].is(v))
		}
	}
	for i, v := range s.Clocks {
		if all || v.Sign() != 0 {
			parts = append(parts, t.Clocks[i]+" = "+v.RatString())
		}
	}
	if len(parts) > 0 && len(parts) < len(t.Variables)+len(t.Clocks) {
		parts = append(parts, "the rest 0")
	}
	return parts
}

func (t *Trace) ending() string {
	switch t.End {
	case EndDeadlock:
		return "deadlock: no transition is possible, now or later"
	case EndWaits:
		return "the network can wait here for ever"
	case EndTimeLock:
		return "time lock: no transition is possible, and time cannot go on"
	case EndLoop:
		if same(t.snapshot(t.Loop).Time, t.snapshot(len(t.Steps)).Time) {
			return "the loop repeats for ever, and need take no time"
		}
		return "the loop repeats for ever"
	case EndError:
		if len(t.Failing) > 0 {
			return "the error is in " + strings.Join(each(t.Failing, Edge.String), ", ")
		}
		return "the error is in this state"
	default:
		return ""
	}
}

// printer writes two columns, of which the first is so wide.
type printer struct {
	strings.Builder
	width int
}

// line writes one line. Names come from files, so they may not steer the terminal.
func (p *printer) line(left, right string) {
	fmt.Fprintf(p, "%*s  %s\n", p.width, left, strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, right))
}

// list writes the parts after a lead, on as many lines as they need.
func (p *printer) list(left, lead string, parts []string) {
	const longest = 100
	if len(parts) == 0 {
		return
	}
	text := strings.TrimSpace(lead + " " + parts[0])
	for _, part := range parts[1:] {
		if len(text)+len(part) <= longest {
			text += ", " + part
		} else {
			p.line(left, text+",")
			left, text = "", "  "+part
		}
	}
	p.line(left, text)
}
