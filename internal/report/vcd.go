package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
)

// instant is how far apart a dump puts the steps that a network takes at one time.
const instant = time.Microsecond

// vcdKind is the type and the width of a variable in a dump.
type vcdKind string

const (
	vcdBit    vcdKind = "wire 1"
	vcdInt    vcdKind = "integer 64"
	vcdReal   vcdKind = "real 64"
	vcdString vcdKind = "string 1" // GTKWave's addition to the format
)

// dump is a value change dump that is being put together.
type dump struct {
	header  strings.Builder
	vars    []*vcdVar
	changes []vcdChange
}

type vcdVar struct {
	kind       vcdKind
	code, last string
}

type vcdChange struct {
	at   time.Duration
	line string
}

// WriteVCD writes a value change dump with one scope for each trace, named by the
// number and the name of its result. All begin at time 0, and the variable
// "in_trace" of each falls where it ends. A network's unit of time is one second.
func WriteVCD(w io.Writer, models []Model) error {
	d, number := &dump{}, 0
	for _, m := range models {
		for _, e := range m.Results {
			if number++; e.Trace == nil {
				continue
			}
			scans, steps, err := decode(e)
			if err != nil {
				return err
			}
			fmt.Fprintf(&d.header, "$scope module r%d_%s_%s $end\n", number, vcdName(string(e.Verdict)), vcdName(clip(e.Name, 60)))
			if scans != nil {
				d.addScans(scans)
			} else if !d.addSteps(steps) {
				return fmt.Errorf("the trace of %q lasts too long for a value change dump", e.Name)
			}
			d.header.WriteString("$upscope $end\n")
		}
	}
	return d.write(w)
}

// vcdName returns a name without what a reader takes for a separator or a keyword.
func vcdName(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool { return r <= ' ' || r == 0x7f || strings.ContainsRune(`$\.[]:`, r) })
	return cmp.Or(strings.Join(words, "_"), "_")
}

func (d *dump) declare(name string, kind vcdKind) *vcdVar {
	v := &vcdVar{kind: kind, code: "v" + strconv.FormatInt(int64(len(d.vars)), 36)}
	d.vars = append(d.vars, v)
	fmt.Fprintf(&d.header, "$var %s %s %s $end\n", kind, v.code, vcdName(name))
	return v
}

// set gives v a value, written as in a trace.
func (d *dump) set(v *vcdVar, at time.Duration, text string) {
	if value, _ := v.kind.encode(text); value != v.last {
		v.last, d.changes = value, append(d.changes, vcdChange{at, value + v.code})
	}
}

// encode returns what goes before the code of a variable, and whether the kind
// has such a value.
func (k vcdKind) encode(text string) (string, bool) {
	switch k {
	case vcdBit:
		return text, text == "0" || text == "1"
	case vcdInt:
		n, err := strconv.ParseInt(text, 10, 64)
		return fmt.Sprintf("b%b ", uint64(n)), err == nil
	case vcdReal:
		f, err := strconv.ParseFloat(text, 64)
		if strings.HasPrefix(text, "T#") {
			var d time.Duration
			d, err = ir.ParseDuration(text)
			f = d.Seconds()
		}
		return fmt.Sprintf("r%g ", f), err == nil
	}
	return "s" + vcdName(text) + " ", true
}

// kindOf returns the kind of a signal: the one that its type suggests, if all its
// values fit that, and otherwise a string.
func kindOf(t *plc.Trace, signal int) vcdKind {
	kind := vcdInt
	switch t.Signals[signal].Type {
	case ir.Bool.Name:
		kind = vcdBit
	case ir.Real.Name, ir.LReal.Name, ir.Time.Name:
		kind = vcdReal
	}
	for _, r := range t.Runs {
		_, first := kind.encode(r.Values[signal])
		if _, last := kind.encode(lastValues(r)[signal]); !first || !last {
			return vcdString
		}
	}
	return kind
}

// frame adds the variables that show where a trace ends, and where its loop
// begins, if that is not negative.
func (d *dump) frame(loop, end time.Duration) {
	inTrace := d.declare("in_trace", vcdBit)
	d.set(inTrace, 0, "1")
	d.set(inTrace, end, "0")
	if loop >= 0 {
		inLoop := d.declare("in_loop", vcdBit)
		if loop > 0 {
			d.set(inLoop, 0, "0")
		}
		d.set(inLoop, loop, "1")
	}
}

func (d *dump) addScans(t *plc.Trace) {
	if len(t.Runs) == 0 {
		return
	}
	for i, signal := range t.Signals {
		v := d.declare(signal.Name, kindOf(t, i))
		for _, r := range t.Runs {
			d.set(v, r.Start, r.Values[i])
			d.set(v, r.End(), lastValues(r)[i])
		}
	}
	last, loop := t.Runs[len(t.Runs)-1], time.Duration(-1)
	if t.Loop > 0 {
		loop = t.Runs[len(t.Runs)-t.Loop].Start
	}
	// The last scan is given a length, or it could not be seen.
	d.frame(loop, max(last.End(), last.End()+cmp.Or(last.Gap, time.Millisecond)))
}

// addSteps reports whether the trace's times fit in a dump.
func (d *dump) addSteps(t *ctl.Trace) bool {
	all := states(t)
	times := make([]time.Duration, len(all))
	for i, s := range all {
		ns, _ := new(big.Rat).Mul(s.Time, big.NewRat(int64(time.Second), 1)).Float64()
		if ns < 0 || ns > math.MaxInt64/2 {
			return false
		}
		if times[i] = time.Duration(ns).Round(instant); i > 0 {
			times[i] = max(times[i], times[i-1]+instant)
		}
	}
	add := func(name string, kind vcdKind, value func(ctl.Snapshot) string) {
		v := d.declare(name, kind)
		for i, s := range all {
			d.set(v, times[i], value(s))
		}
	}
	for i, name := range t.Processes {
		add(name, vcdString, func(s ctl.Snapshot) string { return s.Locations[i] })
	}
	for i, v := range t.Variables {
		if v.Bool {
			add(v.Name, vcdBit, func(s ctl.Snapshot) string { return ir.Bool.Format(ir.Truth(s.Variables[i] != 0)) })
		} else {
			add(v.Name, vcdInt, func(s ctl.Snapshot) string { return strconv.Itoa(int(s.Variables[i])) })
		}
	}
	for i, name := range t.Clocks {
		add(name, vcdReal, func(s ctl.Snapshot) string { return s.Clocks[i].FloatString(9) })
	}
	loop := time.Duration(-1)
	if t.End == ctl.EndLoop && t.Loop >= 0 && t.Loop < len(times) {
		loop = times[t.Loop]
	}
	d.frame(loop, times[len(times)-1]+time.Second)
	return true
}

// timescale returns the longest unit in which all times are whole numbers.
func (d *dump) timescale() (unit time.Duration) {
	unit = time.Second
	for _, c := range d.changes {
		for c.at%unit != 0 {
			unit /= 1000
		}
	}
	return unit
}

func (d *dump) write(w io.Writer) error {
	out, unit := bufio.NewWriter(w), d.timescale()
	fmt.Fprintf(out, "$version tempozone $end\n$timescale %s $end\n", ir.FormatDuration(unit))
	if len(d.vars) == 0 {
		fmt.Fprintln(out, "$comment No result has a trace. $end")
	}
	fmt.Fprintf(out, "%s$enddefinitions $end\n", d.header.String())
	slices.SortStableFunc(d.changes, func(a, b vcdChange) int { return cmp.Compare(a.at, b.at) })
	for i, c := range d.changes {
		if i == 0 || c.at != d.changes[i-1].at {
			fmt.Fprintf(out, "#%d\n", c.at/unit)
		}
		fmt.Fprintln(out, c.line)
	}
	return out.Flush()
}
