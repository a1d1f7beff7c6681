package stl

import (
	"github.com/tempozone/tempozone/internal/source"
)

// maxInitialised bounds the variables that the data blocks of a source declare.
const maxInitialised = 1 << 23

// initialise gives a part of a its declared values: those listed, over those
// that the fields of t have.
func (pr *project) initialise(a *area, t *dataType, offset int, values []initial, pos source.Pos) {
	if pr.initialised++; pr.initialised > maxInitialised {
		fail(pos, "the data blocks have more than the limit of %d variables", maxInitialised)
	}
	switch {
	case t.element != nil:
		texts := flatten(values, t.bits, pos)
		t.elements(offset, func(offset int) {
			var value []initial
			if len(texts) > 0 {
				value, texts = texts[:1], texts[1:]
			}
			pr.initialise(a, t.element, offset, value, pos)
		})
		if len(texts) > 0 {
			fail(pos, "the array has more initial values than elements")
		}
	case t.byName != nil && len(values) == 0:
		for _, f := range t.fields {
			if !f.indirect() {
				pr.initialise(a, f.typ, offset+f.offset, f.values, f.pos)
			}
		}
	case len(values) > 1 || len(values) == 1 && values[0].list != nil:
		fail(pos, "only an array takes a list of values")
	case len(values) == 1:
		a.preset(t, offset, values[0].text, pos)
	case t.name == "STRING":
		a.start[offset/8] = byte(t.bits/8 - 2)
	}
}

// flatten writes out the repetitions in a list of at most most values.
func flatten(values []initial, most int, pos source.Pos) []initial {
	var flat []initial
	for _, v := range values {
		part, times := []initial{v}, 1
		if v.list != nil {
			part, times = flatten(v.list, most, pos), v.times
		}
		if times < 1 || times > (most-len(flat))/len(part) {
			fail(pos, "the array has more initial values than elements, or repeats some 0 times")
		}
		for range times {
			flat = append(flat, part...)
		}
	}
	return flat
}

// preset gives one variable of a its start value.
func (a *area) preset(t *dataType, offset int, text string, pos source.Pos) {
	if t.isReference() {
		return
	}
	k := parseConstant(text, pos)
	if k == nil {
		fail(pos, "%q is not a constant", text)
	}
	a.given[offset] = true
	if t.bits == 1 {
		a.start[offset/8] = a.start[offset/8]&^(1<<(offset%8)) | k.bytesFor(t, pos)[0]<<(offset%8)
		return
	}
	for i, b := range k.bytesFor(t, pos) {
		a.start[offset/8+i] = b
	}
}

// fillDataBlock makes the memory of a DB, with its start values.
func (pr *project) fillDataBlock(b *block) {
	b.memory = pr.newDataArea(b.key, b.title, b.data)
	pr.initialise(b.memory, b.data, 0, nil, b.pos)
	for _, v := range b.values {
		path, ok := parsePath("." + v.name)
		if !ok {
			fail(v.pos, "%q is not the name of a variable", v.name)
		}
		p := place{area: b.memory, typ: b.data}.follow(path, v.pos)
		b.memory.preset(p.typ, p.offset, v.text, v.pos)
	}
}
