package cpn

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/tempozone/tempozone/internal/ir"
)

// net is a ring of steps, before anything has a position.
type net struct {
	pages  []page
	stores []*store // those that have a variable in ML
	gap    time.Duration
}

// store is what the places of one fusion set hold.
type store struct{ name, colour, initial string }

// The variables of ML for the token that is taken from a store, and the one put back.
func (s *store) old() string  { return "v_" + s.name }
func (s *store) next() string { return "n_" + s.name }

type page struct {
	name  string
	steps []step
	// controls holds the place before each step, and that after the last.
	controls []*store
}

// step is a transition.
type step struct {
	name, code string
	links      []link
}

// link takes the token of a store, and puts back put. With put empty, it only reads.
type link struct {
	*store
	put string
}

type builder struct {
	net
	program *ir.Program
	names   map[string]int
	vars    map[*ir.Var]*store
	timers  map[*ir.Timer]*store
	unknown map[*ir.Stmt]*store // what each Free statement gives
	now     *store
	// first and last give the top-level statements that touch each variable.
	first, last map[*ir.Var]*ir.Stmt
}

func build(p *ir.Program, gap time.Duration) *net {
	b := &builder{
		net: net{gap: gap}, program: p, names: map[string]int{}, vars: map[*ir.Var]*store{}, timers: map[*ir.Timer]*store{},
		first: map[*ir.Var]*ir.Stmt{}, last: map[*ir.Var]*ir.Stmt{}, unknown: map[*ir.Stmt]*store{},
	}
	for _, rung := range p.Body {
		for _, v := range touched(rung).vars {
			b.first[v], b.last[v] = cmp.Or(b.first[v], rung), rung
		}
	}
	b.declare()
	b.add("Read inputs", b.reading())
	for i, rung := range p.Body {
		b.add(fmt.Sprintf("Rung %d", i+1), []step{b.rung(rung, fmt.Sprintf("Run %d", i+1))})
	}
	b.add("Release outputs", b.releasing())
	ring := b.pages[0].controls[0]
	ring.initial = "()"
	for i := range b.pages {
		next := ring
		if i+1 < len(b.pages) {
			next = b.pages[i+1].controls[0]
		}
		b.pages[i].controls = append(b.pages[i].controls, next)
	}
	return &b.net
}

const maxName = 48

// name returns a new identifier that is like text. It begins with a capital, as
// no word of ML does.
func (b *builder) name(text string) string {
	var words strings.Builder
	for _, r := range norm.NFD.String(text) {
		switch letter := unicode.IsLetter(r) || unicode.IsDigit(r); {
		case letter && r <= unicode.MaxASCII:
			words.WriteRune(r)
		case letter:
			fmt.Fprintf(&words, "u%X", r)
		case !unicode.IsMark(r):
			words.WriteByte(' ')
		}
	}
	base := strings.Join(strings.Fields(words.String()), "_")
	if base == "" || base[0] <= '9' {
		base = "X" + base
	}
	base = strings.ToUpper(base[:1]) + base[1:min(len(base), maxName)]
	name := base
	for b.names[name] > 0 {
		b.names[base]++
		name = fmt.Sprint(base, "_", b.names[base])
	}
	b.names[name] = 1
	return name
}

func (b *builder) store(name, colour, initial string) *store {
	s := &store{b.name(name), colour, initial}
	b.stores = append(b.stores, s)
	return s
}

func (b *builder) holder(name string, v *ir.Var) *store {
	return b.store(name, colour(v.Type), literal(v.Type, v.Init))
}

func (b *builder) declare() {
	for _, v := range b.program.Vars {
		if v.Type.Kind != ir.Floating {
			b.vars[v] = b.holder(v.Name, v)
		}
	}
	for _, t := range b.program.Timers {
		b.timers[t] = b.store(t.Name, "TIMER", "(0, 0)")
	}
	b.now = b.store("Now", "INTINF", "0")
}

func (b *builder) add(name string, steps []step) {
	p := page{name: b.name(name), steps: steps}
	for _, s := range steps {
		p.controls = append(p.controls, &store{name: b.name("Before " + s.name), colour: "UNIT"})
	}
	b.pages = append(b.pages, p)
}

// reading gives a boolean input either value, by a variable that no arc binds.
// CPN Tools cannot choose among numbers so, and takes them from a place instead.
func (b *builder) reading() []step {
	steps := []step{{name: b.name("Begin scan")}}
	for _, v := range b.program.OfClass(ir.Input) {
		image := b.vars[v]
		if image == nil {
			continue
		}
		s := step{name: b.name("Read " + image.name), links: []link{{image, image.next()}}}
		if v.Type.Kind != ir.Boolean {
			field := b.holder("Field "+image.name, v)
			s.links = []link{{field, ""}, {image, field.old()}}
		}
		steps = append(steps, s)
	}
	return steps
}

func (b *builder) releasing() (steps []step) {
	for _, v := range b.program.Outputs() {
		if image := b.vars[v]; image != nil {
			field := b.holder("Field "+image.name, v)
			steps = append(steps, step{name: b.name("Release " + image.name), links: []link{{image, ""}, {field, image.old()}}})
		}
	}
	return append(steps, step{name: b.name("End scan"), links: []link{{b.now, b.now.old() + " + cycle_time"}}})
}

// footprint is what statements touch, in the order of the text.
type footprint struct {
	vars    []*ir.Var
	timers  []*ir.Timer
	written map[*ir.Var]bool
}

func touched(body ...*ir.Stmt) footprint {
	f, seen := footprint{written: map[*ir.Var]bool{}}, map[*ir.Var]bool{}
	touch := func(v *ir.Var) {
		if !seen[v] {
			seen[v], f.vars = true, append(f.vars, v)
		}
	}
	ir.Walk(body, func(s *ir.Stmt) {
		if s.Timer != nil && !f.written[s.Timer.Q] {
			f.timers = append(f.timers, s.Timer)
		}
		s.Reads(touch)
		s.Writes(touch)
		s.Writes(func(v *ir.Var) { f.written[v] = true })
	})
	return f
}

// rung makes the step of a top-level statement. A temporary variable is cleared by
// the first rung that touches it, and has a place only if another does too.
func (b *builder) rung(rung *ir.Stmt, name string) step {
	s, f := step{name: b.name(name)}, touched(rung)
	var clears []*ir.Stmt
	for _, v := range f.vars {
		cleared := v.Class == ir.Temp && b.first[v] == rung
		if cleared {
			clears = append(clears, ir.Set(v, ir.Literal(v.Type, v.Init)))
		}
		switch holder := b.vars[v]; {
		case cleared && b.last[v] == rung:
		case cleared || f.written[v]:
			s.links = append(s.links, link{holder, holder.next()})
		default:
			s.links = append(s.links, link{holder, ""})
		}
	}
	for _, t := range f.timers {
		s.links = append(s.links, link{b.timers[t], b.timers[t].next()})
	}
	if f.timers != nil {
		s.links = append(s.links, link{b.now, ""})
	}
	ir.Walk([]*ir.Stmt{rung}, func(free *ir.Stmt) {
		if free.Kind == ir.Free && free.Var != nil {
			b.unknown[free] = b.holder("Unknown "+free.Var.Name, free.Var)
			s.links = append(s.links, link{b.unknown[free], ""})
		}
	})
	s.code = b.code(slices.Concat(clears, []*ir.Stmt{rung}), s.links)
	return s
}
