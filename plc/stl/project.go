package stl

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
)

// project is a source with its symbols, and what the passes over it have learnt.
type project struct {
	symbols  symbolTable
	blocks   map[string]*block // by key
	order    []*block          // those of the source
	warnings []*source.Error

	english, german int            // the words that only one language has
	ambiguous       []*instruction // the SE instructions
	fourAccus       bool
	initialised     int

	main, startup *block
	interrupts    []*block // the other organization blocks
	// instance holds the parameters of main if it is not an organization block,
	// and outside the structures that its IN_OUT parameters point to.
	instance *area
	outside  map[string]place

	areas    []*area
	global   map[string]*area // I, Q and M
	data     map[string]*area // by key
	dataByID map[int]*area
	timers   map[string]*timerUse
	volatile map[string]bool // the timers and counters, or "T" and "C" for all
	surveyed bool            // all that the interrupts write is known
}

func newProject(symbols symbolTable) *project {
	pr := &project{
		symbols: symbols, blocks: map[string]*block{}, global: map[string]*area{}, data: map[string]*area{},
		dataByID: map[int]*area{}, timers: map[string]*timerUse{}, volatile: map[string]bool{},
	}
	for _, letter := range []string{"I", "Q", "M"} {
		pr.global[letter] = pr.newArea(letter, "", nil)
	}
	pr.defineSystemBlocks()
	return pr
}

func (pr *project) warn(pos source.Pos, format string, args ...any) {
	pr.warnings = append(pr.warnings, source.Errorf(pos, format, args...))
}

// blockKey returns the key of the block with a symbolic name.
func (pr *project) blockKey(name string) string {
	if s := pr.symbols.find(name); s != nil && s.address.form == numbered {
		return s.address.key()
	}
	key := `"` + strings.ToUpper(name) + `"`
	if standard := standardNames[strings.ToUpper(name)]; standard != "" && pr.blocks[key] == nil {
		return standard
	}
	return key
}

// prepare lays out the types, and makes the memory of each block.
func (pr *project) prepare() {
	for _, b := range pr.order {
		if b.kind == "FB" {
			b.data.block = b
		}
	}
	for _, b := range pr.order {
		b.data.pos, b.temps.pos = b.pos, b.pos
		if b.data = pr.layOut(b.data, 0); b.kind == "DB" {
			pr.fillDataBlock(b)
		} else if b.kind != "UDT" {
			b.memory = pr.newArea("L", b.title, pr.layOut(b.temps, 0))
		}
	}
	for _, s := range pr.symbols.list {
		if o := s.address; o.form == addressed && o.area == "I" {
			pr.global["I"].note(spanOf(o.number, o.bits), declared)
		}
	}
}

// chooseMain finds the block that runs in every scan, and those that run at
// other times.
func (pr *project) chooseMain(name string, pos source.Pos) {
	pr.main = pr.findMain(name, pos)
	if pr.main.kind != "OB" {
		pr.instantiateMain()
		return
	}
	pr.startup = cmp.Or(pr.blocks["OB100"], pr.blocks["OB102"], pr.blocks["OB101"])
	if pr.startup == pr.main {
		pr.startup = nil
	}
	for _, b := range pr.order {
		switch {
		case b.kind != "OB" || b == pr.main || b == pr.startup:
		case slices.Contains([]string{"OB100", "OB101", "OB102"}, b.key):
			pr.warn(b.pos, "%s is left out: the program starts by %s", b.title, cmp.Or(pr.startup, pr.main).title)
		case name == "":
			pr.interrupts = append(pr.interrupts, b)
		}
	}
}

func (pr *project) findMain(name string, pos source.Pos) *block {
	called := map[string]bool{}
	var all, roots, organizers []*block
	for _, b := range pr.order {
		for _, in := range b.instructions {
			if operations[in.op].takes == aCall {
				called[pr.calleeKey(b, in.operand)] = true
			}
		}
	}
	for _, b := range pr.order {
		if b.kind == "DB" || b.kind == "UDT" {
			continue
		}
		if all = append(all, b); name != "" && pr.isCalled(b, name) || name == "" && b.key == "OB1" {
			return b
		}
		if b.kind == "OB" && b.key[0] == '"' {
			organizers = append(organizers, b)
		} else if b.kind != "OB" && !called[b.key] {
			roots = append(roots, b)
		}
	}
	switch {
	case len(all) == 0:
		fail(pos, "the source has no block with instructions")
	case name != "":
		fail(pos, "there is no block %s; the source has %s", name, titles(all))
	case len(organizers) == 1:
		return organizers[0]
	case len(organizers) == 0 && len(roots) == 1:
		return roots[0]
	case len(all) == 1:
		return all[0]
	}
	fail(pos, "the source has no OB 1, so choose the block to run (--pou) from %s", titles(all))
	return nil
}

func (pr *project) isCalled(b *block, name string) bool {
	return b.key == strings.ToUpper(withoutBlanks(name)) || b.key == pr.blockKey(strings.Trim(name, `"`))
}

// calleeKey returns the key of the block that b calls by an operand, if the text tells.
func (pr *project) calleeKey(b *block, o *operand) string {
	if o.form == numbered {
		return o.key()
	}
	if f := b.data.field(o.name); f != nil && f.typ.block != nil {
		return f.typ.block.key
	}
	return pr.blockKey(o.name)
}

func titles(blocks []*block) string {
	const most = 20
	var names []string
	for _, b := range blocks[:min(len(blocks), most)] {
		names = append(names, b.title)
	}
	if len(blocks) > most {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}

// instantiateMain gives parameters to a main block that nothing calls.
func (pr *project) instantiateMain() {
	b := pr.main
	pr.instance, pr.outside = pr.newDataArea(b.key, "", b.data), map[string]place{}
	pr.initialise(pr.instance, b.data, 0, nil, b.pos)
	for _, f := range b.data.fields {
		key := strings.ToUpper(f.name)
		switch {
		case f.indirect():
			a := pr.newDataArea("#"+key, f.name, f.typ)
			pr.outside[key] = place{area: a, typ: f.typ}
		case f.typ.name == "TIMER":
			pr.outside[key] = place{kind: aTimer, name: "#" + f.name}
		case f.typ.name == "COUNTER":
			pr.outside[key] = place{kind: aCounter, name: "#" + f.name}
		case f.typ.isReference():
			pr.outside[key] = place{kind: unknown, name: "#" + f.name, typ: f.typ}
		}
	}
}
