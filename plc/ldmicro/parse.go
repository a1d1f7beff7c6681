package ldmicro

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/source"
)

const (
	maxNesting   = 200
	maxCycle     = time.Hour
	defaultCycle = 10 * time.Millisecond
)

// file is a parsed .ld file.
type file struct {
	format01 bool // the first line is LDmicro0.1
	release2 bool // the rules are those of release 2.2
	cycle    time.Duration
	sizes    map[string]int // in bytes, from the VAR LIST
	pins     map[string]string
	rungs    []*element // each a SERIES
	// leaves holds every element but SERIES and PARALLEL, in the order of the text.
	leaves []*element
}

// element is a line of a rung, or a SERIES or PARALLEL with its parts.
type element struct {
	op    string
	args  []string
	parts []*element
	pos   source.Pos
	rung  int // from 0
	// onRail marks an element that has the power of the left rail.
	onRail bool
	// irregular marks an element that jumps may run less or more than once a scan.
	irregular bool
	target    int      // of a jump, in its routine
	callee    *routine // of a GOSUB
}

// arg returns an operand, or "" if the line is too short to have it.
func (e *element) arg(i int) string {
	if i < len(e.args) {
		return e.args[i]
	}
	return ""
}

func (e *element) fail(format string, args ...any) { panic(source.Errorf(e.pos, format, args...)) }

// whole returns an operand that must be a plain number, or 0 if it is missing.
func (e *element) whole(i int) int {
	if e.arg(i) == "" {
		return 0
	}
	n, err := strconv.ParseInt(e.args[i], 10, 32)
	if err != nil {
		e.fail("%s needs a whole number where it has %q", e.op, e.args[i])
	}
	return int(n)
}

type parser struct {
	*file
	rest     string
	pos      source.Pos
	words    []string // of the present line
	elements int
}

func parse(name, text string) *file {
	f := &file{cycle: defaultCycle, sizes: map[string]int{}, pins: map[string]string{}}
	p := &parser{file: f, rest: text, pos: source.Pos{File: name}}
	if !strings.HasPrefix(p.next(), "LDMICRO") {
		p.fail("this is not an LDmicro file: it does not start with LDmicro0.1 or the like")
	}
	f.format01 = strings.EqualFold(strings.Join(p.words, ""), "LDmicro0.1")
	p.header()
	for word := p.next(); word != ""; word = p.next() {
		if word != "RUNG" {
			p.fail("expected RUNG, found %q", p.words[0])
		}
		p.pos.Within = "rung " + strconv.Itoa(len(f.rungs)+1)
		f.rungs = append(f.rungs, p.block("SERIES", 0, true))
		p.pos.Within = ""
	}
	return f
}

func (p *parser) fail(format string, args ...any) { panic(source.Errorf(p.pos, format, args...)) }

// next goes to the next line that says something, and returns its first word in
// capitals, or "" at the end of the file.
func (p *parser) next() string {
	for p.rest != "" {
		var line string
		line, p.rest, _ = strings.Cut(p.rest, "\n")
		p.pos.Line++
		if p.words = strings.Fields(line); len(p.words) > 0 && p.words[0][0] != ';' {
			return strings.ToUpper(p.words[0])
		}
	}
	return ""
}

func (p *parser) header() {
	for word := p.next(); word != "PROGRAM"; word = p.next() {
		line := strings.ToUpper(strings.Join(p.words, " "))
		key, value, _ := strings.Cut(line, "=")
		switch {
		case word == "" || word == "RUNG":
			p.fail("the line PROGRAM is missing")
		case strings.TrimSpace(key) == "CYCLE":
			p.cycleTime(strings.TrimSpace(value))
		case line == "IO LIST":
			p.list(line, p.pin)
		case line == "VAR LIST":
			p.list(line, p.size)
		}
	}
}

func (p *parser) cycleTime(text string) {
	digits, _, _ := strings.Cut(text, " ")
	us, err := strconv.ParseInt(strings.TrimSuffix(digits, "US"), 10, 64)
	if err != nil || us < 0 || us > maxCycle.Microseconds() {
		p.fail("CYCLE must be a whole number of microseconds from 0 to %d, not %q", maxCycle.Microseconds(), digits)
	}
	p.cycle = time.Duration(us) * time.Microsecond
}

func (p *parser) list(title string, line func()) {
	start := p.pos
	for word := p.next(); word != "END" || len(p.words) > 1; word = p.next() {
		if word == "" || word == "PROGRAM" && len(p.words) == 1 {
			panic(source.Errorf(start, "%s has no END", title))
		}
		line()
	}
}

func (p *parser) pin() {
	if len(p.words) >= 3 && p.words[2] != "0" {
		p.pins[p.words[0]] = p.words[2]
	}
}

func (p *parser) size() {
	n, err := strconv.Atoi(p.words[0])
	if err != nil || len(p.words) < 3 {
		p.fail(`expected a line such as "2 bytes name"`)
	}
	if n >= 1 && n <= 4 { // larger ones are strings and tables
		p.sizes[p.words[2]] = n
	}
}

// block reads the parts of a rung, SERIES or PARALLEL, and its END.
func (p *parser) block(op string, depth int, onRail bool) *element {
	if depth > maxNesting {
		p.fail("branches are nested deeper than the limit of %d", maxNesting)
	}
	e, opener := &element{op: op, pos: p.pos}, p.words[0]
	for {
		if p.elements++; p.elements > emit.MaxSteps {
			p.fail("the program has more than the limit of %d elements", emit.MaxSteps)
		}
		word := p.next()
		switch word {
		case "END":
			return e
		case "", "RUNG":
			e.fail("%s has no END", opener)
		case "SERIES", "PARALLEL":
			e.parts = append(e.parts, p.block(word, depth+1, onRail))
		default:
			e.parts = append(e.parts, p.leaf(word, onRail))
		}
		onRail = onRail && (op == "PARALLEL" || word == "READ_ADC")
	}
}

func (p *parser) leaf(op string, onRail bool) *element {
	e := &element{op: op, args: p.words[1:], pos: p.pos, rung: len(p.rungs), onRail: onRail}
	k, ok := kinds[op]
	if !ok {
		e.fail("%q is not an element of LDmicro%s", p.words[0], source.Suggest(op, slices.Collect(maps.Keys(kinds))))
	}
	if required, _, _ := strings.Cut(k.operands, " "); len(e.args) < len(required) {
		e.fail("%s needs at least %d operands, and has %d", op, len(required), len(e.args))
	}
	p.leaves = append(p.leaves, e)
	return e
}
