package stl_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/plc/stl"
)

// line is an instruction of a random listing. n is a constant, the number of a
// timer, the target of a jump, or an offset into the flags, in bits.
type line struct {
	op, area string
	n        int
}

func (l line) String() string {
	switch l.area {
	case "":
		return l.op
	case "M":
		return fmt.Sprintf("%s M %d.%d", l.op, l.n/8, l.n%8)
	case "MB", "MW":
		return fmt.Sprintf("%s %s %d", l.op, l.area, l.n/8)
	}
	return fmt.Sprintf("%s %s%d", l.op, l.area, l.n)
}

const (
	flagBytes = 4 // after which comes a byte that bounds the backward jumps
	timers    = 2
)

func randomListing(r *rand.Rand) []line {
	pick := func(words string) string { list := strings.Fields(words); return list[r.IntN(len(list))] }
	var lines []line
	var outside []int // the lines that are in no bracket
	for depth, n := 0, 3+r.IntN(30); len(lines) < n || depth > 0; {
		if depth == 0 {
			outside = append(outside, len(lines))
		}
		switch k := r.IntN(20); {
		case depth > 0 && (k < 4 || len(lines) >= n):
			lines, depth = append(lines, line{op: ")"}), depth-1
		case k < 2 && depth < 7:
			lines, depth = append(lines, line{op: pick("A( AN( O( ON( X( XN(")}), depth+1
		case k < 10:
			lines = append(lines, line{pick("A A AN O ON X XN = = S R FP FN"), "M", r.IntN(8 * flagBytes)})
		case k < 12:
			lines = append(lines, line{op: pick("O O NOT SET CLR SAVE TAK +I -I >I ==I")})
		case k < 14:
			lines = append(lines, line{pick("L T"), pick("MB MW"), 8 * r.IntN(flagBytes-1)})
		case k < 15:
			lines = append(lines, line{"L", " ", r.IntN(4)})
		case k < 16:
			lines = append(lines, line{pick("A A A R FR"), "T", r.IntN(timers)})
		case k < 17:
			lines = append(lines, line{"L", "W#16#", 1000 + r.IntN(4)}, line{pick("SP SE SD SS SF"), "T", r.IntN(timers)})
		case depth > 0:
		case k < 19:
			lines = append(lines, line{pick("JU JC JCN JCB JNB JBI JZ JP"), "m", -1})
		default:
			back := outside[r.IntN(len(outside))]
			lines = append(lines, line{"L", "MB", 8 * flagBytes}, line{"INC", " ", 1}, line{"T", "MB", 8 * flagBytes},
				line{"L", " ", 4}, line{op: ">I"}, line{"JCN", "m", back})
		}
	}
	outside = append(outside, len(lines))
	for pc := range lines {
		for l := &lines[pc]; l.area == "m" && l.n < 0; {
			if to := outside[r.IntN(len(outside))]; to > pc {
				l.n = to
			}
		}
	}
	return lines
}

// plainCPU is a CPU as its manual describes it, one instruction at a time.
type plainCPU struct {
	flags  [flagBytes + 1]byte
	timers [timers]plainTimer
	now    time.Duration

	rlo, or, fc, br bool
	sign            int // of the last result
	accu1, accu2    uint16
	brackets        []bracket
}

type bracket struct {
	op          string
	rlo, or, fc bool
}

type plainTimer struct {
	q, running, edge, enabled, setsQ bool
	deadline                         time.Duration
}

func (t *plainTimer) refresh(now time.Duration) {
	if t.running && now >= t.deadline {
		t.running, t.q = false, t.setsQ
	}
}

func (t *plainTimer) command(op string, rlo bool, deadline time.Duration) {
	rose, fell := rlo && !t.edge, !rlo && t.edge
	t.edge, t.setsQ = rlo, op == "SD" || op == "SS"
	switch {
	case op == "SF" && rose:
		t.q, t.running = true, false
	case op == "SF" && fell || op != "SF" && rose:
		t.q, t.running, t.deadline = t.q || !t.setsQ, true, deadline
	case !rlo && (op == "SP" || op == "SD"):
		t.q, t.running = false, false
	}
}

func (c *plainCPU) bit(n int) bool { return c.flags[n/8]>>(n%8)&1 != 0 }

func (c *plainCPU) setBit(n int, v bool) {
	c.flags[n/8] = c.flags[n/8]&^(1<<(n%8)) | byte(ir.Truth(v))<<(n%8)
}

func (c *plainCPU) check(op string, x bool) {
	switch v := x != strings.HasSuffix(op, "N"); op[0] {
	case 'A':
		c.or = c.or && c.fc
		c.rlo = (c.rlo || !c.fc) && v || c.or
	case 'O':
		c.rlo, c.or = c.rlo && c.fc || v, false
	default:
		c.rlo, c.or = (c.rlo && c.fc) != v, false
	}
	c.fc = true
}

func (c *plainCPU) scan(lines []line) {
	*c = plainCPU{flags: c.flags, timers: c.timers, now: c.now}
	for pc := 0; pc < len(lines); pc++ {
		for i := range c.timers {
			c.timers[i].refresh(c.now)
		}
		switch l := lines[pc]; {
		case l.area == "m":
			if c.jumps(l.op) {
				pc = l.n - 1
			}
		case l.area == "T":
			c.timer(l.op, &c.timers[l.n])
		case !c.word(l):
			c.logic(l)
		}
	}
	for i := range c.timers {
		c.timers[i].refresh(c.now)
	}
	c.now += period
}

func (c *plainCPU) jumps(op string) bool {
	taken := map[string]bool{
		"JU": true, "JZ": c.sign == 0, "JP": c.sign > 0, "JBI": c.br, "JC": c.rlo, "JCB": c.rlo, "JCN": !c.rlo, "JNB": !c.rlo,
	}[op]
	switch op {
	case "JCB", "JNB":
		c.br, c.rlo, c.or, c.fc = c.rlo, true, false, false
	case "JC", "JCN":
		c.rlo, c.or, c.fc = true, false, false
	case "JBI":
		c.or, c.fc = false, false
	}
	return taken
}

func (c *plainCPU) timer(op string, t *plainTimer) {
	switch op {
	case "A":
		c.check(op, t.q)
		return
	case "R":
		t.q, t.running = t.q && !c.rlo, t.running && !c.rlo
	case "FR":
		t.edge, t.enabled = t.edge && (!c.rlo || t.enabled), c.rlo
	default:
		t.command(op, c.rlo, c.now+time.Duration(c.accu1&15)*100*time.Millisecond)
	}
	c.or, c.fc = false, false
}

// word runs an instruction on the accumulators, and reports whether l is one.
func (c *plainCPU) word(l line) bool {
	a, b, at := int16(c.accu2), int16(c.accu1), c.flags[min(l.n/8, flagBytes):]
	switch l.op + " " + strings.TrimSpace(l.area) {
	case "L ":
		c.accu2, c.accu1 = c.accu1, uint16(l.n)
	case "L W#16#":
		c.accu2, c.accu1 = c.accu1, uint16(0x1000+l.n%10)
	case "L MB":
		c.accu2, c.accu1 = c.accu1, uint16(at[0])
	case "L MW":
		c.accu2, c.accu1 = c.accu1, uint16(at[0])<<8|uint16(at[1])
	case "T MB":
		at[0] = byte(b)
	case "T MW":
		at[0], at[1] = byte(b>>8), byte(b)
	case "INC ":
		c.accu1 = c.accu1&0xFF00 | (c.accu1+1)&0xFF
	case "TAK ":
		c.accu1, c.accu2 = c.accu2, c.accu1
	case "+I ":
		c.accu1, c.sign = uint16(a+b), int(a+b)
	case "-I ":
		c.accu1, c.sign = uint16(a-b), int(a-b)
	case ">I ", "==I ":
		c.sign = int(a) - int(b)
		c.rlo, c.or, c.fc = l.op == ">I" && a > b || l.op == "==I" && a == b, false, true
	default:
		return false
	}
	return true
}

func (c *plainCPU) logic(l line) {
	switch op := l.op; {
	case op == "O" && l.area == "":
		c.or, c.fc = (c.rlo || c.or) && c.fc, c.rlo && c.fc
	case strings.HasSuffix(op, "("):
		c.brackets = append(c.brackets, bracket{op[:len(op)-1], c.rlo, c.or, c.fc})
		c.or, c.fc = false, false
	case op == ")":
		inner, b := c.rlo, c.brackets[len(c.brackets)-1]
		c.brackets, c.rlo, c.or, c.fc = c.brackets[:len(c.brackets)-1], b.rlo, b.or, b.fc
		c.check(b.op, inner)
	case op == "NOT":
		c.rlo = !c.rlo
	case op == "SAVE":
		c.br = c.rlo
	case op == "SET" || op == "CLR":
		c.rlo, c.or, c.fc = op == "SET", false, false
	case op == "=" || op == "S" || op == "R":
		if op == "=" || c.rlo {
			c.setBit(l.n, c.rlo && op != "R")
		}
		c.or, c.fc = false, false
	case op == "FP" || op == "FN":
		was := c.bit(l.n)
		c.setBit(l.n, c.rlo)
		c.rlo, c.or, c.fc = c.rlo != was && c.rlo == (op == "FP"), false, true
	default:
		c.check(op, c.bit(l.n))
	}
}

func TestRandomListingsRunAsOnAPlainCPU(t *testing.T) {
	rounds := 3000
	if testing.Short() {
		rounds = 200
	}
	for seed := range rounds {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		lines := randomListing(r)
		var text strings.Builder
		for pc, l := range lines {
			fmt.Fprintf(&text, "m%d: %v\n", pc, l)
		}
		fmt.Fprintf(&text, "m%d: L MD 0; T MD 0; L 0; T MB %d\n", len(lines), flagBytes)
		p := read(t, text.String(), stl.Options{Dialect: "english"})
		flags, _ := p.Lookup("MD0")
		m, cpu := sim.New(p), &plainCPU{}
		for scan := range 20 {
			if r.IntN(3) == 0 {
				cpu.flags = [...]byte{byte(r.Int()), byte(r.Int()), byte(r.Int()), byte(r.Int()), 0}
				m.Drive(flags, cpu.doubleWord())
			}
			require.NoError(t, m.Step(period))
			cpu.scan(lines)
			cpu.flags[flagBytes] = 0
			require.Equal(t, cpu.doubleWord(), m.Eval(flags.Value), "seed %d, scan %d\n%s", seed, scan, &text)
			for i, timer := range cpu.timers {
				if q, ok := p.Lookup(fmt.Sprint("T", i)); ok {
					require.Equal(t, ir.Truth(timer.q), m.Eval(q.Value), "T%d, seed %d, scan %d\n%s", i, seed, scan, &text)
				}
			}
		}
	}
}

func (c *plainCPU) doubleWord() (v ir.Value) {
	for _, b := range c.flags[:flagBytes] {
		v = v<<8 | ir.Value(b)
	}
	return ir.DInt.Wrap(v)
}
