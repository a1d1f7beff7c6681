package cpn_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/source"
)

// game plays the token game on an exported file, from its XML alone.
type game struct {
	t           *testing.T
	globals     *scope
	marking     map[string][]value // by fusion set
	transitions []*transition
}

type transition struct {
	name        string
	takes, puts []gameArc
	code        declaration // or nil
}

type gameArc struct {
	place, text string
	term        term
}

func whole(text string) term {
	p := parseML(text)
	defer p.expect("$end")
	return p.expr()
}

func newGame(t *testing.T, net *source.Element) *game {
	g := &game{t: t, globals: basis(), marking: map[string][]value{}}
	colours := map[string]string{}
	for _, block := range net.Child("globbox").All("block") {
		for _, ml := range block.All("ml") {
			p := parseML(ml.Text)
			g.globals = p.declaration()(g.globals)
			require.Equal(t, []string{";", "$end"}, p.tokens)
		}
		for _, v := range block.All("var") {
			for _, name := range v.All("id") {
				require.Empty(t, colours[name.Text])
				colours[name.Text] = v.Child("type", "id").Text
			}
		}
	}
	sets := map[string]string{}
	for _, fusion := range net.All("fusion") {
		for _, member := range fusion.All("fusion_elm") {
			sets[member.Attr("idref")] = fusion.Attr("name")
		}
	}
	for _, page := range net.All("page") {
		g.addPage(page, sets, colours)
	}
	return g
}

func (g *game) addPage(page *source.Element, sets, colours map[string]string) {
	nodes, transitions := map[string]*source.Element{}, map[string]*transition{}
	for _, place := range page.All("place") {
		nodes[place.Attr("id")] = place
		var tokens []value
		if text := place.Child("initmark", "text").Text; text != "" {
			tokens = append(tokens, whole(text)(g.globals))
		}
		if other, known := g.marking[sets[place.Attr("id")]]; known {
			require.Equal(g.t, other, tokens)
		}
		g.marking[sets[place.Attr("id")]] = tokens
	}
	for _, e := range page.All("trans") {
		tr := &transition{name: e.Child("text").Text, code: segment(e.Child("code", "text").Text, g.globals)}
		transitions[e.Attr("id")], g.transitions = tr, append(g.transitions, tr)
	}
	for _, e := range page.All("arc") {
		tr, place, text := transitions[e.Child("transend").Attr("idref")], e.Child("placeend").Attr("idref"), e.Child("annot", "text").Text
		a := gameArc{sets[place], text, whole(text)}
		if text != "()" {
			require.Equal(g.t, nodes[place].Child("type", "text").Text, colours[strings.Fields(text)[0]])
		}
		if e.Attr("orientation") != "TtoP" {
			tr.takes = append(tr.takes, a)
		}
		if e.Attr("orientation") != "PtoT" {
			tr.puts = append(tr.puts, a)
		}
	}
}

// segment parses a code segment, whose action sees only its inputs.
func segment(text string, globals *scope) declaration {
	if text == "" {
		return nil
	}
	p := parseML(text)
	p.expect("input")
	pass, inputs := (&mlParser{p.tokens}).pattern(), p.atom()
	p.expect(";")
	p.expect("output")
	outputs := p.pattern()
	p.expect(";")
	p.expect("action")
	action := p.expr()
	p.expect(";")
	p.expect("$end")
	return func(s *scope) *scope { return outputs(s, action(pass(globals, inputs(s)))) }
}

// scan fires the one enabled transition until the scan has ended. free binds the
// variables that no arc does.
func (g *game) scan(free map[string]value) {
	for name := ""; name != "End_scan"; {
		enabled := slices.DeleteFunc(slices.Clone(g.transitions), func(tr *transition) bool {
			return slices.ContainsFunc(tr.takes, func(a gameArc) bool { return len(g.marking[a.place]) == 0 })
		})
		require.Len(g.t, enabled, 1)
		name = enabled[0].name
		g.fire(enabled[0], free)
	}
}

func (g *game) fire(tr *transition, free map[string]value) {
	s := g.globals
	for _, a := range tr.takes {
		s, g.marking[a.place] = &scope{a.text, g.marking[a.place][0], s}, g.marking[a.place][1:]
	}
	if tr.code != nil {
		s = tr.code(s)
	}
	for _, a := range tr.puts {
		if v, given := free[a.text]; given && tr.code == nil {
			s = &scope{a.text, v, s}
		}
		g.marking[a.place] = append(g.marking[a.place], a.term(s))
	}
}
