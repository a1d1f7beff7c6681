package report

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
)

const (
	maxElements = 600 // that are made for one rung
	maxFields   = 8   // of a box
)

// element is a part of a rung. It has power on its right if it has power on its
// left and conducts; but a block gives power whenever its Probe is on.
type element struct {
	Kind elementKind `json:"kind"`
	Name string      `json:"name,omitempty"`
	// Mark is the letter in a coil, or "/" for a contact or a compare that conducts
	// when its Probe is off.
	Mark     string      `json:"mark,omitempty"`
	Probe    int         `json:"probe,omitempty"`
	Fields   []span      `json:"fields,omitempty"`
	Branches [][]element `json:"branches,omitempty"`
}

type elementKind string

const (
	contact  elementKind = "contact"
	compare  elementKind = "compare"
	coil     elementKind = "coil"
	block    elementKind = "block"
	parallel elementKind = "parallel" // Branches that join again
	fork     elementKind = "fork"     // Branches that each go on to the right rail
)

// path leads from the left rail to something that a statement writes.
type path struct {
	elements []element
	// absorbed is set once the path is drawn as a part of another.
	absorbed bool
}

// feeder is the call that last gave a variable its value in a rung.
type feeder struct {
	stmt *ir.Stmt
	path *path
}

// drafter turns the statements of a rung back into a drawing.
type drafter struct {
	*piece
	speller
	program *program
	paths   []*path
	rung    *ir.Stmt
	wires   map[*ir.Var]*path
	blocks  map[*ir.Var]feeder // by their outputs
	earlier map[reading]*ir.Stmt
	made    int
}

// reading is a variable as a statement sees it.
type reading struct {
	stmt *ir.Stmt
	v    *ir.Var
}

// earliest gives, for what each statement of body reads, the first that reads the
// same value. Their contacts can then be drawn as one.
func earliest(body []*ir.Stmt) map[reading]*ir.Stmt {
	all, first := map[reading]*ir.Stmt{}, map[*ir.Var]*ir.Stmt{}
	for i, s := range body {
		if s.Kind != ir.While { // which reads again after its body
			s.Reads(func(v *ir.Var) {
				first[v] = cmp.Or(first[v], s)
				all[reading{s, v}] = first[v]
			})
		}
		ir.Walk(body[i:i+1], func(s *ir.Stmt) { s.Writes(func(v *ir.Var) { delete(first, v) }) })
	}
	return all
}

func (p *program) drawRung(piece *piece, rung *ir.Stmt) {
	d := &drafter{piece: piece, program: p, rung: rung, wires: map[*ir.Var]*path{}, blocks: map[*ir.Var]feeder{}}
	d.speller, d.earlier = speller{name: piece.name, wire: d.inline}, earliest(rung.Body)
	d.body(rung.Body, nil)
	if d.made > maxElements {
		piece.Probes = []*probe{}
		piece.Lines = []line{{rung.Pos.Line, []span{{Text: "This rung is too large to draw.", Aside: true}}}}
		return
	}
	var paths [][]element
	for _, path := range d.paths {
		if !path.absorbed {
			paths = append(paths, path.elements)
		}
	}
	piece.Rung = join(paths)
}

// join draws paths as one, in which neighbours share what they begin with.
func join(paths [][]element) []element {
	var branches [][]element
	for len(paths) > 0 {
		first, n := paths[0], 1
		for n < len(paths) && len(first) > 1 && len(paths[n]) > 1 && reflect.DeepEqual(first[0], paths[n][0]) {
			n++
		}
		if n > 1 {
			var rests [][]element
			for _, path := range paths[:n] {
				rests = append(rests, path[1:])
			}
			first = append([]element{first[0]}, join(rests)...)
		}
		branches, paths = append(branches, first), paths[n:]
	}
	if len(branches) == 1 {
		return branches[0]
	}
	return []element{{Kind: fork, Branches: branches}}
}

// body draws statements that run if guard, the elements before them, gives power.
func (d *drafter) body(body []*ir.Stmt, guard []element) {
	for _, s := range body {
		if d.made += 1 + len(guard)/8; d.made > maxElements {
			return
		}
		switch {
		case s.Kind == ir.Assign:
			d.assignment(s, guard)
		case s.Kind == ir.Call:
			d.timer(s, guard)
		case s.Kind == ir.Free:
			d.add(guard, element{Kind: block, Name: clip(s.Label, 60), Fields: []span{{Text: "not modelled"}}})
		case s.Graphic: // a piece of its own
		case s.Kind == ir.Group && s.Label != "":
			d.call(s, guard)
		case s.Kind == ir.Group:
			d.body(s.Body, guard)
		default:
			d.branch(s, guard)
		}
	}
}

func (d *drafter) branch(s *ir.Stmt, guard []element) {
	when := func(negated bool) []element {
		elements := slices.Concat(guard, d.series(s, s.Expr, negated, len(guard) == 0))
		if len(elements) == 0 { // an empty guard would stand for no branch
			return []element{d.condition(s, s.Expr, negated)}
		}
		return elements
	}
	var otherwise []element
	then := when(false)
	if len(s.Else) > 0 {
		otherwise = when(true)
	}
	d.body(s.Body, then)
	d.body(s.Else, otherwise)
}

func (d *drafter) add(before []element, last element) *path {
	p := &path{elements: append(slices.Clip(before), last)}
	d.paths = append(d.paths, p)
	return p
}

func (d *drafter) assignment(s *ir.Stmt, guard []element) {
	result := element{Kind: coil, Name: d.piece.name(s.Var.Name), Probe: d.probe(s, ir.Read(s.Var), true)}
	before, value := guard, s.Expr
	switch boolean := s.Var.Type.Kind == ir.Boolean; {
	case boolean && len(guard) == 0:
		if value.Op == ir.Not && value.Args[0].Op != ir.Ref {
			result.Mark, value = "/", value.Args[0]
		}
		before = d.series(s, value, false, true)
	case boolean && value.Op == ir.Const:
		result.Mark, result.Probe = []string{"R", "S"}[value.Value], d.probe(d.outermost(s), ir.Read(s.Var), true)
	default:
		field := span{Text: result.Name, Probe: d.probe(d.outermost(s), ir.Read(s.Var), true)}
		result = element{Kind: block, Name: clip(result.Name+" := "+d.spell(value), 60), Fields: []span{field}}
	}
	p := d.add(before, result)
	delete(d.blocks, s.Var)
	if isWire(s.Var) && len(guard) == 0 && len(d.program.writers[s.Var]) == 1 {
		d.wires[s.Var] = p
	}
}

// outermost returns the widest If of the rung that is around s, or else s. What s
// writes has a value after that, whether s has run or not.
func (d *drafter) outermost(s *ir.Stmt) *ir.Stmt {
	for parent := d.program.sites[s].parent; parent.Kind == ir.If; parent = d.program.sites[s].parent {
		s = parent
	}
	return s
}

// inline returns what a wire carries, which is then not drawn by itself, or nil.
// The wire may come from an earlier group, since rungs that are run in turns are
// split into several.
func (d *drafter) inline(v *ir.Var) *ir.Expr {
	if p := d.wires[v]; p != nil {
		p.absorbed = true
		return d.program.writers[v][0].Expr
	}
	writers := d.program.writers[v]
	if !isWire(v) || len(writers) != 1 || writers[0].Kind != ir.Assign {
		return nil
	}
	group, own := d.program.sites[writers[0]].parent, d.program.sites[d.rung]
	if group == nil || !group.Graphic || d.program.sites[group].parent != own.parent || d.program.sites[group].last >= own.first {
		return nil
	}
	return writers[0].Expr
}

func (d *drafter) timer(s *ir.Stmt, guard []element) {
	t := s.Timer
	box := element{Kind: block, Name: []string{ir.TON: "TON", ir.TOF: "TOF", ir.TP: "TP"}[t.Kind] + " " + d.piece.name(t.Name)}
	box.Fields = []span{{Text: "PT", Probe: d.probe(s, s.Preset, false)}, {Text: "ET", Probe: d.probe(s, ir.Read(t.ET), true)}}
	d.addBlock(s, box, guard, s, []*ir.Var{t.Q})
}

// call draws a call of a block. Its first boolean argument is its power.
func (d *drafter) call(s *ir.Stmt, guard []element) {
	box, pins := element{Kind: block, Name: d.piece.name(s.Label)}, pinsOf(s)
	var power *ir.Stmt
	for _, pin := range pins {
		switch {
		case !pin.Var.Member:
			d.assignment(pin, guard)
		case power == nil && len(guard) == 0 && pin.Var.Type.Kind == ir.Boolean:
			power = pin
		case pin.Expr.Op == ir.Const:
			box.Fields = append(box.Fields, span{Text: pinName(pin.Var), Probe: d.probe(pin, pin.Expr, false)})
		default:
			text := clip(pinName(pin.Var)+" := "+d.spell(pin.Expr), 48)
			box.Fields = append(box.Fields, span{Text: text, Probe: d.probe(pin, pin.Expr, false)})
		}
	}
	var outputs []*ir.Var
	ir.Walk(s.Body[len(pins):], func(inner *ir.Stmt) {
		inner.Writes(func(v *ir.Var) {
			if (v.Member || !v.Hidden) && len(outputs) < 2*maxFields && !slices.Contains(outputs, v) {
				outputs = append(outputs, v)
			}
		})
	})
	for _, v := range outputs {
		if !v.Hidden {
			box.Fields = append(box.Fields, span{Text: pinName(v), Probe: d.probe(s, ir.Read(v), true)})
		}
	}
	if len(box.Fields) > maxFields {
		box.Fields = append(box.Fields[:maxFields], span{Text: "…"})
	}
	d.addBlock(s, box, guard, power, outputs)
}

func pinName(v *ir.Var) string {
	if !v.Member {
		return clip(v.Name, 40)
	}
	return clip(v.Name[strings.LastIndexByte(v.Name, '.')+1:], 40)
}

// addBlock adds the box of s. Its power is the expression of the statement power,
// which may be nil, or else the guard.
func (d *drafter) addBlock(s *ir.Stmt, box element, guard []element, power *ir.Stmt, outputs []*ir.Var) {
	before := guard
	if len(guard) > 0 && power != nil {
		box.Fields = append(box.Fields, span{Text: clip("IN := "+d.spell(power.Expr), 48), Probe: d.probe(power, power.Expr, false)})
	} else if power != nil {
		before = d.series(power, power.Expr, false, true)
	}
	p := d.add(before, box)
	for _, v := range outputs {
		if delete(d.blocks, v); len(guard) == 0 {
			d.blocks[v] = feeder{s, p}
		}
	}
}

// series returns the elements that conduct when e, as s sees it, is true; or, if
// negated is set, when it is false. atRail says that nothing comes before them.
// Only there can a block be drawn with what feeds it, since anything before it
// would seem to feed it too.
func (d *drafter) series(s *ir.Stmt, e *ir.Expr, negated, atRail bool) []element {
	if d.made++; d.made > maxElements {
		return nil
	}
	switch {
	case e.Op == ir.Const && (e.Value == 0) == negated:
		return nil
	case e.Op == ir.Not:
		return d.series(s, e.Args[0], !negated, atRail)
	case e.Op == ir.And && !negated, e.Op == ir.Or && negated:
		first := d.series(s, e.Args[0], negated, atRail)
		return slices.Concat(first, d.series(s, e.Args[1], negated, atRail && len(first) == 0))
	case e.Op == ir.And, e.Op == ir.Or:
		return d.either(s, e, negated, atRail)
	case e.Op != ir.Ref:
		return []element{d.condition(s, e, negated)}
	}
	if value := d.inline(e.Var); value != nil {
		return d.series(d.program.writers[e.Var][0], value, negated, atRail)
	}
	if f, ok := d.blocks[e.Var]; ok && atRail && !negated {
		elements := slices.Clone(f.path.elements)
		elements[len(elements)-1].Probe = d.probe(f.stmt, e, true)
		f.path.absorbed, d.made = true, d.made+len(elements)
		return elements
	}
	s = cmp.Or(d.earlier[reading{s, e.Var}], s)
	return []element{{Kind: contact, Name: d.piece.name(e.Var.Name), Mark: slash(negated), Probe: d.probe(s, e, false)}}
}

func (d *drafter) either(s *ir.Stmt, e *ir.Expr, negated, atRail bool) []element {
	both := element{Kind: parallel}
	for _, operand := range e.Args {
		branch := d.series(s, operand, negated, atRail)
		if len(branch) == 1 && branch[0].Kind == parallel {
			both.Branches = append(both.Branches, branch[0].Branches...)
		} else {
			both.Branches = append(both.Branches, append([]element{}, branch...))
		}
	}
	return []element{both}
}

// condition returns a box for what has no contacts, with the values of its operands.
func (d *drafter) condition(s *ir.Stmt, e *ir.Expr, negated bool) element {
	box := element{Kind: compare, Name: clip(d.spell(e), 60), Mark: slash(negated), Probe: d.probe(s, e, false)}
	for _, operand := range e.Args {
		if operand.Op != ir.Const {
			box.Fields = append(box.Fields, span{Text: clip(d.spell(operand), 40), Probe: d.probe(s, operand, false)})
		}
	}
	return box
}

func slash(negated bool) string {
	if negated {
		return "/"
	}
	return ""
}
